"""Routes about the service itself, and the planners' page, which holds no data and so needs no token."""

from importlib.resources import files
from typing import Any

from fastapi import APIRouter, Response

from cutwright.service import metrics
from cutwright.service.answers import Enabled, Health
from cutwright.service.openapi import text
from cutwright.service.refusals import RefusalError
from cutwright.service.routes.shared import JSON, Caller, Serving

router, open_router = APIRouter(), APIRouter()
_PAGE = files("cutwright.service") / "page"
_MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "json": JSON}
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@router.get("/v1/enabled", response_model=Enabled)
def enabled(service: Serving, caller: Caller) -> Any:
    """The policies, plugins and formats that a request may name, and the limits that it must keep."""
    settings, offer = service.settings, service.settings.offer
    return Enabled(
        policies=sorted(offer.policies),
        plugins=sorted(offer.plugins),
        formats=service.formats,
        fixed=list(offer.fixed_keys),
        fixed_plugins=list(offer.fixed_plugins),
        max_body=settings.max_body,
        max_time=offer.max_time,
        max_queue=settings.max_queue,
        retention=settings.retention,
        caller=caller,
    )


@router.get("/metrics", response_class=Response, responses=text("text/plain", "Prometheus's text format"))
def get_metrics(service: Serving) -> Response:
    """Figures of the whole service, for Prometheus."""
    return Response(service.jobs.metrics.text(), media_type=metrics.MEDIA_TYPE)


@open_router.get("/v1/health", response_model=Health, response_model_exclude_defaults=True)
async def health(service: Serving) -> Any:
    """Whether the service is up, and how loaded. Needs no token."""
    return {"status": "ok", **service.jobs.load()}


@open_router.get("/", include_in_schema=False)
def page() -> Response:
    return page_file("index.html")


@open_router.get("/page/{name}", include_in_schema=False)
def page_file(name: str) -> Response:
    for file in _PAGE.iterdir():
        if file.name == name:
            return Response(
                file.read_bytes(), media_type=_MEDIA_TYPES.get(name.rpartition(".")[2]), headers=_PAGE_HEADERS
            )
    raise RefusalError("not_found", "the page has no such file.", "url")
