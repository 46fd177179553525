"""The service from several busy clients, in overload, and when work must stop."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import numpy as np
import orjson

from tests.api.probe import metric
from tests.benchmarks.bench_engine import square
from tests.benchmarks.harness import Bench, best_s, settle
from tests.servers import serving, wait_until
from tests.system.bodies import antenna, coupled
from tests.system.overload import connect, overloaded

CLIENTS = 8
DURATION_S = 5
BODY = orjson.dumps({"antenna": square(16)})


def run(bench):
    _four_clients(bench)
    _beside_a_large_request(bench)
    _stopping(bench)
    for workers in (1, 2):
        with serving(workers=workers) as server, ThreadPoolExecutor(CLIENTS) as pool:
            settle()
            list(pool.map(_latencies_s, [server.port] * CLIENTS, [1] * CLIENTS))
            runs = pool.map(_latencies_s, [server.port] * CLIENTS, [DURATION_S] * CLIENTS)
            latencies_s = np.concatenate(list(runs))
        name = f"16×16 analysis, {CLIENTS} clients, --workers {workers}"
        bench.report(f"{name}: throughput", CLIENTS / latencies_s.mean(), "/s")
        bench.report(f"{name}: p99", 1e3 * np.percentile(latencies_s, 99), "ms")
    health_s, small_s, _ = overloaded()
    bench.report("Beside 64 heavy requests: slowest /healthz", health_s, "s", at_most=0.5)
    bench.report("Beside 64 heavy requests: slowest 16×16 analysis", small_s, "s")


def _four_clients(bench):
    body = {"antenna": square(64)}

    def all_s(clients):
        with ThreadPoolExecutor(clients) as pool:
            return best_s(lambda: list(pool.map(bench.post, ["/v1/analysis"] * 80, [body] * 80)), 3)

    bench.ratio("80 analyses of 64×64: four clients / one", all_s(4), all_s(1), at_most=0.7)


def _beside_a_large_request(bench):
    plot = "/v1/plots/pattern/png", {"antenna": antenna(8)}
    with serving(memory_budget_bytes=3 * 10**9) as server, ThreadPoolExecutor(1) as pool:
        fresh = Bench(server.url, server.process.pid)
        alone_s = fresh.round_trip_s(*plot, repeats=1)
        pool.submit(fresh.post, "/v1/analysis", coupled(56))
        wait_until(lambda: metric(fresh.client, "beamwright_reserved_memory_bytes") > 2e9)
        beside_s = fresh.round_trip_s(*plot, repeats=1)
        server.process.kill()
    bench.ratio("Small plot: beside a 56×56 induced_emf / alone", beside_s, alone_s, at_most=3)


def _stopping(bench):
    """A worker counts as running until it is free or dead."""
    path, body = "/v1/synthesis/max-directivity", {"antenna": {"array": antenna(58)["array"]}}
    with serving(deadline_s=2) as server, connect(server) as client:
        for cause, after_s, timeout_s in (("deadline", 2, 60), ("disconnect", 1, 1)):
            settle()
            start = time.perf_counter()
            with suppress(httpx.TimeoutException):
                assert client.post(path, json=body, timeout=timeout_s).status_code == 504
            wait_until(lambda: metric(client, "beamwright_running_requests") == 0)
            late_s = time.perf_counter() - start - after_s
            bench.report(f"58×58 max-directivity: stopped after a {cause}", late_s, "s", at_most=1)


def _latencies_s(port, duration_s):
    """With a bare client, which leaves the cores to the server."""
    latencies_s = []
    stop = time.perf_counter() + duration_s
    while (start := time.perf_counter()) < stop:
        connection = http.client.HTTPConnection("127.0.0.1", port)
        connection.request("POST", "/v1/analysis", BODY)
        response = connection.getresponse()
        response.read()
        connection.close()
        assert response.status == 200
        latencies_s.append(time.perf_counter() - start)
    return latencies_s
