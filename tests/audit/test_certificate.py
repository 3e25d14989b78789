import random
from fractions import Fraction
from functools import cache

import pytest

import cutwright
from cutwright.audit.certificate import _placed
from cutwright.preparation.prepared import load_registry, prepare
from support.embedding import rolls, solve


def test_the_lp_bound_on_flawed_rolls_is_confirmed():
    job = rolls(search={"strategy": "lp-round"}, limits={"kerf": 3, "edge_trim": 11})
    sound = solve(job, 1)
    job["stocks"][0]["defects"] = [{"x": 1510, "width": 400}, {"x": 3900, "width": 37}]
    plan = solve(job, 1)
    assert plan.lower_bound > sound.objective
    assert cutwright.verify(plan.job, plan).bound_confirmed


@pytest.mark.parametrize("seed", range(60))
def test_the_table_over_positions_agrees_with_trying_every_place(seed):
    chance = random.Random(seed)
    step, kerf, edge, width = (
        chance.choice([1, 2, 3]),
        chance.randint(0, 2),
        chance.randint(0, 3),
        chance.randint(25, 50),
    )
    orders = [{"width": step * chance.randint(2, 6), "quantity": 9, "grade": chance.randint(1, 2)} for _ in range(3)]
    defect, zone = ({"x": chance.randrange(width - 6), "width": chance.randint(1, 6)} for _ in range(2))
    stocks = [{"width": width, "defects": [defect], "zones": [{**zone, "grade": 2}]}]
    job = {"stocks": stocks, "orders": orders, "policy": {"limits": {"kerf": kerf, "edge_trim": edge}}}
    values = [Fraction(chance.randint(1, 50), 7) for _ in orders]

    @cache
    def most(x):
        options = [most(x + 1)] if x < width else [0]
        for order, value in zip(orders, values, strict=True):
            end, flaws = x + order["width"], [defect, zone][: 3 - order["grade"]]
            if end <= width - edge and all(end <= flaw["x"] or flaw["x"] + flaw["width"] <= x for flaw in flaws):
                options.append(value + most(end + kerf))
        return max(options)

    problem = prepare(cutwright.Job.from_dict(job), load_registry([])).problem
    assert 0 <= _placed(problem, problem.stocks[0], values, 10**6) - most(edge) < 1e-12
