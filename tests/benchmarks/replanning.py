"""How many of the paper mill's seven patterns outlast one more roll of each order in turn.

PYTHONPATH=tests python -m benchmarks.replanning [EFFORT]
"""

import sys

from support.embedding import mill_plan, mill_with_one_more, solve


def mixes(runs):
    return {tuple(sorted(piece["order"] for piece in run["pieces"])) for run in runs}


if __name__ == "__main__":
    effort, previous = float(sys.argv[1]) if sys.argv[1:] else 8, mill_plan()
    print("order  width  kept  new  cost")
    for index, order in enumerate(mill_with_one_more(0)["orders"]):
        plan = solve(mill_with_one_more(index), effort, previous=previous)
        kept = len(mixes(plan.runs) & mixes(previous["runs"]))
        print(
            f"{order['id']}  {order['width']:5}  {kept:4}  {len(plan.runs) - kept:3}  {plan.objective:.1f}", flush=True
        )
