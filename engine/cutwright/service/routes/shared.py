"""What routes have in common: the caller, waiting for a worker, and the forms of answers."""

import asyncio
import json
from collections.abc import Callable
from functools import cached_property, partial
from typing import Annotated, Any, TypeVar

from anyio import CapacityLimiter, to_thread
from attrs import define
from fastapi import Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from starlette.requests import ClientDisconnect

from cutwright.engine.workers import Link
from cutwright.fields.source import quoted, suggest
from cutwright.report.outputs import ENDINGS
from cutwright.service.dispatch import Lane
from cutwright.service.guard import identify, read_body
from cutwright.service.jobs import Jobs
from cutwright.service.offering import registry_for
from cutwright.service.openapi import BYTES
from cutwright.service.refusals import refuse
from cutwright.service.settings import Settings

T = TypeVar("T")
JSON = "application/json"
MEDIA_TYPES = {
    "json": JSON, "html": "text/html", "svg": "image/svg+xml", "pdf": "application/pdf", "dxf": "image/vnd.dxf",
    "csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}  # fmt: skip


class AsciiJson(JSONResponse):
    """In ASCII, since an answer may quote text of the caller's that UTF-8 cannot hold."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content).encode()


@define(slots=False)
class Service:
    settings: Settings
    jobs: Jobs

    @cached_property
    def formats(self) -> list[str]:
        """The endings of the built-in formats and of enabled plugins', without their first dot."""
        added = registry_for(self.settings.offer, self.settings.offer.plugins).merged("plan_writers")
        return list(dict.fromkeys(ending.lower().removeprefix(".") for ending in (*ENDINGS, *added)))

    @cached_property
    def _readers(self) -> CapacityLimiter:
        """Reading a job holds the interpreter's lock, so more threads at it would only starve the event loop."""
        return CapacityLimiter(2)

    async def body(self, request: Request, lane: Lane | None = None) -> bytes:
        """With a lane, it is refused at once if that has no room."""
        body = await read_body(request, self.settings.max_body)
        if lane:
            self.jobs.dispatcher.require_room(lane)
        return body

    async def admitted(self, admit: Callable[..., T], body: bytes) -> T:
        return await to_thread.run_sync(partial(admit, self.settings.offer, body), limiter=self._readers)

    async def wait_for(self, request: Request, lane: Lane, work: Callable[[Link], T], seconds: float = 0) -> T:
        """Have a worker do it. Hanging up cancels it."""
        dispatcher = self.jobs.dispatcher
        ticket = await run_in_threadpool(dispatcher.admit, lane, work, seconds or self.settings.offer.max_time)
        answer, hung_up = asyncio.wrap_future(ticket.answer), asyncio.ensure_future(_hanging_up(request))
        await asyncio.wait([answer, hung_up], return_when=asyncio.FIRST_COMPLETED)
        hung_up.cancel()
        if not answer.done():
            answer.add_done_callback(lambda late: late.cancelled() or late.exception())
            await run_in_threadpool(dispatcher.cancel, ticket)
            raise ClientDisconnect
        result: T = answer.result()
        return result

    async def file(self, request: Request, format: str, work: Callable[[str, Link], bytes]) -> Response:
        """The answer that holds a plan in this format."""
        if format not in self.formats:
            raise refuse("format", f"format is {quoted(format)}, which is not offered. {suggest(format, self.formats)}")
        content = await self.wait_for(request, "errand", partial(work, f".{format}"))
        # A file is never shown in place, where it would share the origin of the planners' page.
        headers = {"Content-Disposition": f'attachment; filename="plan.{format}"'}
        return Response(content, media_type=MEDIA_TYPES.get(format.rpartition(".")[2], BYTES), headers=headers)


async def _hanging_up(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Serving = Annotated[Service, Depends(_service)]


async def authorise(request: Request, service: Serving) -> str | None:
    return identify(request, service.settings)


Caller = Annotated[str | None, Depends(authorise)]
Format = Annotated[str, Query(description="One of the `formats` that GET /v1/enabled lists, such as pdf.")]
