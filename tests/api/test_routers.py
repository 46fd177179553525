"""Another team's application includes one of our routers."""

import json
import math
from typing import Annotated

import pytest
from fastapi import Depends, FastAPI, Header, HTTPException, Request
from fastapi.testclient import TestClient

from beamwright import InputError
from beamwright.api.app import create_app
from beamwright.api.routes import analysis, imports, studies
from beamwright.api.running.runner import Runner
from beamwright.api.settings import Settings

LINE = {"antenna": {"array": {"type": "linear", "count": 10}}}


def host(*dependencies, **settings):
    app = FastAPI()
    if settings:
        app.state.beamwright = Runner(Settings(**settings))
    guards = [Depends(dependency) for dependency in dependencies]
    for subject in (analysis, imports, studies):
        app.include_router(subject.router, prefix="/rf", dependencies=guards)
    return TestClient(app)


@pytest.fixture(scope="module")
def plain():
    return host()


def test_the_answer_is_right(plain):
    # N isotropic elements half a wavelength apart have a directivity of N.
    reply = plain.post("/rf/v1/analysis", json=LINE).json()
    assert reply["directivity_dbi"] == pytest.approx(10 * math.log10(10), abs=1e-9)


def test_uploads_and_streams_work(plain):
    layout = plain.post("/rf/v1/imports/layout?length_unit=mm", content="x,y\n0,0\n15,0\n")
    assert layout.status_code == 200, layout.text
    body = LINE | {"directions": [{"theta_deg": 10}]}
    first, *_, last = plain.post("/rf/v1/sweeps/stream", json=body).text.splitlines()
    assert json.loads(first)["type"] == "progress"
    assert json.loads(last)["result"] == plain.post("/rf/v1/sweeps", json=body).json()


@pytest.mark.parametrize(
    ("path", "body", "location"),
    [
        ("analysis", {"antenna": {"array": {"type": "linear", "count": 0}}}, "antenna.array.count"),
        ("analysis", {"antenna": LINE["antenna"] | {"length_unit": "m"}}, "antenna.frequency_hz"),
        ("imports/layout?frequency_hz=high", {}, "frequency_hz"),
    ],
)
def test_an_error_names_its_field(plain, path, body, location):
    response = plain.post(f"/rf/v1/{path}", json=body)
    assert response.status_code == 422
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["errors"][0]["location"] == location


def test_fastapi_documents_the_routes(plain):
    document = plain.get("/openapi.json").json()
    operation = document["paths"]["/rf/v1/analysis"]["post"]
    assert operation["operationId"] == "analyse"
    assert operation["security"] == [{"ApiKey": []}, {"Bearer": []}]
    for part, name in (
        (operation["requestBody"], "AnalysisRequest"),
        (operation["responses"]["200"], "Analysis"),
        (operation["responses"]["422"], "Problem"),
    ):
        (content,) = part["content"].values()
        assert content["schema"] == {"$ref": f"#/components/schemas/{name}"}
        assert name in document["components"]["schemas"]


def test_the_hosts_dependencies_run_and_see_the_body():
    async def check(request: Request, size: Annotated[int, Header()]):
        if len(await request.body()) != size:
            raise HTTPException(403)

    client, body = host(check), json.dumps(LINE)
    for size, status in ((len(body), 200), (1, 403)):
        response = client.post("/rf/v1/analysis", content=body, headers={"size": str(size)})
        assert response.status_code == status


def test_the_host_can_set_keys_and_limits():
    client = host(api_keys="secret", max_element_count=5)
    assert "X-API-Key" in client.post("/rf/v1/analysis", json=LINE).json()["detail"]
    response = client.post("/rf/v1/analysis", json=LINE, headers={"X-API-Key": "secret"})
    assert response.status_code == 422


def test_a_route_added_to_our_application_gets_our_errors():
    app = create_app(calls=())

    @app.get("/own")
    def own(count: int):
        raise InputError("too many", "total")

    for count, location in (("many", "count"), (3, "total")):
        response = TestClient(app).get(f"/own?count={count}")
        assert (response.status_code, response.json()["errors"][0]["location"]) == (422, location)
