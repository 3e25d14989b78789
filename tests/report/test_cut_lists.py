"""CSV, XLSX and DXF, read back by other libraries than wrote them."""

import csv
import io
import zipfile
from collections import Counter

import dxfgrabber
import pytest
from ezdxf import recover
from python_calamine import CalamineWorkbook

from cutwright.report.machine import cut_list, dxf, workbook
from cutwright.report.text import printable
from support.reports import FOREIGN, HOSTILE, bars, boards, inches, named, tilted, web


def csv_rows(plan):
    return list(csv.DictReader(io.StringIO(cut_list.render(plan).decode("utf-8-sig"))))


def sheet_rows(content, name):
    header, *rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


def drawing(plan):
    return dxfgrabber.read(io.StringIO(dxf.render(plan).decode()))


def outlines(plan, layer):
    found = (e for e in drawing(plan).entities if e.dxftype == "LWPOLYLINE" and e.layer == layer and e.is_closed)
    return [[(round(x, 1), round(y, 1)) for x, y in entity.points] for entity in found]


@pytest.mark.parametrize("plan", [bars, boards, web])
def test_the_csv_adds_up_to_what_is_produced(plan):
    made = Counter()
    for row in csv_rows(plan()):
        if row["Order"]:
            made[row["Order"]] += int(row.get("Pieces") or row["Count"])
    assert made == {order["id"]: order["produced"] for order in plan().orders}


def test_the_csv_places_pieces_and_remnants():
    columns = ("Type", "Order", "Length (mm)", "Width (mm)", "X (mm)", "Y (mm)", "Rotated")
    rows = [tuple(row[name] for name in columns) for row in csv_rows(boards())]
    assert ("piece", "shelf", "400", "300", "563", "0", "yes") in rows
    assert ("remnant", "", "994", "1220", "0", "1446", "") in rows


def test_the_csv_gives_a_size_as_typed_and_as_a_number():
    assert [(row["Size"], row["Width (in)"]) for row in csv_rows(inches())] == [('21 1/2"', "21.5")] * 2


def test_the_csv_holds_no_formula():
    names = ("=1+1", "+A1", "-A1", "@SUM(A1)")
    assert {row["Order"] for row in csv_rows(named(*names))} == {f"'{name}" for name in names}


def test_the_workbook_holds_numbers_that_can_be_summed():
    content = workbook.render(bars())
    assert [row["X (mm)"] for row in sheet_rows(content, "Cut list")][:5] == [0, 1504, 3008, 4112, 4156]
    assert [row["Made"] for row in sheet_rows(content, "Orders")] == [7, 5, 3]
    *terms, total = (row["Cost"] for row in sheet_rows(content, "Cost"))
    assert sum(terms) == pytest.approx(total) == pytest.approx(bars().cost["total"])


def test_the_workbook_lists_the_cuts():
    assert len(sheet_rows(workbook.render(boards()), "Cuts")) == len(boards().runs[0]["cuts"])


def test_names_in_a_workbook_stay_text():
    names = (*HOSTILE, *FOREIGN, "#N/A")
    content = workbook.render(named(*names))
    assert [row["Order"] for row in sheet_rows(content, "Orders")] == [printable(name) for name in names]
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_the_dxf_has_each_thing_on_its_layer_at_full_size():
    assert outlines(boards(), "STOCKS") == [[(0, 0), (1220, 0), (1220, 2440), (0, 2440)]]
    assert [(563, 0), (963, 0), (963, 300), (563, 300)] in outlines(boards(), "PIECES")
    assert [len(outlines(boards(), layer)) for layer in ("PIECES", "REMNANTS", "DEFECTS")] == [3, 1, 1]
    assert sum(entity.layer == "CUTS" for entity in drawing(boards()).entities) == len(boards().runs[0]["cuts"])
    assert outlines(tilted(), "PIECES")[0][:2] == [(880, 20), (950.7, 90.7)]


def test_the_dxf_passes_an_audit_and_keeps_its_unit_and_names():
    names = (*HOSTILE, *FOREIGN)
    document, auditor = recover.read(io.BytesIO(dxf.render(named(*names, kind="sheet"))))
    assert not auditor.has_errors
    assert not auditor.has_fixes
    assert document.header["$INSUNITS"] == 4
    texts = " ".join(text.dxf.text for text in document.modelspace().query("TEXT"))
    assert all(name in texts for name in (*FOREIGN, "5%%%%%%c ^ J"))
