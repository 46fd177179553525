"""What to tell a caller whose problem is too large."""

from beamwright.core.work import limits


def size_remedy(
    count: int, work_s: float, memory_bytes: float, effort: float, *, dense: bool
) -> str:
    """The cost grows in step with the element count, or with its square if `dense`."""
    allowed = limits()
    if effort > 1 and memory_bytes <= allowed.max_memory_bytes:
        fitting = 0.9 * effort * allowed.max_work_s / work_s
        if fitting >= 1:
            return f"use an effort of at most {int(fitting)}"
    share = 0.8 * min(allowed.max_work_s / work_s, allowed.max_memory_bytes / memory_bytes)
    accepted = float(f"{count * share ** (0.5 if dense else 1):.2g}")
    if accepted < 2:
        return "bring the elements closer together"
    return f"use at most about {accepted:,.0f} elements at this spacing"
