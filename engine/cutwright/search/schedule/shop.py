"""A problem in the kernel's terms, and runs to and from it.

Money and minutes are floats there, since they only steer. Along a line, a piece's width includes one kerf, and knives
are measured so that each stands at the sum of the widths before it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from cutwright.basics.arrays import UNLIMITED
from cutwright.exchange.context import Context
from cutwright.layouts.lanes import LaneLayout
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.layouts.sheet.layout import SheetLayout, SheetPiece
from cutwright.problem.carryover import Carryover
from cutwright.problem.costing import run_cost
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.schedule import finishing_times, peaks
from cutwright.search.schedule import _native

Pieces: TypeAlias = Sequence[tuple[int, int]]
Row: TypeAlias = tuple[int, int, int, Pieces, Sequence[int], Sequence[int], float, float, float, Sequence[Any]]
"""A run: the first fields of Run in native/shop.hpp, without its mount."""

_MOST_LOOSE = 200
"""A pattern of more pieces keeps its layout."""


class Shop:
    """With `knife`, a knife's move has that price in place of the policy's."""

    def __init__(self, context: Context, *, knife: float | None = None) -> None:
        problem = self.problem = context.problem
        self._context, policy = context, problem.policy
        self.knife = float(policy.costs.slitter_change) if knife is None else knife
        self.counts_knives = bool(self.knife or (policy.time and policy.time.per_knife))
        self.loose = True
        """Whether pieces may change places across the stock. It ends with the first such layout that is refused."""
        self.machines = list(dict.fromkeys(stock.machine for stock in problem.stocks))
        named = [*(each.source.material for each in problem.orders), *(each.source.material for each in problem.stocks)]
        self._materials = {name: at for at, name in enumerate(dict.fromkeys([None, *named]))}
        self._pad = problem.kerf if problem.kind.name == "linear" else 0
        self._carryover = Carryover(problem)
        self._tags: dict[Pattern, int] = {}
        self._patterns: list[Pattern] = []
        self._rows: dict[Pattern, Row] = {}
        self._laid: dict[tuple[Any, ...], Pattern | None] = {}
        self._shares = self._share_out()
        self.unit, minutes = self._units()
        """A typical step of cost: a stock or, on a corrugator, a small part of an order."""
        rows = [
            (
                row.limit,
                [row.stocks.get(s.id, 0) / (problem.scale if problem.kind.continuous else 1) for s in problem.stocks],
                [row.orders.get(order.id, 0) for order in problem.orders],
            )
            for row in problem.rows
        ]
        stocks, machines = list(map(self._stock, problem.stocks)), list(map(self._machine, self.machines))
        self.native = _native.make_shop(list(self._orders()), stocks, machines, rows, self._settings(minutes))

    def row(self, run: Run, tag: int | None = None) -> Row:
        """`tag` numbers the run in place of its pattern, for a caller that then reads it back with `relaid`."""
        pattern = run.pattern
        if pattern not in self._rows:
            self._tags[pattern] = len(self._patterns)
            self._patterns.append(pattern)
            self._rows[pattern] = self._describe(pattern)
        own, stock, _, pieces, laid, knives, each, once, empty, _ = self._rows[pattern]
        if self.problem.kind.continuous and tag is None:
            once = float(sum(run_cost(self.problem, run).values()) - self.problem.policy.costs.pattern_change)
        return (
            own if tag is None else tag,
            stock,
            run.count,
            pieces,
            laid if self.loose else [],
            knives,
            each,
            once,
            empty,
            (),
        )

    def runs(self, rows: Sequence[Row]) -> list[Run | None]:
        """Take each through the gate. None stands for one that is refused."""
        found = [self.relaid(self._patterns[row[0]], row) if row[0] >= 0 else self._admit(row) for row in rows]
        return [Run(pattern, row[2]) if pattern else None for pattern, row in zip(found, rows, strict=True)]

    def relaid(self, pattern: Pattern, row: Row) -> Pattern:
        """The pattern in the row's layout or, if that is refused or costs more, as it was."""
        if not row[4] or row[4] == self._rows[pattern][4]:
            return pattern
        new = self._admit(row)
        self.loose &= new is not None and new.broken == pattern.broken
        return new if new is not None and new.cost <= pattern.cost + 1e-9 * abs(pattern.cost) else pattern

    def layout(self, stock: ScaledStock, pieces: Pieces, laid: Sequence[int] = ()) -> Layout:
        orders = self.problem.orders
        if self.problem.kind.continuous:
            outs = dict(pieces)
            return LaneLayout(tuple((orders[i].id, outs[i]) for i in laid or outs))
        along = laid or [i for i, n in pieces for _ in range(n)]
        return LineLayout.packed(self.problem, stock, [orders[i].id for i in along])

    def _admit(self, row: Row) -> Pattern | None:
        stock, key = self.problem.stocks[row[1]], (row[1], tuple(row[3]), tuple(row[4]), *map(tuple, row[9]))
        if key not in self._laid:
            layout = SheetLayout(tuple(self._placed(row[9]))) if row[9] else self.layout(stock, row[3], row[4])
            self._laid[key] = self._context.admit(stock, layout)
        return self._laid[key]

    def _placed(self, blocks: Sequence[Sequence[int]]) -> Iterator[SheetPiece]:
        kerf = self.problem.kerf
        for i, x, y, rotated, columns, rows in blocks:
            order = self.problem.orders[i]
            across, down = (order.length, order.width) if rotated else (order.width, order.length)
            for column, row in product(range(columns), range(rows)):
                yield SheetPiece(order.id, x + column * (across + kerf), y + row * (down + kerf), bool(rotated))

    def _describe(self, pattern: Pattern) -> Row:
        problem, layout = self.problem, pattern.layout
        stock = problem.stock(pattern.stock)
        pieces = [(problem.order(order).index, n) for order, n in pattern.counts.items()]
        pieces.sort(key=lambda piece: (problem.orders[piece[0]].width, piece[0]), reverse=True)
        along: list[str] = []
        if isinstance(layout, LaneLayout):
            along = [order for order, _ in layout.lanes]
        elif self.counts_knives and type(layout) is LineLayout and len(layout.pieces) <= _MOST_LOOSE:
            fixed = (
                stock.flaws
                or problem.rewinding
                or any(not each.monotone or each.kinds for _, each in problem.tariff(stock).declared)
            )
            along = layout.along() * (not fixed and layout == LineLayout.packed(problem, stock, layout.along()))
        laid = [problem.order(order).index for order in along]
        knives = self._knives(layout.knives(problem)) if self.counts_knives else []
        if problem.kind.continuous:
            return self._tags[pattern], stock.index, 0, pieces, laid, knives, 0.0, 0.0, 0.0, ()
        empty = pattern.trim / stock.size if pattern.trim > 0 else 0.0
        return self._tags[pattern], stock.index, 0, pieces, laid, knives, pattern.cost, 0.0, empty, ()

    def _knives(self, positions: frozenset[int]) -> list[int]:
        shift = self._pad - self.problem.edge if self.problem.kind.name == "linear" else 0
        return sorted(x + shift for x in positions)

    def _room(self, stock: ScaledStock) -> int:
        if self.problem.kind.name in ("linear", "corrugator"):
            return max(1, stock.width - 2 * self.problem.edge + self._pad)
        return stock.size

    def _share_out(self) -> list[float]:
        """By order index, what a piece's size costs on the cheapest stock that may hold it."""
        problem = self.problem
        sizes = np.array([order.size + self._pad for order in problem.orders], float)
        rates = [problem.tariff(stock).rough_base / self._room(stock) for stock in problem.stocks]
        free = 1e-3 * min(filter(None, rates), default=1e3 / max(map(self._room, problem.stocks)))
        paid = min(filter(None, rates), default=free)  # free offcuts run out, so they do not set the price
        least = np.full(len(sizes), max(*rates, free))
        for stock, rate in zip(problem.stocks, rates, strict=True):
            least = np.where(problem.tariff(stock).allowed, np.minimum(least, rate or paid), least)
        return list((sizes * least).tolist())

    def _units(self) -> tuple[float, float]:
        problem, time = self.problem, self.problem.policy.time
        if problem.kind.continuous:
            wanted = np.maximum(problem.demand.target, 1)
            area = float(np.dot([order.size for order in problem.orders], wanted.astype(float))) / len(wanted)
            speed = float(problem.policy.corrugator.speed or 1) * problem.scale
            minutes = area / max(stock.width for stock in problem.stocks) / speed
            return 0.1 * float(np.dot(self._shares, wanted)) / len(wanted), max(minutes, 1e-3)
        rate = min(share / (order.size + self._pad) for share, order in zip(self._shares, problem.orders, strict=True))
        unit = rate * float(np.median([self._room(stock) for stock in problem.stocks]))
        minutes = max(map(self._minutes, problem.stocks)) or float(time.per_run if time else 0)
        return max(unit, float(problem.policy.costs.pattern_change) / 2), minutes or 1.0

    def _minutes(self, stock: ScaledStock) -> float:
        time = self.problem.policy.time
        return 0.0 if time is None else float(time.per_stock if stock.source.time is None else stock.source.time)

    def _orders(self) -> Iterator[tuple[Any, ...]]:
        problem, schedule, costs = self.problem, self.problem.schedule, self.problem.policy.costs
        finished = finishing_times(problem.past)
        made_in = dict.fromkeys(finished, 0)
        for order_id in (order_id for slot in problem.past for order_id in slot.orders):
            made_in[order_id] += 1
        least = np.min([np.where(t.allowed, t.pieces, np.inf) for t in map(problem.tariff, problem.stocks)], axis=0)
        demand = problem.demand
        levels = zip(demand.low.tolist(), demand.target.tolist(), demand.high.tolist(), least.tolist(), strict=True)
        for order, share, (low, target, high, piece) in zip(problem.orders, self._shares, levels, strict=True):
            underrun = float(costs.underrun) * (order.source.min_quantity != 0)
            cost = 1.02 * share + piece
            aim = high if cost + float(costs.overrun) < 0 else min(target, high) if cost < underrun else low
            due, rate = schedule.due.get(order.id), schedule.late_cost[order.id] if schedule.timed else None
            if due is not None and rate is not None:
                due = max(due, finished.get(order.id, due))
            limits = [
                (max(0, rule.runs_at_most - made_in.get(order.id, 0)), _price(rule.penalty))
                for rule in (schedule.run_limits.get(order.id, ()) if schedule.rules else ())
            ]
            yield (
                order.width + self._pad, order.length, low, aim, target, high, self._materials[order.source.material],
                float(schedule.release.get(order.id, 0)), math.inf if due is None else float(due),
                _price(rate and rate / 60), share, underrun, order.source.rotate, limits,
            )  # fmt: skip

    def _stock(self, stock: ScaledStock) -> tuple[Any, ...]:
        problem, tariff, room = self.problem, self.problem.tariff(stock), self._room(stock)
        linear, paid = problem.kind.name == "linear", (stock.id, None) in problem.mounted
        left, bottom, right, top = SheetLayout.usable(problem, stock) if problem.kind.name == "sheet" else (0, 0, 0, 0)
        fits = tariff.allowed & (problem.widths + self._pad <= room) if linear else tariff.allowed
        if problem.history:
            fits = fits & np.array([not self._carryover.bars(stock, order) for order in problem.orders])
        return (
            self.machines.index(stock.machine), self._materials[stock.source.material], room,
            UNLIMITED if stock.source.roll else int(problem.demand.available[stock.index]),
            problem.max_trim - 2 * problem.edge,
            problem.min_remnant[0] + self._pad if linear and problem.min_remnant else -1,
            tariff.rough_base, float(tariff.remnant),
            0.0 if paid and not problem.kind.continuous else float(tariff.change), self._minutes(stock),
            (left, bottom, right - left + problem.kerf, top - bottom + problem.kerf),
            np.where(fits, tariff.pieces, np.inf).tolist(),
        )  # fmt: skip

    def _machine(self, name: str | None) -> tuple[Any, ...]:
        problem, calendar = self.problem, self.problem.schedule.calendar(name)
        past = [slot for slot in problem.past if slot.machine == name]
        begun = {order for slot in past for order in slot.orders}
        mount = -1
        if problem.kind.continuous:
            ours = {stock.id: stock.index for stock in problem.stocks if stock.machine == name}
            here = any(run.pattern.stock in ours for run in problem.history[-1:])
            begun = set(self._carryover.running if here else ())
            for stock_id, material in filter(None, [self._carryover.mount]) if problem.history else problem.mounted:
                if stock_id in ours and material in self._materials:
                    mount = ours[stock_id] * len(self._materials) + self._materials[material]
        return (
            float(past[-1].end if past else calendar.opens), [(float(a), float(b)) for a, b in calendar.stops],
            self._knives(problem.standing.get(name, frozenset())),
            [order.index for order in problem.orders if order.id in begun], peaks(past).get(name, 0), mount,
        )  # fmt: skip

    def _settings(self, minutes: float) -> Mapping[str, Any]:
        problem, policy = self.problem, self.problem.policy
        costs, limits, time, web = policy.costs, policy.limits, policy.time, problem.kind.continuous
        most_orders = limits.max_orders or UNLIMITED
        amounts = {
            "setup": costs.pattern_change, "peak": costs.open_orders, "spread": costs.order_spread,
            "overrun": costs.overrun, "hourly": costs.machine_hour, "per_run": time and time.per_run,
            "per_knife": time and time.per_knife, "speed": (policy.corrugator.speed or 0) * problem.scale,
            "cuts_per_minute": policy.corrugator.max_cuts_per_minute,
        }  # fmt: skip
        return {name: float(amount or 0) for name, amount in amounts.items()} | {
            "web": web, "timed": time is not None, "materials": len(self._materials), "knife": self.knife,
            "shortage": _price(costs.shortage), "max_open": limits.max_open_orders or UNLIMITED,
            "max_runs": problem.max_patterns, "max_pieces": problem.most_pieces or UNLIMITED,
            "max_orders": min(most_orders, policy.corrugator.cutoff_knives) if web else most_orders,
            "min_run": problem.min_run, "multiple": 1 if web else problem.run_multiple, "unit": self.unit,
            "unit_minutes": minutes, "flat": problem.kind.name == "sheet", "kerf": problem.kerf,
            "horizon": max(minutes, float(max(problem.schedule.due.values(), default=0)) / 4),
            "third_stage": (policy.sheet.stages or 3) >= 3,
            "first_cut": ("any", "along_length", "along_width").index(policy.sheet.first_cut),
        }  # fmt: skip


def _price(amount: Fraction | None) -> float:
    """To the kernel, a price below 0 makes a limit hard."""
    return -1.0 if amount is None else float(amount)
