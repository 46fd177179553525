"""Samples of an element that the exhaustive searches of a batch have in common.

A polarized model or a table costs more to evaluate than the array factor, and its samples on a
search's grid do not depend on the weights. Within `sharing_element_samples` they are taken once.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from beamwright.core.elements.base import Element

Samples = TypeVar("Samples")

# A batch has a handful of grids. These bound the memory if it has more, or large ones.
_MOST_KEPT = 16
MAX_SHARED_SAMPLES = 1 << 18

_kept: ContextVar[dict[Hashable, tuple[Element, Any]] | None] = ContextVar("kept", default=None)


@contextmanager
def sharing_element_samples() -> Iterator[None]:
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def shared(element: Element, key: Hashable, sample: Callable[[], Samples]) -> Samples:
    """`key` holds all that `sample` depends on besides the element. Do not change the result."""
    kept, key = _kept.get(), (id(element), key)
    if kept is None:
        return sample()
    if key in kept:
        samples: Samples = kept[key][1]
        return samples
    samples = sample()
    if len(kept) < _MOST_KEPT:
        # The element is held too, so that no other can take its id.
        kept[key] = element, samples
    return samples
