"""The application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import asdict
from difflib import get_close_matches
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware

from beamwright.api.calls import Call, discover, route_modules
from beamwright.api.dependencies import runner_of
from beamwright.api.openapi import documented_app
from beamwright.api.problems import Refusal, as_refusal, invalid
from beamwright.api.routing import router_of
from beamwright.api.running.runner import Runner
from beamwright.api.settings import Settings
from beamwright.api.telemetry import Metrics, Telemetry
from beamwright.core.errors import InputError
from beamwright.version import VERSION
from beamwright_schemas.service import HealthResult, LimitsResult

_PAGES = ("/docs", "/docs/openapi.json", "/healthz", "/metrics", "/openapi.json", "/v1/limits")

# These routes run on the event loop, so no computation delays them, and they need no key.
_service = APIRouter(tags=["Service"], generate_unique_id_function=lambda route: route.name)
_OPEN: dict[str, Any] = {"response_description": "The result.", "openapi_extra": {"security": []}}


def create_app(
    settings: Settings | None = None,
    calls: tuple[Call, ...] | None = None,
    *,
    may_fork: bool = False,
) -> FastAPI:
    """The service, by default with the environment's settings and every declared route.

    With `may_fork`, requests are computed in worker processes, as under `beamwright serve`.
    Without, the application starts no process and computes in threads.
    """
    settings = settings or Settings()
    runner = Runner(settings, processes=may_fork)  # first, so that its workers import as we do
    routers = [each.router for each in route_modules()] if calls is None else [router_of(calls)]
    calls = discover() if calls is None else calls
    metrics = Metrics()

    async def publish_load() -> None:
        # One process answers a scrape, and the others must have written their load already.
        while metrics.shared_folder:
            metrics.set_load(*runner.load())
            await asyncio.sleep(1)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if runner.pool:
            await asyncio.to_thread(runner.pool.wait_until_warm)
        publisher = asyncio.create_task(publish_load())
        yield
        publisher.cancel()
        await asyncio.to_thread(runner.close)

    # Few clients repeat a POST after a redirect; the 404 names the right path.
    app = documented_app(
        calls, keys_required=bool(settings.api_keys), lifespan=lifespan, redirect_slashes=False
    )
    app.state.beamwright, app.state.metrics = runner, metrics
    app.state.paths = frozenset([*_PAGES, *(path for call in calls for path in call.paths)])
    # `include_router` would build each route again, and search the routers twice for a request.
    app.router.routes += [route for router in (_service, *routers) for route in router.routes]
    for kind in (HTTPException, RequestValidationError, InputError):
        app.add_exception_handler(kind, _problem)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization", "X-API-Key", "X-Request-ID"],
            expose_headers=["Content-Disposition", "Retry-After", "X-Request-ID"],
        )
    app.add_middleware(Telemetry, metrics=metrics, paths=app.state.paths)
    return app


@_service.head("/healthz", include_in_schema=False)
@_service.get("/healthz", summary="Answer at once, also under full load", **_OPEN)
async def check_health() -> HealthResult:
    return HealthResult(status="ok", version=VERSION, warnings=[])


@_service.get("/v1/limits", summary="The size limits in force", **_OPEN)
async def get_limits(request: Request) -> LimitsResult:
    settings = runner_of(request).settings
    return LimitsResult(
        **asdict(settings.limits),
        max_body_bytes=settings.max_body_bytes,
        deadline_s=settings.deadline_s,
        warnings=[],
    )


@_service.get("/metrics", include_in_schema=False)
async def get_metrics(request: Request) -> Response:
    metrics = request.app.state.metrics
    metrics.set_load(*runner_of(request).load())
    return Response(metrics.exposition(), media_type=CONTENT_TYPE_LATEST)


async def _problem(request: Request, error: Exception) -> Response:
    # These two come only from routes that a program has added to the application.
    if isinstance(error, RequestValidationError):
        error = invalid([InputError(e["msg"], str(e["loc"][-1])) for e in error.errors()])
    if not isinstance(error, HTTPException):
        return as_refusal(error).response()
    detail = error.detail
    if error.status_code == 404:
        close = get_close_matches(request.scope["path"][:200], request.app.state.paths, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        detail = f"there is no such route{hint}; /docs lists them all"
    elif error.status_code == 405 and error.headers:
        detail = f"this route takes {error.headers['Allow']}"
    return Refusal(error.status_code, detail, headers=error.headers).response()
