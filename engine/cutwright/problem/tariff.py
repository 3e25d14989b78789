"""What may be cut from one stock, and at what rates.

A pattern's cost is linear in its pieces, as in the survey's equation 23:

    cost = base + sum(piece[i] * a[i]) - remnant * (size kept) + penalties

`base` holds the trim cost of the whole stock, and each piece and remnant earns its share back.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cutwright.problem.sheet_sizes import band_cost
from cutwright.problem.weights import piece_weight, winding_classes
from cutwright.rules.restrictions import Apart, AtMost, Restriction, Unturned
from cutwright.rules.rule import Rule

if TYPE_CHECKING:
    from collections.abc import Sequence

    from cutwright.basics.arrays import Floats
    from cutwright.layouts.scaled import ScaledJob, ScaledOrder, ScaledStock
    from cutwright.problem.terms import CostTerm

ZERO = Fraction(0)
_LEARNED = Rule(name="learned from vetoes")
_WOUND_ALIKE = Rule(name="one wound length and core to a set")


class Tariff:
    """The rates of one stock. Sizes are in ticks. "Per stock" means per tick of length on a corrugator."""

    def __init__(
        self,
        problem: ScaledJob,
        stock: ScaledStock,
        terms: Sequence[CostTerm],
        dimensions: int,
        continuous: bool,
        largest: Fraction,
        learned: Sequence[Restriction] = (),
    ) -> None:
        self._problem, self._stock, self._terms, self._learned = problem, stock, terms, learned
        source, costs, keep = stock.source, problem.policy.costs, problem.policy.remnants
        per_size = problem.scale**dimensions
        cost = source.cost
        if cost is None:
            rate = 1 / largest if costs.stock is None else costs.stock
            cost = rate * source.width * (source.length or 1)
            cost /= (source.roll and source.length) or 1
        if source.roll:
            cost *= Fraction(stock.length, problem.scale)
        self.stock: Fraction = cost / problem.scale if continuous else cost
        """The cost per stock. A run on a roll pays the share of this and of `base` that it takes of `stock.length`."""
        self.material: Fraction = source.material_cost / per_size
        """Per unit of size that becomes pieces."""
        self.trim: Fraction = (costs.trim if source.trim_cost is None else source.trim_cost) / per_size
        """Per unit of size that becomes trim."""
        self.credit: Fraction = keep.value * self.stock / stock.size if keep else ZERO
        """Per unit of size that is kept as a remnant."""
        self.change: Fraction = costs.stock_change if source.change_cost is None else source.change_cost
        """For using the stock at all, unless it is in `Problem.mounted`."""
        self.base: Fraction = self.stock + self.trim * stock.size
        """Per stock, with nothing cut from it."""
        self.rough_base = float(self.base)
        self.remnant: Fraction = self.credit + self.trim
        """What a unit of size saves by being kept as a remnant."""

    def freight(self, order: ScaledOrder) -> Fraction | None:
        """Per piece, or None if there is no lane from the stock's site to the order's destination."""
        table, destination = self._problem.policy.costs.freight, order.source.destination
        if not table or destination is None:
            return ZERO
        site = self._stock.source.site
        return None if site is None else table.get(site, {}).get(destination)

    def barred(self, order: ScaledOrder) -> str | None:
        """Why no pattern on this stock may hold the order, geometry aside."""
        stock, wanted = self._stock.source, order.source
        if stock.material and wanted.material and stock.material != wanted.material:
            return f'it is of material "{wanted.material}", and stock "{stock.id}" is of "{stock.material}"'
        if stock.grade > wanted.grade:
            return f'it needs grade {wanted.grade}, and stock "{stock.id}" is of grade {stock.grade}'
        if order.width < self._problem.min_width and not self._problem.rewinding:
            return "it is narrower than limits.min_width, and there is no rewinder"
        if wanted.weight and not self.weights[order.index] and order.width <= self._stock.width:
            return f'it is by weight, and stock "{stock.id}" has no weight'
        if self.freight(order) is None:
            origin = f'site "{stock.site}"' if stock.site else f'stock "{stock.id}", which has no site,'
            return f'costs.freight has no lane from {origin} to "{wanted.destination}"'
        for rule, restriction in self.declared:
            if rule.penalty is None and restriction.broken({order.id: 1}) and restriction.monotone:
                return f'rule "{rule.name}" forbids it on stock "{stock.id}"'
        return None

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """By order index: whether `barred` lets it on this stock."""
        return np.array([self.barred(order) is None for order in self._problem.orders], bool)

    @cached_property
    def declared(self) -> tuple[tuple[Rule, Restriction], ...]:
        """The policy's rules as they bear on this stock."""
        orders = [order.source for order in self._problem.orders]
        found = ((rule, rule.restriction(self._stock.source, orders)) for rule in self._problem.policy.rules)
        return tuple((rule, restriction) for rule, restriction in found if restriction is not None)

    @cached_property
    def rules(self) -> tuple[tuple[Rule, Restriction], ...]:
        """What a pricer obeys: the policy's rules, `wound_alike` and what vetoes taught. Nor may it mix materials."""
        alike = ((_WOUND_ALIKE, restriction) for restriction in self.wound_alike)
        return (*self.declared, *alike, *((_LEARNED, restriction) for restriction in self._learned))

    @cached_property
    def wound_alike(self) -> tuple[Apart, ...]:
        """Rolls share a set only if their wound lengths and their cores agree."""
        orders = [order.source for order in self._problem.orders]
        return tuple(map(Apart, winding_classes(orders, self._problem.policy)))

    @cached_property
    def weights(self) -> tuple[Fraction, ...]:
        """By order index: what a piece weighs, in kilograms, or 0 if that is not known."""
        job, policy, stock = self._problem.job, self._problem.policy, self._stock.source
        known = (piece_weight(order.source, stock, job, policy) for order in self._problem.orders)
        return tuple(ZERO if weight is None else weight for weight in known)

    def value(self, order: ScaledOrder) -> Fraction:
        """The credit for one piece."""
        return order.source.value * self.weights[order.index] if order.source.weight else order.source.value

    @cached_property
    def restrictions(self) -> tuple[tuple[Rule, AtMost | Apart], ...]:
        """The simplest of `rules`: each `AtMost`, and each `Apart` with a limit of one group."""
        return tuple(
            (rule, each)
            for rule, each in self.rules
            if isinstance(each, AtMost) or (isinstance(each, Apart) and each.limit == 1)
        )

    @cached_property
    def turnable(self) -> NDArray[np.bool_]:
        """By order index: whether the order itself and the hard `rules` let a piece be turned."""
        fixed = [each.orders for rule, each in self.rules if isinstance(each, Unturned) and rule.penalty is None]
        return np.array([o.source.rotate and not any(o.id in ids for ids in fixed) for o in self._problem.orders], bool)

    @cached_property
    def monotone(self) -> bool:
        """Whether `rules` let any piece be dropped from a pattern."""
        return all(restriction.monotone for _, restriction in self.rules)

    @cached_property
    def exact_pieces(self) -> tuple[Fraction, ...]:
        """By order index: what one more piece adds to the cost, with its material, freight, value and saved trim."""
        rate = self.material - self.trim
        charges = [term.per_piece for term in self._terms if term.per_piece]

        def piece(order: ScaledOrder) -> Fraction:
            parts = [Fraction(charge(self._stock.source, order.source)) for charge in charges]
            parts += [
                rate and rate * order.size,
                self.freight(order) or ZERO,
                band_cost(order.source, self._problem.policy),
                order.source.value and -self.value(order),
            ]
            return sum(filter(None, parts), ZERO)

        return tuple(map(piece, self._problem.orders))

    @cached_property
    def pieces(self) -> Floats:
        """`exact_pieces` as floats."""
        return np.array([float(cost) if cost else 0.0 for cost in self.exact_pieces])
