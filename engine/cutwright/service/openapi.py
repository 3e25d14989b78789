"""The service's OpenAPI description."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from cutwright.io.schemas import policy_schema
from cutwright.preparation.extensions import policy_extensions
from cutwright.service.answers import Fault
from cutwright.service.components import engine_components, named
from cutwright.service.offering import registry_for
from cutwright.service.refusals import STATUS
from cutwright.service.settings import Settings

Responses = dict[int | str, dict[str, Any]]
BYTES = "application/octet-stream"


def body(schema: str) -> dict[str, Any]:
    """Bodies are read by the engine, which keeps decimals exact, so FastAPI has to be told their form."""
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": named(schema)}}}}


def answers(*statuses: int, ok: tuple[str, ...] = ()) -> Responses:
    """These refusals, and a 200 that has one of the schemas `ok`."""
    described: Responses = {
        status: {"model": Fault, "description": ", ".join(code for code in STATUS if STATUS[code] == status)}
        for status in statuses
    }
    if ok:
        schema = named(ok[0]) if len(ok) == 1 else {"anyOf": list(map(named, ok))}
        described[200] = {"description": "The plan", "content": {"application/json": {"schema": schema}}}
    return described


def text(media_type: str, description: str) -> Responses:
    return {200: {"description": description, "content": {media_type: {"schema": {"type": "string"}}}}}


def events(schema: str) -> Responses:
    """OpenAPI 3.1 has no word for a stream: some tools hold the whole text to its schema, and others each event."""
    data = {"type": "string", "contentMediaType": "application/json", "contentSchema": named(schema)}
    event = {"type": "object", "title": "Event", "properties": {"event": {"type": "string"}, "data": data}}
    content = {"text/event-stream": {"schema": {"anyOf": [{"type": "string"}, event]}}}
    return {200: {"description": "Server-sent events", "content": content}}


def files(*media_types: str) -> Responses:
    """Generators take the first type that they know, so that is the one for any bytes."""
    binary = {"type": "string", "format": "binary"}
    schemas = {each: named("Plan") if each == "application/json" else binary for each in (BYTES, *media_types)}
    return {200: {"description": "The file", "content": {each: {"schema": schema} for each, schema in schemas.items()}}}


def describe_api(app: FastAPI, settings: Settings) -> None:
    document = get_openapi(title="Cutwright", version="1", routes=app.routes)
    schemas = document["components"]["schemas"]
    schemas |= engine_components(
        policy_schema(*policy_extensions(registry_for(settings.offer, settings.offer.plugins)))
    )
    schemas["Reading"]["properties"]["job"] = {"anyOf": [named("Job"), {"type": "null"}]}
    if settings.tokens:
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}]
        document["paths"]["/v1/health"]["get"]["security"] = []
    app.openapi = lambda: document  # type: ignore[method-assign]
