"""Tiny linear jobs under every type of rule, and their least cost over every sequence of pieces."""

import functools
import itertools
import math
import random

RULES = {
    "at_least": {"pieces": {"core": 152}, "at_least": 2},
    "distinct": {"distinct": "customer", "at_most": 1},
    "sum": {"sum": "kg", "at_most": 9.5},
    "range": {"range": "day", "at_most": 1},
    "needs": {"pieces": {"core": 152}, "needs": {"core": 76}},
    "margin": {"pieces": {"core": 152}, "margin": 7.5},
    "inside": {"pieces": {"core": 152}, "position": "inside"},
    "outside": {"pieces": {"core": 152}, "position": "outside"},
    "not_beside": {"pieces": {"core": 152}, "not_beside": {"customer": "x"}},
    "step": {"step": "width", "at_most": 8},
}


def broken(name, row):
    """Whether orders in this sequence break a rule of RULES, `margin` aside."""
    tags = [order["attributes"] for order in row]
    big = [tag["core"] == 152 for tag in tags]
    days = [tag["day"] for tag in tags if "day" in tag]
    x = [tag["customer"] == "x" for tag in tags]
    return {
        "at_least": sum(big) == 1,
        "distinct": len(set(x)) > 1,
        "sum": sum(tag["kg"] for tag in tags) > 9.5,
        "range": bool(days) and max(days) - min(days) > 1,
        "needs": all(big),
        "margin": False,
        "inside": big[0] or big[-1],
        "outside": any(big[1:-1]),
        "not_beside": any((big[at] and x[at + 1]) or (x[at] and big[at + 1]) for at in range(len(row) - 1)),
        "step": any(abs(a["width"] - b["width"]) > 8 for a, b in itertools.pairwise(row)),
    }[name]


def ruled_job(seed, *, soft=0.3, flawed=0.3):
    rng = random.Random(seed)
    orders = []
    for name in "abcd"[: rng.randint(3, 4)]:
        tags = {"core": rng.choice([76, 76, 152]), "customer": rng.choice("xy"), "kg": rng.choice([1.5, 3, 4.25])}
        tags |= {"day": rng.randint(1, 4)} if rng.random() < 0.8 else {}
        orders.append({"id": name, "width": rng.randint(19, 38), "quantity": rng.randint(1, 3), "attributes": tags})
    names = [list(RULES)[seed % len(RULES)], *rng.sample(list(RULES), rng.randint(0, 2))]
    rules = [{"name": name, **RULES[name]} for name in dict.fromkeys(names)]
    rules = [rule | {"penalty": rng.choice([15, 40])} if rng.random() < soft else rule for rule in rules]
    stock = {"id": "s", "width": 100, "cost": 100}
    if rng.random() < flawed:
        stock["defects"] = [{"x": rng.randint(5, 90), "width": 2}]
    limits = {"kerf": rng.choice([0, 1]), "edge_trim": rng.choice([0, 2])}
    return {"stocks": [stock], "orders": orders, "policy": {"limits": limits, "rules": rules}}


def _fits(job, row, margin):
    limits, x = job["policy"]["limits"], job["policy"]["limits"]["edge_trim"]
    for order in row:
        clear = max(limits["edge_trim"], margin * (order["attributes"]["core"] == 152))
        x = max(x, clear)
        for defect in job["stocks"][0].get("defects", ()):
            x = defect["x"] + 2 if x < defect["x"] + 2 and defect["x"] < x + order["width"] else x
        if x + order["width"] > 100 - clear:
            return False
        x += order["width"] + limits["kerf"]
    return True


def least_cost(job):
    orders, rules, costs = job["orders"], job["policy"]["rules"], {}
    for row in (row for n in range(1, 6) for row in itertools.product(orders, repeat=n) if _fits(job, row, 0)):
        faults = [r for r in rules if broken(r["name"], row) or (r["name"] == "margin" and not _fits(job, row, 7.5))]
        counts = tuple(row.count(order) for order in orders)
        costs[counts] = min(costs.get(counts, math.inf), 100 + sum(rule.get("penalty", math.inf) for rule in faults))

    @functools.cache
    def cheapest(left):
        rests = ((tuple(a - b for a, b in zip(left, counts, strict=True)), cost) for counts, cost in costs.items())
        return min(
            (cost + cheapest(rest) for rest, cost in rests if min(rest) >= 0), default=math.inf if any(left) else 0
        )

    return cheapest(tuple(order["quantity"] for order in orders))
