"""The service's routes."""

import asyncio
import json
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import attrs
from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from cutwright.basics.errors import CutwrightError, InputError
from cutwright.engine.workers import Link
from cutwright.service import tasks
from cutwright.service.dispatch import Dispatcher
from cutwright.service.guard import check_caller, read_body
from cutwright.service.openapi import Enabled, Health, JobStatus, Verdict, answers, body, describe_api
from cutwright.service.refusals import STATUS, RefusalError, describe
from cutwright.service.settings import Settings
from cutwright.service.store import Part

JSON, LINES = "application/json", "application/x-ndjson"
_HEADERS = {"busy": {"Retry-After": "1"}, "unauthorized": {"WWW-Authenticate": "Bearer"}}


class _Json(JSONResponse):
    """In ASCII, since a message may quote text of the caller's that UTF-8 cannot hold."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content).encode()


def create_app(settings: Settings, dispatcher: Dispatcher) -> FastAPI:
    async def authorise(request: Request) -> None:
        check_caller(request, settings)

    # The usual /docs page is left out: it loads its scripts from the internet.
    app = FastAPI(docs_url=None, redoc_url=None, generate_unique_id_function=lambda route: route.name)
    for router in (_direct_routes(settings, dispatcher), _job_routes(settings, dispatcher)):
        app.include_router(router, prefix="/v1", dependencies=[Depends(authorise)])
    for kind in (CutwrightError, RequestValidationError, HTTPException, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _refuse)

    @app.get("/v1/health", response_model=Health)
    async def health() -> Any:
        """Whether the service is up, and how loaded. Needs no token."""
        return {"status": "ok", **dispatcher.load()}

    describe_api(app, settings)
    return app


def _direct_routes(settings: Settings, dispatcher: Dispatcher) -> APIRouter:
    router = APIRouter()

    async def wait_for(request: Request, work: Callable[[Link], Any], seconds: float) -> Any:
        ticket = await run_in_threadpool(dispatcher.call, work, seconds)
        answer, hung_up = asyncio.wrap_future(ticket.answer), asyncio.ensure_future(request.receive())
        await asyncio.wait([answer, hung_up], return_when=asyncio.FIRST_COMPLETED)
        hung_up.cancel()
        if not answer.done():
            answer.add_done_callback(lambda late: late.cancelled() or late.exception())
            await run_in_threadpool(dispatcher.cancel, ticket)
            raise ClientDisconnect
        return answer.result()

    @router.post("/solve", openapi_extra=body("Job"), responses=answers(413, 422, 429, 500, ok="Plan"))
    async def solve(request: Request) -> Response:
        """Solve a job and answer with its plan. Nothing is stored, and hanging up cancels it."""
        job, seconds = await _admit(request, settings, dispatcher)
        return Response(await wait_for(request, partial(tasks.solve, settings, job), seconds), media_type=JSON)

    @router.post("/verify", openapi_extra=body("Claim"), response_model=Verdict, responses=answers(413, 422, 429, 500))
    async def verify(request: Request) -> Any:
        """Check a plan against its job, and its trail if one is sent. A plan that fails is still a 200."""
        claim = await read_body(request, settings.max_body)
        return _Json(await wait_for(request, partial(tasks.verify, settings, claim), settings.max_time))

    @router.get("/enabled", response_model=Enabled)
    async def enabled() -> Any:
        """The policies and plugins that a request may name, and the limits that it must keep."""
        return {**attrs.asdict(settings), "policies": sorted(settings.policies), "plugins": sorted(settings.plugins)}

    return router


def _job_routes(settings: Settings, dispatcher: Dispatcher) -> APIRouter:
    router, store = APIRouter(prefix="/jobs"), dispatcher.store

    @router.post(
        "", status_code=202, openapi_extra=body("Job"), response_model=JobStatus, responses=answers(413, 422, 429)
    )
    async def submit_job(request: Request, response: Response) -> Any:
        """Store a job and queue it. Once this answers, the job survives a restart."""
        job_id = await run_in_threadpool(dispatcher.submit, *await _admit(request, settings, dispatcher))
        response.headers["Location"] = f"/v1/jobs/{job_id}"
        return await run_in_threadpool(get_job, job_id)

    @router.get("", response_model=list[JobStatus], responses=answers(422))
    def list_jobs(
        limit: Annotated[int, Query(ge=1, le=1000)] = 100, offset: Annotated[int, Query(ge=0, le=2**31 - 1)] = 0
    ) -> Any:
        """Submitted jobs, newest first."""
        return store.latest(limit, offset)

    @router.get("/{job_id}", response_model=JobStatus, responses=answers(404, 422))
    def get_job(job_id: str) -> Any:
        """Where a job stands."""
        if (status := store.status(job_id)) is None:
            raise RefusalError("not_found", "there is no such job. GET /v1/jobs lists them.")
        ticket = dispatcher.find(job_id)
        return {**status, "progress": ticket and ticket.progress and attrs.asdict(ticket.progress)}

    def stored(job_id: str, part: Part, media_type: str) -> Response:
        status = get_job(job_id)
        if (content := store.content(job_id, part)) is None:
            cause = status["error"]["message"] if status["error"] else "Poll it until it is done."
            raise RefusalError("not_ready", f"the job has no {part}: it is {status['state']}. {cause}")
        return Response(content, media_type=media_type)

    @router.get("/{job_id}/plan", responses=answers(404, 409, 422, ok="Plan"))
    def get_plan(job_id: str) -> Response:
        """The plan of a job that is done, or that was cancelled after it had one."""
        return stored(job_id, "plan", JSON)

    lines = {"description": "JSON Lines", "content": {LINES: {"schema": {"type": "string"}}}}

    @router.get("/{job_id}/trail", response_class=Response, responses={200: lines, **answers(404, 409, 422)})
    def get_trail(job_id: str) -> Response:
        """The trail of a job that has ended. Keep its bytes as they are: the hashes are over them."""
        return stored(job_id, "trail", LINES)

    @router.post("/{job_id}/cancel", response_model=JobStatus, responses=answers(404, 422))
    def cancel_job(job_id: str) -> Any:
        """Drop a queued job, or stop a running one and keep its best plan. A job that has ended stays as it is."""
        if ticket := dispatcher.find(job_id):
            dispatcher.cancel(ticket)
        return get_job(job_id)

    @router.delete("/{job_id}", status_code=204, responses=answers(404, 422))
    def delete_job(job_id: str) -> None:
        """Cancel a job, and erase it with its plan and trail."""
        cancel_job(job_id)
        store.remove(job_id)

    return router


async def _admit(request: Request, settings: Settings, dispatcher: Dispatcher) -> tuple[bytes, float]:
    """The job's text and its time limit, if it is valid, allowed and there is room for it."""
    job = await read_body(request, settings.max_body)
    dispatcher.require_room()
    return job, await run_in_threadpool(tasks.time_limit, settings, job)


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError(*(f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors()))
    elif isinstance(error, HTTPException):
        code = "wrong_method" if error.status_code == 405 else "not_found"
        error = RefusalError(code, f"{request.method} is not offered at this path. /openapi.json lists what is.")
    elif isinstance(error, ClientDisconnect):
        error = InputError("the caller hung up.")
    elif not isinstance(error, CutwrightError):
        error = CutwrightError("the service failed. Its operator will find the cause in its log.")
    fault = describe(error)
    return _Json(fault, STATUS[fault["error"]], _HEADERS.get(fault["error"]))
