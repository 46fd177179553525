"""An operation that misbehaves as it is told, and ways to look at worker processes."""

import os
import signal
import time
from contextlib import suppress
from typing import Literal

import numpy as np
import psutil

from beamwright.api.calls import Call
from beamwright.api.route import Route
from beamwright.core.work import checkpoint
from beamwright_schemas.base import Model


class Order(Model):
    then: Literal["answer", "hang", "loop", "grow", "crash", "die"] = "answer"


class Identity(Model):
    pid: int


def misbehave(request: Order) -> Identity:
    """Do as asked."""
    while request.then in ("hang", "loop"):
        time.sleep(0.01)
        if request.then == "loop":
            checkpoint()
    if request.then == "grow":
        np.empty(10**9, np.uint8)  # never touched, so harmless if the limit is missing
    if request.then == "crash":
        raise ValueError("sec" + "ret")
    if request.then == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    return Identity(pid=os.getpid())


CALLS = (Call(Route("/v1/unruly", misbehave, "probe", {})),)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def workers_of(pid):
    children = filter(is_alive, psutil.Process(pid).children())
    return [child for child in children if "--process-name" in child.cmdline()]


def peak_growth_bytes(server, futures):
    """The most memory taken until the futures are done; a new worker counts from an idle one's."""

    def sizes():
        found = []
        for process in (psutil.Process(server.process.pid), *workers_of(server.process.pid)):
            with suppress(psutil.NoSuchProcess):
                found.append(process.memory_info().rss)
        return found

    front, *workers = sizes()
    peak = 0
    while not all(future.done() for future in futures):
        now, *others = sizes()
        peak = max(peak, now - front + sum(max(size - min(workers), 0) for size in others))
        time.sleep(0.05)
    return peak
