"""What each `beamwright` command does."""

import argparse
import json
import os
import sys
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from beamwright.api.calls import Call, calls_of, discover, route_modules
from beamwright.api.problems import Refusal, as_refusal
from beamwright.core.errors import InputError
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright.formats.archive import archive_of_folder
from beamwright.formats.packing import is_gzip, unpack
from beamwright.machine import least_memory_budget_bytes, use_one_blas_thread

if TYPE_CHECKING:
    from beamwright.api.settings import Settings

_BAR_WIDTH = 30
_CLEAR_LINE = "\r\x1b[K"


class UsageError(Exception):
    """The command itself is wrong, as opposed to the request that it carries."""


def execute(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    actions = {"serve": _serve, "run": _run, "routes": _routes, "openapi": _openapi}
    try:
        actions[arguments.command](arguments)
    except (InputError, Refusal) as error:
        problem = as_refusal(error).problem
        lines = [str(InputError(fault.message, fault.location)) for fault in problem.errors]
        for line in lines or [problem.detail]:
            print(f"error: {line}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; keep the last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (UsageError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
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


def _run(arguments: argparse.Namespace) -> None:
    call = _find(arguments.route)
    to_stdout = arguments.output in (None, "-")
    if to_stdout and sys.stdout.isatty() and not call.is_text:
        raise UsageError(f"this reply is binary; add -o {call.filename}")
    if not all("=" in option for option in arguments.query):
        raise UsageError("write each --query as NAME=VALUE")
    query = dict(option.split("=", 1) for option in arguments.query)
    limits = _limits(arguments)
    if arguments.request == "-":
        body = sys.stdin.buffer.read()
    elif call.is_upload and Path(arguments.request).is_dir():
        with supervised(Supervisor(limits)):
            body = archive_of_folder(Path(arguments.request))
    else:
        body = Path(arguments.request).read_bytes()
        if call.is_upload and "filename" in call.request.model_fields:
            query.setdefault("filename", Path(arguments.request).name.removesuffix(".gz"))
    if is_gzip(body):
        body = unpack(body, _settings(arguments).max_body_bytes)

    use_one_blas_thread()
    supervisor = (ProgressBar if sys.stderr.isatty() else Supervisor)(limits)
    try:
        with supervised(supervisor):
            reply = call.run(body, query) + (b"\n" if call.is_json else b"")
    finally:
        if isinstance(supervisor, ProgressBar):
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
    if to_stdout:
        sys.stdout.buffer.write(reply)
        sys.stdout.flush()
    else:
        Path(arguments.output).write_bytes(reply)


def _find(route: str) -> Call:
    path = "/v1/" + route.strip("/").removeprefix("v1/").removesuffix("/stream")
    for call in calls_of(route_modules(path)):
        if call.route.path == path:
            return call
    close = get_close_matches(path, [call.route.path for call in discover()], n=1)
    hint = f" (did you mean {close[0]}?)" if close else ""
    raise UsageError(f"there is no route {path}{hint}; `beamwright routes` lists them all")


class ProgressBar(Supervisor):
    """Draws progress on the terminal's last line."""

    _drawn = ""

    def progress(self, stage: str, done: int, total: int) -> None:
        share = min(done / max(total, 1), 1)
        line = f"{stage} [{'#' * round(share * _BAR_WIDTH):<{_BAR_WIDTH}}] {share:.0%}"
        if line != self._drawn:
            self._drawn = line
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)
