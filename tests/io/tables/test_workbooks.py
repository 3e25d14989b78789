"""XLSX, XLS and ODS are read like any table, whatever the file is called."""

import datetime
import re
import struct

import pytest

from support.inputs import faults, load, notes, ods, repacked, sizes, xls, xls_book, xlsx

ORDERS = [["Week 51"], ["Order", "Width", "Qty"], ["Tür", 412.50000000000006, 2], [17, "1380", 3.0], ["Total", "", 5]]
STOCKS = [["Width", "Cost"], [5600, 410]]


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_each_format_gives_the_orders_and_the_stock_sheet(tmp_path, save):
    job = load(tmp_path, save({"Notes": [["hello"]], "Plan": ORDERS, "Stock": STOCKS}), "misnamed.csv", stock=())
    assert sizes(job) == [(412.5, 2), (1380, 3)]
    assert [order.id for order in job.orders] == ["Tür", "17"]
    assert (job.stocks[0].width, job.stocks[0].cost) == (5600, 410)
    assert 'not read: "Notes"' in notes(job)


def test_two_sheets_of_orders_need_a_choice(tmp_path):
    book = xlsx({"May": ORDERS, "June": [["width", "qty"], [100, 1]]})
    assert "--sheet" in faults(load, tmp_path, book)
    assert sizes(load(tmp_path, book, sheet="june")) == [(100, 1)]
    assert 'Did you mean "June"' in faults(load, tmp_path, book, sheet="Juni")


@pytest.mark.parametrize(
    ("cell", "message"), [("=1+1", "recalculate"), ("#REF!", "#REF!"), (datetime.date(2026, 3, 4), "a date")]
)
def test_a_cell_with_no_number_does_not_pass_for_empty(tmp_path, cell, message):
    error = faults(load, tmp_path, xlsx({"A": [["width", "qty", "max qty"], [100, 1, cell]]}))
    assert "row 2, column 3" in error
    assert message in error


def test_an_error_cell_in_xls_does_not_pass_for_empty(tmp_path):
    def spoil(book):
        book.get_sheet("Notes").row(1).set_cell_error(0, "#REF!")
        book.get_sheet("Orders").row(2).set_cell_error(2, "#DIV/0!")

    sheets = {"Notes": [], "Orders": [["width", "qty", "max qty"], [100, 1], [200, 1]]}
    error = faults(load, tmp_path, xls(sheets, spoil))
    assert "row 3, column 3" in error
    assert "#DIV/0!" in error
    assert "#REF!" not in error


def small_xls(last_link):
    """A workbook under 4,096 bytes, in the container's short sectors. A link of -2 ends a chain."""
    stream = xls_book({"Orders": [["width", "qty"], [100, 2]]}).get_biff_data()

    def links(*numbers):
        return struct.pack(f"<{len(numbers)}i", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, start, size):
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, start, size)
        return struct.pack("<64sHBB3i36xiQ", *fields)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    sectors = [
        (header + links(1, 1, 0, 4096, 2, 1, -2, 0, 0))[:512],
        links(-3, -2, -2, *range(4, 11), -2),
        (entry("Root Entry", 5, 1, 3, 4096) + entry("Workbook", 2, -1, 0, len(stream))).ljust(512, b"\0"),
        links(*range(1, -(-len(stream) // 64)), last_link),
        stream.ljust(4096, b"\0"),
    ]
    return b"".join(sectors)


def test_a_small_xls_is_read_unless_its_sectors_run_in_a_circle(tmp_path):
    assert sizes(load(tmp_path, small_xls(-2))) == [(100, 2)]
    assert "save it again" in faults(load, tmp_path, small_xls(0)).lower()


def ods_with_cell(attributes, shown):
    """Rows 2 and 3 are one repeated row, and row 4 repeats a cell before the given one."""
    five = '<table:table-cell office:value-type="float" office:value="5" table:number-columns-repeated="{}"/>'
    rows = (
        f'<table:table-row table:number-rows-repeated="2">{five.format(3)}</table:table-row>'
        f"<table:table-row>{five.format(2)}"
        f'<table:table-cell xmlns:calcext="urn:calcext" {attributes}><text:p>{shown}</text:p></table:table-cell>'
        "</table:table-row></table:table>"
    )
    plain = ods({"Orders": [["width", "qty", "max qty"]]})
    return repacked(plain, lambda part: part.replace(b"</table:table>", rows.encode()))


@pytest.mark.parametrize(
    ("attributes", "shown"),
    [
        ('office:value-type="string" office:string-value="" calcext:value-type="error"', "#NV"),
        ('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!"),
        ('table:formula="of:=C4" office:value-type="float" office:value="0"', "Err:522"),
    ],
)
def test_an_error_cell_in_ods_passes_neither_for_empty_nor_for_zero(tmp_path, attributes, shown):
    error = faults(load, tmp_path, ods_with_cell(attributes, shown))
    assert "row 4, column 3" in error
    assert shown in error


def test_a_formula_in_ods_gives_its_saved_value(tmp_path):
    job = load(tmp_path, ods_with_cell('table:formula="of:=3+4" office:value-type="float" office:value="7"', "###"))
    assert [order.max_quantity for order in job.orders] == [5, 5, 7]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    rows = [["material", "width", "qty"], ["oak", 100, 1], [None, 200, 1], [None, 300, 1]]
    job = load(tmp_path, xlsx({"A": rows}, lambda book: book["A"].merge_cells("A2:A3")))
    assert [order.material for order in job.orders] == ["oak", "oak", None]


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_workbook_that_is_cut_short_is_refused(tmp_path, save):
    assert "save it again" in faults(load, tmp_path, save({"A": ORDERS})[:700]).lower()


FORMULAS = [["id", "material", "width", "qty"], ["a", "oak", 300, 5], ["b", "oak", 200, "=D2"], ["c", "oak", 100, 2]]


def prefixed(part):
    if b"spreadsheetml/2006/main" not in part or b"<styleSheet" in part:
        return part
    return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", part).replace(b'xmlns="', b'xmlns:x="')


def unsaved(part):
    return re.sub(rb"<v ?/>|<v></v>", b"", part)


@pytest.mark.parametrize(
    "change",
    [
        prefixed,
        lambda part: re.sub(rb'<(c|row) r="\w+"', rb"<\1", part),
        lambda part: unsaved(part).replace(b"</f>", b"</f><v>0</v>"),
        lambda part: unsaved(part).replace(b'<c r="D3"', b'<c t="str" r="D3"'),
    ],
    ids=["prefixed", "no addresses", "saved as 0", "saved as text"],
)
def test_an_uncalculated_formula_is_refused_however_it_is_written(tmp_path, change):
    error = faults(load, tmp_path, repacked(xlsx({"A": FORMULAS}), change))
    assert 'row 3, column 4: "qty" is "#UNCALCULATED!"' in error


def test_a_formula_that_a_spreadsheet_calculated_as_0_is_0(tmp_path):
    def calculated(part):
        return unsaved(part).replace(b"</f>", b"</f><v>0</v>").replace(b'fullCalcOnLoad="1"', b"")

    assert sizes(load(tmp_path, repacked(xlsx({"A": FORMULAS}), calculated))) == [(300, 5), (100, 2)]


@pytest.mark.parametrize("row", [["b", "=B2", 200, 1], ["=A2", None, None, None], ["=A2", "=B2", "=C2", "=D2"]])
def test_an_uncalculated_formula_is_no_material_and_no_heading(tmp_path, row):
    assert "recalculate" in faults(load, tmp_path, xlsx({"A": [*FORMULAS[:2], row, FORMULAS[3]]}))


def test_an_uncalculated_formula_in_xls_or_ods_is_refused(tmp_path):
    import xlwt

    rows = [["width", "qty", "max qty"], [100, 1]]
    book = xls({"A": rows}, lambda book: book.get_sheet("A").write(1, 2, xlwt.Formula("B2+1")))
    assert 'row 2, column 3: "max qty" is "#UNCALCULATED!"' in faults(load, tmp_path, book)
    book = repacked(ods_with_cell('table:formula="of:=3+4"', ""), lambda part: part.replace(b"<text:p></text:p>", b""))
    assert 'row 4, column 3: "max qty" is "#UNCALCULATED!"' in faults(load, tmp_path, book)


def test_hidden_rows_are_read_with_a_note(tmp_path):
    sheets = {"Notes": [["hello"]], "A": [["width", "qty"], [100, 1], [200, 2]]}
    collapsed = b'table:visibility="filter" table:number-rows-repeated="1"><table:table-cell office:value-type="float"'
    books = [
        xlsx(sheets, lambda book: setattr(book["A"].row_dimensions[3], "hidden", True)),
        xls(sheets, lambda book: setattr(book.get_sheet("A").row(2), "hidden", True)),
        repacked(ods(sheets), lambda part: collapsed.join(part.rsplit(collapsed.partition(b" ")[2], 1))),
    ]
    for book in books:
        job = load(tmp_path, book)
        assert sizes(job) == [(100, 1), (200, 2)]
        assert "row 3: hidden, but read" in notes(job)
