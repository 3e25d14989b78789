"""Routes about submitted jobs. A named token finds none but its own."""

import asyncio
import json
import time
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from cutwright.service import errands, searches
from cutwright.service.answers import Explanation, JobStatus
from cutwright.service.jobs import Jobs
from cutwright.service.openapi import BYTES, answers, body, events, files
from cutwright.service.refusals import RefusalError
from cutwright.service.routes.shared import JSON, MEDIA_TYPES, AsciiJson, Caller, Format, Serving
from cutwright.service.store import Part, State

router = APIRouter(prefix="/v1/jobs", responses=answers(422, 507))
_LINES, _EVENTS = "application/x-ndjson", "text/event-stream"
_LOOK_SECONDS, _HEARTBEAT_SECONDS = 0.1, 2


def _visible(job_id: str, service: Serving, caller: Caller) -> dict[str, Any]:
    return service.jobs.status(job_id, caller)


Status = Annotated[dict[str, Any], Depends(_visible)]


@router.post(
    "", status_code=202, openapi_extra=body("Job"), response_model=JobStatus, responses=answers(409, 413, 429, 500, 503)
)
async def submit_job(
    request: Request,
    response: Response,
    service: Serving,
    caller: Caller,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            description="Sent again with the same body, it gives the job that it made, and no second one.",
        ),
    ] = None,
) -> Any:
    """Store a job and queue it. Once this answers, the job survives a restart."""
    job, jobs = await service.body(request), service.jobs
    status: Any = await run_in_threadpool(jobs.repeated, job, caller, key) if key else None
    if not status:
        jobs.dispatcher.require_room("job")
        seconds, name = await service.admitted(searches.admit, job)
        status = await run_in_threadpool(jobs.submit, job, seconds, name, caller, key)
    response.headers["Location"] = f"/v1/jobs/{status['id']}"
    return status


@router.get("", response_model=list[JobStatus])
def list_jobs(
    service: Serving,
    caller: Caller,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    offset: Annotated[int, Query(ge=0, le=2**31 - 1)] = 0,
    state: Annotated[list[State] | None, Query(description="Only jobs in one of these states.")] = None,
    name: Annotated[str | None, Query(description="Only jobs of this name.")] = None,
) -> Any:
    """Submitted jobs, newest first."""
    return service.jobs.latest(caller, state or (), name, limit, offset)


@router.get("/{job_id}", response_model=JobStatus, responses=answers(404))
async def get_job(status: Status) -> Any:
    """Where a job stands."""
    return status


@router.get("/{job_id}/events", response_class=Response, responses=answers(404) | events("JobStatus"))
async def follow_job(request: Request, status: Status, service: Serving, caller: Caller) -> Response:
    """The job's status now and at each change, as the JSON `data` of a `status` event. The stream ends with the job."""
    stream = _events(service.jobs, status, caller, once=request.scope.get("head", False))
    return StreamingResponse(
        stream, media_type=_EVENTS, headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    )


async def _events(jobs: Jobs, status: dict[str, Any], caller: str | None, *, once: bool) -> AsyncIterator[str]:
    sent, news = None, object()
    while True:
        # A comment keeps proxies from closing a quiet connection.
        yield f"event: status\ndata: {json.dumps(status)}\n\n" if status != sent else ":\n\n"
        if once or status["finished_at"]:
            return
        sent, due = status, time.monotonic() + _HEARTBEAT_SECONDS
        while time.monotonic() < due and not jobs.dispatcher.stopping.is_set():
            await asyncio.sleep(_LOOK_SECONDS)
            if news != (news := jobs.news(status["id"])):
                break
        if jobs.dispatcher.stopping.is_set():
            return
        try:
            status = await run_in_threadpool(jobs.status, status["id"], caller)
        except RefusalError:  # it was erased, or the disk has failed: asking again will say which
            return


def _ready(status: dict[str, Any], what: str, content: bytes | None) -> bytes:
    if content is None:
        cause = status["error"]["message"] if status["error"] else "" if status["finished_at"] else "Ask again later."
        raise RefusalError("not_ready", f"the job has no {what}: it is {status['state']}. {cause}".rstrip(), "job_id")
    return content


def _stored(jobs: Jobs, status: dict[str, Any], part: Part) -> bytes:
    return _ready(status, part, jobs.store.content(status["id"], part))


@router.get("/{job_id}/plan", responses=answers(404, 409, ok=("Plan",)))
def get_plan(status: Status, service: Serving) -> Response:
    """The plan of a job that is done, or that was cancelled after it had one."""
    return Response(_stored(service.jobs, status, "plan"), media_type=JSON)


@router.get("/{job_id}/best", responses=answers(404, 409, ok=("Plan",)))
def get_best_plan(status: Status, service: Serving) -> Response:
    """The best plan so far while the job runs, and its final plan afterwards."""
    return Response(_ready(status, "plan", service.jobs.best(status["id"])), media_type=JSON)


@router.get(
    "/{job_id}/file", response_class=Response, responses=answers(404, 409, 429, 500, 503) | files(*MEDIA_TYPES.values())
)
async def get_file(request: Request, status: Status, service: Serving, format: Format) -> Response:
    """The job's final plan, in any output format."""
    plan, job = [await run_in_threadpool(_stored, service.jobs, status, part) for part in ("plan", "job")]
    return await service.file(request, format, partial(errands.render_stored, service.settings.offer, job, plan))


@router.get("/{job_id}/trail", response_class=Response, responses=answers(404, 409) | files(_LINES))
def get_trail(request: Request, status: Status, service: Serving) -> Response:
    """The trail of a job that has ended. Keep its bytes as they are: the hashes are over them."""
    media_type = BYTES if request.headers.get("accept") == BYTES else _LINES
    return Response(_stored(service.jobs, status, "trail"), media_type=media_type)


@router.get("/{job_id}/explain", response_model=Explanation, responses=answers(404, 409, 429, 500, 503))
async def explain_job(
    request: Request,
    status: Status,
    service: Serving,
    run: Annotated[int | None, Query(description="A run's number, from 1.")] = None,
    order: Annotated[str | None, Query(description="An order's id.")] = None,
) -> Any:
    """Why a run was cut or how an order was made, from the job's trail. With neither, the whole plan."""
    _ready(status, "plan", b"" if status["has_plan"] else None)
    work = partial(
        errands.explain,
        service.settings.offer,
        await run_in_threadpool(_stored, service.jobs, status, "trail"),
        run,
        order,
    )
    return AsciiJson(await service.wait_for(request, "errand", work))


@router.post("/{job_id}/cancel", response_model=JobStatus, responses=answers(404))
def cancel_job(status: Status, service: Serving) -> Any:
    """Drop a queued job, or stop a running one and keep its best plan. A job that has ended stays as it is."""
    service.jobs.cancel(status["id"])
    return service.jobs.status(status["id"], None)


@router.delete("/{job_id}", status_code=204, responses=answers(404))
def delete_job(status: Status, service: Serving) -> None:
    """Cancel a job, and erase it with its plan and trail."""
    service.jobs.erase(status["id"])
