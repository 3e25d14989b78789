"""Check a job's moments against its start and against each other."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime
from fractions import Fraction

from cutwright.fields.reading import At, Scope
from cutwright.fields.source import Refusal, quoted
from cutwright.model.machines import Machine
from cutwright.model.moments import Moment, MomentForm, minutes_after
from cutwright.model.records import Order


def check_dates(
    scope: Scope, start: datetime | None, orders: Iterable[Order], machines: Iterable[Machine], *, timed: bool
) -> None:
    """Add to the scope's faults. A date with no start is one only if the plan is `timed`, and is named only once."""
    excused = not timed

    def minutes(at: At, moment: Moment | None, day_ends: bool = False) -> Fraction | None:
        nonlocal excused
        if moment is None or (excused and start is None and isinstance(moment, date)):
            return None
        try:
            return minutes_after(start, moment, day_ends=day_ends)
        except Refusal as refusal:
            excused = True
            at.fault(f"is {MomentForm().write(moment)}, {refusal}")
            return None

    for order in orders:
        if order.due is not None or order.release is not None:
            owner = f"order {quoted(order.id)}"
            minutes(At(scope, order.place, "due", owner), order.due, True)
            minutes(At(scope, order.place, "release", owner), order.release)
    for machine in machines:
        owner = "the machine" if machine.id is None else f"machine {quoted(machine.id)}"
        minutes(At(scope, machine.place, "available_from", owner), machine.available_from)
        for index, stop in enumerate(machine.stops):
            begins = minutes(At(scope, machine.place, f"stops[{index}].from", owner), stop.begins)
            ends = minutes(At(scope, machine.place, f"stops[{index}].to", owner), stop.ends)
            at, (first, last) = At(scope, machine.place, f"stops[{index}]", owner), map(MomentForm().write, stop)
            if begins is not None and ends is not None and ends < begins:
                at.fault(f'ends at {last}, before it starts at {first}. Swap "from" and "to", or correct one')
            elif type(stop.ends) is date and stop.ends == stop.begins:
                at.fault(f'takes no time, since {last} alone means that day\'s beginning. Give the next day as "to"')
