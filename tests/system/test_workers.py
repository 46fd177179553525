"""Worker processes: what they answer, and what happens when one must stop or dies."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from fastapi.testclient import TestClient
from threadpoolctl import threadpool_limits

from beamwright.api.app import create_app
from beamwright.api.running.task import PIECE_BYTES
from beamwright.api.settings import Settings
from beamwright.machine import ONE_THREAD
from tests.api.probe import metric
from tests.servers import serving, wait_until
from tests.system.bodies import antenna, coupled, monte_carlo, padded
from tests.system.overload import connect
from tests.system.workers import CALLS, is_alive, peak_growth_bytes, workers_of

BUDGET_BYTES = 1_000_000_000


@pytest.fixture(scope="module")
def server():
    with pytest.MonkeyPatch.context() as patch:
        for name in ONE_THREAD:
            patch.delenv(name, raising=False)
        with serving(memory_budget_bytes=BUDGET_BYTES) as server:
            patch.undo()
            yield server


@pytest.fixture
def served(server):
    with connect(server) as client:
        yield client
        wait_until(lambda: metric(client, "beamwright_reserved_memory_bytes") == 0, 10)


@pytest.fixture(scope="module")
def unruly():
    """Workers that may grow by 600 MB, for operations that declare nothing."""
    settings = Settings(workers=1, deadline_s=3, memory_budget_bytes=10**8)
    with TestClient(create_app(settings, CALLS, may_fork=True)) as client:
        yield client


def pid_of(client):
    """The worker that gets the next request."""
    wait_until(lambda: metric(client, "beamwright_warm_workers") >= 3)
    return client.post("/v1/unruly", json={}).json()["pid"]


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("/v1/excitations", {"antenna": antenna(200)}, 200),
        ("/v1/tolerances", monte_carlo(10), 200),
        ("/v1/analysis", coupled(20), 200),
        ("/v1/synthesis/max-directivity", {"antenna": {"array": antenna(20)["array"]}}, 200),
        ("/v1/analysis", {"antenna": antenna(2000)}, 422),
        ("/v1/analysis", {"antena": antenna(2)}, 422),
    ],
)
def test_the_bytes_depend_on_neither_size_nor_thread_variables(served, client, path, body, status):
    small, large = served.post(path, json=body), served.post(path, content=padded(body))
    assert (large.status_code, large.content) == (status, small.content)
    with threadpool_limits(1):
        assert client.post(path, json=body).content == small.content


def test_a_long_result_ends_a_stream(served):
    body = {"antenna": antenna(32), "beams": [{"theta_deg": n / 5} for n in range(400)]}
    plain = served.post("/v1/beam-tables", json=body)
    assert len(plain.content) > PIECE_BYTES
    last = served.post("/v1/beam-tables/stream", json=body).text.splitlines()[-1]
    assert json.loads(last) == {"type": "result", "result": plain.json()}


def test_work_stops_when_the_client_leaves(server, served):
    with served.stream("POST", "/v1/tolerances/stream", json=monte_carlo(20_000)) as response:
        lines = response.iter_lines()
        assert json.loads(next(lines))["type"] == "progress"
        assert metric(served, "beamwright_running_requests") == 1
    wait_until(lambda: metric(served, "beamwright_running_requests") == 0, 5)


def test_many_large_bodies_stay_within_the_budget(server, served):
    weights = {"amplitude": [n / 7 for n in range(1_000_000)]}
    body = json.dumps({"antenna": antenna(4) | {"weights": weights}}).encode()
    with ThreadPoolExecutor(64) as pool:
        futures = [pool.submit(served.post, "/v1/analysis", content=body) for _ in range(64)]
        assert peak_growth_bytes(server, futures) < BUDGET_BYTES
    assert {future.result().status_code for future in futures} == {422, 503}


def test_the_deadline_kills_work_that_has_no_checkpoint_and_no_other(unruly):
    pid, before = pid_of(unruly), workers_of(os.getpid())
    assert unruly.post("/v1/unruly", json={"then": "hang"}).status_code == 504
    wait_until(lambda: not psutil.pid_exists(pid), 10)
    assert [worker.pid for worker in before if not is_alive(worker)] == [pid]
    assert pid_of(unruly) != pid


def test_work_that_stops_at_a_checkpoint_keeps_its_worker(unruly):
    pid = pid_of(unruly)
    assert unruly.post("/v1/unruly", json={"then": "loop"}).status_code == 504
    assert pid_of(unruly) == pid


def test_exhausted_memory_is_a_refusal(unruly):
    pid = pid_of(unruly)
    response = unruly.post("/v1/unruly", json={"then": "grow"})
    assert response.status_code == 422
    assert "more memory" in response.json()["detail"]
    assert pid_of(unruly) == pid


def test_a_crash_is_a_500_that_quotes_nothing(unruly, caplog):
    response = unruly.post("/v1/unruly", json={"then": "crash"})
    assert response.status_code == 500
    assert caplog.records[-1].fields["exception"] == "ValueError"
    assert "secret" not in response.text + str(vars(caplog.records[-1]))


def test_a_worker_that_dies_costs_only_its_request_and_is_replaced(unruly):
    busy = pid_of(unruly)
    response = unruly.post("/v1/unruly", json={"then": "die"})
    assert (response.status_code, response.headers["retry-after"]) == (503, "1")
    idle = psutil.Process(unruly.post("/v1/unruly", json={}).json()["pid"])
    idle.kill()
    wait_until(lambda: not psutil.pid_exists(idle.pid))
    assert unruly.post("/v1/unruly", json={}).json()["pid"] not in (busy, idle.pid)
    wait_until(lambda: len(workers_of(os.getpid())) == 3)
    wait_until(lambda: metric(unruly, "beamwright_warm_workers") == 3)


@pytest.mark.parametrize("may_fork", [False, True])
def test_a_script_needs_no_main_guard_and_ends(may_fork, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from fastapi.testclient import TestClient\n"
        "from beamwright.api.app import create_app\n"
        "from beamwright.api.settings import Settings\n"
        f"client = TestClient(create_app(Settings(queue_wait_s=120), may_fork={may_fork}))\n"
        f"print(client.post('/v1/analysis', json={ {'antenna': antenna(8)} }).status_code)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stdout) == (0, "200\n"), done.stderr
