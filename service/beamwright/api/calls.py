"""From a request's bytes to a reply's bytes, for HTTP and the command line alike."""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from types import ModuleType
from typing import Any, get_type_hints

from pydantic import ValidationError

from beamwright.api import routes
from beamwright.api.problems import invalid
from beamwright.api.route import Route
from beamwright.core.errors import InputError
from beamwright.formats.archive import from_text
from beamwright.formats.models.encoding import encode
from beamwright.formats.models.parsing import parse, parse_query
from beamwright.formats.models.validation import field_errors
from beamwright_schemas.base import Model, computing

_FORMATS = ("bin", "csv", "ffd", "h", "html", "msi", "npz", "png", "svg")


def route_modules(likely: str = "") -> Iterator[ModuleType]:
    """Each is imported at its turn, and a subject that the path `likely` names comes first."""
    names = [module.name for module in pkgutil.iter_modules(routes.__path__)]
    for name in sorted(names, key=lambda name: name.replace("_", "-") not in likely):
        yield importlib.import_module(f"{routes.__name__}.{name}")


def calls_of(modules: Iterable[ModuleType]) -> Iterator["Call"]:
    return (call for each in modules if hasattr(each, "subject") for call in each.subject.calls)


@cache
def discover() -> tuple["Call", ...]:
    """The call behind every route that computes."""
    return tuple(calls_of(route_modules()))


class Call:
    """A route, with the models that its operation's signature names."""

    def __init__(self, route: Route) -> None:
        # Without the conveniences that `beamwright` puts round it for Python callers.
        operation = getattr(route.operation, "operation", route.operation)
        hints = get_type_hints(operation)
        parameters = list(inspect.signature(operation).parameters)
        self.route = route
        self.name = operation.__name__
        # An operation `x` with a large reply has a twin `x_json`, which encodes its arrays itself.
        self._operation = getattr(inspect.getmodule(operation), f"{self.name}_json", operation)
        self.is_upload = hints[parameters[0]] is bytes
        self.request: type[Model] = hints[parameters[1 if self.is_upload else 0]]
        self.is_json = route.media_type == "application/json"
        self.is_text = self.is_json or route.media_type.startswith(("text/", "image/svg"))
        self.response: type[Model] | None = None if hints["return"] is bytes else hints["return"]

    @property
    def description(self) -> str:
        return inspect.getdoc(self._operation) or ""

    @property
    def summary(self) -> str:
        """The first sentence of the description."""
        paragraph = " ".join(self.description.partition("\n\n")[0].split())
        return paragraph.partition(". ")[0].removesuffix(".")

    @property
    def paths(self) -> dict[str, bool]:
        """Where the operation is served, and whether as a stream."""
        path = self.route.path
        return {path: False, f"{path}/stream": True} if self.route.stream else {path: False}

    @property
    def filename(self) -> str:
        """A name for a reply that is a file: `/v1/plots/pattern/png` gives `plots-pattern.png`."""
        *words, last = self.route.path.removeprefix("/v1/").split("/")
        if last in _FORMATS:
            return f"{'-'.join(words)}.{last}"
        return f"{'-'.join([*words, last])}.{re.split(r'[/+;]', self.route.media_type)[1]}"

    def run(self, body: bytes, query: Mapping[str, str]) -> bytes:
        token = computing.set(True)
        try:
            result = self._operation(*self._arguments(body, query))
        finally:
            computing.reset(token)
        return result if isinstance(result, bytes) else encode(result)

    def _arguments(self, body: bytes, query: Mapping[str, str]) -> tuple[Any, ...]:
        try:
            if self.is_upload:
                return from_text(body), parse_query(self.request, query)
            if query:
                raise InputError(
                    "this route takes no query parameters; put every field in the JSON body",
                    next(iter(query)),
                )
            return (parse(self.request, body),)
        except ValidationError as error:
            raise invalid(field_errors(self.request, error)) from None
