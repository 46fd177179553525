"""The command line from a cold start, against the imports that no analysis can do without."""

import subprocess
import sys

import orjson

from tests.benchmarks.bench_engine import square
from tests.benchmarks.harness import best_s


def run(bench):
    def python_s(*arguments, given=b""):
        command = [sys.executable, *arguments]
        return best_s(lambda: subprocess.run(command, input=given, capture_output=True, check=True))

    body = orjson.dumps({"antenna": square(16)})
    bench.ratio(
        "`beamwright run analysis` / importing NumPy, SciPy and pydantic",
        python_s("-m", "beamwright", "run", "analysis", "-", given=body),
        python_s("-c", "import numpy, scipy.fft, scipy.special, pydantic"),
        at_most=2.5,
    )
