import itertools
import random

import pytest

import cutwright
from cutwright import sdk
from cutwright.search.polish.resplit import Side, Splitter
from support.embedding import solve


def job(*orders, stocks=({"width": 1000},), **policy):
    listed = [{"id": str(width), "width": width, "quantity": quantity} for width, quantity in orders]
    return {"stocks": list(stocks), "orders": listed, "policy": policy}


class Fixed:
    """Stands in for `auto`, so that only the polish can change these runs."""

    def __init__(self, *runs):
        self._runs = runs

    @cutwright.hookimpl
    def strategies(self):
        yield sdk.Strategy("auto", "linear", self._run)

    def _run(self, context):
        problem, stock = context.problem, context.problem.stocks[0]
        layouts = [(sdk.LineLayout.packed(problem, stock, map(str, widths)), count) for count, widths in self._runs]
        context.submit([sdk.Run(context.admit(stock, layout), count) for layout, count in layouts])


def test_leftovers_are_gathered_and_a_replay_gathers_them_too(tmp_path):
    plan = solve(job((500, 1), (400, 1), (300, 2), (200, 1)), audit=tmp_path / "t")
    assert sorted(run["trim"] for run in plan.runs) == [0, 300]
    assert cutwright.replay(tmp_path / "t").runs == plan.runs


def test_two_runs_become_one_and_three_two():
    two = Fixed((1, [400, 400]), (1, [300, 300]))
    assert [run["count"] for run in solve(job((400, 2), (300, 2)), plugins=[two]).runs] == [2]
    three = Fixed((1, [450, 450]), (1, [310, 310, 370]), (1, [450, 370]))
    assert len(solve(job((450, 3), (310, 2), (370, 2)), plugins=[three]).runs) == 3  # no two patterns make these
    three = Fixed((1, [450, 450]), (1, [310, 310, 150]), (1, [450, 370]))
    assert len(solve(job((450, 3), (310, 2), (370, 1), (150, 1)), plugins=[three]).runs) == 2


@pytest.mark.parametrize("penalty", [None, 0.1], ids=["hard", "soft"])
def test_a_polish_breaks_no_rule_and_pays_no_penalty(penalty):
    rules = [{"name": "apart", "apart": [{"width": 400}, {"width": 300}], "penalty": penalty}]
    fixed = Fixed((1, [400, 400, 90]), (1, [300, 300, 90]))
    plan = solve(job((400, 2), (300, 2), (90, 2), rules=rules), plugins=[fixed])
    assert sorted(run["trim"] for run in plan.runs) == [20, 400]


def test_a_previous_plan_is_not_reworked_for_nothing():
    runs = [{"stock": "s1", "count": 1, "pieces": [{"order": order}] * 2} for order in ("400", "300")]
    plan = solve(job((400, 2), (300, 2)), previous={"runs": runs})
    assert [run["trim"] for run in plan.runs] == [200, 400]


def test_free_offcuts_stand_beside_unpriced_stock_and_go_first():
    stocks = [{"id": "new", "width": 4000}, {"id": "offcut", "width": 2500, "available": 2, "cost": 0}]
    plan = solve(job((1900, 4), stocks=stocks))
    assert sorted((run["stock"], run["count"]) for run in plan.runs) == [("new", 1), ("offcut", 2)]
    assert (plan.objective, plan.to_dict()["costs_in"]) == (1, "stocks")


def test_the_best_split_is_that_of_brute_force():
    chance, found = random.Random(0), 0
    for _ in range(300):
        widths = {name: chance.randint(5, 30) for name in "abc"}
        sides = [Side(chance.randint(1, 3), chance.randint(40, 90)) for _ in range(2)]
        total = {name: chance.randint(1, 6) for name in widths}
        scores = []
        for first in itertools.product(range(7), repeat=3):
            left = [n - sides[0].cuts * own for n, own in zip(total.values(), first, strict=True)]
            if all(n >= 0 and n % sides[1].cuts == 0 for n in left) and any(first) and any(left):
                loads = [sum(map(int.__mul__, counts, widths.values())) for counts in (first, left)]
                spare = [sides[0].room - loads[0], sides[1].room - loads[1] // sides[1].cuts]
                scores += [sum(side.cuts * n**2 for side, n in zip(sides, spare, strict=True))] * (min(spare) >= 0)
        best = next(Splitter(widths).splits(total, *sides), None)
        assert (best and best.gathered) == max(scores, default=None)
        found += best is not None
    assert found > 30
