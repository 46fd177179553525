"""Pairing the ports of an element list with files, or with the ports of a network, by name.

Names are compared as words and whole numbers, so `Port_01` is `port1` and never `port10`. The
rules below are tried from the strictest to the loosest, each on all ports at once. The first that
gives every port a partner of its own decides. If none does, the one that came closest explains
what is missing or doubled. The order of either list never plays a part.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from beamwright.core.work import checkpoint

Words = tuple[str, ...]

_WORD = re.compile(r"[^\W\d_]++|\d++")
_MAX_WORDS = 40
# HFSS numbers a port's modes, but not in every file if there is only one.
_FIRST_MODE = re.compile(r":1$")


@dataclass(frozen=True)
class Pairing:
    partners: list[list[int]]
    """For each port, the candidates that fit it."""
    guessed: bool = False
    """The names agree only in the part that varies, as `rx3` and `farfield3` do."""

    @property
    def settled(self) -> int:
        """How many ports have one partner, which is theirs alone."""
        claims = Counter(found[0] for found in self.partners if len(found) == 1)
        return sum(count == 1 for count in claims.values())


def words_of(name: str) -> Words:
    found = _WORD.findall(name.casefold())[-_MAX_WORDS:]
    return tuple(word.lstrip("0") or "0" for word in found)


def shared_start(names: Sequence[Sequence[str]]) -> int:
    """How many of their first parts all the names share."""
    places = zip(*names, strict=False)
    return len(list(takewhile(lambda parts: len(set(parts)) == 1, places)))


def varying_parts(names: Sequence[str]) -> list[Words]:
    """Each name without the words that all have at their start and at their end."""
    words = [words_of(name) for name in names]
    start = shared_start(words)
    end = shared_start([each[start:][::-1] for each in words])
    return [each[start : len(each) - end] for each in words]


def numbers_of(names: Sequence[str]) -> list[int] | None:
    """The number of each name, if the names differ in nothing else."""
    parts = varying_parts(names)
    if all(len(part) == 1 and part[0].isdecimal() and len(part[0]) < 10 for part in parts):
        return [int(part[0]) for part in parts]
    return None


def paired(ports: Sequence[str], candidates: Sequence[str]) -> Pairing:
    closest = Pairing([[] for _ in ports])
    for pairing in _pairings(ports, candidates):
        checkpoint()
        if pairing.settled == len(ports):
            return pairing
        closest = max(closest, pairing, key=lambda p: sum(map(bool, p.partners)) + p.settled)
    return closest


def _pairings(ports: Sequence[str], candidates: Sequence[str]) -> Iterator[Pairing]:
    yield Pairing(lookup(ports, ([name] for name in candidates)))
    yield Pairing(lookup(map(str.casefold, ports), ([name.casefold()] for name in candidates)))
    yield Pairing(lookup(map(words_of, ports), ([words_of(name)] for name in candidates)))
    wanted, offered = (
        [words_of(_FIRST_MODE.sub("", name)) for name in names] for names in (ports, candidates)
    )
    yield Pairing(lookup(wanted, ([words] for words in offered)))
    known = set(wanted)
    yield Pairing(lookup(wanted, (known.intersection(_runs(words)) for words in offered)))
    parts = ([part] for part in varying_parts(candidates))
    yield Pairing(lookup(varying_parts(ports), parts), guessed=True)


def _runs(words: Words) -> Iterator[Words]:
    checkpoint()
    return (words[start:end] for end in range(len(words) + 1) for start in range(end))


def lookup(wanted: Iterable[Hashable], offered: Iterable[Iterable[Hashable]]) -> list[list[int]]:
    """For each wanted key, the places in `offered` that list it."""
    places = defaultdict(list)
    for place, keys in enumerate(offered):
        for key in keys:
            places[key].append(place)
    return [places[key] for key in wanted]
