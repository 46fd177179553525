"""The least whole number that passes a costly test."""

from collections.abc import Callable


def least_passing(passes: Callable[[int], bool], start: int, low: int, high: int) -> int | None:
    """The least of low to high that passes, by doubling away from `start` and then halving."""
    failing, passing, step = low - 1, high + 1, 1
    place = min(max(start, low), high)
    while passing - failing > 1:
        if passes(place):
            passing, place = place, place - step
        else:
            failing, place = place, place + step
        step *= 2
        if place > high == passing - 1:
            place = high
        elif not failing < place < passing:
            place = (failing + passing) // 2
    return passing if passing <= high else None
