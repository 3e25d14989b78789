"""Unlike materials never share a stock without a word, whatever their column is called."""

import pytest

import cutwright
from support.advice import followed
from support.inputs import faults, load, notes, write

SHEET = "2800x2070"
BRIEFLY = {"search.effort": 0.05}


def groups(job):
    """Each order's material, as a number in the order of first sight."""
    seen = {}
    return [seen.setdefault(order.material, len(seen) + 1) for order in job.orders]


def warnings(job):
    return cutwright.solve(job, overrides=BRIEFLY).warnings


SURE = {
    "czech thickness": ("Délka;Šířka;Počet;Tloušťka\n700;300;1;18\n600;300;2;18\n500;400;1;8\n", SHEET),
    "turkish material": ("Boy;En;Adet;Malzeme\n700;300;1;Meşe\n600;300;2;Meşe\n500;400;1;Ceviz\n", SHEET),
    "finnish compound": ("Pituus;Leveys;Kpl;Levypaksuus\n700;300;1;16\n600;300;2;16\n500;400;1;3\n", SHEET),
    "chinese": ("长度,宽度,数量,板材名称\n700,300,1,甲\n600,300,2,甲\n500,400,1,乙\n", SHEET),
    "board codes": ("Länge;Breite;Menge;Platte\n700;300;1;H1145\n600;300;2;H1145\n500;400;1;U708\n", SHEET),
    "short header": ("L,W,T,Qty\n700,300,0.75,1\n600,300,.75,2\n500,400,0.25,1\n", SHEET),
    "third size": ("Length,Width,Height,Qty\n700,300,18,1\n600,300,18,2\n500,400,6,1\n", SHEET),
    "decor beside material": (
        "Länge;Breite;Anzahl;Material;Dekor\n7;3;1;Span;U708\n6;3;2;Span;u708\n5;4;1;Span;H1145\n",
        "9x9",
    ),
    "grade beside material": ("length,qty,material,grade\n700,1,tube,S235\n600,2,tube,S235\n500,1,tube,S355\n", 6000),
    "thicknesses under any header": ("Pikkus;Laius;Kogus;Xyz\n700;300;1;18\n600;300;2;18\n500;400;1;4\n", SHEET),
    "materials under any header": (
        "length,width,qty,From\n700,300,1,18mm MDF\n600,300,2,18mm MDF\n500,400,1,oak ply\n",
        SHEET,
    ),
    "sections under any header": ("Lengte;Aantal;Soort\n700;1;HEA 100\n600;2;HEA 100\n500;1;40x40x3\n", 6000),
    "size beside a length": ("Size,Length,Qty\n#4,700,1\n#4,600,2\n#5,500,1\n", 6000),
    "diameter of a bar": ("Ø;Lunghezza;Pezzi\n12;700;1\n12;600;2\n16;500;1\n", 6000),
    "thickness in the size": ("Wymiary;Szt\n700x300x18;1\n600 x 300 x 18;2\n500х400х3;1\n", SHEET),
    "headings": (
        "Part,Length,Width,Qty\nBirch ply 18 mm,,,\na,700,300,1\nb,600,300,2\n6 mm MDF,,,\nc,500,400,1\n",
        SHEET,
    ),
    "headings that start as numbers": ("Length,Qty\n40x40 tube,\n700,1\n600,2\n60x60 tube,\n500,1\n", 6000),
    "headings with a remark": (
        "Length,Width,Qty,Note\nMDF 18,,,2800x2070\n700,300,1,\n600,300,2,\nPly 6,,,2440x1220\n500,400,1,\n",
        SHEET,
    ),
    "labelled headings": ("Material:;A17\nLänge;Anzahl\n700;1\n600;2\n\nMaterial:;B3\nLänge;Anzahl\n500;1\n", 6000),
    "nested headings": (
        "## Oak\n### Desk\n|length|qty|\n|-|-|\n|700|1|\n### Bed\n|length|qty|\n|-|-|\n|600|2|\n"
        "## Ash\n### Desk\n|length|qty|\n|-|-|\n|500|1|\n",
        6000,
    ),
    "tables side by side": ("Oak,,,Ash,\nLength,Qty,,Length,Qty\n700,1,,500,1\n600,2,,,\n", 6000),
    "ditto": ("length;qty;material\n700;1;oak\n600;2;〃\n500;1;ash\n", 6000),
}


@pytest.mark.parametrize("name", SURE)
def test_materials_are_kept_apart(tmp_path, name):
    table, stock = SURE[name]
    job = load(tmp_path, table, stock=stock)
    assert groups(job) == [1, 1, 2]
    assert not job.doubts


def test_a_material_named_once_holds_for_the_rows_below(tmp_path):
    job = load(tmp_path, "material,length,qty\noak,700,1\n,600,2\nash,500,1\n,400,1\n")
    assert [order.material for order in job.orders] == ["oak", "oak", "ash", "ash"]
    assert 'rows 3, 5: took "material" from the row above' in notes(job)


DOUBTFUL = {
    "unknown words": "Garums;Skaits;Šķirne\n700;1;egle\n600;2;egle\n500;1;osis\n",
    "unknown numbers": "Hossz;Darab;Vas\n700;1;8\n600;2;8\n500;1;12\n",
    "codes": "length,qty,Series\n700,1,AX-50\n600,2,AX-50\n500,1,AX-70\n",
    "a finish beside the material": "length,qty,material,Finish\n700,1,alu,mill\n600,2,alu,mill\n500,1,alu,anodised\n",
    "notes that are materials": "length,qty,notes\n700,1,oak\n600,2,oak\n500,1,pine\n",
    "sections in the names": "name,length,qty\nStud 2x4,700,1\nStud 2x4,600,2\nJoist 2x8,500,1\n",
    "unknown headings": "Pituus;Kpl\nLeppä;\n700;1\n600;2\nHaapa;\n500;1\n",
    "no header": "700,1,a\n600,2,a\n500,1,b\n",
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_plan_that_mixes_what_may_be_materials_says_so_and_either_flag_settles_it(tmp_path, name):
    options = {"columns": {"length": 1, "quantity": 2}} if name == "no header" else {}
    (warning,) = warnings(load(tmp_path, DOUBTFUL[name], **options))
    apart, together = (load(tmp_path, DOUBTFUL[name], **each) for each in followed(warning, options))
    assert (groups(apart), groups(together)) == ([1, 1, 2], [1, 1, 1])
    assert not warnings(apart)
    assert not warnings(together)


def test_there_is_no_warning_where_no_pattern_mixes_them(tmp_path):
    job = load(tmp_path, "length,qty,Series\n3000,1,AX-50\n3000,1,AX-50\n6000,1,AX-70\n")
    assert job.doubts
    assert not warnings(job)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Room", "hall hall attic"),
        ("Customer", "C17 C17 C9"),
        ("Lane", "north north south"),
        ("Week", "18 18 19"),
        ("Cabinet", "1 1 2"),
        ("Edge material", "oak oak ash"),
        ("Kantendicke", "2 2 0.4"),
        ("Painted", "yes yes no"),
        ("Drawing", "D-1 D-1 D-2"),
        ("Material cost", "3 3 4"),
        ("Area", "0.21 0.21 0.2"),
        ("Made", "2027-01-04 2027-01-04 2027-01-05"),
        ("Profile", "ogee ogee shaker"),
    ],
)
def test_other_columns_draw_no_word(tmp_path, header, values):
    rows = "".join(f"{700 - 50 * n},300,2,{value}\n" for n, value in enumerate(values.split()))
    job = load(tmp_path, f"Length,Width,Qty,{header}\n{rows}", stock=SHEET)
    assert {order.material for order in job.orders} == {None}
    assert not job.doubts


def test_what_was_taken_for_a_material_can_be_undone_as_its_note_says(tmp_path):
    table, stock = SURE["turkish material"]
    (options,) = followed(next(note for note in load(tmp_path, table, stock=stock).notes if "apart" in note))
    job = load(tmp_path, table, stock=stock, **options)
    assert groups(job) == [1, 1, 1]
    assert job.orders[0].attributes == {"malzeme": "Meşe"}


PROFILES = "length,qty,Profile\n700,1,IPE200\n500,1,HEA120\n"
DECORS = "length,qty,material,decor\n700,1,board,blue\n500,1,board,grey\n"


@pytest.mark.parametrize(
    ("orders", "stocks", "cut_from"),
    [
        (PROFILES, "id,length,Profile\na,6000,HEA120\nb,6000,IPE200\nc,700,UPN80\n", ["b", "a"]),
        (PROFILES, "id,length,material\na,6000,hea120\nb,6000,ipe200\nc,700,UPN80\n", ["b", "a"]),
        ("length,qty,Profile\n700,1,IPE200\n", "id,length,material\na,700,HEA120\nb,6000,IPE200\n", ["b"]),
        (DECORS, "id,length,material,colour\na,6000,board,grey\nb,6000,board,blue\nc,700,board,red\n", ["b", "a"]),
        (DECORS, "id,length,material\na,6000,board\nb,700,glass\n", ["a", "a"]),
        (
            DECORS + "400,1,glass,\n",
            "id,length,material\na,6000,board\nb,700,glass\n",
            ["a (board blue)", "a (board grey)", "b"],
        ),
    ],
)
def test_each_order_finds_the_stock_that_agrees_with_it(tmp_path, orders, stocks, cut_from):
    job = load(tmp_path, orders, stocks=write(tmp_path, stocks, "stocks.csv"))
    runs = cutwright.solve(job, overrides=BRIEFLY).runs
    assert [run["stock"] for order in job.orders for run in runs if run["pieces"][0]["order"] == order.id] == cut_from


def test_a_limited_stock_that_could_be_two_materials_is_asked_about(tmp_path):
    stocks = write(tmp_path, "length,material,available\n6000,board,3\n700,glass,1\n", "stocks.csv")
    error = faults(load, tmp_path, DECORS + "400,1,glass,\n", stocks=stocks)
    assert 'stocks.csv, row 2: this stock could be "board blue", "board grey"' in error
    (options,) = followed(error)
    assert groups(load(tmp_path, DECORS + "400,1,glass,\n", stocks=stocks, **options)) == [1, 1, 2]
