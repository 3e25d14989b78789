"""Jobs in which time and open orders count, and a second reckoning of what a sequence of runs costs."""

import math
import random
from collections import Counter

import cutwright


def solve(document, *plugins, effort=0.2, **options):
    job = cutwright.Job.from_dict(document)
    return cutwright.solve(job, plugins=plugins, time_limit=600, overrides={"search.effort": effort}, **options)


def sequence(document, runs, *plugins, effort=0.3, **options):
    job, limit = cutwright.Job.from_dict(document), {"search.effort": effort}
    return cutwright.sequence(job, {"runs": runs}, plugins=plugins, time_limit=600, overrides=limit, **options)


def job(orders, stocks=({"width": 100, "cost": 10},), machines=None, start=None, kind="linear", **policy):
    """`orders` maps each id to its fields."""
    listed = [{"id": name, **fields} for name, fields in orders.items()]
    stocks = [{"id": f"s{at}", **stock} for at, stock in enumerate(stocks, 1)]
    return {"kind": kind, "start": start, "machines": machines, "stocks": stocks, "orders": listed, "policy": policy}


def run(*orders, count=1, stock="s1"):
    return {"stock": stock, "count": count, "pieces": [{"order": order} for order in orders]}


def made_in(plan):
    """The ids of each run's orders."""
    return [sorted({part["order"] for part in each.get("pieces") or each["lanes"]}) for each in plan.runs]


def week(size, machines, seed=0):
    """A mill's week around a plan that is on time: each machine cuts a few orders together, group after group."""
    chance, orders, free = random.Random(seed), {}, [0] * machines
    widths = [5600 - 700 * at for at in range(machines)]
    while len(orders) < size:
        at, count = free.index(min(free)), chance.randint(3, 12)
        cuts = sorted(chance.sample(range(400, widths[at] - 400, 300), 3))
        free[at] += 15 + 12 * count
        for left, right in list(zip([0, *cuts], [*cuts, widths[at]], strict=True))[: size - len(orders)]:
            fields = {"width": right - left - chance.randint(0, 40), "quantity": count}
            orders[f"o{len(orders)}"] = fields | {"due": math.ceil((free[at] + 60) * 1.15 / 480) * 480}
    stocks = [{"width": width, "cost": width / 10, "machine": f"PM{at}"} for at, width in enumerate(widths)]
    calendars = [{"id": f"PM{at}", "stops": [{"from": 900, "to": 960}]} for at in range(machines)]
    return job(
        orders, stocks, calendars, time={"per_stock": 12, "per_run": 12, "per_knife": 0.5}, costs={"pattern_change": 40}
    )


def sequence_cost(document, runs):
    """Of unit-width pieces on one machine, minute by minute. Infinite if a limit is broken."""
    policy, orders = document["policy"], {order["id"]: order for order in document["orders"]}
    costs, time = policy.get("costs", {}), policy.get("time")
    made = [{piece["order"] for piece in each["pieces"]} for each in runs]
    open_at = [set().union(*made[: at + 1]) & set().union(*made[at:]) for at in range(len(made))]
    peak = max(map(len, open_at))
    total = costs.get("open_orders", 0) * peak
    total += costs.get("order_spread", 0) * sum(len(a - b) for a, b in zip(open_at, made, strict=True))
    stopped = {m for each in document["machines"] or () for s in each["stops"] for m in range(s["from"], s["to"])}
    now, finished = 0, Counter()
    for each, own in zip(runs, made, strict=True) if time else ():
        now, left = max(now, *(orders[name].get("release", 0) for name in own)), time["per_run"] + each["count"]
        while left:
            now, left = now + 1, left - (now not in stopped)
        finished |= Counter(dict.fromkeys(own, now))
    for name, end in finished.items():
        if (late := end - orders[name].get("due", end)) > 0:
            total += orders[name].get("late_cost", costs.get("lateness", math.inf)) * late / 60
    return total if peak <= policy.get("limits", {}).get("max_open_orders", peak) else math.inf
