"""Sheet jobs with many features at once, and the fewest sheets of a tiny one by brute force."""

import itertools
import random
from collections import Counter
from functools import cache, partial

import cutwright
from support.sheetpatterns import possible_counts


def solve(document, *plugins, effort=0.1, strategy="auto", **options):
    overrides = {"search.effort": effort, "search.strategy": strategy, "search.threads": 2}
    job = cutwright.Job.from_dict(document)
    return cutwright.solve(job, plugins=plugins, overrides=overrides, time_limit=300, **options).to_dict()


def counts(run):
    return Counter(piece["order"] for piece in run["pieces"])


def sheets(plan):
    return sum(run["count"] for run in plan["runs"])


def free_counts(sheet, shapes, caps):
    """The counts of every layout of (order, width, length) shapes: each cell stays empty or starts a piece."""
    width, length = sheet

    @cache
    def after(cell, taken):
        if cell == width * length:
            return frozenset([(0,) * len(caps)])
        found = set(after(cell + 1, taken >> 1))
        y, x = divmod(cell, width)
        for order, across, along in shapes:
            mask = sum(((1 << across) - 1) << (row * width) for row in range(along))
            if x + across <= width and y + along <= length and not mask & taken:
                rests = (rest for rest in after(cell + 1, (taken | mask) >> 1) if rest[order] < caps[order])
                found.update((*rest[:order], rest[order] + 1, *rest[order + 1 :]) for rest in rests)
        return frozenset(found)

    return after(0, 0)


def tiny_job(seed, cuts):
    """A job on a small grid, and the counts of every pattern that it allows."""
    rng = random.Random(seed)
    size, turns, kerf = (rng.randint(6, 7), rng.randint(6, 7)), rng.random() < 0.5, rng.randint(0, 1)
    parts = [(rng.randint(2, 5), rng.randint(2, 5), rng.randint(1, 3)) for _ in range(4)]
    shapes = {(at, *sides) for at, part in enumerate(parts) for sides in (part[:2], part[1::-1])[: 1 + turns]}
    caps, saw = [part[2] for part in parts], {"cuts": cuts}
    if cuts == "free":
        patterns = free_counts(size, tuple(shapes), caps)
    else:
        stages, trimming = rng.choice([0, 2, 3]), rng.random() < 0.7
        saw |= {"stages": stages, "trimming": trimming, "first_cut": "along_length"} if stages else {}
        patterns = possible_counts(size, shapes, caps, stages, trimming)
    orders = [
        {"id": f"o{at}", "width": width - kerf, "length": length - kerf, "quantity": quantity, "rotate": turns}
        for at, (width, length, quantity) in enumerate(parts)
    ]
    stocks = [{"width": size[0] - kerf, "length": size[1] - kerf}]
    policy = {"sheet": saw, "limits": {"kerf": kerf}}
    return {"kind": "sheet", "stocks": stocks, "orders": orders, "policy": policy}, patterns


def fewest_sheets(job, patterns):
    left = {tuple(order["quantity"] for order in job["orders"])}
    for count in itertools.count():
        if not all(map(any, left)):
            return count
        left = {tuple(max(0, a - b) for a, b in zip(rest, made, strict=True)) for rest in left for made in patterns}


def _some(rng, chance, **options):
    return {key: rng.choice(values) for key, values in options.items() if rng.random() < chance}


def shop_job(seed):
    """A random handful of everything that a shop may ask for. It always has a plan."""
    rng = random.Random(seed)
    some = partial(_some, rng)
    cuts, most = rng.choice(["guillotine", "guillotine", "free", "tilted"]), rng.choice([1, 4, 20])
    orders = [
        {"id": f"o{at}", "width": rng.randint(8, 55), "length": rng.randint(8, 60), "quantity": rng.randint(1, most)}
        | {"attributes": {"use": rng.choice("abc")}}
        | some(0.25, rotate=[False], material=["oak", "ash"], grade=[2])
        for at in range(rng.randint(3, 9))
    ]
    if cuts == "tilted":
        orders[0] |= {"width": 4, "length": 118, "rotate": True}
    flaws = {"defects": [[{"x": 9, "y": 30, "width": 3, "length": 5}]], "zones": [[{"x": 0, "width": 12, "grade": 2}]]}
    stocks = [{"id": "new", "width": 100, "length": 110, "cost": 100}] + [
        {"id": f"s{at}", "width": rng.randint(50, 120), "length": rng.randint(60, 130), "cost": rng.randint(20, 60)}
        | some(0.6, available=[1, 2], **flaws)
        for at in range(rng.randint(0, 2))
    ]
    rules = [
        {"name": "apart", "apart": [{"use": "a"}, {"use": "b"}]} | some(0.5, penalty=[15]),
        {"name": "few", "pieces": {"use": "c"}, "at_most": 2} | some(0.5, penalty=[15]),
    ]
    policy = {
        "sheet": {"cuts": cuts} | some(0.6, stages=[2, 3], trimming=[False, True], first_cut=["along_width"]),
        "limits": some(0.7, kerf=[0.5, 2], edge_trim=[1]) | some(0.2, max_pieces=[5], max_orders=[2]),
        "costs": some(0.3, pattern_change=[5, 60], stock_change=[20], trim=[0.002], shortage=[30, 500], underrun=[9]),
        "rules": [rule for rule in rules if rng.random() < 0.3],
    } | some(0.4, remnants=[{"min_width": 15, "min_length": 30, "value": "50%"}], tolerance=[{"under": "30%"}])
    return {"kind": "sheet", "stocks": stocks, "orders": orders, "policy": policy}


def saw_job(seed):
    """A random handful of rolls, books, saw limits, trims by edge, bands, grain-matched sets and rules."""
    rng = random.Random(seed)
    some = partial(_some, rng)
    cuts, most = rng.choice(["guillotine", "guillotine", "guillotine", "free"]), rng.choice([1, 4, 25])
    orders = [
        {"id": f"o{at}", "width": rng.randint(10, 45), "length": rng.randint(10, 45), "quantity": rng.randint(1, most)}
        | {"attributes": {"use": rng.choice("abc"), "kg": rng.randint(1, 9)}}
        | some(0.3, rotate=[False], edges=[{"length_1": "oak"}, {"length_2": "oak", "width_1": "ash"}])
        for at in range(rng.randint(3, 8))
    ]
    if rng.random() < 0.3:
        for order in orders[:2]:
            order |= {"grain_match": "fronts", "quantity": orders[0]["quantity"], "width": orders[0]["width"]}
            order["attributes"] |= {"use": "c", "kg": 5}
            order.pop("edges", None)
    trims = [2, {"x_start": 3, "y_end": 1.5}, {"x_end": 2, "y_start": 4}]
    roll = {"id": "roll", "width": 110, "roll": True, "cost": 0.9} | some(0.4, length=[130, 400], edge_trim=trims)
    board = {"id": "board", "width": 110, "length": 130, "cost": 100} | some(0.3, edge_trim=trims)
    flaws = some(
        0.15, defects=[[{"x": 9, "y": 30, "width": 3, "length": 5}]], zones=[[{"x": 0, "width": 9, "grade": 2}]]
    )
    stocks = rng.choice([[roll | flaws], [board | flaws], [board], [roll | {"available": 150.5}, board]])
    rules = [
        {"name": "two uses", "distinct": "use", "at_most": rng.randint(1, 2)},
        {"name": "hoist", "sum": "kg", "at_most": 30},
        {"name": "alike", "range": "kg", "at_most": 4},
        {"name": "inside", "pieces": {"use": "a"}, "margin": 6},
        {"name": "pairs", "pieces": {"use": "b"}, "at_least": 2, "penalty": 20},
    ]
    policy = {
        "sheet": {"cuts": cuts}
        | some(0.5, stages=[2, 3], first_cut=["along_width", "along_length"], sizes=["finished"]),
        "limits": some(0.6, kerf=[0.5, 2], edge_trim=trims) | some(0.1, max_pieces=[6], max_orders=[3]),
        "costs": some(0.2, pattern_change=[5, 60], trim=[0.002], shortage=[500]),
        "rules": [rule | some(0.3, penalty=[15]) for rule in rules if rng.random() < 0.15],
        "banding": {"oak": {"thickness": 1, "cost": 0.01}, "ash": {"thickness": 0.5}},
    } | some(0.25, remnants=[{"min_width": 15, "min_length": 30, "value": "50%"}], tolerance=[{"over": "30%"}])
    if cuts == "guillotine":
        policy["sheet"] |= some(0.25, book=[3], min_waste=[3], min_strip=[20], max_strip=[60], max_crosscut=[70])
        policy["costs"] |= some(0.3, cycle=[12], cut=[0.6], cut_length=[0.01])
    return {"kind": "sheet", "stocks": stocks, "orders": orders, "policy": policy}
