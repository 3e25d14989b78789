"""After locked runs, every order and every mount is still in one piece."""

from itertools import groupby

import pytest

import cutwright
from support.corrugator import job, order_book, setups, solve


def in_one_piece(values):
    stretches = [value for value, _ in groupby(values)]
    return len(stretches) == len(set(stretches))


def lanes(stock, length, **outs):
    return {"stock": stock, "length": length, "lanes": [{"order": order, "outs": n} for order, n in outs.items()]}


@pytest.mark.parametrize(("seed", "strategy"), [*((seed, "auto") for seed in range(5)), (5, "elements")])
def test_a_line_up_that_is_cut_short_goes_on_where_it_stopped(seed, strategy):
    document = order_book(12, seed, grades=seed % 3)
    runs = solve(document, effort=0.05)["runs"]
    longest = max(range(2, len(runs) - 1), key=lambda at: (len(runs[at]["lanes"]), runs[at]["length"]))
    locked = [*runs[:longest], {**runs[longest], "length": runs[longest]["length"] // 2}]
    document["orders"].append({**document["orders"][0], "id": "rush", "width": 415})
    plan = solve(document, locked=locked, effort=0.05, strategy=strategy)
    assert not plan.get("warnings")
    assert in_one_piece((run["stock"], run["material"]) for run in plan["runs"])
    for order in plan["orders"]:
        places = [at for at, setup in enumerate(setups(plan)) if order["id"] in setup]
        assert places == list(range(places[0], places[-1] + 1))
        assert len({plan["runs"][at]["stock"] for at in places}) == 1


def test_an_unfinished_order_stays_on_its_stock_though_another_is_cheaper():
    plan = solve(job([(25, 10, 300)], stocks=(77, 99)), locked=[lanes("w99", 500, a=3)])
    assert [run["stock"] for run in plan["runs"]] == ["w99", "w99"]


def test_a_roll_that_was_taken_off_is_not_mounted_again():
    document = job([(25, 10, 30), (49, 10, 20), (38, 10, 200)], stocks=(77, 99))
    plan = solve(document, locked=[lanes("w77", 100, a=3), lanes("w99", 100, b=2)])
    assert [run["stock"] for run in plan["runs"]] == ["w77", "w99", "w99"]


def test_what_cannot_be_helped_is_planned_with_a_warning():
    document = job([(25, 10, 60), (38, 10, 20), (90, 10, 10)], stocks=(99, 77))
    plan = solve(document, locked=[lanes("w99", 100, a=3), lanes("w77", 100, b=2)])
    assert ["two parts" in warning for warning in plan["warnings"]] == [True, False]
    assert 'order "c" suits only rolls that the locked runs took off' in plan["warnings"][1]


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ([lanes("w99", 100, c=2), lanes("w99", 100, b=2)], 'order "b" stops with the locked runs'),
        ([lanes("w88", 100, b=2), lanes("w88", 100, c=2)], 'order "b" is split over two stocks'),
        ([lanes("w99", 100, b=2), lanes("w77", 100, c=2)], 'stock "w77" was taken off'),
        ([lanes("w99", 100, b=2), lanes("w99", 100, c=2), lanes("w99", 10, a=1)], 'order "a" ended within'),
    ],
)
def test_verify_holds_the_new_runs_to_the_locked_ones(new, fault):
    document = job([(25, 10, 30), (40, 10, 40), (38, 10, 20)], stocks=(77, 88, 99), tolerance={"over": "10%"})
    locked = [lanes("w77", 100, a=3), lanes("w99", 100, b=2)]
    plan = {**solve(document, locked=locked), "runs": [*locked, *new]}
    with pytest.raises(cutwright.VerificationError, match=fault):
        cutwright.verify(cutwright.Job.from_dict(document), plan)
