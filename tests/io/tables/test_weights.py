from fractions import Fraction

import pytest
from attrs import evolve

from cutwright import InputError, load_job
from cutwright.audit.identity import is_hash_of


def job_of(tmp_path, orders, stocks="Width,Weight\n1250,9000\n", **options):
    (tmp_path / "orders.csv").write_text(orders, "utf-8")
    (tmp_path / "stocks.csv").write_text(stocks, "utf-8")
    return load_job(tmp_path / "orders.csv", stocks=tmp_path / "stocks.csv", **options)


@pytest.mark.parametrize(
    "table",
    [
        "Width,Weight\n135,3200\n62,1800\n",
        'Width,Weight (kg)\n135,"3,200"\n62,"1,800"\n',
        "Breite;Gewicht (kg)\n135;3.200\n62;1.800\n",
        "Breite;Bestellgewicht (t)\n135;3,2\n62;1,8\n",
        "Ancho;Pedido (t);Semana\n135;3,2;x\n62;1,8;x\n",
        "Order,Width,Tonnes\nA,135,3.2\nB,62,1.8\nC,70,0\n",
        "Width,Ordered\n135,3.2 t\n62,1800 kg\n",
        "Width,Needed\n135,3200 kg\n62,1800 kg\n",
        "Width,Qty,Unit\n135,3200,kg\n62,1.8,t\n",
        "Width,Quantity (t)\n135,3.2\n62,1.8\n",
    ],
)
def test_orders_by_weight(tmp_path, table):
    assert [(o.width, o.quantity, o.weight) for o in job_of(tmp_path, table).orders] == [(135, 0, 3200), (62, 0, 1800)]


def test_a_table_may_weigh_some_rows_and_count_others(tmp_path):
    orders = job_of(tmp_path, "Width,Qty,Unit\n135,1000,lb\n62,4,pcs\n").orders
    assert [(o.quantity, o.weight) for o in orders] == [(0, Fraction("453.59237")), (4, None)]


def test_beside_a_quantity_a_weight_is_an_attribute(tmp_path):
    (order,) = job_of(tmp_path, "Width,Qty,Weight\n135,3,80\n").orders
    assert (order.quantity, order.weight, order.attributes) == (3, None, {"weight": 80})


def test_a_weight_is_no_slip_for_a_height(tmp_path):
    assert not any("height" in note for note in job_of(tmp_path, "Width,Weight\n135,3200\n").notes)


def test_a_ton_is_not_guessed_at(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*not one of kg, t"):
        job_of(tmp_path, "Width,Tons\n135,3\n")


@pytest.mark.parametrize(("header", "weight"), [("Weight (t)", 12500), ("Weight (kg/m)", None), ("Max weight", None)])
def test_a_stock_weighs_what_its_column_says_of_the_whole(tmp_path, header, weight):
    assert job_of(tmp_path, "Width,Qty\n135,3\n", f"Width,{header}\n1250,12.5\n").stocks[0].weight == weight


def test_a_roll_has_a_core_and_a_bar_only_a_diameter(tmp_path):
    (roll,) = job_of(tmp_path, "Width,Weight (t),Diameter,Core,GSM,Caliper (um)\n900,12,1250,110,135,190\n").orders
    assert (roll.diameter, roll.core, roll.grammage, roll.thickness) == (1250, 110, 135, Fraction("0.19"))
    assert roll.attributes["core"] == 110
    assert job_of(tmp_path, "Length,Qty,Diameter\n900,2,16\n").orders[0].diameter is None


@pytest.mark.parametrize(
    ("orders", "stocks"),
    [
        ("Width,Qty,Diameter,Core\n900,2,1250,110\n", "Width,Weight\n1250,9000\n"),
        ("Length,Width,Qty,Grain match\n900,300,1,A\n500,300,1,A\n", "Length,Width,Edge trim\n2440,1220,10\n"),
    ],
)
def test_a_hash_from_when_these_columns_were_only_attributes_still_holds(tmp_path, orders, stocks):
    job = job_of(tmp_path, orders, stocks)
    then = evolve(
        job,
        orders=tuple(evolve(order, diameter=None, core=None, grain_match=None) for order in job.orders),
        stocks=tuple(evolve(stock, weight=None, edge_trim=None) for stock in job.stocks),
    )
    assert then.sha256() != job.sha256()
    assert is_hash_of(job, then.sha256(), {})
    typed = evolve(job, orders=tuple(evolve(order, place="job.yaml, line 3") for order in job.orders))
    assert not is_hash_of(typed, then.sha256(), {})
