"""What the machine or the container allows, and how a process is set up to compute on it."""

import ctypes
import os
import platform
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from threadpoolctl import threadpool_limits

ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}
_IDLE_PROCESS_BYTES = 170_000_000
_BYTES_PER_CORE = 1_000_000_000
_ASSUMED_BYTES = 5_000_000_000  # where the system does not say
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


@cache
def usable_cores() -> int:
    """Within the affinity and the CPU quota, and no more than there is memory to work in."""
    from loky import cpu_count

    return max(1, min(int(cpu_count()), memory_bytes() // _BYTES_PER_CORE))


def memory_budget_bytes() -> int:
    """Nine tenths of the memory, less the processes of a full pool."""
    return _budget_bytes(usable_cores())


def least_memory_budget_bytes() -> int:
    """A bound that is quicker to find, because it counts every core as usable."""
    return _budget_bytes(min(os.cpu_count() or 1, memory_bytes() // _BYTES_PER_CORE))


def _budget_bytes(cores: int) -> int:
    idle_bytes = _IDLE_PROCESS_BYTES * (2 * max(cores, 2) + 3)
    return max(memory_bytes() * 9 // 10 - idle_bytes, memory_bytes() // 3)


@cache
def memory_bytes(root: Path = Path("/")) -> int:
    """The least of the machine's memory and the limits of our control groups, version 1 or 2."""
    sizes = []
    with suppress(AttributeError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for group in (Path(path), *Path(path).parents):
                with suppress(OSError, ValueError):  # no such file, or "max"
                    file = root / "sys/fs/cgroup" / controllers / group.relative_to("/") / name
                    sizes.append(int(file.read_text()))
    return min(sizes, default=_ASSUMED_BYTES)


def use_one_blas_thread() -> None:
    """Requests run side by side, and sums in one order give one answer on every machine."""
    os.environ.update(ONE_THREAD)
    threadpool_limits(1)  # for the libraries that are loaded already


def limit_growth(more_bytes: int) -> None:
    """Have Linux refuse this process more, and end it first if memory runs out all the same."""
    if sys.platform == "linux":
        import resource

        with suppress(OSError):
            pages = int(Path("/proc/self/statm").read_text().split()[5])
            wanted = pages * resource.getpagesize() + more_bytes
            soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
            if soft == resource.RLIM_INFINITY or wanted < soft:
                resource.setrlimit(resource.RLIMIT_DATA, (wanted, hard))
            Path("/proc/self/oom_score_adj").write_text("1000")


def reuse_heap() -> None:
    """Arrays of a few megabytes are then not faulted in afresh for every request."""
    if _GLIBC:
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, 8 << 20)
        _GLIBC.mallopt(_M_TRIM_THRESHOLD, 64 << 20)


def release_heap() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)
