"""Small mill jobs, and their optimum by brute force. It shares no code with the search."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

import cutwright


def solved(job, effort=0.3, **options):
    overrides = {"search.effort": effort, "search.time_limit": 600, **options.pop("overrides", {})}
    return cutwright.solve(cutwright.Job.from_dict(job), overrides=overrides, **options)


def small_job(seed, *, weighed, rewound):
    chance = random.Random(seed)
    stocks = [
        {"id": f"s{k}", "width": chance.choice((100, 100, 120)), "cost": chance.randint(80, 130)}
        for k in range(chance.randint(2, 4) if weighed else chance.randint(1, 2))
    ]
    orders = [{"id": f"o{i}", "width": width} for i, width in enumerate(chance.sample(range(14, 56), 3))]
    for stock in stocks if weighed else ():
        stock.update(weight=chance.randint(500, 1500), available=chance.choice((1, 1, 2)))
    for order in orders:
        by_weight = weighed and (order is orders[0] or chance.random() < 0.8)
        order.update(
            {"weight": order["width"] * chance.randint(12, 32)} if by_weight else {"quantity": chance.randint(1, 5)}
        )
        order.update({"value": 0.05} if chance.random() < 0.15 else {})
    rates = {"pattern_change": 15, "trim": 0.2, "overrun": 0.04, "underrun": 0.2, "shortage": 0.5 if weighed else 45}
    limits = {"kerf": 1, "edge_trim": 2, "max_pieces": 3, "max_orders": 2}
    policy = {
        "tolerance": {"over": 0.3 if weighed else chance.choice((0, 0.5)), "under": chance.choice((0, 0.2))},
        "costs": {key: rate for key, rate in rates.items() if chance.random() < 0.35},
        "limits": {key: limit for key, limit in limits.items() if chance.random() < 0.5},
    }
    if rewound:
        policy["limits"]["min_width"] = chance.choice((25, 35, 45))
        rewinder = {
            "max_width": chance.choice((60, 75)),
            "edge_trim": chance.randint(0, 3),
            "max_pieces": chance.randint(2, 3),
        }
        policy["rewinder"] = rewinder | {"cost": chance.choice((0, 3, 20))}
    return {"stocks": stocks, "orders": orders, "policy": policy}


def exact(record, key, default=0):
    return Fraction(str(record.get(key, default)))


def fewest_parents(widths, stock, policy):
    """Over every way to part the pieces into rolls. Infinite if none fits."""
    limits, rewinder = policy["limits"], policy.get("rewinder")
    kerf, least = limits.get("kerf", 0), limits.get("min_width", 0)

    @cache
    def parents(left, room, rolls):
        if not left:
            return 0 if room >= 0 else math.inf
        if room < 0 or not rolls:
            return math.inf
        first, rest = left[0], left[1:]
        best = parents(rest, room - first - kerf, rolls - 1) if first >= least else math.inf
        for taken in product((0, 1), repeat=len(rest)) if rewinder else ():
            held = [first, *(width for width, take in zip(rest, taken, strict=True) if take)]
            width = max(sum(held) + kerf * (len(held) - 1) + 2 * rewinder["edge_trim"], least)
            if width <= rewinder["max_width"] and len(held) <= rewinder["max_pieces"]:
                others = tuple(width for width, take in zip(rest, taken, strict=True) if not take)
                best = min(best, 1 + parents(others, room - width - kerf, rolls - 1))
        return best

    return parents(tuple(widths), stock["width"] - 2 * limits.get("edge_trim", 0) + kerf, limits.get("max_pieces", 99))


def optimum(job):
    """The least cost of any plan, or None if there is none."""
    orders, policy = job["orders"], job["policy"]
    costs, tolerance = policy["costs"], policy["tolerance"]
    wanted = [exact(order, "quantity", order.get("weight")) for order in orders]
    lows, highs = (
        [q * (1 + sign * exact(tolerance, key)) for q in wanted] for sign, key in ((-1, "under"), (1, "over"))
    )
    lows = [low if "weight" in order else math.ceil(low) for order, low in zip(orders, lows, strict=True)]
    reached = {(0,) * len(orders): Fraction(0)}
    for stock in job["stocks"]:
        units = [Fraction(stock["weight"] * o["width"], stock["width"]) if "weight" in o else 1 for o in orders]
        states = {(made, 0): cost for made, cost in reached.items()}
        for counts in product(
            *(
                range(min(stock["width"] // o["width"], h // u) + 1)
                for o, h, u in zip(orders, highs, units, strict=True)
            )
        ):
            widths = [order["width"] for order, n in zip(orders, counts, strict=True) for _ in range(n)]
            if not 0 < sum(widths) <= stock["width"] or sum(map(bool, counts)) > policy["limits"].get("max_orders", 9):
                continue
            if (parents := fewest_parents(widths, stock, policy)) == math.inf:
                continue
            each = stock["cost"] + exact(costs, "trim") * (stock["width"] - sum(widths))
            each += parents * policy.get("rewinder", {}).get("cost", 0)
            for (made, used), cost in list(states.items()):
                for times in range(1, stock.get("available", 99) - used + 1):
                    more = tuple(m + times * n * u for m, n, u in zip(made, counts, units, strict=True))
                    if any(m > high for m, high in zip(more, highs, strict=True)):
                        break
                    key = more, used + times if "available" in stock else 0
                    states[key] = min(states.get(key, math.inf), cost + times * each + exact(costs, "pattern_change"))
        for (made, _), cost in states.items():
            reached[made] = min(reached.get(made, math.inf), cost)
    totals = [
        cost
        + sum(
            exact(costs, "overrun") * max(0, m - q)
            + exact(costs, "underrun") * max(0, q - max(m, low))
            + exact(costs, "shortage") * max(0, low - m)
            - exact(order, "value") * m
            for order, m, q, low in zip(orders, made, wanted, lows, strict=True)
        )
        for made, cost in reached.items()
        if "shortage" in costs or all(m >= low for m, low in zip(made, lows, strict=True))
    ]
    return min(totals, default=None)


def coil_job(**policy):
    weights = (9100, 12400, 15050, 10700, 13900, 8200, 11300, 14600)
    stocks = [
        {"id": f"c{k}", "width": 1000 + 250 * (k % 2), "weight": weight, "cost": 0.7 * weight, "available": 1}
        for k, weight in enumerate(weights)
    ]
    orders = [("a", 310, 17000), ("b", 240, 12000), ("c", 155, 9000), ("d", 95, 6000)]
    return {
        "stocks": stocks,
        "orders": [{"id": name, "width": width, "weight": weight} for name, width, weight in orders],
        "policy": {"tolerance": {"over": "15%"}, "limits": {"edge_trim": 5}, **policy},
    }


def rewinder_job(**policy):
    orders = [("a", 1400, 14), ("b", 900, 12), ("c", 650, 10), ("d", 300, 18), ("e", 210, 16), ("f", 160, 12)]
    return {
        "stocks": [{"id": "PM", "width": 4200, "cost": 1000}],
        "orders": [{"id": name, "width": width, "quantity": n} for name, width, n in orders],
        "policy": {
            "limits": {"edge_trim": 20, "min_width": 500, "max_pieces": 5},
            "rewinder": {"max_width": 1200, "edge_trim": 10, "max_pieces": 4, "cost": 12},
            **policy,
        },
    }
