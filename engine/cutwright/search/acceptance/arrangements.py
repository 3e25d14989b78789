"""Where a refusal may depend on where pieces lie, try other arrangements of the same pieces."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from cutwright.exchange.context import Context
from cutwright.kernels.restrictions import lay_along
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern
from cutwright.search.acceptance.gate import Gate

_CONSIDERED, _ASKED = 10, 4
_PATIENCE = 30
"""After so many tries in vain, places seem not to matter, and other arrangements are tried ever less often."""


def admit_any(context: Context, gate: Gate, stock: ScaledStock, layout: Layout) -> Pattern | None:
    """As `Context.admit_any`."""
    verdicts = gate.verdicts
    if pattern := gate.admit(stock, layout):
        return pattern
    known = verdicts.arranged.get((stock.id, frozenset(layout.counts().items())))
    if known is not None and (pattern := gate.admit(stock, known)):
        return pattern
    ruled = any(restriction.kinds for _, restriction in context.problem.tariff(stock).declared)
    hope = _PATIENCE * (1 + verdicts.rescues) / (1 + verdicts.rearrangings)
    if not (ruled or len(layout.counts()) == 1 or (gate.vetoed and context.random.random() < hope)):
        return None
    for other in islice(_others(context, gate, stock, layout), _ASKED):
        verdicts.rearrangings += 1
        if pattern := gate.admit(stock, other):
            verdicts.rescues += 1
            return pattern
    return None


def _others(context: Context, gate: Gate, stock: ScaledStock, layout: Layout) -> Iterator[Layout]:
    """Those not yet refused, the least blamed first."""
    problem, verdicts = context.problem, gate.verdicts
    others = list(islice(layout.rearranged(problem, stock, context.random), _CONSIDERED))
    gate.charge(2000 * len(others) * (4 + len(layout.counts())))
    if isinstance(layout, LineLayout):
        lines = [line for line in (layout, *others) if isinstance(line, LineLayout)]
        if not stock.flaws and any(restriction.kinds for _, restriction in problem.tariff(stock).rules):
            lines = [lay_along(problem, stock, line.along()) for line in lines]
        lines.sort(key=lambda line: verdicts.blame.of_sequence(line.along()))
        others = list(lines)
    return (other for other in dict.fromkeys(others) if not gate.has_refused(stock, other))
