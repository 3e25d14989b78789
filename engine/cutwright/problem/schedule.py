"""What the sequence of runs decides: when each runs, which orders are late, and how many are open at once.

Times are exact minutes after the job's start. The costs and limits here need only each run's machine, orders and
times, which is a `Slot`. So runs that are past can count without their patterns.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from attrs import evolve

from cutwright.layouts.scaled import ScaledJob
from cutwright.model.job import Job
from cutwright.model.moments import minutes_after, show_duration, tell_moment
from cutwright.policy.sections import Policy
from cutwright.problem.pattern import Run
from cutwright.rules.plan_wide import RunsAtMostRule

ZERO = Fraction(0)
SCHEDULE_TERMS = ("lateness", "open_orders", "order_spread")


class Slot(NamedTuple):
    """A run's place in the schedule. In a plan that is not timed, both times are 0."""

    machine: str | None
    orders: tuple[str, ...]
    start: Fraction = ZERO
    end: Fraction = ZERO


class Overstep(NamedTuple):
    """A due date, `limits.max_open_orders` or a hard `runs_at_most` rule that a plan does not keep."""

    code: str
    """`late`, `max_open_orders` or `runs_at_most`."""
    orders: tuple[str, ...]
    message: str


class Calendar(NamedTuple):
    """When a machine can begin, and its stops in sequence, none touching the next."""

    opens: Fraction = ZERO
    stops: tuple[tuple[Fraction, Fraction], ...] = ()

    def place(self, ready: Fraction, work: Fraction) -> tuple[Fraction, Fraction]:
        """The start and end of so many minutes of work that could begin when `ready`."""
        start, end = ready, ready + work
        for begins, ends in self.stops[bisect_right(self.stops, ready, key=lambda stop: stop[1]) :]:
            if begins <= start:
                start, end = ends, ends + work
            elif begins < end:
                end += ends - begins
            else:
                break
        return start, end


class Schedule:
    """A job's dates and calendars in minutes, with its policy's costs and limits on the sequence."""

    def __init__(self, job: Job, policy: Policy) -> None:
        self._job, self._policy = job, policy
        self.timed = policy.time is not None
        self.rules = tuple(rule for rule in policy.rules if isinstance(rule, RunsAtMostRule))
        costs = policy.costs
        self.counts_open = bool(costs.open_orders or costs.order_spread or policy.limits.max_open_orders)
        self.active = self.timed or self.counts_open or bool(self.rules)
        """Whether there is anything to work out."""

    @property
    def steers(self) -> bool:
        """Whether it can make one plan dearer than another, or forbid one."""
        return self.active and bool(self.counts_open or self.rules or self.due)

    @cached_property
    def due(self) -> Mapping[str, Fraction]:
        """By the id of each order that has a due date, if the plan is timed."""
        start, orders = self._job.start, self._job.orders if self.timed else ()
        return {o.id: minutes_after(start, o.due, day_ends=True) for o in orders if o.due is not None}

    @cached_property
    def release(self) -> Mapping[str, Fraction]:
        start, orders = self._job.start, self._job.orders if self.timed else ()
        return {order.id: minutes_after(start, order.release) for order in orders if order.release is not None}

    @cached_property
    def late_cost(self) -> Mapping[str, Fraction | None]:
        """By order id: per hour, or None if it may not be late."""
        usual = self._policy.costs.lateness
        return {order.id: usual if order.late_cost is None else order.late_cost for order in self._job.orders}

    @cached_property
    def run_limits(self) -> Mapping[str, Sequence[RunsAtMostRule]]:
        """By the id of each order that a `runs_at_most` rule bears on."""
        found = {o.id: [rule for rule in self.rules if rule.pieces.matches(o)] for o in self._job.orders}
        return {order: rules for order, rules in found.items() if rules}

    def calendar(self, machine: str | None) -> Calendar:
        return self._calendars.get(machine, Calendar())

    def slots(
        self,
        problem: ScaledJob,
        runs: Sequence[Run],
        standing: Mapping[str | None, frozenset[int]],
        past: Sequence[Slot],
    ) -> list[Slot]:
        """Of these runs, which follow the `past` ones and find the knives `standing`."""
        time, free, knives = self._policy.time, {slot.machine: slot.end for slot in past}, dict(standing)
        slots = []
        for run in runs:
            machine, orders = problem.stock(run.pattern.stock).machine, tuple(run.pattern.counts)
            if time is None:
                slots.append(Slot(machine, orders))
                continue
            work, calendar = time.per_run + self.cutting_time(problem, run), self.calendar(machine)
            if time.per_knife:
                before, knives[machine] = knives.get(machine, frozenset()), run.pattern.layout.knives(problem)
                work += time.per_knife * len(knives[machine] - before)
            ready = max([free.get(machine, calendar.opens), *(self.release[o] for o in orders if o in self.release)])
            start, free[machine] = calendar.place(ready, work)
            slots.append(Slot(machine, orders, start, free[machine]))
        return slots

    def cutting_time(self, problem: ScaledJob, run: Run) -> Fraction:
        """The minutes that a run takes, its setup aside."""
        if self._job.kind == "corrugator":
            speed = web_speed(problem, min(problem.order(order).length for order in run.pattern.counts))
            return run.count / speed if speed else ZERO
        own, time = problem.stock(run.pattern.stock).source.time, self._policy.time
        return ZERO if time is None else run.count * (time.per_stock if own is None else own)

    def charges(self, past: Sequence[Slot], slots: Sequence[Slot]) -> Iterator[tuple[str, Fraction]]:
        """What the slots add to the cost of the past ones, by term."""
        yield from self._charges([*past, *slots])
        yield from ((name, -amount) for name, amount in self._charges(past))

    def oversteps(self, past: Sequence[Slot], slots: Sequence[Slot]) -> Iterator[Overstep]:
        """What is past cannot be helped, so only the new slots and their orders are held to the limits."""
        whole, start = [*past, *slots], self._job.start
        made = dict.fromkeys(order for slot in slots for order in slot.orders)
        for order, end in finishing_times(whole).items() if self.due else ():
            if order in made and self.late_cost[order] is None and end > (due := self.due.get(order, end)):
                when = f"it is finished at {tell_moment(start, end)}, and due at {tell_moment(start, due)}"
                yield Overstep("late", (order,), f'order "{order}" is {show_duration(end - due)} late: {when}')
        if most := self._policy.limits.max_open_orders:
            counts = open_counts(whole)
            if (at := next((at for at in range(len(past), len(whole)) if counts[at] > most), None)) is not None:
                message = f"{counts[at]} orders are open in run {at + 1}, and limits.max_open_orders allows {most}"
                yield Overstep("max_open_orders", whole[at].orders, message)
        for order, rule, runs in self._scattered(whole):
            if order in made and rule.penalty is None:
                message = f'order "{order}" is made in {runs} runs, and rule "{rule.name}" allows {rule.runs_at_most}'
                yield Overstep("runs_at_most", (order,), message)

    def _charges(self, slots: Sequence[Slot]) -> Iterator[tuple[str, Fraction]]:
        costs = self._policy.costs
        for order, end in finishing_times(slots).items() if self.due else ():
            if (rate := self.late_cost[order]) and end > self.due.get(order, end):
                yield "lateness", rate * (end - self.due[order]) / 60
        if costs.open_orders:
            yield "open_orders", costs.open_orders * sum(peaks(slots).values())
        if costs.order_spread:
            yield "order_spread", costs.order_spread * (sum(open_counts(slots)) - sum(len(s.orders) for s in slots))
        for _, rule, runs in self._scattered(slots):
            yield "rules", (rule.penalty or ZERO) * (runs - rule.runs_at_most)

    def _scattered(self, slots: Sequence[Slot]) -> Iterator[tuple[str, RunsAtMostRule, int]]:
        for order, runs in Counter(o for slot in slots for o in slot.orders).items() if self.rules else ():
            yield from ((order, rule, runs) for rule in self.run_limits.get(order, ()) if runs > rule.runs_at_most)

    @cached_property
    def _calendars(self) -> dict[str | None, Calendar]:
        start, calendars = self._job.start, {}
        for machine in self._job.machines if self.timed else ():
            stops: list[tuple[Fraction, Fraction]] = []
            for begins, ends in sorted((minutes_after(start, a), minutes_after(start, b)) for a, b in machine.stops):
                if stops and begins <= stops[-1][1]:
                    stops[-1] = stops[-1][0], max(ends, stops[-1][1])
                elif begins < ends:
                    stops.append((begins, ends))
            opens = max(ZERO, minutes_after(start, machine.available_from or ZERO))
            calendars[machine.id] = Calendar(opens, tuple(stops))
        return calendars


def unscheduled(policy: Policy) -> Policy:
    """The policy without all that a `Schedule` reads. No plan costs more under it, and none is lost."""
    return evolve(
        policy,
        time=None,
        costs=evolve(policy.costs, lateness=None, open_orders=None, order_spread=None),
        limits=evolve(policy.limits, max_open_orders=None),
        rules=tuple(rule for rule in policy.rules if not isinstance(rule, RunsAtMostRule)),
    )


def web_speed(problem: ScaledJob, shortest_blank: int) -> Fraction | None:
    """A corrugator's ticks per minute, slowed if its knife cannot cut the shortest blank so often."""
    machine = problem.policy.corrugator
    if machine.speed is None:
        return None
    speed = machine.speed * problem.scale
    return min(speed, machine.max_cuts_per_minute * shortest_blank) if machine.max_cuts_per_minute else speed


def finishing_times(slots: Iterable[Slot]) -> dict[str, Fraction]:
    """Order id → the end of the last of its runs."""
    finished: dict[str, Fraction] = {}
    for slot in slots:
        for order in slot.orders:
            finished[order] = max(slot.end, finished.get(order, slot.end))
    return finished


def open_counts(slots: Sequence[Slot]) -> list[int]:
    """For each slot, how many orders are open on its machine."""
    lines: defaultdict[str | None, list[int]] = defaultdict(list)
    for at, slot in enumerate(slots):
        lines[slot.machine].append(at)
    counts = [0] * len(slots)
    for line in lines.values():
        steps = [0] * (len(line) + 1)
        places = [(order, place) for place, at in enumerate(line) for order in slots[at].orders]
        for first in dict(reversed(places)).values():
            steps[first] += 1
        for last in dict(places).values():
            steps[last + 1] -= 1
        for at, count in zip(line, accumulate(steps), strict=False):
            counts[at] = count
    return counts


def peaks(slots: Sequence[Slot]) -> dict[str | None, int]:
    """Machine → the most orders that are open on it at once."""
    most: dict[str | None, int] = {}
    for slot, count in zip(slots, open_counts(slots), strict=True):
        most[slot.machine] = max(count, most.get(slot.machine, 0))
    return most
