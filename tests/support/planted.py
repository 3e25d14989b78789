"""Linear jobs that are made from a known plan, with limits that it only just meets."""

import random
from collections import Counter


def planted_job(seed, orders=20, runs=13, stocks=(6000, 6500), min_run=9, trim=140):
    rng = random.Random(seed)
    widths = [rng.randint(450, 2400) for _ in range(orders)]
    made, used = Counter(), Counter()
    for _ in range(runs):
        stock, count, row = rng.choice(stocks), min_run + int(rng.expovariate(1 / min_run)), []
        while not 0 <= stock - sum(widths[i] for i in row) <= trim:
            row = rng.choices(range(orders), k=rng.randint(3, 6))
        used[stock] += count
        for i in row:
            made[i] += count
    return {
        "stocks": [{"width": width, "cost": width // 10, "available": n} for width, n in used.items()],
        "orders": [{"width": widths[i], "quantity": n} for i, n in made.items()],
        "policy": {"limits": {"max_trim": trim, "min_run": min_run, "max_patterns": runs}},
    }
