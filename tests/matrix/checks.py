"""What it means for a request to work, or to be refused clearly."""

import io
import re
from xml.etree import ElementTree

import numpy as np

from tests.control_words import read_binary
from tests.matrix.options import OPTIONS

_NOT_FINITE = re.compile(r"\b(nan|inf|infinity)\b", re.IGNORECASE)
# A remedy is an instruction, which opens a clause or follows the fault after a semicolon.
_REMEDY = re.compile(
    r"(^|; .*|[:,.] )\b(add|aim|allow|ask|change|choose|drop|give|keep|leave|lower|make|move|"
    r"plot|put|raise|reduce|relax|remove|set|steer|switch|take|try|turn|use|widen)\b",
    re.IGNORECASE,
)


def send(client, target, names):
    """None if the request works; the location of the fault if it is refused clearly."""
    case = f"{target.path} with {', '.join(names)}"
    try:
        response = client.post(target.path, json=target.request(names))
    except Exception as error:
        error.add_note(case)
        raise
    if response.status_code == 200:
        _check_reply(target.call, response.content, case)
        return None
    assert response.status_code == 422, f"{case}: {response.status_code} {response.text}"
    error = response.json()["errors"][0]
    location, message = error["location"], error["message"]
    assert re.split(r"[.\[]", location)[0] in target.call.request.model_fields, f"{case}: {error}"
    assert _REMEDY.search(message) and not _NOT_FINITE.search(message), f"{case}: {error}"
    return location


def _check_reply(call, reply, case):
    media_type = call.route.media_type
    if call.response:
        call.response.model_validate_json(reply)  # strict, and refuses NaN and infinity
    elif media_type == "image/png":
        assert reply.startswith(b"\x89PNG"), case
    elif media_type == "image/svg+xml":
        assert not _NOT_FINITE.search(" ".join(ElementTree.fromstring(reply).itertext())), case
    elif media_type == "text/html":
        assert not _NOT_FINITE.search(re.sub("<[^>]*>", " ", reply.decode())), case
    elif call.is_text:
        assert reply and not _NOT_FINITE.search(reply.decode()), case
    elif call.route.path.endswith("/bin"):
        description, words = read_binary(reply)
        assert words.size and np.isfinite(description["pointing_error_deg"]).all(), case
    else:
        with np.load(io.BytesIO(reply)) as arrays:
            numbers = [values for values in arrays.values() if values.dtype.kind in "fc"]
        assert numbers and all(np.isfinite(values).all() for values in numbers), case


def compatible(names):
    """Whether no two of the options set the same field."""
    fields = [field for name in names for field in OPTIONS[name]]
    return len(fields) == len(set(fields))


def working_options(client, target, names=OPTIONS):
    """Try every option, or those named, on a route, and return those that work.

    Options share a request to save time. A refusal could hide a fault behind it, so an option
    counts as refused only when it was sent alone.
    """
    waiting, working = list(names), set()
    while waiting:
        bundle = []
        for name in waiting:
            if compatible([*bundle, name]):
                bundle.append(name)
        culprit = None
        while bundle and (location := send(client, target, bundle)):
            named = [name for name in bundle if set(OPTIONS[name]) & set(location.split("."))]
            culprit = (named or bundle)[0]
            bundle.remove(culprit)
        # Those dropped before the last may be innocent, and wait for another bundle.
        waiting = [name for name in waiting if name not in (*bundle, culprit)]
        working.update(bundle)
        if bundle and culprit and not send(client, target, [culprit]):
            working.add(culprit)
    return working
