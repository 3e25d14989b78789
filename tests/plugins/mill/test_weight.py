import math
from fractions import Fraction

import pytest

import cutwright
from cutwright import InputError, Job, NoPlanError, VerificationError
from support.mill import coil_job, solved


def paper_job(*orders, **policy):
    policy = {"web": {"grammage": 100, "thickness": "125 um"}, "tolerance": {"over": "10%"}, **policy}
    return {"stocks": [{"width": 3000, "cost": 900}], "orders": list(orders), "policy": policy}


def test_a_strip_weighs_its_share_of_the_coil_that_it_is_cut_from():
    job = coil_job()
    plan, stocks = solved(job), {stock["id"]: stock for stock in job["stocks"]}
    for order, entry in zip(job["orders"], plan.orders, strict=True):
        coils = [stocks[run["stock"]] for run in plan.runs for piece in run["pieces"] if piece["order"] == order["id"]]
        made = sum(coil["weight"] * order["width"] / coil["width"] for coil in coils)
        assert entry["produced_weight"] == pytest.approx(made)
        assert order["weight"] <= made <= 1.15 * order["weight"]


@pytest.mark.parametrize(("written", "kilograms"), [("12 t", 12000), ("1000 lb", Fraction("453.59237")), (80.5, 80.5)])
def test_weights_have_units_and_survive_being_written(written, kilograms):
    job = Job.from_dict({"stocks": [{"width": 9}], "orders": [{"width": 3, "weight": written}]})
    assert job.orders[0].weight == kilograms
    assert Job.from_dict(job.to_dict()) == job


def test_a_quantity_may_be_a_weight():
    assert (
        Job.from_dict({"stocks": [{"width": 9}], "orders": [{"width": 3, "quantity": "12 t"}]}).orders[0].weight
        == 12000
    )


def test_the_tolerance_is_met_with_no_rounding():
    def job(weight):
        return {"stocks": [{"width": 300, "weight": 1000}], "orders": [{"id": "A", "width": 100, "weight": weight}]}

    assert solved(job("2000/3")).orders[0]["produced"] == 2
    with pytest.raises(NoPlanError, match=r'"A" needs exactly 666.7 kg.*made are 666.667 kg and 1,000 kg'):
        solved(job(666.7))


def test_the_nearest_weights_count_on_the_coils_there_are():
    stocks = [{"width": 100, "weight": weight, "available": 1} for weight in (1000, 1700)]
    with pytest.raises(NoPlanError, match="1,530 kg and 2,430 kg"):
        solved({"stocks": stocks, "orders": [{"width": 90, "weight": 1800}]})


def test_a_roll_weighs_what_is_wound_on_it():
    plan = solved(
        paper_job(
            {"id": "long", "width": 1000, "weight": "3 t", "wound_length": "5 km"},
            {"id": "thick", "width": 700, "weight": "8 t", "diameter": 1000, "core": 100, "grammage": "80 gsm"},
        )
    )
    each = {piece["order"]: piece["weight"] for run in plan.runs for piece in run["pieces"]}
    assert each == pytest.approx({"long": 500, "thick": 0.7 * math.pi * (1 - 0.01) / (4 * 125e-6) * 0.08})
    assert plan.status == "optimal"


@pytest.mark.parametrize(("other", "sets"), [({}, 1), ({"wound_length": 2000}, 2), ({"core": 150}, 2)])
def test_rolls_share_a_set_only_if_they_are_wound_alike(other, sets):
    roll = {"width": 1000, "quantity": 1, "wound_length": 1000, "core": 76}
    job = paper_job(roll, roll | other)
    assert len(solved(job).runs) == sets
    shared = {"runs": [{"stock": "s1", "count": 1, "pieces": [{"order": "o1"}, {"order": "o2"}]}]}
    assert len(cutwright.evaluate(Job.from_dict(job), shared).breaches) == sets - 1


@pytest.mark.parametrize("under", [0, 0.2])
def test_rolls_pay_for_kilograms_over_and_under(under):
    rolls = [
        {"width": width, "weight": weight, "wound_length": "5 km"} for width, weight in ((1000, 2400), (650, 1900))
    ]
    plan = solved(paper_job(*rolls, costs={"overrun": 0.1, "underrun": 2}, tolerance={"over": 0.3, "under": under}), 1)
    over = [entry["produced_weight"] - entry["weight"] for entry in plan.orders]
    assert over == pytest.approx([100, 50])
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(3 * 900 + 15))


def test_a_shortage_is_in_kilograms():
    job = coil_job(costs={"shortage": 5})
    plan = solved(job | {"stocks": job["stocks"][:2]})
    assert plan.status == "partial"
    assert plan.cost["shortage"] == pytest.approx(5 * sum(entry["shortage_weight"] for entry in plan.orders))


def test_too_little_steel_is_proved():
    job = coil_job()
    with pytest.raises(NoPlanError, match=r"(?s)too little stock.*lacks [\d,.]+ kg of") as refusal:
        solved(job | {"stocks": job["stocks"][:3]}, 3)
    assert refusal.value.proved


def test_a_remnant_keeps_its_share_of_the_weight():
    job = {"stocks": [{"width": 1000, "weight": 5000}], "orders": [{"width": 400, "weight": 2000}]}
    plan = solved(job | {"policy": {"remnants": {"min_width": 100}}})
    assert plan.to_dict()["remnants"][0]["weight"] == 3000


@pytest.mark.parametrize(
    ("order", "policy", "said"),
    [
        ({"weight": 900}, {}, 'stock "s1" has no weight, but order "A" is by weight'),
        ({"weight": 900, "wound_length": 9000}, {}, '"A" is by weight, but has no grammage'),
        ({"weight": 900, "diameter": 900, "core": 76}, {"web": {"grammage": 80}}, "has no thickness"),
        ({"weight": 900, "diameter": 900}, {}, "has a diameter but no core"),
        ({"weight": 900, "diameter": 70, "core": 76}, {}, "no larger than its core"),
        ({"weight": 900, "quantity": 2}, {}, "either weighed or counted"),
        ({"weight": "3 tons"}, {}, "not one of kg, t"),
        ({"weight": 0}, {}, "must be above 0"),
        ({"weight": "900 t", "wound_length": 1, "grammage": 1}, {}, "Check the units"),
        (
            {"weight": 9, "wound_length": 900, "grammage": 9},
            {"search": {"strategy": "shp"}},
            '"shp" cannot plan orders by',
        ),
    ],
)
def test_what_is_missing_or_senseless_is_named(order, policy, said):
    with pytest.raises(InputError, match=said):
        solved({"stocks": [{"width": 1000}], "orders": [{"id": "A", "width": 300, **order}], "policy": policy})


def test_verify_holds_a_plan_to_its_weights():
    plan = solved(coil_job())
    forged = plan.to_dict()
    forged["orders"][0]["produced_weight"] += 1
    with pytest.raises(VerificationError, match='the weight made of order "a"'):
        cutwright.verify(plan.job, forged)
    with pytest.raises(VerificationError, match=r"kg made, [\d,]+ kg needed"):
        cutwright.verify(plan.job, plan.to_dict() | {"runs": plan.runs[1:]})
