"""Tiny jobs whose costs span many powers of ten, and their exact optimum. It shares no code with the product."""

import itertools
import math
import random
from fractions import Fraction

import cutwright
from cutwright.sdk import CostTerm

CENT, DUST = Fraction(1, 100), Fraction(1, 10**6)


def written(value):
    """With every Fraction as the decimal that a file would hold."""
    if isinstance(value, dict):
        return {key: written(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(written, value))
    return float(value) if isinstance(value, Fraction) else value


def tiny_job(seed, kind="linear"):
    """A sheet's pieces run its whole length and cannot turn, so they lie in a line too."""
    rng = random.Random(seed)
    price = rng.choice([CENT, 100, 10**6, 10**6, 10**9])

    def some(chance, **options):
        return {key: rng.choice(values) for key, values in options.items() if rng.random() < chance}

    orders = []
    for name in "abc"[: rng.randint(2, 3)]:
        quantity, width, (under, over) = rng.randint(1, 5), rng.randint(15, 60), rng.choice([(0, 0), (0, 0), (1, 1)])
        ranged = {"quantity": quantity, "min_quantity": quantity - under, "max_quantity": quantity + over}
        orders.append({"id": name, "width": width, **ranged, **some(0.2, value=[price * Fraction(width, 100), CENT])})
    stocks = [{"id": "s", "width": 100, "cost": price, **some(0.2, change_cost=[CENT, price])}]
    if rng.random() < 0.4:
        width = rng.choice([100, rng.randint(50, 99)])
        cost = price * Fraction(width, 100) + rng.choice([0, CENT])
        stocks.append({"id": "t", "width": width, "cost": cost, **some(0.5, available=[2])})
    costs = some(0.6, pattern_change=[DUST, CENT, CENT, price / Fraction(4), 1000 * price])
    costs |= some(0.2, overrun=[CENT, price], underrun=[CENT, price], shortage=[price, 10**5 * price])
    policy = {"costs": costs, "limits": some(0.15, max_pieces=[2, 3], max_orders=[2], min_run=[2], max_patterns=[3])}
    if kind == "sheet":
        orders = [{**order, "length": 10, "rotate": False} for order in orders]
        stocks = [{**stock, "length": 10} for stock in stocks]
    else:
        policy["limits"] |= some(0.2, kerf=[2])
        costs |= some(0.2, trim=[DUST, price * CENT])
        if rng.random() < 0.2:
            stocks[-1]["defects"] = [{"x": rng.randint(10, 40), "width": 3}]
        else:
            policy |= some(0.2, remnants=[{"min_width": 25, "value": "50%"}])
    return {"kind": kind, "stocks": stocks, "orders": orders, "policy": policy}


def times(job, factor):
    """The job with so many times the quantities and the stock."""

    def scaled(record):
        return {key: n * factor if key.endswith(("quantity", "available")) else n for key, n in record.items()}

    return {**job, "orders": list(map(scaled, job["orders"])), "stocks": list(map(scaled, job["stocks"]))}


class Charges:
    """A plugin that charges for which order lies first, for mixing orders, for runs, or for nothing."""

    def __init__(self, seed, job):
        rng = random.Random(seed)
        amount, basis = rng.choice([DUST, CENT, job["stocks"][0]["cost"]]), rng.randrange(6)
        self.first, self.mixed, self.run = (amount * (basis == each) for each in range(3))

    @cutwright.hookimpl
    def cost_terms(self):
        if self.first:
            yield CostTerm("drive side", per_pattern=lambda pattern: self.first * (_first(pattern.layout) == "a"))
        if self.mixed:
            yield CostTerm("sorting", per_pattern=lambda pattern: self.mixed * (len(pattern.counts) - 1))
        if self.run:
            yield CostTerm("paperwork", per_run=lambda run: self.run)


def _first(layout):
    spots = [piece if isinstance(piece, tuple) else (piece.order, piece.x) for piece in layout.pieces]
    return min(spots, key=lambda spot: spot[1])[0]


def least_cost(job, charges, factor=1):
    """The optimum, or inf. With a factor, the least cost of `times(job, factor)` in runs so many times as long."""
    orders, stocks, costs, limits = job["orders"], job["stocks"], job["policy"]["costs"], job["policy"]["limits"]
    plans = {((0,) * len(orders), 0, 0): 0}  # (made, runs if they are limited, cut of this stock) → cost
    for stock in stocks:
        for pieces in itertools.product(*(range(order["max_quantity"] + 1) for order in orders)):
            cost = _pattern_cost(job, stock, pieces, charges)
            for (made, runs, cut), so_far in list(plans.items()) if cost < math.inf else ():
                so_far += costs.get("pattern_change", 0) + charges.run + (not cut) * stock.get("change_cost", 0)
                for count in range(limits.get("min_run", 1), stock.get("available", 99) - cut + 1):
                    more = tuple(had + n * count for had, n in zip(made, pieces, strict=True))
                    if any(n > order["max_quantity"] for n, order in zip(more, orders, strict=True)):
                        break
                    key = more, runs + ("max_patterns" in limits), cut + count if "available" in stock else 1
                    if key[1] <= limits.get("max_patterns", 0):
                        plans[key] = min(plans.get(key, math.inf), so_far + cost * count * factor)
        plans = {(made, runs, 0): cost for (made, runs, _), cost in sorted(plans.items(), key=lambda plan: -plan[1])}
    return min(cost + factor * sum(map(_order_cost, orders, key[0], [costs] * 3)) for key, cost in plans.items())


def _pattern_cost(job, stock, pieces, charges):
    costs, limits, keep = job["policy"]["costs"], job["policy"]["limits"], job["policy"].get("remnants")
    row = [(order["id"], order["width"]) for order, n in zip(job["orders"], pieces, strict=True) for _ in range(n)]
    size, kerf, kinds = sum(width for _, width in row), limits.get("kerf", 0), sum(map(bool, pieces))
    if not 0 < size <= stock["width"] or len(row) > limits.get("max_pieces", 99) or kinds > limits.get("max_orders", 9):
        return math.inf
    firsts = {each[0][0] for each in set(itertools.permutations(row)) if _fits(stock, each, kerf)}
    if not firsts:
        return math.inf
    rest = stock["width"] - size - kerf * len(row)
    kept = rest if keep and rest >= keep["min_width"] else 0
    cost = stock["cost"] * (1 - Fraction(kept, 2 * stock["width"])) + (stock["width"] - size - kept) * costs.get(
        "trim", 0
    )
    return cost + charges.first * (firsts == {"a"}) + charges.mixed * (kinds - 1)


def _fits(stock, row, kerf):
    x = 0
    for _, width in row:
        for defect in stock.get("defects", ()):
            if x < defect["x"] + defect["width"] and defect["x"] < x + width:
                x = defect["x"] + defect["width"]
        x += width + kerf
    return x - kerf <= stock["width"]


def _order_cost(order, made, costs):
    low, quantity = order["min_quantity"], order["quantity"]
    cost = max(0, made - quantity) * costs.get("overrun", 0) - made * order.get("value", 0)
    if made < low:
        cost += (low - made) * costs.get("shortage", math.inf)
    return cost + (low > 0) * max(0, quantity - max(made, low)) * costs.get("underrun", 0)
