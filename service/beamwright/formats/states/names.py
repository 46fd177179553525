"""The codes and channels in the names of a zip's files."""

import re
from collections.abc import Callable

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Floats, Ints
from beamwright.formats.states.headings import key_of_label
from beamwright.formats.states.readings import numbered
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_NUMBER = re.compile("(0x[0-9a-f]+|0b[01]+|[0-9]+)")
_LAST_WORD = re.compile("(?<![a-z0-9])[0-9a-f]{1,8}h?$")
_SETTING = re.compile("(?<![0-9])([0-9]{1,4}(?:[.,p][0-9]{1,6})?)[ _]?(?:db|deg|degrees)(?![a-z])")
# Names round their settings, as 5.6 for 5.625 degrees, but by less than this share of a step.
_ROUNDED = 0.25

_Place = Callable[[int], str]


def numbers_in_names(paths: list[str], place: _Place) -> tuple[dict[str, Ints], list[Notice]]:
    """A number with a unit is a nominal setting, which counts only if the names hold no code."""
    stems = [path.rpartition(".")[0].casefold() for path in paths]
    settings = [_SETTING.findall(stem) for stem in stems]
    if len(stems) > 1 and all(len(each) == 1 for each in settings):
        bare = [_SETTING.sub(" ", stem).rstrip(" _-") for stem in stems]
        if len(set(bare)) == 1:
            values = [float(re.sub("[,p]", ".", each[0])) for each in settings]
            return _ranked(np.array(values), place)
        if len(set(bare)) == len(bare):
            stems = bare
    return _numbers(stems, place)


def _ranked(settings: Floats, place: _Place) -> tuple[dict[str, Ints], list[Notice]]:
    codes = np.argsort(np.argsort(settings, kind="stable"))
    step = np.ptp(settings) / codes.max()
    off = np.abs(settings - settings.min() - codes * step)
    if off.max() >= _ROUNDED * step:
        raise InputError(
            f"{place(int(off.argmax()))}: the names give settings in uneven steps, and no codes; "
            "give every state of the part, or name them as in state_5.s2p",
            "body",
        )
    message = (
        f"the names give settings and no codes, so {place(int(codes.argmin()))} was read as code 0 "
        "and the codes rise with the setting; if the part counts otherwise, name the files as in "
        "state_5.s2p"
    )
    return {"code": codes}, [WarningCode.states_assumed.notice(message)]


def _numbers(stems: list[str], place: _Place) -> tuple[dict[str, Ints], list[Notice]]:
    """A number after a word such as `ch`, `att` or `state` is that key. Otherwise the code is the
    last number that differs among the names."""
    pieces = [_NUMBER.split(stem) for stem in stems]
    labelled = [
        {key_of_label(label): word for label, word in zip(each[::2], each[1::2], strict=False)}
        for each in pieces
    ]
    words = {
        key: [each[key] for each in labelled]
        for key in labelled[0]
        if key and all(key in each for each in labelled)
    }
    words = {key: each for key, each in words.items() if len(set(each)) > 1}
    notices = []
    if len(set(zip(*words.values(), strict=True))) < len(stems):
        last = _last_numbers(stems, pieces, place)
        if last not in words.values():
            kept = {"channel": words["channel"]} if "channel" in words else {}
            words = words if len(words.keys() - {"channel"}) > 1 else kept | {"code": last}
            notices = _rival_notices(pieces, last, place) if list(words) == ["code"] else []
    return {key: numbered(each, key, place) for key, each in words.items()}, notices


def _rival_notices(pieces: list[list[str]], last: list[str], place: _Place) -> list[Notice]:
    """Of another number that counts the files too, but in another order."""
    order = np.argsort(numbered(last, "code", place))
    for words in zip(*(each[1::2] for each in pieces), strict=False):
        if len(set(words)) < len(words) or not all(w.isdigit() and len(w) < 10 for w in words):
            continue
        other = numbered(words, "code", place)
        if np.ptp(other) < len(other) and (np.argsort(other) != order).any():
            message = (
                f"two numbers in names such as {place(0)} could be the code, and the last was "
                "taken; mark the right one, as in state_5.s2p"
            )
            return [WarningCode.states_assumed.notice(message)]
    return []


def _last_numbers(stems: list[str], pieces: list[list[str]], place: _Place) -> list[str]:
    endings = [found[0] for stem in stems if (found := _LAST_WORD.search(stem))]
    if len(endings) == len(stems) and len(set(endings)) > 1:
        return endings
    numbers = [each[1::2] for each in pieces]
    if [] in numbers:
        raise InputError(
            f"{place(numbers.index([]))} has no code in its name; name it as in state_5.s2p, or "
            "leave it out",
            "body",
        )
    from_the_end = [list(each) for each in zip(*(each[::-1] for each in numbers), strict=False)]
    return next((each for each in from_the_end if len(set(each)) > 1), from_the_end[0])
