"""The in-process API offers what the service does."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import beamwright
import beamwright_schemas
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright_schemas import AnalysisRequest, Antenna, LinearArray


def test_every_operation_is_public(client):
    paths = client.get("/openapi.json").json()["paths"]
    operations = {
        methods["post"]["operationId"]
        for path, methods in paths.items()
        if "post" in methods and not path.endswith("/stream")
    }
    assert operations - set(beamwright.__all__) == set()


def test_every_public_name_exists():
    assert all(getattr(beamwright, name).__name__ == name for name in beamwright.__all__)


def test_importing_the_package_and_its_command_loads_no_numerics():
    script = "import sys, beamwright.cli; sys.exit(bool({'numpy', 'pydantic'} & set(sys.modules)))"
    path = {"PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", script], env=os.environ | path, check=True)


def test_an_analysis_by_the_command_loads_only_what_it_needs():
    """To use one of these in a module that an analysis imports, write `scipy.optimize.brentq`."""
    unwanted = {"fastapi", "starlette", "matplotlib", "beamwright_schemas.synthesis"}
    unwanted |= {f"scipy.{part}" for part in ("interpolate", "ndimage", "optimize", "spatial")}
    script = (
        "import sys, beamwright.cli; assert not beamwright.cli.main(['run', 'analysis', '-']); "
        f"sys.exit(' '.join({unwanted} & set(sys.modules)) or None)"
    )
    body = json.dumps({"antenna": EXAMPLE_ANTENNA}).encode()
    path = {"PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", script], input=body, env=os.environ | path, check=True)


def test_every_model_is_public(client):
    models = set(client.get("/openapi.json").json()["components"]["schemas"])
    assert models - set(beamwright_schemas.__all__) == set()


def test_type_checkers_see_every_model():
    stub = Path(beamwright_schemas.__file__).with_suffix(".pyi").read_text()
    seen = {"__package__": "beamwright_schemas"}
    exec(stub, seen)
    models = {name: getattr(beamwright_schemas, name) for name in beamwright_schemas.__all__}
    assert [name for name, model in models.items() if seen.get(name) is not model] == []


@pytest.mark.parametrize("package", [beamwright, beamwright_schemas])
def test_released_names_stay_public(package):
    released = (Path(__file__).parent / "reference" / f"{package.__name__}_names.txt").read_text()
    assert set(released.split()) - (set(package.__all__) & set(dir(package))) == set()


def test_an_operation_gives_the_reply_of_its_route(post):
    request = AnalysisRequest(antenna=Antenna(array=LinearArray(type="linear", count=16)))
    assert beamwright.analyse(request).model_dump() == post("/v1/analysis", request.model_dump())


def test_a_refusal_names_its_field():
    antenna = Antenna(array=LinearArray(type="linear", count=4), length_unit="m")
    with pytest.raises(beamwright.InputError, match=r"antenna\.frequency_hz: lengths in m need"):
        beamwright.analyse(AnalysisRequest(antenna=antenna))
