"""The service under real load, and how it starts and ends."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil

from tests.api.probe import metric
from tests.servers import running, serving, wait_until
from tests.system.bodies import antenna, coupled, monte_carlo
from tests.system.overload import DEADLINE_S, connect, overloaded
from tests.system.workers import is_alive, peak_growth_bytes, workers_of


def test_health_and_small_requests_pass_64_heavy_ones():
    health_s, small_s, replies = overloaded()
    # Had either waited for a heavy one, it would have taken until their deadline.
    assert max(health_s, small_s) < DEADLINE_S / 2
    assert {reply.status_code for reply in replies} - {200, 504} == {503}
    assert all("retry-after" in reply.headers for reply in replies if reply.status_code == 503)


def test_large_requests_together_stay_within_the_budget():
    budget = 1_500_000_000
    body = {"antenna": antenna(1000)}
    with (
        serving(memory_budget_bytes=budget, heavy_slots=8) as server,
        connect(server) as client,
        ThreadPoolExecutor(8) as pool,
    ):
        futures = [pool.submit(client.post, "/v1/analysis", json=body) for _ in range(8)]
        assert peak_growth_bytes(server, futures) < budget
        assert {future.result().status_code for future in futures} - {503} == {200}


def test_sigterm_to_every_process_lets_a_running_request_finish():
    with (
        serving() as server,
        connect(server) as client,
        client.stream("POST", "/v1/tolerances/stream", json=monte_carlo(2000)) as response,
    ):
        lines = map(json.loads, response.iter_lines())
        assert next(lines)["type"] == "progress"
        workers = workers_of(server.process.pid)
        for process in (server.process, *workers):
            process.terminate()
        assert list(lines)[-1]["type"] == "result"
        assert server.process.wait(20) == 0
        assert not any(map(is_alive, workers))
        log = [json.loads(line) for line in server.log.read_text().splitlines()]
    stopping = [line["message"] for line in log].index("Shutting down")
    assert [line["status"] for line in log[stopping:] if "status" in line] == [200]


def test_a_small_plot_or_study_passes_a_request_that_takes_most_of_the_budget():
    with (
        ThreadPoolExecutor(1) as pool,
        serving(memory_budget_bytes=3 * 10**9) as server,
        connect(server) as client,
    ):
        large = pool.submit(client.post, "/v1/analysis", json=coupled(56))
        wait_until(lambda: metric(client, "beamwright_reserved_memory_bytes") > 2e9)
        assert client.post("/v1/plots/pattern/png", json={"antenna": antenna(8)}).is_success
        assert client.post("/v1/tolerances", json=monte_carlo(10)).is_success
        assert not large.done()

        # Workers die with their parent, also in the middle of their work.
        family = psutil.Process(server.process.pid).children()
        server.process.kill()
        wait_until(lambda: not any(map(is_alive, family)), 10)


def test_it_says_where_it_listens_and_whether_keys_are_on(monkeypatch):
    monkeypatch.setenv("BEAMWRIGHT_API_KEY", "secret")
    monkeypatch.setenv("BEAMWRIGHT_DEADLINE", "1")
    options = ["--port", "0", "--workers", "3", "--print-address"]
    with running([sys.executable, "-m", "beamwright", "serve", *options]) as server:
        wait_until(lambda: "\nAPI keys are on\n" in server.log.read_text())
        log = server.log.read_text()
        (address,) = (line for line in log.splitlines() if line.startswith("Beamwright is at"))
        server.port = int(address.rpartition(":")[2])
        with connect(server) as client:
            wait_until(lambda: metric(client, "beamwright_warm_workers") == 4)
        assert len(workers_of(server.process.pid)) == 4
    assert "did you mean BEAMWRIGHT_DEADLINE_S?" in log
    assert "secret" not in log
