"""What a route takes from the application that serves it: a runner, and optional API keys."""

import hashlib
import hmac
from functools import cache
from typing import Annotated

from fastapi import Request, Security
from fastapi.security import APIKeyHeader, HTTPAuthorizationCredentials, HTTPBearer

from beamwright.api.problems import Refusal
from beamwright.api.running.runner import Runner
from beamwright.api.settings import Settings

_HEADER = APIKeyHeader(name="X-API-Key", scheme_name="ApiKey", auto_error=False)
_BEARER = HTTPBearer(scheme_name="Bearer", description="The same key.", auto_error=False)


def runner_of(request: Request) -> Runner:
    """The application's `state.beamwright`, or else one with the environment's settings."""
    return getattr(request.app.state, "beamwright", None) or _default_runner()


@cache
def _default_runner() -> Runner:
    return Runner(Settings())


async def require_key(
    request: Request,
    header: Annotated[str | None, Security(_HEADER)],
    bearer: Annotated[HTTPAuthorizationCredentials | None, Security(_BEARER)],
) -> None:
    if not _is_accepted(runner_of(request).settings, header, bearer):
        raise Refusal(
            401,
            "send a valid key in the X-API-Key header, or as a bearer token",
            headers={"WWW-Authenticate": "Bearer"},
        )


async def has_key(request: Request) -> bool:
    """Whether `require_key` would let the request pass."""
    settings = runner_of(request).settings
    return not settings.api_keys or _is_accepted(
        settings, await _HEADER(request), await _BEARER(request)
    )


def _is_accepted(
    settings: Settings, header: str | None, bearer: HTTPAuthorizationCredentials | None
) -> bool:
    keys = [key.get_secret_value().encode() for key in settings.api_keys]
    offered = (header or (bearer.credentials if bearer else "")).encode("latin-1")
    # Digests have one length, so a comparison does not even reveal a key's length.
    digest, *known = (hashlib.sha256(key).digest() for key in (offered, *keys))
    return not known or sum(hmac.compare_digest(digest, other) for other in known) > 0
