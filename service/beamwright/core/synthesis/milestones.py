"""Why more effort never gives a worse result.

A search is one sequence of rounds that does not depend on the effort. Its best states are measured
on the true pattern at fixed milestones, and the effort only says at which of them it stops. So a
longer search measures all that a shorter one does, and returns the best of them.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from beamwright.core.work import report_progress

State = TypeVar("State", bound=NDArray[np.generic])

# An effort is rounded up to one of these. Measuring can cost more than a round, so they are few.
_EFFORTS = (0.01, 0.02, 0.03, 0.05, *(tenths / 10 for tenths in range(1, 1001)))


def milestones(usual_rounds: float, effort: float, fewest: int = 1) -> list[int]:
    """The rounds after which to measure, for a search of `usual_rounds` at an effort of 1."""
    reached = _EFFORTS[: bisect_left(_EFFORTS, effort - 1e-9) + 1]
    return sorted({max(round(share * usual_rounds), fewest) for share in reached})


def best_measured(
    stage: str,
    rounds: Iterator[tuple[float, State]],
    stops: list[int],
    measure: Callable[[State], float],
    finalists: int,
) -> State:
    """The state that measures lowest. Each round gives one, with its level on samples.

    Samples can misjudge the order of close states, so at each of the `stops` the `finalists` that
    lead on samples are all measured.
    """
    leaders: dict[bytes, tuple[float, State]] = {}
    measured: dict[bytes, tuple[float, State]] = {}
    for done, (level, state) in zip(range(1, stops[-1] + 1), rounds, strict=False):
        leaders[state.tobytes()] = level, state
        leaders = dict(sorted(leaders.items(), key=lambda item: item[1][0])[:finalists])
        for key, (_, leader) in leaders.items():
            if done in stops and key not in measured:
                measured[key] = measure(leader), leader
        report_progress(stage, done, stops[-1])
    return min(measured.values(), key=lambda entry: entry[0])[1]
