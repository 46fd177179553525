"""One operation over HTTP: read the body, have it computed, send the reply or a stream."""

import asyncio
import logging
import re
from functools import partial

from starlette.datastructures import Headers, QueryParams
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from beamwright.api.bodies import Body
from beamwright.api.calls import Call
from beamwright.api.problems import Refusal, as_refusal
from beamwright.api.running.job import Abandoned, Job
from beamwright.api.running.runner import Runner
from beamwright.api.running.task import Task
from beamwright.api.telemetry import CLIENT_GONE
from beamwright.core.errors import InputError
from beamwright_schemas.service import ProgressLine

STREAM_MEDIA_TYPE = "application/x-ndjson"
_STREAM_HEADERS = (
    (b"content-type", STREAM_MEDIA_TYPE.encode()),
    (b"cache-control", b"no-store"),
    (b"x-accel-buffering", b"no"),
)
_GZIP = re.compile(r"(?:^|,)\s*gzip\s*(?:$|,|;\s*q=(?:1|0\.0*[1-9]))", re.IGNORECASE)

logger = logging.getLogger("beamwright")

RawHeaders = list[tuple[bytes, bytes]]
Part = ProgressLine | bytes | None


class Reply(Response):
    """A response that computes itself when it is sent, and holds its memory until it has gone."""

    def __init__(self, call: Call, runner: Runner, receive: Receive, *, stream: bool) -> None:
        super().__init__()
        self._call = call
        self._runner = runner
        self._receive = receive
        self._stream = stream
        self._parts: asyncio.Queue[Part] = asyncio.Queue()

    async def __call__(self, scope: Scope, _: Receive, send: Send) -> None:
        settings, capacity = self._runner.settings, self._runner.capacity
        loop, put = asyncio.get_running_loop(), self._parts.put_nowait
        job = Job(settings, capacity, lambda part: loop.call_soon_threadsafe(put, part))
        body = Body(settings, partial(capacity.hold, job.ticket), is_json=not self._call.is_upload)
        headers, query = Headers(scope=scope), dict(QueryParams(scope["query_string"]))
        takes_gzip = bool(_GZIP.search(headers.get("accept-encoding", "")))
        may_compress = takes_gzip and self._call.is_text and not self._stream
        watcher = last = None
        try:
            await body.receive(headers, self._receive)
            watcher = asyncio.create_task(_watch(self._receive, job))
            task = Task(self._call, query, may_compress, self._stream)
            last = self._runner.start(job, task, body)
            last.add_done_callback(lambda _: put(None))
            if (first := await self._parts.get()) is None:
                last.result()  # Before anything is sent, a refusal can still have its own status.
            # One deadline for the work, and one more for a slow reader.
            async with asyncio.timeout(2 * settings.deadline_s + 1):
                await (self._send_stream if self._stream else self._send)(job, first, last, send)
        except (InputError, Refusal) as error:
            await as_refusal(error).response()(scope, self._receive, send)
        except (Abandoned, TimeoutError):
            scope[CLIENT_GONE] = True
        finally:
            job.abandoned = True
            body.data = bytearray()  # a refusal's traceback would keep it until a collection
            if watcher:
                watcher.cancel()
            if last and not last.done():  # the work has its slot and memory until it has stopped
                last.add_done_callback(lambda _: capacity.leave(job.ticket))
            else:
                capacity.leave(job.ticket)
        if self.background:
            await self.background()

    async def _send(self, job: Job, part: Part, last: asyncio.Future[bytes], send: Send) -> None:
        headers = [*_reply_headers(self._call), (b"content-length", str(job.reply_bytes).encode())]
        headers += [(b"content-encoding", b"gzip")] * job.compressed
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        while part is not None:
            await send({"type": "http.response.body", "body": part, "more_body": True})
            part = await self._parts.get()
        if last.exception():
            raise Abandoned  # the worker died within its reply, which can only break off
        await send({"type": "http.response.body", "body": last.result()})

    async def _send_stream(
        self, _: Job, part: Part, last: asyncio.Future[bytes], send: Send
    ) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": [*_STREAM_HEADERS]})
        opening = b'{"type":"result","result":'
        while part is not None:
            if isinstance(part, ProgressLine):
                text = part.model_dump_json().encode() + b"\n"
            else:
                text, opening = opening + part, b""
            await send({"type": "http.response.body", "body": text, "more_body": True})
            part = await self._parts.get()
        if last.exception() and not opening:
            raise Abandoned
        await send({"type": "http.response.body", "body": _ending(opening, last)})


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


def _ending(opening: bytes, last: asyncio.Future[bytes]) -> bytes:
    try:
        return opening + last.result() + b"}\n"
    except Abandoned:
        raise
    except Exception as error:
        problem = as_refusal(error).problem
        if not isinstance(error, InputError | Refusal):
            logger.exception("a streamed operation failed")
        return b'{"type":"problem","problem":%b}\n' % problem.model_dump_json().encode()
