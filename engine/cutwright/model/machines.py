"""When each machine can work."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from attrs import field, frozen

from cutwright.fields.reading import INVALID, At, Form
from cutwright.fields.settings import setting
from cutwright.fields.source import Refusal
from cutwright.model.moments import Moment, MomentForm

_ENDS = ("from", "to")


class Stop(NamedTuple):
    """A time in which a machine does no work. In a job these are `from` and `to`."""

    begins: Moment
    ends: Moment


class StopForm(Form):
    def read(self, raw: Any, at: At) -> Any:
        if not isinstance(raw, Mapping):
            raise Refusal("but must be a map such as {from: 480, to: 540}")
        given = {key: where.read(MomentForm(), value) for key, value, where in at.entries(raw, _ENDS)}
        ends = [given[key] if key in given else at.fault(f'has no "{key}"') for key in _ENDS]
        return INVALID if any(end is INVALID for end in ends) else Stop(*ends)

    def write(self, value: Stop) -> dict[str, Any]:
        return dict(zip(_ENDS, map(MomentForm().write, value), strict=True))

    def schema(self) -> dict[str, Any]:
        ends = {key: MomentForm().schema() for key in _ENDS}
        return {"type": "object", "properties": ends, "required": list(_ENDS), "additionalProperties": False}


@frozen(kw_only=True)
class Machine:
    """A machine's calendar. `place` says where it was read."""

    id: str | None = setting("text", None, "As stocks name it; if absent, the machine of the stocks that name none.")
    available_from: Moment | None = setting(MomentForm(), None, "When it can begin; the job's start if absent.")
    stops: tuple[Stop, ...] = setting([StopForm()], (), "When it does no work. A run pauses over a stop.")
    place: str = field(default="", eq=False, repr=False)
