"""The command line from a cold start, against the imports that no analysis can do without."""

import os
import subprocess
import sys
import tempfile

import orjson

from tests.benchmarks.bench_engine import square
from tests.benchmarks.harness import best_s


def python_s(*arguments, given=b""):
    """With compiled bytecode, as an installed package has. The first run writes it."""
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        options = {"input": given, "env": env, "capture_output": True, "check": True}
        return best_s(lambda: subprocess.run([sys.executable, *arguments], **options), 6)


def run(bench):
    body = orjson.dumps({"antenna": square(16)})
    bench.ratio(
        "`beamwright run analysis` / importing NumPy, SciPy and pydantic",
        python_s("-m", "beamwright", "run", "analysis", "-", given=body),
        python_s("-c", "import numpy, scipy.fft, scipy.special, pydantic"),
        at_most=2.5,
    )
