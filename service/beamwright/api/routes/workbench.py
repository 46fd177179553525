"""The workbench page and its files. They need no API key; the requests that the page makes do."""

from fastapi import APIRouter, HTTPException, Request, Response

from beamwright.api.workbench.files import find_file

router = APIRouter(include_in_schema=False)
# No other host and no inline script. plotly.js writes inline styles and draws maps through data
# URLs; tools that drive a browser poll the page through eval.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'none'"
)


@router.api_route("/", methods=["GET", "HEAD"])
def get_workbench(request: Request) -> Response:
    return get_workbench_file("index.html", request)


@router.api_route("/workbench/{name}", methods=["GET", "HEAD"])
def get_workbench_file(name: str, request: Request) -> Response:
    file = find_file(name)
    if file is None:
        raise HTTPException(404)
    headers = {
        "Cache-Control": "no-cache",
        "Content-Security-Policy": _POLICY,
        "ETag": file.etag,
        "Vary": "Accept-Encoding",
        "X-Content-Type-Options": "nosniff",
    }
    if file.etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", "").replace(" ", "").split(","):
        return Response(file.gzipped, 200, headers | {"Content-Encoding": "gzip"}, file.media_type)
    return Response(file.content, 200, headers, file.media_type)
