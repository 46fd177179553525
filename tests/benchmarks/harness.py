"""What a benchmark uses. Each `bench_*.py` has `run(bench)`, which calls `bench.report`."""

import time
from pathlib import Path

import httpx
import orjson

from tests.servers import peak_memory_bytes


def best_s(work, repeats=5):
    """The shortest of several runs: noise only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def settle():
    """Wait up to 10 s for quiet: a new server goes on importing in the background."""

    def busy_ticks():
        return sum(map(int, Path("/proc/stat").read_text().split()[1:4]))

    for _ in range(20):
        before = busy_ticks()
        time.sleep(0.5)
        if busy_ticks() - before < 10:
            return


class Bench:
    """Requests to a running server, and the table of results."""

    def __init__(self, url, pid):
        self.url, self.pid = url, pid
        self.client = httpx.Client(base_url=url, timeout=600)
        self.missed = []
        settle()

    def post(self, path, body):
        return self.send(path, orjson.dumps(body))

    def round_trip_s(self, path, body, repeats=5):
        """From sending the encoded request to holding the last byte of the reply."""
        content = orjson.dumps(body)
        return best_s(lambda: self.send(path, content), repeats)

    def peak_memory_mb(self):
        """The highest resident size of any one process. Each module gets a fresh server."""
        return max(peak_memory_bytes(self.pid).values()) / 1024e3

    def ratio(self, name, ours_s, reference_s, at_most):
        detail = f"{ours_s * 1e3:,.1f} ms / {reference_s * 1e3:,.1f} ms"
        self.report(name, ours_s / reference_s, "×", at_most=at_most, detail=detail)

    def report(self, name, value, unit, *, at_most=None, at_least=None, detail=""):
        target, met = "", True
        if at_most is not None:
            target, met = f"≤ {at_most:g}", value <= at_most
        if at_least is not None:
            target, met = f"≥ {at_least:g}", value >= at_least
        if not met:
            self.missed.append(name)
        verdict = "" if not target else "met" if met else "MISSED"
        print(f"{name:<66} {value:>9.4g} {unit:<4} {target:<9} {verdict:<6} {detail}", flush=True)

    def send(self, path, content):
        response = self.client.post(
            path, content=content, headers={"content-type": "application/json"}
        )
        assert response.status_code == 200, response.text[:500]
        return response
