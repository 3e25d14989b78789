"""What is to be cut, and from what. Every size is an exact number in the job's unit."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from typing import Any

from attrs import evolve, field, frozen

from cutwright.fields.forms import json_data
from cutwright.fields.notation import Notation, Style
from cutwright.fields.settings import Record
from cutwright.model.doubts import Doubt
from cutwright.model.job_reading import JOB_FORMAT, read_job_fields
from cutwright.model.machines import Machine
from cutwright.model.moments import StartForm
from cutwright.model.records import Order, Stock


@frozen(kw_only=True)
class Job:
    """Stocks and orders of one kind. `notes` says what was assumed or skipped while reading it."""

    kind: str = "linear"
    name: str | None = None
    unit: str = "mm"
    stocks: tuple[Stock, ...]
    orders: tuple[Order, ...]
    start: datetime | None = None
    """When minute 0 is. Its offset or time zone holds for every local time in the job."""
    machines: tuple[Machine, ...] = ()
    policy: Any = field(default=None, hash=False)
    """The job's own policy, unresolved: a map, a shipped policy's name, a path, or None."""
    notes: tuple[str, ...] = field(default=(), eq=False)
    doubts: tuple[Doubt, ...] = field(default=(), eq=False, repr=False)
    """What reading a table left open; a plan warns of those that bear on it."""
    notation: Notation | None = field(default=None, eq=False, repr=False)
    says_length: bool = field(default=False, eq=False, repr=False)
    """Whether a linear job calls its sizes lengths, as people who cut bars do."""

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Job:
        """Read a job. Raises InputError with every fault. A float means its shortest decimal, so 0.1 is exact."""
        return cls(**read_job_fields(document))

    def to_dict(self) -> dict[str, Any]:
        """Give JSON data from which `from_dict` makes an equal job. A number with no short decimal is "n/d"."""
        style = self.notation.usual if self.notation else Style(self.unit)
        optional = {
            "name": self.name,
            "notation": None if style == Style(self.unit) else style.example(),
            "policy": json_data(self.policy, spelling=True),
        }
        return {"format": JOB_FORMAT, **self._content(), **{k: v for k, v in optional.items() if v is not None}}

    def sha256(self) -> str:
        """Identify the kind, unit, stocks, orders, start and machines, whatever the file format and the notation."""
        text = json.dumps(self._content(), sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        return hashlib.sha256(text.encode()).hexdigest()

    def show(self, size: Fraction, unit: bool = True) -> str:
        """Write a size for people, in the notation that the job was written in."""
        return (self.notation or Notation(Style(self.unit))).show(Fraction(size), self.unit, unit)

    def _content(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "unit": self.unit,
            "stocks": list(map(Record(Stock).write, self.stocks)),
            "orders": list(map(Record(Order).write, self.orders)),
            **({} if self.start is None else {"start": StartForm().write(self.start)}),
            **({"machines": list(map(Record(Machine).write, self.machines))} if self.machines else {}),
        }


def undated(job: Job) -> Job:
    """The job without all that only a timed plan reads. A table's dates were once mere attributes, so a stored plan
    that is not timed may hold the hash of this.
    """
    orders = tuple(evolve(order, due=None, release=None, late_cost=None) for order in job.orders)
    return evolve(job, start=None, machines=(), stocks=tuple(evolve(s, time=None) for s in job.stocks), orders=orders)
