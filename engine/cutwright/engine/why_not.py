"""Say why a plan does not cut a pattern: who refuses it, or what the best plan found with it costs."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cutwright.audit.explain import order_named
from cutwright.audit.record import Record
from cutwright.audit.verify import read_runs, remainder
from cutwright.basics.errors import InputError, NoPlanError, VerificationError
from cutwright.engine.vetoes import idle_search, veto_on
from cutwright.engine.what_if import Answer, WhatIf, failure
from cutwright.fields.source import listed, quoted
from cutwright.layouts.lanes import LaneLayout
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.preparation.prepared import Prepared
from cutwright.problem.pattern import Pattern
from cutwright.problem.problem import Problem
from cutwright.problem.validity import BreachError, make_pattern
from cutwright.registry.registry import Registry
from cutwright.search.previous.laying import laid_in_turn

_MOST_PIECES = 10_000
_MOST_PLANNED = 3
"""Stocks on which a plan with the pattern is looked for: those that it fills best."""
_COUNTED = re.compile(r"(\d{1,9})\s*[x×*]\s*(.+)")
_EXAMPLE = 'Write it as in "2 x A + B" or "2 x A + B on STOCK".'
_ON_PATTERNS = ("max_trim", "max_pieces", "max_orders")
Pieces = list[tuple[str, int]]


def read_pattern(record: Record, pattern: str | Mapping[str, int]) -> tuple[Pieces, str | None]:
    """The pieces in the sequence given, and the stock if one is named. Raises InputError."""
    job, stock = record.started["job"], None
    if isinstance(pattern, Mapping):
        pieces = [(order_named(record, order), n) for order, n in pattern.items()]
    elif isinstance(pattern, str):
        ids, stocks = ([entry["id"] for entry in job[key]] for key in ("orders", "stocks"))
        text = pattern.strip()
        if stock := next((name for name in stocks if text.endswith(f" on {name}")), None):
            text = text.removesuffix(f" on {stock}")
        elif " on " in text and not any(text.endswith(order) and " on " in order for order in ids):
            named = quoted(text.rpartition(" on ")[2])
            raise InputError(f"{record.path}: the job has no stock {named}. It has {listed(stocks)}.")
        marks = [mark for mark in "+," if not any(mark in order for order in ids)]
        parts = re.split("|".join([r"\s\+\s", *map(re.escape, marks)]), text)
        pieces = [_piece(record, part.strip(), ids) for part in parts if part.strip()]
    else:
        raise InputError(f"the pattern must be text, or a mapping of orders to pieces. {_EXAMPLE}")
    if not pieces or any(type(n) is not int or n < 1 for _, n in pieces) or sum(n for _, n in pieces) > _MOST_PIECES:
        raise InputError(f"a pattern has from 1 to {_MOST_PIECES:,} pieces, and at least one of each order. {_EXAMPLE}")
    return pieces, stock


def _piece(record: Record, text: str, ids: list[str]) -> tuple[str, int]:
    counted = None if text in ids else _COUNTED.fullmatch(text)
    return (order_named(record, counted[2]), int(counted[1])) if counted else (order_named(record, text), 1)


def why_not(record: Record, what_if: WhatIf, pieces: Pieces, stock_id: str | None) -> Answer:
    """For each stock: the `runs` that do cut it, who it is `refused_by`, or the `plan` that was found with it."""
    counts: Counter[str] = Counter()
    for order, n in pieces:
        counts[order] += n
    prepared = what_if.prepare()
    rest = remainder(prepared.problem, read_runs(prepared.problem, what_if.locked))
    stocks = [stock for stock in rest.stocks if stock_id in (None, stock.id)]
    answers, planned = [], 0
    for stock in sorted(stocks, key=lambda stock: stock.size):
        answer: Answer = {"stock": stock.id, "refused_by": None, "reason": None, "rearranged": None, "plan": None}
        answer["runs"] = [
            line["run"]
            for line in record.runs
            if line["stock"] == stock.id and record.accepted[line["pattern"]][0]["counts"] == counts
        ]
        pattern = _judged(what_if, Prepared(rest, prepared.registry), stock, pieces, counts, answer)
        if pattern and not answer["runs"] and planned < _MOST_PLANNED:
            answer["plan"], planned = _best_with(what_if, prepared, rest, pattern), planned + 1
        answers.append(answer)
    return {"counts": dict(counts), "base": what_if.base.objective if planned else None, "stocks": answers}


def _judged(
    what_if: WhatIf, prepared: Prepared, stock: ScaledStock, pieces: Pieces, counts: Counter[str], answer: Answer
) -> Pattern | None:
    """The pattern, as given or rearranged, if it may be cut. Any refusal goes into the answer."""
    problem = prepared.problem

    def refuse(who: str, reason: object) -> None:
        answer.update(refused_by=who, reason=str(reason))

    for order, n in counts.items():
        least = n if problem.kind.continuous else n * problem.min_run
        if least > (most := problem.demand.high[problem.order(order).index]):
            refuse("quantity", f'its shortest run makes {least} of order "{order}", and {most} may be made')
            return None
    if not problem.demand.available[stock.index]:
        refuse("stock", "none of it is left")
        return None
    layout = None
    try:
        if (layout := _laid_out(what_if, problem, stock, pieces, counts)) is None:
            raise VerificationError("no way was found to lay these pieces out on it")
        pattern = make_pattern(problem, stock, _shortest(problem, stock, layout), "p-asked")
        if not (veto := veto_on(idle_search(problem, prepared.registry), pattern)):
            return pattern
        refuse(f'plugin "{veto.plugin}"', veto.reason)
    except BreachError as breach:
        refuse("policy", breach)
    except VerificationError as fault:
        refuse("geometry", fault)
    other = None if layout is None or problem.kind.continuous else _priced(prepared, stock.id, counts)
    if other:
        answer["rearranged"] = other.layout.to_dict(problem, stock)
    return other


def _laid_out(
    what_if: WhatIf, problem: Problem, stock: ScaledStock, pieces: Pieces, counts: Counter[str]
) -> Layout | None:
    """Along a line or across a web, as they are given. Otherwise by the pricers, with nothing there to refuse it."""
    if problem.kind.name == "linear":
        taken = sum((problem.order(order).width + problem.kerf) * n for order, n in pieces) - problem.kerf
        if taken > (usable := stock.width - 2 * problem.edge):
            raise VerificationError(f"its pieces take {problem.show(taken)} of a usable {problem.show(usable)}")
        return laid_in_turn(problem, stock, ((order, None) for order, n in pieces for _ in range(n)))
    if problem.kind.continuous:
        return LaneLayout(tuple(counts.items()))
    for order in counts:
        if reason := problem.tariff(stock).barred(problem.order(order)):
            raise BreachError(f'order "{order}" may not be cut here: {reason}')
    if found := _priced(Prepared(problem, what_if.registry), stock.id, counts):
        return found.layout
    free = {**what_if.policy, "rules": [], "limits": {**what_if.policy["limits"], **dict.fromkeys(_ON_PATTERNS)}}
    built_in = Registry(plugin for plugin in what_if.registry.plugins if plugin.built_in)
    bare = what_if.prepare(policy=free).problem
    found = _priced(Prepared(bare, built_in), stock.id, counts) if bare.scale == problem.scale else None
    return found.layout if found else None


def _shortest(problem: Problem, stock: ScaledStock, layout: Layout) -> Layout:
    """A pricer lays pieces out on the longest sheet that a roll gives. A run with no length takes the least it can."""
    if stock.source.roll:
        with contextlib.suppress(VerificationError):
            short = problem.kind.read_layout({"pieces": layout.to_dict(problem, stock)["pieces"]}, problem, stock)
            return make_pattern(problem, stock, short, "").layout
    return layout


def _priced(prepared: Prepared, stock_id: str, counts: Mapping[str, int]) -> Pattern | None:
    """An accepted pattern with just these pieces, if the pricers find one."""
    problem = prepared.problem
    caps = np.array([counts.get(order.id, 0) for order in problem.orders], np.int64)
    stock = problem.stock(stock_id)
    penalties = sum(float(rule.penalty or 0) for rule in problem.policy.rules)
    sizes = np.array([float(order.size) for order in problem.orders]) * (caps > 0)
    # Each piece is to be worth more than any remnant or penalty that leaving it out would gain.
    values = sizes / sizes[caps > 0].min() * 2 * (1 + problem.tariff(stock).rough_base + penalties)
    floor = float(values @ caps - values[caps > 0].min() * 0.75)
    priced = idle_search(problem, prepared.registry).price(stock, values, caps, floor=floor, thorough=True)
    return next((pattern for pattern in priced.patterns if pattern.counts == counts), None)


def _best_with(what_if: WhatIf, prepared: Prepared, rest: Problem, pattern: Pattern) -> Answer:
    layout = pattern.layout.to_dict(rest, rest.stock(pattern.stock))
    found: list[Answer] = []
    fault: Answer = {}
    _ = what_if.base
    for count in _amounts(rest, pattern):
        amount: dict[str, Any] = {"length": rest.number(count)} if rest.kind.continuous else {"count": count}
        try:
            plan = what_if.solve(prepared, {**layout, "stock": pattern.stock, **amount})
        except (InputError, NoPlanError) as error:
            fault = fault or {**failure(error), "proved": False, **amount}
        else:
            found.append({**what_if.outcome(plan), "proved": False, **amount})
    return min(found, key=lambda outcome: outcome["cost"], default=fault)


def _amounts(problem: Problem, pattern: Pattern) -> Iterator[int]:
    """How much to run of it: until its first order is done, as little as may be, and half way."""
    demand, step, ends = problem.demand, 1 if problem.kind.continuous else problem.run_multiple, []
    least = problem.min_run
    for name, n in pattern.counts.items():
        order = problem.order(name)
        each = order.length if problem.kind.continuous else 1
        ends.append(min(-(-int(demand.target[order.index]) // n), int(demand.high[order.index]) // n) * each)
        least = max(least, each)
    most = max(least, min(*ends, int(demand.available[problem.stock(pattern.stock).index])))
    yield from dict.fromkeys(max(least, amount // step * step) for amount in (most, least, (least + most) // 2))
