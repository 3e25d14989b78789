"""A finished plan, as its readers see it."""

from __future__ import annotations

import copy
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

from attrs import field, frozen

from cutwright.model.job import Job

if TYPE_CHECKING:
    from cutwright.basics.faults import ProblemDict
    from cutwright.model.dicts import ProductionDict, RunDict, Status

PLAN_FORMAT = "cutwright.plan/1"


@frozen(eq=False)
class Plan:
    """A plan for `job`, verified or evaluated. Its fields are those of the plan file, with sizes in the job's unit."""

    job: Job = field(repr=False)
    _document: dict[str, Any] = field(repr=lambda plan: f"<{plan['status']}, cost {plan['cost']['total']}>")

    @property
    def status(self) -> Status:
        """`optimal`, `feasible`, `partial` if there is a shortage or, from `evaluate`, `invalid` if it has breaches."""
        return cast("Status", self._document["status"])

    @property
    def stop_reason(self) -> str:
        return cast(str, self._document["stop_reason"])

    @property
    def objective(self) -> float:
        return cast(float, self._document["objective"])

    @property
    def lower_bound(self) -> float | None:
        """No plan that the job allows has a lower objective."""
        return cast(float | None, self._document["lower_bound"])

    @property
    def cost(self) -> Mapping[str, float]:
        """`total`, and each term by name."""
        return cast(Mapping[str, float], self._document["cost"])

    @property
    def runs(self) -> Sequence[RunDict]:
        """In production order."""
        return cast("Sequence[RunDict]", self._document["runs"])

    @property
    def orders(self) -> Sequence[ProductionDict]:
        """What is produced of each order."""
        return cast("Sequence[ProductionDict]", self._document["orders"])

    @property
    def warnings(self) -> Sequence[str]:
        return cast(Sequence[str], self._document["warnings"])

    @property
    def breaches(self) -> Sequence[ProblemDict]:
        """Each limit, rule, veto or quantity that it breaks. Only a plan from `evaluate` can have any."""
        return cast("Sequence[ProblemDict]", self._document.get("breaches", []))

    def to_dict(self) -> dict[str, Any]:
        """A copy of the plan file's content."""
        return copy.deepcopy(self._document)

    def to_json(self) -> str:
        """The plan file's text, with one line for each run and each order."""

        def member(key: str, value: Any) -> str:
            if key in ("runs", "orders") and value:
                return f'"{key}": [\n  ' + ",\n  ".join(json.dumps(item) for item in value) + "\n ]"
            return f'"{key}": {json.dumps(value)}'

        return "{\n " + ",\n ".join(member(key, value) for key, value in self._document.items()) + "\n}\n"


def document_of(plan: Plan) -> Mapping[str, Any]:
    """The plan file's content, to read and never to change. A copy costs more than printing a plan does."""
    return plan._document  # noqa: SLF001 - as a method, this would be public
