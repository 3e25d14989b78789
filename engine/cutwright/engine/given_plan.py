"""Read the runs of a plan that a person or another system made, or that was made for the job as it once was.

Only a run's stock, amount and layout are read. All that follows from those is worked out anew.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias, cast

from attrs import evolve, frozen

from cutwright.audit.identity import is_hash_of
from cutwright.basics import limits
from cutwright.basics.errors import InputError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.fields.documents import read_placed_document
from cutwright.fields.forms import Text
from cutwright.fields.names import alike
from cutwright.fields.reading import INVALID, At, Scope
from cutwright.fields.source import nearest, place_of, quoted
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.model.job import Job
from cutwright.model.plan import PLAN_FORMAT, Plan, document_of
from cutwright.problem.problem import Problem
from cutwright.registry.calls import brief
from cutwright.search.previous.laying import laid_in_turn

PlanSource: TypeAlias = Plan | Mapping[str, Any] | str | os.PathLike[str]

_MOST = 10**12
"""Of a run's count or length. Sums of pieces must fit 64 bits."""
_NUMBERS = ("x", "y", "width", "length", "angle")


@frozen
class GivenRun:
    """A run that names the job's stocks and orders. Its layout has not been checked."""

    number: int
    """Its place in the given plan, from 1."""
    at: At
    stock: ScaledStock
    layout: Layout
    count: int
    pattern: str | None
    miscut: str | None = None
    """Why the cuts that came with it do not make its pieces."""


def plan_mapping(plan: PlanSource, path: str = "plan") -> Mapping[str, Any]:
    """The document of a plan, however it is given. `path` names it in a fault. Raises InputError."""
    if isinstance(plan, str | os.PathLike):
        return read_placed_document(Path(plan), path)
    if isinstance(plan, Plan):
        return document_of(plan)
    if not isinstance(plan, Mapping):
        sentence = f"{path} must be a cutwright.Plan, its dictionary or its file's path, not {brief(plan)}."
        raise InputError(Fault(sentence, "invalid", path))
    return plan


def check_belongs(job: Job, plan: Mapping[str, Any], root: str = "", *, changed: bool = False) -> None:
    """Raise InputError if the plan says that it is for another job. A job that has `changed` may have another hash."""
    top, name = At(Scope(), place_of(plan), root=root), plan.get("name")
    this = f"the plan {quoted(name)}" if name else "the plan"
    for key, own in (("format", PLAN_FORMAT), ("kind", job.kind), ("unit", job.unit)):
        if plan.get(key) not in (None, own):
            whose = "what is read here" if key == "format" else "the job's"
            _fault(
                top.key(plan, key), f'the {key} of {this} is {quoted(plan[key])}, but "{own}" is {whose}', "other_job"
            )
    top.scope.faults.check()
    if not changed and plan.get("job_sha256") is not None and not is_hash_of(job, plan["job_sha256"], plan):
        other = f"another job than {quoted(job.name)}" if job.name and job.name != name else "another job"
        sentence = (
            f"{this} was made for {other}: the stocks or orders differ. Give its own job, plan this one from it "
            "with solve --previous, or take its job_sha256 out and evaluate its runs"
        )
        _fault(top.key(plan, "job_sha256"), sentence, "other_job")
    top.scope.faults.check()


def read_given_runs(
    problem: Problem, plan: Mapping[str, Any], root: str = "", *, gone: dict[int, list[str]] | None = None
) -> list[GivenRun]:
    """Raises InputError with every fault, each at a path that starts from `root`.

    With `gone`, a stock or an order that the job lacks is no fault. Its runs or pieces are left out, and `gone` gets
    run number → what it lacks, such as 'order "A-17"'.
    """
    top = At(Scope(), place_of(plan), root=root)
    at, raw = top.key(plan, "runs"), plan.get("runs")
    if not isinstance(raw, list | tuple):
        _fault(at, "this is no plan, since it has no list of runs", "missing")
        raw = ()
    reader = _Reader(problem, gone)
    runs = [run for index, each in enumerate(raw) if (run := reader.run(index + 1, each, at.item(index, each)))]
    if sum(run.count * sum(run.layout.counts().values()) for run in runs) >= 2**62:
        _fault(at, "the runs make more pieces than can be counted. Check their counts")
    top.scope.faults.check()
    return runs


def _fault(at: At, sentence: str, code: str = "invalid") -> None:
    at.scope.faults.add(at.place, sentence, code=code, path=at.address)


class _Reader:
    def __init__(self, problem: Problem, gone: dict[int, list[str]] | None) -> None:
        self._problem, self._gone = problem, gone
        self._known = {"stock": {s.id for s in problem.stocks}, "order": {o.id for o in problem.orders}}
        self._number = 0

    def run(self, number: int, raw: Any, at: At) -> GivenRun | None:
        self._number, faults = number, at.scope.faults.found
        before, kind = len(faults), self._problem.kind
        if not isinstance(raw, Mapping):
            _fault(at, f"run {number} is {quoted(raw)}, but must be a map with a stock, its pieces and a count")
            return None
        stock_id, count, fields = self._name("stock", raw, at), self._amount(raw, at), dict(raw)
        parts = {"linear": "pieces", "sheet": "pieces", "corrugator": "lanes"}.get(kind.name)
        if parts:
            fields[parts] = self._parts(parts, raw, at)
        if parts == "pieces" and fields.pop("remnants", None) is not None:
            fields["remnants"] = self._spans("remnants", raw, at)
        if kind.name == "linear" and fields.pop("parents", None) is not None:
            fields["parents"] = self._spans("parents", raw, at)
        if len(faults) > before or stock_id is None or (parts and not fields[parts]):
            return None
        if self._gone and number in self._gone:
            fields.pop("cuts", None)
        stock, pattern = self._problem.stock(stock_id), raw.get("pattern")
        try:
            layout, miscut = self._layout(fields, stock)
            if self._gone and number in self._gone and isinstance(layout, LineLayout):
                layout = evolve(layout, parents=tuple(p for p in layout.parents if layout.held(self._problem, p)))
            for order in layout.counts():
                self._problem.order(order)
        except VerificationError as fault:
            _fault(at, f"run {number}: {fault}")
        except (KeyError, TypeError, AttributeError, ValueError, OverflowError):
            _fault(at, f"run {number} does not have the form of a {kind.name} run")
        else:
            return GivenRun(number, at, stock, layout, count, pattern if isinstance(pattern, str) else None, miscut)
        return None

    def _name(self, key: str, record: Mapping[str, Any], at: At) -> str | None:
        """The job's own spelling of the stock or the order that a record names."""
        at, known = at.key(record, key), self._known[key]
        if record.get(key) is None:
            _fault(at, f"run {self._number} has {'a piece with ' * (key == 'order')}no {key}", "missing")
            return None
        name = record[key] if type(record[key]) is str and record[key] in known else at.read(Text(), record[key])
        if name is INVALID:
            return None
        if found := name if name in known else alike(name, known):
            return found
        if self._gone is not None:
            self._gone.setdefault(self._number, []).append(f"{key} {quoted(name)}")
            return None
        near = nearest(name, sorted(known)[:1000])
        hint = f"Did you mean {quoted(near)}?" if near else "Correct it, or add it to the job."
        _fault(at, f"run {self._number}: the job has no {key} {quoted(name)}. {hint}", f"unknown_{key}")
        return None

    def _amount(self, raw: Mapping[str, Any], at: At) -> int:
        if not self._problem.kind.continuous:
            return self._whole("count", raw, at)
        if not self._is_number("length", raw, at):
            return 0
        ticks = self._problem.snap(raw["length"])
        if not 0 < ticks < 10**15:
            self._refuse("length", raw, at, "a length above 0 that a roll could have")
        return ticks

    def _whole(self, key: str, record: Mapping[str, Any], at: At) -> int:
        if self._is_number(key, record, at):
            if record[key] == int(record[key]) and 0 < record[key] <= (_MOST if key == "count" else limits.ROWS):
                return int(record[key])
            self._refuse(key, record, at, "a whole number above 0" + " that is not so large" * (record[key] > 10**5))
        return 0

    def _is_number(self, key: str, record: Mapping[str, Any], at: At) -> bool:
        value = record.get(key)
        if value is None:
            _fault(at.key(record, key), f"run {self._number}: {_within(at, key)} is missing", "missing")
        elif isinstance(value, bool) or not isinstance(value, Real) or not abs(cast(float, value)) <= limits.MAGNITUDE:
            self._refuse(
                key, record, at, f"a plain number, in {self._problem.job.unit}" if key in _NUMBERS else "a number"
            )
        else:
            return True
        return False

    def _refuse(self, key: str, record: Mapping[str, Any], at: At, wanted: str) -> None:
        sentence = f"run {self._number}: {_within(at, key)} is {quoted(record[key])}, but must be {wanted}"
        _fault(at.key(record, key), sentence)

    def _records(self, key: str, raw: Mapping[str, Any], at: At) -> list[tuple[Mapping[str, Any], At]]:
        listed, where = raw.get(key), at.key(raw, key)
        if listed is None or (key not in ("remnants", "parents") and isinstance(listed, list | tuple) and not listed):
            _fault(where, f"run {self._number} has no {key}. Give it some, or take it out", "missing")
        elif not isinstance(listed, list | tuple) or not all(isinstance(each, Mapping) for each in listed):
            example = {"pieces": '{"order": "A"}', "lanes": '{"order": "A", "outs": 2}'}.get(
                key, '{"x": 0, "width": 9}'
            )
            self._refuse(key, raw, at, f"a list of maps such as {example}")
        else:
            return [(each, where.item(index, each)) for index, each in enumerate(listed)]
        return []

    def _parts(self, key: str, raw: Mapping[str, Any], at: At) -> list[dict[str, Any]]:
        """The pieces or the lanes."""
        parts, flat = [], self._problem.kind.name == "sheet"
        for record, where in self._records(key, raw, at):
            part = {name: value for name, value in record.items() if value is not None}
            part["order"] = self._name("order", record, where)
            if key == "lanes":
                part["outs"] = self._whole("outs", record, where)
            for name in ("x", "y", "angle") if flat else ("x",):
                if name in part or (flat and name != "angle"):
                    self._is_number(name, record, where)
            if flat and not isinstance(part.get("rotated", False), bool):
                self._refuse("rotated", record, where, "true or false")
            if part["order"] is not None:
                parts.append(part)
        return parts

    def _spans(self, key: str, raw: Mapping[str, Any], at: At) -> list[Mapping[str, Any]]:
        records, flat = self._records(key, raw, at), self._problem.kind.name == "sheet"
        for record, where in records:
            for name in ("x", "y", "width", "length") if flat else ("x", "width"):
                if self._is_number(name, record, where) and name in ("width", "length") and record[name] <= 0:
                    self._refuse(name, record, where, "above 0")
        return [record for record, _ in records]

    def _layout(self, fields: dict[str, Any], stock: ScaledStock) -> tuple[Layout, str | None]:
        problem = self._problem
        if problem.kind.name == "linear" and not all("x" in piece for piece in fields["pieces"]):
            return self._laid(fields, stock), None
        try:
            return problem.kind.read_layout(fields, problem, stock), None
        except VerificationError as fault:
            if fields.pop("cuts", None) is None:
                raise
            return problem.kind.read_layout(fields, problem, stock), str(fault)

    def _laid(self, fields: Mapping[str, Any], stock: ScaledStock) -> LineLayout:
        problem = self._problem
        pieces = [(piece["order"], problem.snap(piece["x"]) if "x" in piece else None) for piece in fields["pieces"]]
        layout = laid_in_turn(problem, stock, pieces)
        if "parents" in fields:
            given = tuple((problem.snap(each["x"]), problem.snap(each["width"])) for each in fields["parents"])
            layout = evolve(layout, parents=given)
        if "remnants" not in fields:
            return layout
        kept = tuple((problem.snap(each["x"]), problem.snap(each["width"])) for each in fields["remnants"])
        return evolve(layout, remnants=kept)


def _within(at: At, key: str) -> str:
    """A key's path from its run, as in pieces[2].x."""
    return f"{at.path}.{key}".partition(".")[2]
