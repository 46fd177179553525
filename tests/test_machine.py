"""The defaults follow what the container allows."""

import pytest

from beamwright import machine

V1, V2 = "4:memory:/pod/app\n3:cpuset:/", "0::/pod/app"


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (V2, {"pod/app/memory.max": "5000000"}),
        (V2, {"pod/app/memory.max": "max", "pod/memory.max": "5000000", "memory.max": "7000000"}),
        (V1, {"memory/pod/app/memory.limit_in_bytes": "5000000\n"}),
        # A container sees its own group at the root, whatever path it is told.
        (V1, {"memory/memory.limit_in_bytes": "5000000"}),
    ],
)
def test_the_tightest_control_group_limits_the_memory(tmp_path, groups, files):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert machine.memory_bytes(tmp_path) == 5_000_000


@pytest.mark.parametrize(("gigabytes", "cores"), [(0.9, 1), (4, 4), (64, 16)])
def test_a_small_container_on_a_large_machine_gets_a_pool_that_fits(monkeypatch, gigabytes, cores):
    monkeypatch.setattr("loky.cpu_count", lambda: 16)
    monkeypatch.setattr(machine, "memory_bytes", lambda: int(gigabytes * 1e9))
    monkeypatch.setattr(machine, "usable_cores", machine.usable_cores.__wrapped__)
    assert machine.usable_cores() == cores
    assert 0.3 < machine.memory_budget_bytes() / (gigabytes * 1e9) < 0.9
