"""How far jobs of very many small pieces overrun their time limit. A solve should take under 1.5 times the limit.

PYTHONPATH=tests python -m benchmarks.sheet_time_limit
"""

import time

import cutwright

LIMIT = 2
ORDERS = [{"width": 15 + n * 7 % 46, "length": 20 + n * 11 % 71, "quantity": 500 + n * 75} for n in range(60)]
SHEET = {"width": 1500, "length": 3000, "cost": 60}
JOBS = {
    "sawn": ([SHEET], {}),
    "free cuts": ([SHEET], {"sheet": {"cuts": "free"}}),
    "two stocks": ([SHEET, {"width": 1250, "length": 2500, "cost": 43}], {"sheet": {"stages": 3}}),
    "a rule": ([SHEET], {"rules": [{"name": "few wide", "pieces": {"width": {"above": 55}}, "at_most": 300}]}),
    "a defect": ([SHEET | {"defects": [{"x": 700, "y": 900, "width": 30, "length": 30}]}], {}),
    "a saw": ([SHEET], {"sheet": {"book": 4, "min_waste": 5, "max_strip": 600}, "costs": {"cycle": 12, "cut": 0.01}}),
    "a roll": ([{"width": 1500, "roll": True, "cost": 0.02}], {}),
}

if __name__ == "__main__":
    for name, (stocks, policy) in JOBS.items():
        job = {"kind": "sheet", "stocks": stocks, "orders": ORDERS, "policy": policy | {"limits": {"kerf": 2}}}
        began, computing = time.perf_counter(), time.process_time()
        plan = cutwright.solve(cutwright.Job.from_dict(job), time_limit=LIMIT).to_dict()
        ratio, busy = (time.perf_counter() - began) / LIMIT, (time.process_time() - computing) / LIMIT
        pieces = sum(len(run["pieces"]) for run in plan["runs"])
        print(
            f"{name:<11} {ratio:.2f} of the limit ({busy:.2f} on a CPU), {pieces:,} pieces, {plan['objective']:.0f}",
            flush=True,
        )
