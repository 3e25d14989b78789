"""Shops lay a list out in many ways. Each gives its orders and nothing else, or a question whose advice works."""

import pytest

import cutwright
from support.advice import followed
from support.inputs import faults, load, notes, sizes, write, xlsx

SHEET = "2800x2070"
PARTS = [(300, 700, 2), (400, 500, 1)]
BARS = [(700, 2), (500, 1)]
LIST = "Part,Length,Width,Qty\nside,700,300,2\nback,500,400,1\n"

LAYOUTS = {
    "numbered headers": ("1. Part,2. Length,3. Width,4. Qty\nside,700,300,2\nback,500,400,1\n", PARTS),
    "headers that start with digits": (
        "Length,Qty,1st op,2nd op,3rd op,4th op,5th op\n700,2,a,a,a,a,a\n500,1,a,a,a,a,a\n",
        BARS,
    ),
    "compound headers": ("Fertiglänge;Fertigbreite;Stk\n700;300;2\n500;400;1\n", PARTS),
    "short headers": ("Dł.;Szer.;Szt.\n700;300;2\n500;400;1\n", PARTS),
    "greek": ("Μήκος;Πλάτος;Ποσότητα\n700;300;2\n500;400;1\n", PARTS),
    "two rows of headers": ("Part,Size (cm),,Qty\n,Length,Width,\nside,70,30,2\nback,50,40,1\n", PARTS),
    "rough beside finished": (
        ",Finished,,Rough,\nQty,Length,Width,Length,Width\n2,690,290,700,300\n1,490,390,500,400\n",
        PARTS,
    ),
    "pieces that are names": ("Pièces;Longueur;Qté\nmontant;700;2\ntraverse;500;1\n", BARS),
    "a remark under the header": ("Duljina;Kom\n(gotova);kom\n700;2\n500;1\n", BARS),
    "a size over three cells": ("Size,,,Qty\n700,x,300,2\n500,x,400,1\n", PARTS),
    "a size over two cells": ("Maße;;Anzahl\n700;300;2\n500;400;1\n", PARTS),
    "signs between sizes": ("Length,x,Width,Qty\n700,x,300,2\n500,x,400,1\n", PARTS),
    "thickness first": ("Dimensions,Qty\n18x300x700,2\n18x400x500,1\n", PARTS),
    "sides in the header": ("W x T x L,Qty\n300x18x700,2\n400x18x500,1\n", PARTS),
    "a column of units": ("Length,UoM,Qty\n0.7,m,2\n50,cm,1\n1,pcs,30\n", BARS),
    "a summary below": (LIST + "\nSummary\nMaterial,Area,Sheets,Cost\nply,1,1,40\n", PARTS),
    "a summary with sizes": (LIST + "\nMaterial summary\nMaterial,Length,Width,Qty\nply,2800,2070,1\n", PARTS),
    "a summary with no header": (LIST + "Yhteensä,,,3\nply,,,3\n", PARTS),
    "a total in an unknown word": (LIST + "Viso,,,3\n", PARTS),
    "figures below": ("Length,Qty\n700,2\n500,1\n\nTotal length,1900\nBars,1\nWaste,4100\n", BARS),
    "figures under the sizes": ("Part,Length,Qty\na,700,2\nb,500,1\n\nStock length,6000,\nKerf,3,\n", BARS),
    "sizes under an unknown header": ("名称,规格,数量\n侧板,700*300*18,2\n背板,500*400*18,1\n", PARTS),
    "stocks beside": ("Part,Length,Qty,,Stock,Length,Qty\na,700,2,,bar,6000,5\nb,500,1,,,,\n", BARS),
    "hardware below": (LIST + "\nItem,Qty\nhinge,4\nhandle,2\n", PARTS),
    "hardware between": ("Part,Length,Qty\na,700,2\nHardware,,\nscrew,40,20\nFrame,,\nb,500,1\n", BARS),
    "stocks above": ("Stock\nLength,Width,Qty,Price,Material\n2440,1220,9,40,\n\nParts\n" + LIST, PARTS),
    "the board's size above": ("Board length,Board width\n2440,1220\n\n" + LIST, PARTS),
    "a second table in another order": (
        "Part,Length,Width,Qty\nside,700,300,2\n\nQty,Width,Length\n1,400,500\n",
        PARTS,
    ),
    "a smaller table first": (
        "Length,Width,Qty\n700,300,2\n450,300,0\n\nPart,Length,Width,Qty\nback,500,400,1\ntop,900,400,0\n",
        PARTS,
    ),
    "tables side by side": ("Length,Qty,Length,Qty\n700,2,500,1\n", BARS),
    "a title that speaks of lengths": ("Cut lengths\nLength,Qty\n700,2\n500,1\n", BARS),
    "metres beside millimetres": ("Length,Qty\n0.7,2\n0.5,1\n", BARS),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_orders(tmp_path, name):
    table, expected = LAYOUTS[name]
    job = load(tmp_path, table, stock=SHEET if expected is PARTS else 6000)
    assert (job.unit, sizes(job)) == ("mm", expected)


def test_stocks_in_the_same_sheet_serve_if_none_are_given(tmp_path):
    job = load(tmp_path, LIST + "\nAvailable stock\nPart,Length,Width,Qty\nboard,2440,1220,9\n", stock=())
    assert sizes(job) == PARTS
    assert [(stock.id, stock.length, stock.available) for stock in job.stocks] == [("board", 2440, 9)]


def test_two_bare_columns_beside_sheets_are_two_sizes(tmp_path):
    assert sizes(load(tmp_path, "700,300\n500,400\n", stock=SHEET)) == [(300, 700, 1), (400, 500, 1)]


QUESTIONS = {
    "unknown headers": ("Rif;Trwch;Hyd;Lled;Nifer\n1;18;700;300;2\n2;18;500;400;1\n", PARTS),
    "unknown headers under titles": ("Rhestr\nDyddiad:;4.1.2027\nEnw;Hyd (mm);Nifer\na;700;2\nb;500;1\n", BARS),
    "awkward headers": ("""Enw;"Hyd ""A"" $";Nifer's\na;700;2\nb;500;1\n""", BARS),
    "an unknown size cell": ("Enw;Maint;Nifer\na;700x300;2\nb;500x400;1\n", PARTS),
    "bare columns with the count first": ("2,700,300\n1,500,400\n", PARTS),
    "bare columns with a thickness": ("700,300,18,2\n500,400,18,1\n", PARTS),
    "a total length beside the count": ("Length,No of bars,Total length\n700,2,1400\n500,1,500\n", BARS),
    "an unknown second size": ("Length;Lled;Qty\n700;300;2\n500;400;1\n", PARTS),
    "an unknown quantity": ("line_id,Length,how_many\n7,700,2\n8,500,1\n", BARS),
    "a quantity with its unit": ("Length;Nifer\n700;2 darn\n500;1 darn\n", BARS),
    "a number that is a quantity": ("No.,Length\n2,700\n1,500\n", BARS),
    "a count that is a product": (
        "No. of members,No. in each,Total no.,Length\n2,3,6,700\n2,5,10,500\n",
        [(700, 6), (500, 10)],
    ),
    "two lengths": ("Length A,Length B,Qty\n700,690,2\n500,490,1\n", BARS),
    "bars with a section": ("Length,Width,Qty\n700,45,2\n500,45,1\n", BARS),
    "bars in one cell": ("Size,Qty\n45x95x700,2\n45x95x500,1\n", BARS),
    "a row with no size": ("Part,Length,Qty\na,700,2\nglass,-,1\nb,500,1\n", BARS),
    "an unknown table below": ("Length,Qty\n700,2\n500,1\n\nCyfanswm,Bariau\n1900,1\n", BARS),
    "a grain that is none": ("Length,Width,Qty,Grain\n700,300,2,fine\n500,400,1,coarse\n", PARTS),
    "an ambiguous number": ("Length;Qty\n700,000;2\n500;1\n", None),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_first_way_out_of_a_question_gives_the_orders(tmp_path, name):
    table, expected = QUESTIONS[name]
    stock = SHEET if expected is PARTS else 6000
    ways = followed(faults(load, tmp_path, table, stock=stock))
    job = load(tmp_path, table, stock=stock, **ways[0])
    assert sizes(job) == (expected or [(700_000, 2), (500, 1)])
    for options in ways[1:]:
        assert load(tmp_path, table, stock=stock, **options).orders


@pytest.mark.parametrize("table", ["Hyd;Nifer\n700;2\n", "700,x,2\n", "Length,Sets\n700,2\n"])
def test_advice_about_the_orders_leaves_a_table_of_stocks_as_it_is(tmp_path, table):
    stocks = write(tmp_path, "Price,Name,Length,Qty\n9,bar,6000,4\n", "stocks.csv")
    for options in followed(faults(load, tmp_path, table, stocks=stocks)):
        (stock,) = load(tmp_path, table, stocks=stocks, **options).stocks
        assert (stock.width, stock.available, stock.cost) == (6000, 4, 9)


def test_a_table_that_could_be_orders_or_stocks_is_asked_about(tmp_path):
    table = LIST + "\nBoard,Length,Width,Qty\nply,2440,1220,4\n"
    both, first = followed(faults(load, tmp_path, table, stock=SHEET))
    assert sizes(load(tmp_path, table, stock=SHEET, **both)) == [*PARTS, (1220, 2440, 4)]
    assert sizes(load(tmp_path, table, stock=SHEET, **first)) == PARTS


def test_orders_that_are_whole_stocks_under_a_heading_of_their_own_draw_a_warning(tmp_path):
    table = "Part,Length,Qty\na,700,2\nb,500,1\nTo buy,,\nbar,6000,1\n"
    (doubt,) = load(tmp_path, table).doubts
    without, whole = (load(tmp_path, table, **options) for options in followed(doubt.warning))
    assert (sizes(without), without.doubts, len(whole.orders), whole.doubts) == (BARS, (), 3, ())


def test_sheets_in_an_unknown_language_are_asked_about_one_step_at_a_time(tmp_path):
    book = xlsx({"Prisiau": [["Enw", "Pris"], ["a", 4.5]], "Rhestr 1": [["Hyd", "Nifer"], [700, 2], [500, 1]]})
    options = followed(faults(load, tmp_path, book))[1]
    options = followed(faults(load, tmp_path, book, **options), options)[0]
    assert sizes(load(tmp_path, book, **options)) == BARS


@pytest.mark.parametrize(
    "table",
    [
        "Width,Metres\n135,3200\n62,1800\n",
        "Width,Qty\n135,\n62,\n",
        "Leveys;Tilaus\n135;3,2\n62;1,8\n",
        "Width,Qty,Unit\n135,3200,m\n620,1800,m\n",
    ],
)
def test_a_length_or_an_unknown_amount_ordered_is_never_planned_as_pieces(tmp_path, table):
    assert "quantity" in faults(load, tmp_path, table).lower()


def test_a_weight_for_each_single_piece_needs_only_the_flag(tmp_path):
    table = "Length,Weight (kg)\n700,3.5\n500,2.5\n"
    by_weight, singly = followed(faults(load, tmp_path, table))
    assert sizes(load(tmp_path, table, **singly)) == [(700, 1), (500, 1)]
    assert [order.weight for order in load(tmp_path, table, **by_weight).orders] == [3.5, 2.5]


@pytest.mark.parametrize(
    ("table", "stock", "longest"),
    [
        ("Length,Qty\n2.4,2\n1.5,1\n", 6000, [2400, 2.4]),
        ("Length (mm),Qty\n2.4,2\n1.5,1\n", 6000, [2.4, 2400]),
        ("Length,Qty\n3,2\n2,1\n", 6000, [3, 3000]),
        ("Length,Qty\n80,2\n35,1\n", "500m", [80, 80_000]),
        ("Length,Width,Qty\n64.5,45,1\n44,13.5,4\n60,30,2\n", SHEET, [64.5, 645, 1638.3]),
    ],
)
def test_pieces_that_are_specks_beside_the_stock_draw_a_warning_that_each_flag_settles(tmp_path, table, stock, longest):
    (warning,) = cutwright.solve(load(tmp_path, table, stock=stock), overrides={"search.effort": 0.05}).warnings
    jobs = [load(tmp_path, table, stock=stock, **options) for options in followed(warning)]
    scale = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}
    assert [max(sizes(job)[0][:-1]) * scale[job.unit] for job in jobs] == pytest.approx(longest)
    assert not any(job.doubts for job in jobs)


def test_a_stock_in_metres_shows_that_small_sizes_are_metres(tmp_path):
    job = load(tmp_path, "Length,Qty\n3,2\n2,1\n", stock="6m")
    assert (job.unit, sizes(job), job.doubts) == ("m", [(3, 2), (2, 1)], ())


def test_a_unit_that_makes_kilometres_of_the_stock_draws_a_warning(tmp_path):
    assert "6000mm" in load(tmp_path, "Length,Qty\n2.4,2\n", unit="m").doubts[0].warning
    assert not load(tmp_path, "Length,Qty\n2.4,2\n", unit="m", stock="6000mm").doubts


def test_a_formulas_endless_decimals_are_cut_short_so_that_thirds_still_fit(tmp_path):
    job = load(tmp_path, xlsx({"A": [["Length", "Width", "Qty"], [2000 / 3, 1000 / 7, 21]]}), stock="2000x1000")
    assert sizes(job) == [(142.857, 666.666, 21)]
    assert "row 2: a size has more decimals" in notes(job)
    assert sizes(load(tmp_path, "Length (in),Qty\n21.0078125,1\n", stock=96)) == [(21.0078125, 1)]


@pytest.mark.parametrize(
    ("words", "order"),
    [
        ("along length|Lengthwise|with the grain|längs|вдоль|L|yes|1|long side", (300, 700, False)),
        ("across|along width|Cross grain|quer|W|2|against the grain", (700, 300, False)),
        ("n/a|None|any|no grain|-|ohne|0|нет|does not matter", (300, 700, True)),
    ],
)
def test_grain_in_plain_words(tmp_path, words, order):
    rows = "".join(f"700,300,1,{word}\n" for word in words.split("|"))
    job = load(tmp_path, f"Length,Width,Qty,Grain\n{rows}", stock=SHEET)
    assert {(each.width, each.length, each.rotate) for each in job.orders} == {order}


@pytest.mark.parametrize(
    ("header", "turns"), [("Follow grain?", False), ("Orientation", False), ("Ignore grain", True)]
)
def test_a_grain_column_under_a_longer_header(tmp_path, header, turns):
    job = load(tmp_path, f"Length,Width,Qty,{header}\n700,300,1,yes\n500,300,1,no\n", stock=SHEET)
    assert [order.rotate for order in job.orders] == [turns, True]


@pytest.mark.parametrize(
    "name", ["Tu\u0308r", "A\xa0B", "a\u200bb", "two  spaces", "007", "1.10", "1e3", "ＡＢ", "two\nlines"]
)
@pytest.mark.parametrize("workbook", [False, True])
def test_an_id_is_kept_as_it_was_typed(tmp_path, name, workbook):
    content = xlsx({"A": [["id", "width"], [name, 100]]}) if workbook else f'id,width\n"{name}",100\n'
    assert load(tmp_path, content).orders[0].id == name


def test_a_faults_path_counts_the_faulty_rows_before_it(tmp_path):
    with pytest.raises(cutwright.InputError) as caught:
        load(tmp_path, "id,width,qty\na,#N/A,2\nb,10,1\nc,#N/A,1\nd,-5,1\n")
    found = [(problem["path"], problem["line"]) for problem in caught.value.problems]
    assert found == [("orders[0].width", 2), ("orders[2].width", 4), ("orders[3].width", 5)]
