"""The service's OpenAPI description. Jobs, policies and plans have the schemas that `cutwright schema` prints."""

from typing import Any, Literal

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, Field

from cutwright.io.plan_schema import plan_schema
from cutwright.io.schemas import job_schema, policy_schema
from cutwright.preparation.extensions import policy_extensions
from cutwright.preparation.prepared import load_registry
from cutwright.service.offering import plugins_for
from cutwright.service.refusals import STATUS
from cutwright.service.settings import Settings


class Fault(BaseModel):
    """Why a request or a job failed."""

    error: str = Field(description=f"One of: {', '.join(STATUS)}.")
    message: str
    faults: list[str] = Field(description="For bad input, a sentence for each thing wrong.")


class Progress(BaseModel):
    """Where a running job stands."""

    elapsed: float = Field(description="Seconds.")
    best: float | None = Field(description="The best plan's objective.")
    bound: float | None
    phase: str


class JobStatus(BaseModel):
    id: str
    state: Literal["queued", "running", "cancelling", "done", "failed", "cancelled"]
    submitted_at: str
    started_at: str | None
    finished_at: str | None
    has_plan: bool
    error: Fault | None
    progress: Progress | None = None


class Verdict(BaseModel):
    valid: bool
    fault: str | None = Field(default=None, description="The first thing wrong, if the plan is not valid.")
    cost: float | None = None
    bound_confirmed: bool = Field(default=False, description="Whether its lower bound was proved from its duals.")
    trail_lines: int | None = Field(default=None, description="How many lines of its trail were checked.")
    notes: list[str] = []


class Enabled(BaseModel):
    policies: list[str]
    plugins: list[str]
    max_body: int = Field(description="Bytes.")
    max_time: float = Field(description="Seconds.")
    max_queue: int


class Health(BaseModel):
    status: Literal["ok"]
    running: int
    waiting: int


def _named(schema: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{schema}"}


def body(schema: str) -> dict[str, Any]:
    """Bodies are read by the engine, which keeps decimals exact, so FastAPI has to be told their form."""
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": _named(schema)}}}}


def answers(*statuses: int, ok: str | None = None) -> dict[int | str, dict[str, Any]]:
    described: dict[int | str, dict[str, Any]] = {
        status: {"model": Fault, "description": ", ".join(code for code in STATUS if STATUS[code] == status)}
        for status in (401, *statuses)
    }
    if ok:
        described[200] = {"description": f"The {ok.lower()}", "content": {"application/json": {"schema": _named(ok)}}}
    return described


def describe_api(app: FastAPI, settings: Settings) -> None:
    document = get_openapi(title="Cutwright", version="1", routes=app.routes)
    policy = policy_schema(*policy_extensions(load_registry(plugins_for(settings, settings.plugins))))
    claim = {
        "job": _named("Job"),
        "plan": _named("Plan"),
        "policy": {"anyOf": [{"type": "string"}, _named("Policy")], "description": "If absent, the plan's own."},
        "trail": {"type": "string", "description": "The trail's text, unchanged."},
    }
    document["components"]["schemas"] |= {
        "Job": job_schema(_named("Policy")),
        "Policy": policy,
        "Plan": plan_schema(policy),
        "Claim": {"type": "object", "properties": claim, "required": ["job", "plan"], "additionalProperties": False},
    }
    if settings.token is not None:
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}]
        document["paths"]["/v1/health"]["get"]["security"] = []
    app.openapi = lambda: document  # type: ignore[method-assign]
