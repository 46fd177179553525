"""The routes of one subject, declared without FastAPI so that the command line need not load it."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from beamwright.api.calls import Call
from beamwright.api.route import Route

if TYPE_CHECKING:
    from fastapi import APIRouter


class Subject:
    """The tag names the routes' module in the SDKs."""

    def __init__(self, prefix: str, tag: str) -> None:
        self._prefix, self._tag = prefix, tag
        self.calls: list[Call] = []

    def add(self, path: str, operation: Callable[..., Any], example: Any, **options: Any) -> None:
        """Serve an operation. `Route` explains the arguments and lists the options."""
        tag = options.pop("tag", self._tag)
        self.calls.append(Call(Route(self._prefix + path, operation, tag, example, **options)))

    def lazy_router(self, name: str) -> "APIRouter":
        """As a module's `__getattr__`, this gives the module its `router`."""
        if name != "router":
            raise AttributeError(f"a module of routes has no attribute {name!r}")
        return self._router

    @cached_property
    def _router(self) -> "APIRouter":
        from beamwright.api.routing import router_of

        return router_of(self.calls, self._prefix)
