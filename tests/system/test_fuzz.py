"""A short, seeded Schemathesis run on every route: no 500 and no reply outside its schema.

For a long run: FUZZ_EXAMPLES=300 FUZZ_SEED=7 make test-system ARGS="-k fuzz"
"""

import os
import subprocess

import httpx

from tests.servers import serving

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


def test_fuzzing_finds_no_fault(tmp_path):
    # Low limits turn the huge requests that a fuzzer likes into quick refusals.
    with serving(max_work_s=1, max_element_count=20_000, max_grid_points=100_000) as server:
        # The first reading builds the document, and Schemathesis waits only ten seconds.
        httpx.get(f"{server.url}/openapi.json", timeout=120).raise_for_status()
        options = {
            "seed": os.environ.get("FUZZ_SEED", 1),
            "max-examples": os.environ.get("FUZZ_EXAMPLES", 10),
            "checks": ",".join(CHECKS),
            "phases": "examples,fuzzing",
            "generation-database": "none",
            "suppress-health-check": "all",
            "request-timeout": 60,
        }
        command = ["schemathesis", "run", f"{server.url}/openapi.json"]
        command += [f"--{name}={value}" for name, value in options.items()]
        done = subprocess.run(command, cwd=tmp_path, text=True, capture_output=True)
        crashes = [line for line in server.log.read_text().splitlines() if '"traceback"' in line]
    assert done.returncode == 0, "\n".join([done.stdout, done.stderr, *crashes[:10]])
    # A stream that fails after its first line still has status 200.
    assert crashes == []
