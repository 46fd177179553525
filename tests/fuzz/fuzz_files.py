"""Coverage-guided fuzzing of the imports: `python -m tests.fuzz.fuzz_files -max_total_time=60`.

Needs atheris. Any outcome but a finite result or a refusal stops the run and saves the input.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["beamwright.formats", "beamwright.operations.imports"]):
    from tests.operations.imports.damage import SEEDS, import_or_refuse

if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, "-timeout=10", corpus], import_or_refuse)
        atheris.Fuzz()
