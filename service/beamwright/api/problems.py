"""Failures as RFC 9457 problem documents."""

import math
import traceback
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import TYPE_CHECKING

from beamwright.core.errors import InputError
from beamwright_schemas.service import FieldError, Problem

if TYPE_CHECKING:
    from starlette.responses import Response

MEDIA_TYPE = "application/problem+json"
CAUSES = {
    "401": "The service has API keys, and the request has none of them.",
    "413": "The body is larger than `max_body_bytes`.",
    "422": "The request is invalid or beyond a limit; `errors` names the fields.",
    "503": "The service is full; try again after `Retry-After` seconds.",
    "504": "The work was stopped at the deadline.",
    "4XX": "The request could not be read.",
}


class Refusal(Exception):
    """A request that ends with a problem document."""

    def __init__(
        self,
        status: int,
        detail: str,
        *,
        errors: Sequence[FieldError] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.problem = Problem(
            type="about:blank",
            title=HTTPStatus(status).phrase,
            status=status,
            detail=printable(detail),
            errors=list(errors),
        )
        self.headers = headers

    def response(self) -> "Response":
        from starlette.responses import Response  # the command line starts sooner without it

        return Response(
            self.problem.model_dump_json(), self.problem.status, self.headers, MEDIA_TYPE
        )


def printable(text: str, limit: int = 2000) -> str:
    """Text that may quote a request, made safe to encode and to print."""
    cut = text if len(text) <= limit else text[:limit] + "…"
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in cut)


def invalid(errors: Sequence[InputError]) -> Refusal:
    """The 422 for a request with these faults."""
    return Refusal(
        422,
        "; ".join(str(error).removesuffix(".") for error in errors[:3]),
        errors=[
            FieldError(location=printable(error.location, 200), message=printable(error.message))
            for error in errors
        ],
    )


def unavailable(reason: str, wait_s: float = 0.0) -> Refusal:
    """The 503 for a request that may succeed later, or on another replica."""
    seconds = min(max(math.ceil(wait_s), 1), 60)
    return Refusal(
        503, f"{reason}; try again in {seconds} s", headers={"Retry-After": str(seconds)}
    )


def failure_fields(error: BaseException) -> dict[str, object]:
    """For the log: where it happened, and none of the text, which may quote a request."""
    frames = traceback.extract_tb(error.__traceback__)
    return {
        "exception": type(error).__name__,
        "traceback": [f"{frame.filename}:{frame.lineno} in {frame.name}" for frame in frames],
    }


def as_refusal(error: Exception) -> Refusal:
    """What the client is told. The text of an unexpected exception stays in the log."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, InputError):
        return invalid([error])
    return Refusal(
        500,
        "the service failed; its log has the details under this reply's X-Request-ID",
        headers={"Connection": "close"},  # the server drops the connection after an exception
    )
