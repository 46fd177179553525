"""Real server processes on loopback, for tests and benchmarks."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

ROOT = Path(__file__).parent.parent


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    log: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"


def family(pid):
    """A process and its children."""
    children = (path.read_text().split() for path in Path(f"/proc/{pid}").glob("task/*/children"))
    return [pid, *(int(child) for some in children for child in some)]


def peak_memory_bytes(pid):
    """The highest resident size so far of each process of a family."""
    texts = {member: Path(f"/proc/{member}/status").read_text() for member in family(pid)}
    peaks = {member: re.search(r"VmHWM:\s+(\d+)", text) for member, text in texts.items()}
    return {member: 1024 * int(peak[1]) for member, peak in peaks.items() if peak}


def cpu_s(pid):
    """The CPU time so far of a family's living processes."""
    stats = [Path(f"/proc/{n}/stat").read_text().rpartition(")")[2].split() for n in family(pid)]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, timeout_s=120):
    give_up = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < give_up, f"still waiting after {timeout_s} s"
        time.sleep(0.02)


@contextmanager
def running(command, port=0, **options):
    """A process whose output goes to a file, stopped on exit."""
    with tempfile.NamedTemporaryFile(suffix=".log") as log:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options
        )
        try:
            yield Server(port, process, Path(log.name))
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def wait_until_healthy(server):
    def healthy():
        assert server.process.poll() is None, server.log.read_text()
        try:
            return client.get(f"{server.url}/healthz").status_code == 200
        except httpx.TransportError:
            return False

    with httpx.Client(trust_env=False) as client:
        wait_until(healthy)


@contextmanager
def serving(*arguments, **settings):
    """`beamwright serve` on a free port; `deadline_s=2` sets BEAMWRIGHT_DEADLINE_S."""
    port = free_port()
    command = [sys.executable, "-m", "beamwright", "serve", "--port", str(port), *arguments]
    variables = {f"BEAMWRIGHT_{name.upper()}": str(value) for name, value in settings.items()}
    with running(command, port, env=os.environ | variables) as server:
        wait_until_healthy(server)
        with httpx.Client(base_url=server.url, timeout=60, trust_env=False) as client:
            # The spare worker starts last, and its imports would disturb a measurement.
            wait_until(lambda: "beamwright_warm_workers 2.0" not in client.get("/metrics").text)
        yield server
