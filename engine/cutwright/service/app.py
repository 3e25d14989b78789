"""Put the routes together, and give every failure the same shape."""

import re
import time
from collections.abc import Iterable

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cutwright.basics.errors import CutwrightError, InputError
from cutwright.basics.faults import Fault
from cutwright.service.jobs import Jobs
from cutwright.service.openapi import answers, describe_api
from cutwright.service.refusals import STATUS, RefusalError, describe, refuse
from cutwright.service.routes import about, direct, submitted
from cutwright.service.routes.shared import AsciiJson, Service, authorise
from cutwright.service.settings import Settings

_HEADERS = {
    "busy": {"Retry-After": "1"},
    "storage_failed": {"Retry-After": "10"},
    "unauthorized": {"WWW-Authenticate": "Bearer"},
}


def create_app(settings: Settings, jobs: Jobs) -> FastAPI:
    # The usual /docs page is left out: it loads its scripts from the internet.
    app = FastAPI(docs_url=None, redoc_url=None, generate_unique_id_function=lambda route: route.name)
    app.state.service = Service(settings, jobs)
    for router in (direct.router, submitted.router, about.router):
        app.include_router(router, dependencies=[Depends(authorise)], responses=answers(401, 403))
    app.include_router(about.open_router)
    for kind in (CutwrightError, RequestValidationError, HTTPException, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(_Front, jobs=jobs)
    describe_api(app, settings)
    return app


class _Front:
    """Takes HEAD wherever there is GET, and counts the answers. The server leaves a HEAD's body out."""

    def __init__(self, app: ASGIApp, jobs: Jobs) -> None:
        self._app, self._jobs = app, jobs

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, status = time.perf_counter(), None
        if scope.get("method") == "HEAD":
            scope = {**scope, "method": "GET", "head": True}

        def count(code: int) -> None:
            name = getattr(scope.get("endpoint"), "__name__", "none")
            self._jobs.metrics.answered(name, code, time.perf_counter() - began)

        async def counting(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                count(status := message["status"])
            await send(message)

        try:
            await self._app(scope, receive, counting)
        finally:
            if status is None:
                count(500)


async def _refuse(request: Request, error: Exception) -> Response:
    headers = {}
    if isinstance(error, RequestValidationError):
        error = InputError(
            *(Fault(f"{each['loc'][1]}: {each['msg']}.", path=each["loc"][1]) for each in error.errors())
        )
    elif isinstance(error, HTTPException):
        if error.status_code == 405:
            headers["Allow"] = ", ".join(_methods(request))
        code, path = ("wrong_method", "method") if headers else ("not_found", "url")
        error = RefusalError(code, f"{request.method} is not offered at this path. /openapi.json lists what is.", path)
    elif isinstance(error, ClientDisconnect):
        error = refuse("body", "the caller hung up.")
    elif not isinstance(error, CutwrightError):
        error = CutwrightError("the service failed. Its operator will find the cause in its log.")
    fault = describe(error)
    return AsciiJson(fault, STATUS[fault["error"]], headers | _HEADERS.get(fault["error"], {}))


def _methods(request: Request) -> Iterable[str]:
    """The router knows only those of the first route at a path. What the document leaves out is the page."""
    described = request.app.openapi()["paths"].items()
    here = [each for path, each in described if re.fullmatch(re.sub("{.*?}", "[^/]+", path), request.url.path)]
    methods = {method.upper() for each in here for method in each} or {"GET"}
    return sorted(methods | {"HEAD"} if "GET" in methods else methods)
