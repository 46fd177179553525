"""Operations that do as they are told, to test the HTTP layer without any numerics."""

import threading
from collections import defaultdict
from contextlib import contextmanager
from typing import Annotated, Literal

import httpx
import uvicorn
from fastapi.testclient import TestClient
from pydantic import Field

from beamwright.api.app import create_app
from beamwright.api.calls import Call
from beamwright.api.route import Route
from beamwright.api.settings import Settings
from beamwright.core.errors import InputError
from beamwright.core.work import checkpoint, declare_cost, report_progress
from beamwright_schemas.base import Count, Model, Number, Result
from tests.servers import free_port, wait_until

Numbers = Annotated[list[Number], Field(fail_fast=True)]

gates = defaultdict(threading.Event)
inside = defaultdict(list)


class Line(Model):
    type: Literal["line"]
    count: Count


class Ring(Model):
    type: Literal["ring"]
    ring: Number | Numbers


class ProbeRequest(Model):
    shapes: list[Annotated[Line | Ring, Field(discriminator="type")]] | None = None
    values: Numbers | None = None
    text: str = Field(default="", max_length=10**7)
    work_s: float = 0
    memory_bytes: float = 0
    later_bytes: float = 0
    steps: int = 0
    gate: str | None = None
    then: Literal["answer", "refuse", "crash", "nan"] = "answer"


class ProbeResult(Result):
    text: str
    value: float


class FileOptions(Model):
    filename: str
    scale: float = Field(default=1, gt=0)


def probe(request: ProbeRequest) -> ProbeResult:
    """Declare a cost, report progress, wait at a gate and end as asked."""
    declare_cost(work_s=request.work_s, memory_bytes=request.memory_bytes, remedy="ask for less")
    for step in range(request.steps):
        report_progress("counting", step + 1, request.steps)
    if request.gate:
        inside[request.gate].append(None)
        try:
            while not gates[request.gate].wait(0.01):
                checkpoint()
        finally:
            inside[request.gate].pop()
    declare_cost(work_s=0, memory_bytes=request.later_bytes, remedy="ask for less")
    if request.then == "refuse":
        raise InputError("as you wish", "then")
    if request.then == "crash":
        raise RuntimeError(request.text)
    value = float("nan") if request.then == "nan" else 1.0
    return ProbeResult.model_construct(text=request.text, value=value, warnings=[])


def probe_file(request: ProbeRequest) -> bytes:
    """The text as a file."""
    return request.text.encode()


def probe_image(request: ProbeRequest) -> bytes:
    """The text as if it were a picture."""
    return probe_file(request)


def measure(data: bytes, options: FileOptions) -> ProbeResult:
    """The size of an upload."""
    return ProbeResult(text=options.filename, value=len(data) * options.scale, warnings=[])


CALLS = (
    Call(Route("/v1/probe", probe, "probe", {}, stream=True)),
    Call(Route("/v1/probe/csv", probe_file, "probe", {}, media_type="text/csv")),
    Call(Route("/v1/probe/png", probe_image, "probe", {}, media_type="image/png")),
    Call(Route("/v1/measure", measure, "probe", "")),
)


def probe_client(**settings):
    return TestClient(create_app(Settings(**settings), CALLS), raise_server_exceptions=False)


@contextmanager
def live_probe(**settings):
    """A client of a real server that runs in a thread, and so shares the gates."""
    port = free_port()
    app = create_app(Settings(**settings), CALLS)
    server = uvicorn.Server(uvicorn.Config(app, port=port, log_config=None, ws="none"))
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        wait_until(lambda: server.started)
        url = f"http://127.0.0.1:{port}"
        with httpx.Client(base_url=url, timeout=30, trust_env=False) as client:
            yield client
    finally:
        for gate in list(gates.values()):
            gate.set()
        server.should_exit = True
        thread.join()
        gates.clear()


def metric(client, name):
    lines = client.get("/metrics").text.splitlines()
    return next((float(line.split()[-1]) for line in lines if line.startswith(name + " ")), 0)
