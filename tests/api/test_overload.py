import json
import math
import socket
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from itertools import islice
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from beamwright.api.problems import Refusal
from beamwright.api.running import capacity, task
from beamwright.api.running import pool as workers
from beamwright.api.running.capacity import Capacity, Ticket
from beamwright.api.settings import Settings
from tests.api.probe import gates, inside, live_probe, metric, probe_client
from tests.servers import wait_until


@pytest.fixture
def pool():
    with ThreadPoolExecutor(64) as pool:
        yield pool


def send(pool, client, count, **body):
    return [pool.submit(client.post, "/v1/probe", json=body) for _ in range(count)]


def statuses(futures):
    return sorted(future.result().status_code for future in futures)


def test_long_work_fills_its_own_lane_and_the_rest_is_turned_away(pool):
    with live_probe(heavy_slots=2, heavy_queue_length=3) as client:
        long = send(pool, client, 20, work_s=10, gate="long")
        for future in islice(as_completed(long, timeout=20), 15):
            response = future.result()
            assert response.status_code == response.json()["status"] == 503
            assert int(response.headers["retry-after"]) >= 1
        assert len(inside["long"]) == 2
        assert client.get("/healthz").status_code == 200
        for work_s in (0, 1):
            assert client.post("/v1/probe", json={"work_s": work_s}).status_code == 200
        gates["long"].set()
        assert statuses(long) == [200] * 5 + [503] * 15
        wait_until(lambda: metric(client, "beamwright_reserved_memory_bytes") == 0, 5)


def test_a_burst_of_small_requests_is_queued(pool):
    with live_probe() as client:
        burst = send(pool, client, 60, gate="burst")
        wait_until(lambda: metric(client, "beamwright_waiting_requests") == 56)
        gates["burst"].set()
        assert statuses(burst) == [200] * 60


def test_short_requests_take_turns_but_a_slow_one_holds_nobody_up(pool, monkeypatch):
    monkeypatch.setattr(capacity, "_HEAD_START_S", 30)
    now = [0.0]
    monkeypatch.setattr(capacity, "time", SimpleNamespace(monotonic=lambda: now[0]))
    lanes = Capacity(Settings(queue_wait_s=100))
    lanes.enter(Ticket(), lambda: None)
    second = pool.submit(lanes.enter, Ticket(), lambda: None)
    wait_until(lambda: lanes.load()[:2] == (1, 1))
    now[0] = 31
    second.result(timeout=20)
    assert lanes.load()[:2] == (2, 0)


def test_a_wait_that_cannot_end_in_time_is_refused_at_once(pool):
    with live_probe(heavy_slots=1) as client:
        send(pool, client, 2, work_s=50, gate="long")
        wait_until(lambda: metric(client, "beamwright_waiting_requests") == 1)
        assert client.post("/v1/probe", json={"work_s": 50}).headers["retry-after"] == "50"


def test_a_wait_ends(pool):
    with live_probe(heavy_slots=1, queue_wait_s=0.1) as client:
        send(pool, client, 1, work_s=50, gate="long")
        wait_until(lambda: inside["long"])
        assert client.post("/v1/probe", json={"work_s": 50}).status_code == 503


def test_undeclared_long_work_leaves_the_short_lane(pool, monkeypatch):
    with live_probe() as client:
        send(pool, client, 4, gate="quiet")
        wait_until(lambda: len(inside["quiet"]) == 4)
        monkeypatch.setattr(task, "_OVERRUN", 1e-6)
        assert client.post("/v1/probe", json={}).status_code == 200


def test_memory_is_shared_out_within_the_budget(pool):
    with live_probe(memory_budget_bytes=10**9) as client:
        large = send(pool, client, 5, memory_bytes=2e8, gate="large")
        wait_until(lambda: metric(client, "beamwright_waiting_requests") == 3)
        wait_until(lambda: len(inside["large"]) == 2)
        assert 8e8 <= metric(client, "beamwright_reserved_memory_bytes") <= 1e9
        assert client.post("/v1/probe", json={"memory_bytes": 1e6}).status_code == 200
        too_large = client.post("/v1/probe", json={"memory_bytes": 8e8})
        assert "the limit is 750 MB" in too_large.json()["detail"]
        gates["large"].set()
        assert statuses(large) == [200] * 5


def test_a_small_study_does_not_wait_for_one_request_that_fills_the_budget(pool):
    for budget_bytes in (10**9, 3 * 10**9):
        gate = str(budget_bytes)
        with live_probe(memory_budget_bytes=budget_bytes, queue_wait_s=1) as client:
            send(pool, client, 1, work_s=20, memory_bytes=budget_bytes / 2, gate=gate)
            wait_until(lambda gate=gate: inside[gate])
            assert client.post("/v1/probe", json={"memory_bytes": 1.2e8}).status_code == 200


def test_two_requests_that_outgrow_the_budget_together_take_turns(pool):
    with live_probe(memory_budget_bytes=10**9) as client:
        body = {"memory_bytes": 2e8, "steps": 3, "gate": "both", "later_bytes": 4e8}
        both = [pool.submit(client.post, "/v1/probe/stream", json=body) for _ in range(2)]
        wait_until(lambda: len(inside["both"]) == 2)
        gates["both"].set()
        for future in both:
            *progress, last = map(json.loads, future.result().text.splitlines())
            # One of them started again, and its client does not see that.
            assert [line["done"] for line in progress] in ([1, 3], [1, 2, 3])
            assert last["type"] == "result"


def test_long_work_leaves_the_last_warm_worker_to_short_work():
    lanes = Capacity(Settings(queue_wait_s=0.01), cores=2)
    lanes.warm_workers = 3
    for work_s in (1, 10):
        lanes.enter(Ticket(work_s), lambda: None)
    assert lanes.workers_wanted() == 4
    with pytest.raises(Refusal, match="no room for more long"):
        lanes.enter(Ticket(10), lambda: None)
    lanes.enter(Ticket(), lambda: None)
    assert lanes.load()[:2] == (3, 0)


@pytest.mark.parametrize(
    ("named", "slots"),
    [({}, 3), ({"heavy_slots": 1}, 1), ({"workers": 3}, 6), ({"workers": 3, "heavy_slots": 1}, 3)],
)
def test_slots_count_for_each_worker_if_their_number_is_stated(named, slots):
    lanes = Capacity(Settings(queue_wait_s=0.01, **named), cores=3)
    for _ in range(slots):
        lanes.enter(Ticket(10), lambda: None)
    with pytest.raises(Refusal, match="no room"):
        lanes.enter(Ticket(10), lambda: None)


def test_the_deadline_stops_work():
    response = probe_client(deadline_s=0.05).post("/v1/probe", json={"gate": "never"})
    assert response.status_code == 504
    assert "deadline of 0.05 s" in response.json()["detail"]


@pytest.mark.parametrize("path", ["/v1/probe", "/v1/probe/stream"])
def test_work_stops_when_the_client_leaves(path):
    body = json.dumps({"gate": "left", "steps": 1, "memory_bytes": 1e8})
    with live_probe() as client:
        with socket.create_connection(("127.0.0.1", client.base_url.port)) as connection:
            head = f"POST {path} HTTP/1.1\r\nHost: test\r\nContent-Length: {len(body)}\r\n\r\n"
            connection.sendall((head + body).encode())
            wait_until(lambda: inside["left"])
            time.sleep(0.05)
            assert inside["left"]
        wait_until(lambda: not inside["left"], 5)
        counter = f'beamwright_requests_total{{route="{path}",status="499"}}'
        wait_until(lambda: metric(client, counter) == 1, 5)
        assert metric(client, "beamwright_reserved_memory_bytes") == 0


def test_progress_arrives_while_the_work_runs():
    body = {"steps": 3, "gate": "stream", "text": "a\nb"}
    with live_probe() as client, client.stream("POST", "/v1/probe/stream", json=body) as response:
        assert response.headers["content-type"] == "application/x-ndjson"
        lines = map(json.loads, response.iter_lines())
        assert next(lines) == {"type": "progress", "stage": "counting", "done": 1, "total": 3}
        gates["stream"].set()
        *progress, last = lines
        assert progress[-1]["done"] == 3
        assert last == {"type": "result", "result": client.post("/v1/probe", json=body).json()}


@pytest.mark.parametrize(("then", "status"), [("refuse", 422), ("crash", 500)])
def test_a_stream_fails_with_a_status_or_with_a_last_line(then, status):
    client = probe_client()
    assert client.post("/v1/probe/stream", json={"then": then}).status_code == status
    response = client.post("/v1/probe/stream", json={"then": then, "steps": 10_000})
    lines = [json.loads(line) for line in response.text.splitlines()]
    assert len(lines) < 100
    assert (lines[-1]["type"], lines[-1]["problem"]["status"]) == ("problem", status)


def test_the_service_is_ready_before_its_spare_worker(monkeypatch):
    started = []

    def start(_):
        worker = Mock(used_at=math.inf)
        worker.pipe.poll.return_value = False
        started.append(worker)
        return worker

    monkeypatch.setattr(workers, "_Worker", start)
    lanes = Capacity(Settings(), cores=2)
    with closing(workers.Pool(Settings(), lanes)) as keeper:
        wait_until(lambda: len(started) >= 2)
        time.sleep(0.25)
        assert len(started) == 2
        for worker in started[:2]:
            worker.pipe.poll.return_value = True
        keeper.wait_until_warm()
        wait_until(lambda: len(started) == 3, 10)
        assert lanes.warm_workers == 2


def test_memory_is_lent_only_while_there_is_plenty():
    room, first, second = Capacity(Settings(memory_budget_bytes=800)), Ticket(), Ticket()
    room.enter(first, Mock())
    assert room.lend(first, 60)
    assert not room.lend(second, 60)
    assert room.load()[2] == 60
    assert room.grow(first, 0, 20)
    assert room.load()[2] == 20


def test_work_within_its_advance_does_not_ask_until_it_takes_long():
    job = Mock()
    watch = task._Watch(Settings(), job, 48_000_000, stream=False)
    watch.admit(0.01, 30_000_000)
    job.admit.assert_not_called()
    watch.admit(1, 0)
    watch.admit(0, 40_000_000)
    assert [call.args for call in job.admit.call_args_list] == [(1, 30e6), (1, 40e6)]
