"""The `beamwright` command's arguments."""

import argparse
import atexit
import gc
from collections.abc import Sequence

from beamwright.version import VERSION

# New objects between two collections. Imports make about this many, and no garbage.
_COLLECT_AFTER = 500_000


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status is 0, 1 for a refused request, 2 for a wrong command, or 3 for a miss."""
    arguments = _parser().parse_args(argv)
    if argv is None and arguments.command == "run":
        # The process ends with this request, so a last collection is wasted too.
        gc.set_threshold(_COLLECT_AFTER)
        atexit.register(gc.freeze)
        from beamwright.formats.models.lean import make_models_lean

        make_models_lean()
    # Only now, so that --help and --version answer at once.
    from beamwright.commands import execute

    return execute(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="beamwright", description="Patterns, design rules and codes for phased arrays."
    )
    parser.add_argument("--version", action="version", version=f"beamwright {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)

    server = commands.add_parser("serve", help="start the service")
    server.add_argument("--host", help="address to listen on (default 127.0.0.1)")
    server.add_argument("--port", type=_port, help="port to listen on (default 8000)")
    server.add_argument("--workers", type=int, help="cores to compute on (default: all)")
    server.add_argument(
        "--print-address",
        action="store_true",
        help="print the address as a plain line, also when the output is no terminal",
    )

    run = commands.add_parser("run", help="answer one request without a server")
    run.add_argument("route", metavar="ROUTE", help="such as /v1/analysis, or just analysis")
    run.add_argument(
        "request",
        metavar="FILE",
        help="a request, a reply that holds an antenna, or a file or a folder to import; "
        "- reads stdin",
    )
    run.add_argument("-o", "--output", metavar="FILE", help="write here instead of to stdout")
    run.add_argument(
        "-q",
        "--query",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="an option of an import, such as length_unit=mm; may be repeated",
    )
    run.add_argument(
        "--set",
        metavar="FIELD=VALUE",
        action="append",
        default=[],
        help="a field of the request, such as antenna.steer.theta_deg=20; may be repeated",
    )
    form = run.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="write JSON, also to a terminal")
    form.add_argument(
        "--summary", action="store_true", help="write a summary, also to a pipe or a file"
    )
    run.add_argument(
        "--fail-unmet",
        action="store_true",
        help="exit with status 3 if the reply misses what was asked for",
    )
    run.add_argument("--no-progress", action="store_true", help="draw no progress bar")

    commands.add_parser("routes", help="list the routes")
    commands.add_parser("openapi", help="print the OpenAPI document")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("give a port from 0 to 65535")
    return int(text)
