"""The shapes of the service's own answers. Jobs, policies and plans have the engine's schemas."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from cutwright.service.refusals import STATUS
from cutwright.service.store import State


class Problem(BaseModel):
    """One thing that is wrong with a request, or one breach of a plan."""

    code: str
    path: str = Field(description="Leads to the value, as in orders[3].width, or names a parameter or a header.")
    file: str | None
    line: int | None
    message: str


class Fault(BaseModel):
    """Why a request or a job failed."""

    error: str = Field(description=f"One of: {', '.join(STATUS)}.")
    message: str
    faults: list[str] = Field(description="For bad input, a sentence for each thing wrong.")
    problems: list[Problem] = Field(description="A record for each thing wrong with the request.")
    proved: bool | None = Field(default=None, description="For no_plan: whether none exists.")
    orders: list[str] | None = Field(default=None, description="For no_plan: those that could not be made.")


class Progress(BaseModel):
    """Where a running job stands."""

    elapsed: float = Field(description="Seconds.")
    best: float | None = Field(description="The best plan's objective.")
    bound: float | None
    phase: str


class JobStatus(BaseModel):
    id: str
    name: str | None
    caller: str | None = Field(description="The name of the token that submitted it.")
    state: State
    submitted_at: str
    started_at: str | None
    finished_at: str | None
    has_plan: bool = Field(description="Whether its final plan is there.")
    error: Fault | None
    progress: Progress | None = None
    improvements: int = Field(description="While it runs, this rises whenever its best plan so far is a new one.")


class Verdict(BaseModel):
    valid: bool
    fault: str | None = Field(default=None, description="The first thing wrong, if the plan is not valid.")
    cost: float | None = None
    bound_confirmed: bool = Field(default=False, description="Whether its lower bound was proved from its duals.")
    trail_lines: int | None = Field(default=None, description="How many lines of its trail were checked.")
    notes: list[str] = []
    departures: list[str] = Field(default=[], description="Where the plan's policy is not the job's own.")
    bound_replayed: bool = Field(default=False, description="Whether a strict check confirmed its bound by a replay.")
    signed_by: str | None = Field(default=None, description="The public key that its trail was checked with, in hex.")
    stamped_at: str | None = Field(default=None, description="When a trusted authority stamped its trail.")


class Explanation(BaseModel):
    """What `cutwright explain --json` prints."""

    solved_at: str
    unit: str
    plan: dict[str, Any]
    order: dict[str, Any] | None
    runs: list[dict[str, Any]]
    rules: list[dict[str, Any]]
    refusals: list[dict[str, Any]]


class Choice(BaseModel):
    flags: str = Field(description="The choice, as the command line says it.")
    options: dict[str, Any] = Field(description="What to merge into the request.")


class Question(BaseModel):
    message: str
    choices: list[Choice]


class Column(BaseModel):
    number: int
    header: str
    field: str | None
    attribute: str | None
    examples: list[str]


class Rows(BaseModel):
    first: int
    last: int
    taken_for: str


class PreviewRow(BaseModel):
    row: int
    taken_for: str
    cells: list[str]


class Table(BaseModel):
    name: str
    holds: str
    columns: list[Column]
    rows: list[Rows]
    preview: list[PreviewRow]


class Reading(BaseModel):
    """How a file was read, and the job or the error that came of it."""

    job: Any
    error: Fault | None
    format: str
    sheets: list[str]
    tables: list[Table]
    fields: list[str] = Field(description="What a column may be said to hold.")
    notes: list[str]
    warnings: list[Question] = Field(description="Show these before solving: the job does not carry them.")
    errors: list[Question]
    mapping: dict[str, Any] = Field(description="Send it with a later file, to read that in the same way.")


class Enabled(BaseModel):
    policies: list[str]
    plugins: list[str]
    formats: list[str]
    fixed: list[str] = Field(description="The policy keys that no request may change.")
    fixed_plugins: list[str] = Field(description="The plugins that are on for every job.")
    max_body: int = Field(description="Bytes.")
    max_time: float = Field(description="Seconds.")
    max_queue: int
    retention: float | None = Field(description="Seconds after its end at which a job is erased.")
    caller: str | None = Field(description="The name of this request's token.")


class Health(BaseModel):
    status: Literal["ok"]
    running: int
    waiting: int
    unsaved: int = Field(default=0, description="Present only while ended jobs wait for room on the disk: how many.")
