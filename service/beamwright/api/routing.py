"""Operations as FastAPI routes.

FastAPI documents a route from its endpoint's signature and solves its dependencies. Reading the
request and encoding the reply can take seconds, so `Reply` does those away from the event loop.
"""

from collections.abc import Callable, Coroutine, Iterable
from inspect import Parameter, Signature
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request, Response, Security
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from pydantic import SkipValidation
from starlette.types import Message

from beamwright.api import problems
from beamwright.api.calls import Call
from beamwright.api.dependencies import require_key, runner_of
from beamwright.api.endpoint import STREAM_MEDIA_TYPE, Reply
from beamwright_schemas.service import Problem

UPLOAD_MEDIA_TYPE = "application/octet-stream"

_PROBLEM = {problems.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
_PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {"description": text, "content": _PROBLEM} for status, text in problems.CAUSES.items()
}
_PROBLEMS["4XX"]["model"] = Problem  # puts the schema into the document


def router_of(calls: Iterable[Call], prefix: str = "") -> APIRouter:
    """`prefix` is the start that the calls' paths share."""
    keys = Security(require_key)
    router = APIRouter(prefix=prefix, route_class=OperationRoute, dependencies=[keys])
    for call in calls:
        for path, stream in call.paths.items():
            register = router.post(path.removeprefix(prefix), **_documentation(call, stream))
            register(_endpoint(call, stream))
    return router


class OperationRoute(APIRoute):
    """Leaves the body unread, and words its own refusals in whatever application includes it."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        solve = super().get_route_handler()

        async def handle(request: Request) -> Response:
            try:
                return await solve(_UnreadRequest(request.scope, request.receive))
            except problems.Refusal as refusal:
                return refusal.response()

        return handle


class _UnreadRequest(Request):
    """FastAPI asks for the body first, to parse it, and gets none. A dependency gets it all."""

    _asked = False
    _read: bytes | None = None

    async def body(self) -> bytes:
        if self._asked:
            self._read = await super().body()
        self._asked = True
        return self._read or b""

    async def receive_again(self) -> Message:
        body, self._read = self._read, None
        return await self.receive() if body is None else {"type": "http.request", "body": body}


def _endpoint(call: Call, stream: bool) -> Callable[..., Any]:
    async def endpoint(request: _UnreadRequest, **_: object) -> Response:
        return Reply(call, runner_of(request), request.receive_again, stream=stream)

    fields: dict[str, Any] = {"body": Annotated[call.request, Body()]}
    if call.is_upload:
        fields = {
            "body": Annotated[bytes, Body(media_type=UPLOAD_MEDIA_TYPE)],
            "options": Annotated[call.request, SkipValidation, Query()],
        }
    parameters = [
        Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation, default=None)
        for name, annotation in {"request": Request, **fields}.items()
    ]
    vars(endpoint)["__signature__"] = Signature(parameters)
    return endpoint


def _documentation(call: Call, stream: bool) -> dict[str, Any]:
    route = call.route
    name, summary, description = call.name, call.summary, call.description
    media_type = route.media_type.partition(";")[0]
    if stream:
        name, media_type = f"{name}_stream", STREAM_MEDIA_TYPE
        summary = f"As {route.path}, with progress"
        description = (
            "One JSON object a line: any number of `ProgressLine`, then either "
            f'`{{"type": "result", "result": …}}` with the reply of `{route.path}`, or '
            '`{"type": "problem", "problem": …}`. A request that is refused before the first '
            "line gets an ordinary error status."
        )
    is_model = call.response and not stream
    is_binary = not (is_model or stream or media_type.startswith("text/"))
    schema = {"type": "string"} | ({"format": "binary"} if is_binary else {})
    success = {} if is_model else {"content": {media_type: {"schema": schema}}}
    sent = UPLOAD_MEDIA_TYPE if call.is_upload else "application/json"
    example = {"required": True, "content": {sent: {"example": route.example}}}
    return {
        "name": name,
        "operation_id": name,
        "tags": [route.tag],
        "summary": summary,
        "description": description,
        "response_model": call.response if is_model else None,
        "response_class": JSONResponse if is_model else Response,
        "response_description": "Progress, then the result or a problem."
        if stream
        else "The result.",
        "responses": {200: success, **_PROBLEMS},
        "openapi_extra": {"requestBody": example},
    }
