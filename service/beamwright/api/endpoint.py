"""One operation over HTTP: read the body, have it computed, send the reply or a stream."""

import asyncio
import logging
import re
from collections.abc import Callable
from functools import partial

from isal import igzip
from starlette.datastructures import Headers, QueryParams
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from beamwright.api.bodies import Body
from beamwright.api.calls import Call
from beamwright.api.problems import Refusal, as_refusal
from beamwright.api.running.job import Abandoned, Job
from beamwright.api.running.runner import Runner
from beamwright.api.telemetry import CLIENT_GONE
from beamwright.core.errors import InputError

STREAM_MEDIA_TYPE = "application/x-ndjson"
_SEND_BYTES = 2**20
_GZIP = re.compile(r"(?:^|,)\s*gzip\s*(?:$|,|;\s*q=(?:1|0\.0*[1-9]))", re.IGNORECASE)

logger = logging.getLogger("beamwright")

RawHeaders = list[tuple[bytes, bytes]]


class Reply(Response):
    """A response that computes itself when it is sent, and holds its memory until it has gone."""

    def __init__(self, call: Call, runner: Runner, receive: Receive, *, stream: bool) -> None:
        super().__init__()
        self._call = call
        self._runner = runner
        self._receive = receive
        self._settings = runner.settings
        self._stream = stream

    async def __call__(self, scope: Scope, _: Receive, send: Send) -> None:
        job = self._runner.new_job()
        headers = Headers(scope=scope)
        query = QueryParams(scope["query_string"])
        hold = partial(self._runner.capacity.hold, job.ticket)
        body = Body(self._settings, hold, is_json=not self._call.is_upload)
        watcher = None
        try:
            await body.receive(headers, self._receive)
            watcher = asyncio.create_task(_watch(self._receive, job))
            if self._stream:
                await self._send_stream(job, body, query, send)
            else:
                await self._send_reply(job, body, query, headers, send)
        except (InputError, Refusal) as error:
            await as_refusal(error).response()(scope, self._receive, send)
        except Abandoned:
            scope[CLIENT_GONE] = True
        finally:
            job.abandoned = True
            body.data = bytearray()  # a refusal's traceback would keep it until a collection
            if watcher:
                watcher.cancel()
            self._runner.capacity.leave(job.ticket)
        if self.background:
            await self.background()

    def _start(
        self, job: Job, body: Body, query: QueryParams, finish: Callable[[bytes], bytes]
    ) -> asyncio.Future[bytes]:
        def work() -> bytes:
            if self._runner.isolation and body.is_large:
                return finish(self._runner.isolation.run(self._call, body.data, query, job))
            return finish(self._call.run(bytes(body.data), query))

        return self._runner.start(partial(job.run, work, body.work_s, body.memory_bytes))

    async def _send_reply(
        self, job: Job, body: Body, query: QueryParams, request: Headers, send: Send
    ) -> None:
        headers = _reply_headers(self._call)
        may_compress = self._call.is_text and _GZIP.search(request.get("accept-encoding", ""))

        def compress(reply: bytes) -> bytes:
            if not may_compress or len(reply) < self._settings.gzip_min_bytes:
                return reply
            headers.append((b"content-encoding", b"gzip"))
            return igzip.compress(reply, 2, mtime=0)

        reply = await self._start(job, body, query, compress)
        headers.append((b"content-length", b"%d" % len(reply)))
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await self._send_rest(reply, send)

    async def _send_stream(self, job: Job, body: Body, query: QueryParams, send: Send) -> None:
        loop = asyncio.get_running_loop()
        lines: asyncio.Queue[bytes | None] = asyncio.Queue()
        job.listener = lambda line: loop.call_soon_threadsafe(
            lines.put_nowait, line.model_dump_json().encode() + b"\n"
        )
        result = self._start(job, body, query, b'{"type":"result","result":%b}\n'.__mod__)
        result.add_done_callback(lambda _: lines.put_nowait(None))
        line = await lines.get()
        if line is None:
            result.result()  # Before the first line, a refusal can still have its own status.
        headers = [
            (b"content-type", STREAM_MEDIA_TYPE.encode()),
            (b"cache-control", b"no-store"),
            (b"x-accel-buffering", b"no"),
        ]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        while line is not None:
            await send({"type": "http.response.body", "body": line, "more_body": True})
            line = await lines.get()
        await self._send_rest(_last_line(result), send)

    async def _send_rest(self, reply: bytes, send: Send) -> None:
        """In pieces, so that a slow reader's reply stays counted in the budget, and not copied."""
        try:
            async with asyncio.timeout(self._settings.deadline_s):
                for start in range(0, max(len(reply), 1), _SEND_BYTES):
                    end = start + _SEND_BYTES
                    piece = {"body": reply[start:end], "more_body": end < len(reply)}
                    await send({"type": "http.response.body", **piece})
        except TimeoutError:
            raise Abandoned from None


async def _watch(receive: Receive, job: Job) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    job.abandoned = True


def _reply_headers(call: Call) -> RawHeaders:
    media_type = call.route.media_type
    if media_type.startswith("text/") and "charset" not in media_type:
        media_type += "; charset=utf-8"
    headers = [(b"content-type", media_type.encode())]
    if call.is_text:
        headers.append((b"vary", b"Accept-Encoding"))
    if not call.is_json:
        shown = "inline" if media_type.startswith("image/") else "attachment"
        headers.append((b"content-disposition", f'{shown}; filename="{call.filename}"'.encode()))
    return headers


def _last_line(result: asyncio.Future[bytes]) -> bytes:
    try:
        return result.result()
    except Abandoned:
        raise
    except Exception as error:
        problem = as_refusal(error).problem
        if problem.status == 500:
            logger.exception("a streamed operation failed")
        return b'{"type":"problem","problem":%b}\n' % problem.model_dump_json().encode()
