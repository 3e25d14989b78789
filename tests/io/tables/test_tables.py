"""A table gives the same job however it was saved or typed, or says what it cannot tell."""

import pytest

import cutwright
from support.inputs import faults, load, notes, sizes, write

CLEAN = "id,width,quantity,destination\nA,1380,22,Köln\nB,412.5,1200,Leeds\nC,2150,3,Leeds\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "lined up with spaces": CLEAN.replace(",", "    "),
    "markdown": "|"
    + CLEAN.replace(",", " | ")
    .replace("\n", "|\n|---|---|---|---|\n|", 1)
    .replace("\nB", "\n|B")
    .replace("\nC", "\n|C"),
    "declared separator": "sep=;\n" + GERMAN,
    "decimal comma": GERMAN,
    "grouped thousands": GERMAN.replace("1380", "1.380").replace("1200", "1.200"),
    "spaced thousands": GERMAN.replace("1380", "1\xa0380"),
    "capitals": CLEAN.replace("id,width,quantity", "ID,WIDTH,Qty"),
    "german headers": GERMAN.replace("id;width;quantity", "Auftrag;Breite;Anzahl"),
    "title": "Orders, week 51\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\nB", "\n\n,,,\nB"),
    "total": CLEAN + "Total,,1225,\n",
    "total of both columns": CLEAN + "Total,3942.5,1225,\n",
    "total with no label": CLEAN + ",3942.5,1225,\n",
    "subtotals": CLEAN.replace("\nB", "\nKöln total,,22,\nB") + "Leeds total,,1203,\n",
    "footer": CLEAN + "Page 1 of 1,,printed today,\n",
    "header again": CLEAN.replace("\nC", "\nid,width,quantity,destination\nC"),
    "unit in header": CLEAN.replace("width", "Width [mm]"),
    "row of units": CLEAN.replace("\nA", "\n,mm,pcs,\nA"),
    "row of no units": CLEAN.replace("\nA", "\n,-,pcs,\nA"),
    "units in cells": CLEAN.replace("1380", "1.38 m").replace("2150", "215cm").replace(",22", ",22 pcs"),
    "float noise": CLEAN.replace("412.5", "412.50000000000006").replace(",22", ",22.0"),
    "about": CLEAN.replace("1380", "~ 1380 mm"),
    "kept from the spreadsheet": CLEAN.replace("1380", '="1380"'),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_job(tmp_path, name):
    job = load(tmp_path, VARIANTS[name], unit="mm")
    assert sizes(job) == [(1380, 22), (412.5, 1200), (2150, 3)]
    assert job.sha256() == load(tmp_path, CLEAN).sha256()


def test_notes_say_what_was_assumed_and_skipped(tmp_path):
    said = notes(load(tmp_path, ("Week 51\n" + CLEAN + "D,100,0,\nTotal,,1225,\n").encode("cp1252")))
    for part in ("cp1252", "row 1: skipped", "row 6: skipped, having a quantity of 0", "row 7: skipped", "in mm"):
        assert part in said


@pytest.mark.parametrize(
    ("header", "label", "encoding"),
    [
        ("Наименование;Длина", "Полка", "cp1251"),
        ("名称;長さ", "棚板", "cp932"),
        ("名称;长度", "门板", "gbk"),
        ("Nazwa;Długość", "Półka", "cp1250"),
    ],
)
def test_a_code_page_is_recognised(tmp_path, header, label, encoding):
    assert load(tmp_path, f"{header}\n{label};100\n".encode(encoding)).orders[0].id == label


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        ("Дверь", "cp1251"), ("Дверь левая, полка верхняя и задняя стенка", "cp1251"), ("Полка", "koi8_r"),
        ("表の棚板", "cp932"), ("左侧门板", "gbk"), ("左側門板", "cp950"),
        ("왼쪽 문짝 그리고 위에 있는 선반 하나", "cp949"),
        ("Αριστερή πόρτα και επάνω ράφι", "cp1253"), ("Bob’s “best” door", "cp1252"), ("Größe", "cp850"),
        ("Étagère", "mac_roman"), ("Dvířka", "cp1250"), ("Kapı ağacı", "cp1254"),
    ],
)  # fmt: skip
def test_a_code_page_is_guessed_from_names_alone(tmp_path, label, encoding):
    job = load(tmp_path, f"id;width\n{label};100\n".encode(encoding))
    assert job.orders[0].id == label
    assert "--encoding" in notes(job)


def test_a_misspelt_header_is_pointed_out(tmp_path):
    assert "--column material=2" in notes(load(tmp_path, "width,Materail\n100,oak\n"))


def test_a_table_with_no_header_may_have_a_title(tmp_path):
    assert sizes(load(tmp_path, "Week 51\nDate,2026-12-14\n600,400,2\n", stock="2440x1220")) == [(400, 600, 2)]


def test_the_encoding_can_be_given(tmp_path):
    assert load(tmp_path, "id,width\nΩ,100\n".encode("cp1253"), encoding="cp1253").orders[0].id == "Ω"


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,220", 1220, 1.22), ("1.220", 1.22, 1220)])
def test_an_ambiguous_number_names_its_cell_and_the_flag(tmp_path, cell, point, comma):
    table = f"width;qty\n900;1\n{cell};2\n"
    error = faults(load, tmp_path, table)
    assert "row 3, column 1" in error
    assert "--decimal point" in error
    assert sizes(load(tmp_path, table, decimal="point"))[1] == (point, 2)
    assert sizes(load(tmp_path, table, decimal="comma"))[1] == (comma, 2)


def test_another_cell_can_settle_the_decimal_mark(tmp_path):
    job = load(tmp_path, 'width,qty\n"1,220",2\n900.5,3\n')
    assert sizes(job) == [(1220, 2), (900.5, 3)]
    assert "read 1,220 as 1220" in notes(job)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("width,qty\n412,5,2\n900,3\n", "row 2: there are 3 cells under 2 headers"),
        ('id,width,qty\n"a,100,2\nb,200,3\n', "row 2: a cell opens with a quote"),
        ("id,width,qty\na,100,2\nb,200,3\nTotal,300,9\n", 'row 4: "Total" looks like a total'),
        ("Foo,Bar\n100,2\n", "--column width="),
        ("width,Breite,qty\n1,2,3\n", "--column width=1"),
        ("width,Sets\n100,2\n", "--column quantity=2"),
        ("width,Quantity (m)\n100,2\n", "counted in pieces"),
        ("Width (yd),qty\n1,2\n", "whose unit is not one of"),
        ("length,width,qty\n600,400,2\n", "--kind corrugator"),
        ("id    width    qty\na    100    2\n     200    3\n", "row 3: the columns are lined up with spaces"),
        ("id,width,qty\na,1,2\na,2,3\n", 'row 3: order "a" has the same id'),
        ("width,qty\n", "no orders"),
        ("", "empty"),
        ("%PDF-1.7", "PDF"),
    ],
)
def test_what_cannot_be_told_is_refused(tmp_path, table, message):
    assert message in faults(load, tmp_path, table)


def test_faults_of_cells_and_of_orders_come_together(tmp_path):
    error = faults(load, tmp_path, "id,width,qty\na,#N/A,2\nb,-5,1\nc,10,2.5\nd,NaN,1\ne,10,\n")
    assert [line.split(", row ")[1][0] for line in error.split("\n")] == ["2", "3", "4", "5", "6"]


def test_an_order_that_looks_like_a_total_is_kept(tmp_path):
    assert len(load(tmp_path, "name,width,qty\nTotal,100,2\nb,200,3\nc,300,5\n").orders) == 3
    bare = load(tmp_path, "width,qty\n100,1\n200,1\n300,2\n")
    assert len(bare.orders) == 3
    assert "row 4: read as an order" in notes(bare)


def test_columns_are_mapped_by_header_or_number(tmp_path):
    table = "Foo,Bar,Width\n100,2,7\n"
    assert sizes(load(tmp_path, table, columns={"width": "foo", "quantity": 2})) == [(100, 2)]
    assert sizes(load(tmp_path, "Week 51\n\n2,100\n", columns={"width": 2, "quantity": 1})) == [(100, 2)]
    assert sizes(load(tmp_path, table, columns={"quantity": ""})) == [(7, 1)]
    assert 'no table has a column "Baz"' in faults(load, tmp_path, CLEAN, columns={"material": "Baz"})
    assert 'Did you mean "width"' in faults(load, tmp_path, table, columns={"widht": "Foo"})


def test_extra_columns_are_attributes_that_rules_can_use(tmp_path):
    job = load(tmp_path, "width,qty,End use,GSM\n3000,1,food,80\n3000,1,industrial,80\n")
    assert job.orders[0].attributes == {"end_use": "food", "gsm": 80}
    rule = {"name": "apart", "apart": [{"End use": "food"}, {"end_use": "industrial"}]}
    assert cutwright.solve(job).objective == 1
    assert cutwright.solve(job, {"rules": [rule]}).objective == 2


def test_feet_and_inches_are_read_and_shown_again(tmp_path):
    job = load(tmp_path, 'Length,Pcs\n15-3/4,2\n21 1/2",3\n2\' 3 1/2",1\n10¼,1\n', stock="8'")
    assert (job.unit, job.stocks[0].width) == ("in", 96)
    assert sizes(job) == [(15.75, 2), (21.5, 3), (27.5, 1), (10.25, 1)]
    job = load(tmp_path, 'Length,Pcs\n21 1/2",3\n', stock="96")
    assert job.show(job.orders[0].width) == '21 1/2"'


@pytest.mark.parametrize(("stock", "unit", "width"), [("6", "m", 1.2), ("6000", "mm", 1200), ("6 m", "m", 1.2)])
def test_a_bare_stock_takes_the_unit_that_makes_sense(tmp_path, stock, unit, width):
    job = load(tmp_path, "Longueur (m);Pcs\n1,2;2\n", stock=stock)
    assert (job.unit, sizes(job)) == (unit, [(width, 2)])
    assert f"in {unit}." in notes(job)


@pytest.mark.parametrize(
    "table",
    [
        "Length,Width,Qty\n600,400,2",
        "Length,Height,Qty\n600,400,2",
        "Size,Qty\n600 × 400,2",
        "600,400,2",
        "a,600,400,2",
    ],
)
def test_two_sizes_make_a_sheet_job(tmp_path, table):
    job = load(tmp_path, table, stock="2440x1220")
    assert (job.kind, sizes(job)) == ("sheet", [(400, 600, 2)])
    assert (job.stocks[0].length, job.stocks[0].width) == (2440, 1220)


def test_a_table_of_stocks(tmp_path):
    stocks = write(tmp_path, "Name;Width (m);Price;Qty;Site\nPM1;5,6;410,50 €;120;north\nPM2;4,2;300;;south\n", "s.csv")
    job = load(tmp_path, CLEAN, stocks=stocks)
    found = [(s.id, s.width, s.cost, s.available, s.site) for s in job.stocks]
    assert found == [("PM1", 5600, 410.5, 120, "north"), ("PM2", 4200, 300, None, "south")]


def test_a_plans_remnants_are_stocks_for_the_next_job(tmp_path):
    plan = cutwright.solve(load(tmp_path, "width,qty\n4000,2\n"), {"remnants": {"min_width": 500, "value": "50%"}})
    job = load(tmp_path, "width,qty\n1500,1\n", stocks=write(tmp_path, plan.to_json(), "plan.json"))
    assert [(stock.width, stock.available) for stock in job.stocks] == [(2000, 2)]


def test_materials_are_spelt_one_way_and_thicknesses_kept_apart(tmp_path):
    job = load(tmp_path, "width,qty,material,thickness\n1,1,Oak,18\n2,1,Oak,6\n3,1,oak,18\n4,1,Ash,18\n")
    assert [order.material for order in job.orders] == ["Oak 18", "Oak 6", "Oak 18", "Ash"]
