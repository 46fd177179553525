"""A way past FastAPI's routing, whose time grows with the routes and is much of a small request's.

It suits only an application to which no program adds dependencies or routes of its own.
"""

from collections.abc import Iterable

from fastapi import FastAPI, Request
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Receive, Scope, Send

from beamwright.api.calls import Call
from beamwright.api.dependencies import has_key
from beamwright.api.endpoint import Reply
from beamwright.api.running.runner import Runner


def with_shortcut(app: FastAPI, calls: Iterable[Call]) -> FastAPI:
    """Inside the application's other middleware."""
    app.user_middleware.append(Middleware(_Shortcut, calls=calls, runner=app.state.beamwright))
    return app


class _Shortcut:
    """Takes each POST to an operation that has a valid key. FastAPI answers the rest."""

    def __init__(self, app: ASGIApp, calls: Iterable[Call], runner: Runner) -> None:
        self._app, self._runner = app, runner
        self._routes = {
            path: (call, stream) for call in calls for path, stream in call.paths.items()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = self._routes.get(scope["path"]) if scope.get("method") == "POST" else None
        if route is None or not await has_key(Request(scope)):
            return await self._app(scope, receive, send)
        call, stream = route
        await Reply(call, self._runner, receive, stream=stream)(scope, receive, send)
