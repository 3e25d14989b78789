import pytest

import cutwright
from cutwright import InputError, Job, NoPlanError
from support.mill import rewinder_job, solved


def breaches(pieces, parents, job=None):
    run = {"stock": "PM", "count": 1, "pieces": [{"order": order, "x": x} for order, x in pieces]}
    run["parents"] = [{"x": x, "width": width} for x, width in parents]
    plan = cutwright.evaluate(Job.from_dict(job or rewinder_job(costs={"shortage": 0})), {"runs": [run]})
    return plan, " ".join(breach["message"] for breach in plan.breaches)


def test_the_winder_counts_and_cuts_parents_and_not_their_pieces():
    pieces = [("a", 20), *(("f", 1430 + 160 * n) for n in range(4)), ("d", 2090)]
    plan, faults = breaches(pieces, [(1420, 660), (2080, 500)])
    assert not faults
    assert plan.runs[0]["knives"] == [1420, 2080, 2580]
    assert plan.cost["rewinder"] == 24


@pytest.mark.parametrize(
    ("pieces", "parents", "said"),
    [
        ([("d", 20)], [], "narrower than limits.min_width"),
        ([("d", 30)], [(20, 320)], "narrower than limits.min_width"),
        ([("d", 25)], [(20, 500)], "within rewinder.edge_trim"),
        ([("d", 30)], [(20, 1300)], "wider than rewinder.max_width"),
        ([("f", 30 + 160 * n) for n in range(5)], [(20, 900)], "more pieces than rewinder.max_pieces"),
        ([("a", 20)], [(2000, 500)], "holds no piece"),
        ([("d", 30), ("d", 510)], [(20, 500), (500, 500)], "lies off its parent"),
        ([("d", 30), ("d", 600)], [(20, 500), (500, 500)], "overlaps its neighbour"),
        ([("d", 20)], [(10, 500)], "outside the usable width"),
        ([("c", 20 + 650 * n) for n in range(6)], [], "more rolls than limits.max_pieces"),
    ],
)
def test_each_limit_of_the_two_machines_holds(pieces, parents, said):
    assert said in breaches(pieces, parents)[1]


def test_pieces_with_no_place_are_put_in_parents():
    run = {"stock": "PM", "count": 1, "pieces": [{"order": order} for order in "adeb"]}
    plan = cutwright.evaluate(Job.from_dict(rewinder_job(costs={"shortage": 0})), {"runs": [run]})
    assert (plan.breaches, plan.runs[0]["parents"]) == ([], [{"x": 1420, "width": 530}])


def test_an_order_too_narrow_for_the_winder_needs_a_rewinder():
    with pytest.raises(NoPlanError, match=r'order "d" is 300 mm wide, but the winder makes no roll under 500 mm. Give'):
        solved(rewinder_job(rewinder=None))
    with pytest.raises(NoPlanError, match=r'order "d" .* needs a parent roll of 520 mm'):
        solved(rewinder_job(rewinder={"max_width": 510, "edge_trim": 110}))
    with pytest.raises(InputError, match="no roll can be rewound"):
        solved(rewinder_job(rewinder={"max_width": 400}))
    with pytest.raises(InputError, match='"shp" cannot plan for a rewinder'):
        solved(rewinder_job(search={"strategy": "shp"}))


def test_where_changes_cost_money_the_rewinder_has_fewer_settings():
    def settings(plan):
        return {
            tuple(sorted(p["order"] for p in run["pieces"] if 0 <= p["x"] - parent["x"] < parent["width"]))
            for run in plan.runs
            for parent in run.get("parents", ())
        }

    assert len(settings(solved(rewinder_job(costs={"pattern_change": 200}), 0.6))) <= 4
