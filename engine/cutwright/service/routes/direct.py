"""Routes that answer on the connection, and store nothing."""

import json
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from cutwright.service import errands, searches
from cutwright.service.answers import Reading, Verdict
from cutwright.service.openapi import answers, body, files
from cutwright.service.routes.shared import JSON, MEDIA_TYPES, AsciiJson, Caller, Format, Serving
from cutwright.service.sealing import sealed

router = APIRouter(prefix="/v1")
_REFUSALS = (413, 422, 429, 500, 503)


@router.post("/solve", openapi_extra=body("Job"), responses=answers(*_REFUSALS, ok=("Plan", "RecordedPlan")))
async def solve(
    request: Request,
    service: Serving,
    caller: Caller,
    trail: Annotated[bool, Query(description="Answer with `{plan, trail}` in place of the plan alone.")] = False,
) -> Response:
    """Solve a job and answer with its plan. Nothing is stored, and hanging up cancels it."""
    job, offer = await service.body(request, "caller"), service.settings.offer
    seconds, _ = await service.admitted(searches.admit, job)
    if not trail:
        return Response(
            await service.wait_for(request, "caller", partial(searches.solve, offer, job), seconds), media_type=JSON
        )
    outcome = await service.wait_for(request, "caller", partial(searches.solve_recorded, offer, job, caller), seconds)
    outcome = await run_in_threadpool(sealed, outcome, service.settings.signing)
    text = json.dumps((outcome.trail or b"").decode()).encode()
    return Response(b'{"plan": %b, "trail": %b}\n' % (outcome.plan or b"null", text), media_type=JSON)


@router.post("/sequence", openapi_extra=body("Proposal"), responses=answers(*_REFUSALS, ok=("Plan",)))
async def sequence(request: Request, service: Serving) -> Response:
    """Keep each run's stock, pieces and count, and find their cheapest order under the job's policy."""
    claim = await service.body(request, "caller")
    seconds = await service.admitted(searches.admit_sequence, claim)
    work = partial(searches.sequence, service.settings.offer, claim)
    return Response(await service.wait_for(request, "caller", work, seconds), media_type=JSON)


@router.post("/evaluate", openapi_extra=body("Proposal"), responses=answers(*_REFUSALS, ok=("Plan",)))
async def evaluate(request: Request, service: Serving) -> Response:
    """Cost runs as they stand, and list their `breaches`. A plan that has some is still a 200."""
    work = partial(errands.evaluate, service.settings.offer, await service.body(request))
    return Response(await service.wait_for(request, "errand", work), media_type=JSON)


@router.post("/verify", openapi_extra=body("Claim"), response_model=Verdict, responses=answers(*_REFUSALS))
async def verify(request: Request, service: Serving) -> Any:
    """Check a plan against its job, and its trail if one is sent. A plan that fails is still a 200."""
    work = partial(errands.verify, service.settings.offer, await service.body(request))
    return AsciiJson(await service.wait_for(request, "errand", work))


@router.post(
    "/render",
    openapi_extra=body("Proposal"),
    response_class=Response,
    responses=answers(*_REFUSALS) | files(*MEDIA_TYPES.values()),
)
async def render(request: Request, service: Serving, format: Format) -> Response:
    """Write a plan in any output format."""
    return await service.file(
        request, format, partial(errands.render, service.settings.offer, await service.body(request))
    )


@router.post("/read", openapi_extra=body("Upload"), response_model=Reading, responses=answers(*_REFUSALS))
async def read(request: Request, service: Serving) -> Any:
    """Turn a table or a job's file into a job, and say how it was read. A file that gives no job is still a 200."""
    return AsciiJson(await service.wait_for(request, "errand", partial(errands.read, await service.body(request))))
