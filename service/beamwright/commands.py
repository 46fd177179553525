"""What each `beamwright` command does."""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError
from pydantic_core import from_json

from beamwright.api.calls import Call, calls_of, discover, route_modules
from beamwright.api.problems import Refusal, as_refusal
from beamwright.core.errors import InputError
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright.formats.models.parsing import decoded_object
from beamwright.formats.packing import is_gzip, unpack
from beamwright.machine import least_memory_budget_bytes, use_one_blas_thread

if TYPE_CHECKING:
    from beamwright.api.settings import Settings

_UNMET = 3


class UsageError(Exception):
    """The command itself is wrong, as opposed to the request that it carries."""


def execute(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    actions: dict[str, Callable[[argparse.Namespace], int | None]]
    actions = {"serve": _serve, "run": _run, "routes": _routes, "openapi": _openapi}
    try:
        return actions[arguments.command](arguments) or 0
    except (InputError, Refusal) as error:
        problem = as_refusal(error).problem
        lines = [str(InputError(fault.message, fault.location)) for fault in problem.errors]
        for line in lines or [problem.detail]:
            _complain(line)
        return 1
    except BrokenPipeError:
        _close_stdout()
    except (UsageError, OSError) as error:
        _complain(error)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _settings(arguments: argparse.Namespace) -> "Settings":
    from beamwright.api.settings import Settings

    options = {name: getattr(arguments, name, None) for name in ("host", "port", "workers")}
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        source = f"BEAMWRIGHT_{name.upper()}" if options.get(name) is None else f"--{name}"
        raise UsageError(f"{source}: {fault['msg'].removeprefix('Value error, ')}") from None


def _limits(arguments: argparse.Namespace) -> Limits:
    """Where the settings could only give the defaults, their slow imports are saved."""
    has_variables = any(name.upper().startswith("BEAMWRIGHT_") for name in os.environ)
    if not has_variables and least_memory_budget_bytes() * 3 // 4 >= Limits.max_memory_bytes:
        return Limits()
    from beamwright.api.settings import unknown_variables

    for warning in unknown_variables():
        print(f"warning: {warning}", file=sys.stderr)
    return _settings(arguments).limits


def _serve(arguments: argparse.Namespace) -> None:
    from beamwright.api.server import serve  # the other commands start sooner without it

    settings = _settings(arguments)
    if settings.dask_scheduler and not find_spec("distributed"):
        raise UsageError("BEAMWRIGHT_DASK_SCHEDULER needs Beamwright's `cluster` extra")
    serve(settings, print_address=arguments.print_address or sys.stdout.isatty())


def _openapi(_: argparse.Namespace) -> None:
    from beamwright.api.app import create_app

    print(json.dumps(create_app().openapi(), indent=2))


def _routes(_: argparse.Namespace) -> None:
    for call in sorted(discover(), key=lambda call: call.route.path):
        print(f"{call.route.path:<40} {call.summary}")


def _run(arguments: argparse.Namespace) -> int:
    call = _find(arguments.route)
    to_stdout = arguments.output in (None, "-")
    to_terminal = to_stdout and sys.stdout.isatty()
    if to_terminal and not call.is_text:
        raise UsageError(f"this reply is binary; add -o {call.filename}")
    if (arguments.summary or arguments.json) and not call.is_json:
        raise UsageError("this reply is a file, not JSON; leave out --summary and --json")
    if arguments.set and call.is_upload:
        raise UsageError("an import takes its options as --query, not --set")
    judge = _judge_of(call) if arguments.fail_unmet else None
    query, fields = _pairs(arguments.query, "--query"), _pairs(arguments.set, "--set")
    limits = _limits(arguments)
    with supervised(Supervisor(limits)):
        body = _read(arguments, call, query)
    if not call.is_upload:
        body = _request(body, call, fields)

    use_one_blas_thread()
    with _supervision(limits, show_bar=sys.stderr.isatty() and not arguments.no_progress):
        reply = call.run(body, query) + (b"\n" if call.is_json else b"")
        judged = reply if judge is None or judge is call else judge.run(body, query)
    unmet = judge is not None and _falls_short(judged, judge)
    if arguments.summary or (to_terminal and call.is_json and not arguments.json):
        reply = _summary(reply, sys.stdout.encoding if to_terminal else "utf-8")
    elif to_terminal:
        reply = _harmless(reply)
    if to_stdout:
        _write_out(reply)
    else:
        Path(arguments.output).write_bytes(reply)
    if unmet:
        print("error: the reply does not meet what was asked for", file=sys.stderr)
    return _UNMET if unmet else 0


def _pairs(options: list[str], flag: str) -> dict[str, str]:
    if not all("=" in option for option in options):
        raise UsageError(f"write each {flag} as NAME=VALUE")
    return dict(option.split("=", 1) for option in options)


def _read(arguments: argparse.Namespace, call: Call, query: dict[str, str]) -> bytes:
    """An upload's name joins the query."""
    if arguments.request == "-":
        body = sys.stdin.buffer.read()
    elif call.is_upload:
        from beamwright.interactive.arguments import read_upload

        body, filename = read_upload(Path(arguments.request))
        if filename and "filename" in call.request.model_fields:
            query.setdefault("filename", filename)
    else:
        body = Path(arguments.request).read_bytes()
    return unpack(body, _settings(arguments).max_body_bytes) if is_gzip(body) else body


def _request(body: bytes, call: Call, fields: dict[str, str]) -> bytes:
    # Every reply has warnings, and no request does. UTF-16 puts zeros between the letters.
    if not fields and b'"warnings"' not in body.replace(b"\0", b""):
        return body
    from beamwright.interactive.chaining import request_from, set_fields

    values = decoded_object(body)
    if "warnings" in values:
        values = request_from(values, call.request)
    set_fields(values, fields)
    return json.dumps(values).encode()


def _supervision(limits: Limits, *, show_bar: bool) -> AbstractContextManager[None]:
    if not show_bar:
        return supervised(Supervisor(limits))
    from beamwright.interactive.progress import ProgressBar, watched

    return watched(ProgressBar(limits))


def _judge_of(call: Call) -> Call:
    """The call whose reply holds the verdict: for a file, the JSON route of the same request."""
    if call.is_json or call.route.media_type == "text/html":
        return call
    for other in calls_of(route_modules(call.route.path)):
        if other.is_json and other.request is call.request:
            return other
    raise UsageError("this reply holds no verdict; leave out --fail-unmet")


def _falls_short(reply: bytes, call: Call) -> bool:
    from beamwright.interactive.verdicts import falls_short, report_falls_short

    return falls_short(from_json(reply)) if call.is_json else report_falls_short(reply)


def _summary(reply: bytes, encoding: str) -> bytes:
    from shutil import get_terminal_size

    from beamwright_schemas.display import as_text

    text = as_text(from_json(reply), get_terminal_size().columns)
    return f"{text}\n".encode(encoding, "replace")


def _harmless(text: bytes) -> bytes:
    """Control characters as JSON spells them, so that no terminal obeys one from a user's file."""
    controls = rb"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\r(?!\n)|\xc2[\x80-\x9f]"
    return re.sub(controls, lambda found: b"\\u%04x" % found[0][-1], text)


def _write_out(reply: bytes) -> None:
    try:
        sys.stdout.buffer.write(reply)
        sys.stdout.flush()
    except BrokenPipeError:  # the verdict still counts
        _close_stdout()


def _close_stdout() -> None:
    """The reader, such as `head`, has seen enough; keep the last flush from failing too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _complain(message: object) -> None:
    """A message may quote the user's files."""
    from beamwright_schemas.display import printable

    print(f"error: {printable(str(message))}", file=sys.stderr)


def _find(route: str) -> Call:
    path = "/v1/" + route.strip("/").removeprefix("v1/").removesuffix("/stream")
    for call in calls_of(route_modules(path)):
        if call.route.path == path:
            return call
    close = get_close_matches(path, [call.route.path for call in discover()], n=1)
    hint = f" (did you mean {close[0]}?)" if close else ""
    raise UsageError(f"there is no route {path}{hint}; `beamwright routes` lists them all")
