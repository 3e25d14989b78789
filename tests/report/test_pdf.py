"""The run sheet and the labels, read back by another library."""

import io
import re

import pypdf
import pytest

from cutwright.report.pictures.marks import Label, Picture
from cutwright.report.print import labels, run_sheet
from cutwright.report.print.pdf import A4, open_pdf
from cutwright.report.text import isolated, printable
from support.reports import FOREIGN, HOSTILE, bars, boards, inches, named, web


def pages(content):
    return pypdf.PdfReader(io.BytesIO(content), strict=True).pages


def text_of(content):
    return " ".join(" ".join(letters(page.extract_text()) for page in pages(content)).split())


def letters(text):
    """pypdf reads the two-byte codes of a font with a CMap of its own as single bytes, and so finds nulls."""
    return text.replace("\0", "")


@pytest.mark.parametrize(
    ("plan", "parts"),
    [
        (bars, ["3 × long · 6000 mm · north", "1500, 3004, 4108, 4152", "120 mm defect at 1550", "Shortages"]),
        (boards, ["2 × birch · 2440 × 1220 mm", "720 × 560", "rip 400 at x 963"]),
        (web, ["800.0 m of R2200", "speed 200 m/min", "500, 1000, 1500, 2140"]),
    ],
)
def test_the_run_sheet_says_what_to_set_and_cut(plan, parts):
    text = text_of(run_sheet.render(plan()))
    assert [part for part in parts if part not in text] == []


def test_a_long_plan_has_numbered_pages_that_split_no_run():
    texts = [page.extract_text() for page in pages(run_sheet.render(named(*(f"part {n}" for n in range(40)))))]
    assert all(f"{number} of {len(texts)}" in text for number, text in enumerate(texts, 1))
    assert [text.count("1 × part 0") for text in texts] == [text.count("Knives") for text in texts]
    assert sum(text.count("Knives") for text in texts) == 40


def test_names_in_any_script_are_set_in_embedded_fonts_that_have_their_letters(caplog):
    content = run_sheet.render(named(*HOSTILE, *FOREIGN, "ܐ"))
    text = text_of(content)
    for name in (*HOSTILE, *FOREIGN[:3], "[U+0710]"):
        assert printable(name) in text
    assert set("".join(FOREIGN)) <= set(text)
    assert "missing" not in caplog.text
    for font in pages(content)[0]["/Resources"]["/Font"].values():
        assert {"/FontFile2", "/FontFile3"} & set(font["/DescendantFonts"][0]["/FontDescriptor"])


def set_texts(content):
    """Each stretch of text on the first page, with its type size."""
    found = []
    pages(content)[0].extract_text(visitor_text=lambda text, cm, tm, font, size: found.append((letters(text), size)))
    return [(text.strip(), size) for text, size in found if text.strip()]


def test_text_after_a_name_in_another_font_keeps_its_size():
    with open_pdf("", A4) as pdf:
        marks = (Label(9, 9, "small", 6), Label(9, 40, "侧板", 12), Label(9, 80, "after", 12))
        content = pdf.content([Picture(*A4, marks)])
    assert set_texts(content) == [("small", 6), ("侧板", 12), ("after", 12)]


def test_a_figure_in_a_right_to_left_name_is_set_on_its_left():
    with open_pdf("", A4) as pdf:
        stretches = pdf._stretches(f"3 × {isolated('מדף 12')} · 450")
    assert [stretch.text for stretch in stretches] == ["3 × 12", "מדף ", " · 450"]


def test_every_piece_gets_a_label():
    text = text_of(labels.render(bars()))
    assert re.findall(r"rail 1500 mm .*?(\d) of 7", text) == list("1234567")
    assert text.count("Run 1, stock 3") == 4


def test_every_remnant_gets_a_label_with_its_id_for_the_next_job():
    (remnant,) = bars().to_dict()["remnants"]
    found = re.findall(rf"{remnant['id']} 1844 mm .*?Remnant to keep (\d) of 3", text_of(labels.render(bars())))
    assert found == list("123")


def test_a_shop_in_inches_gets_letter_paper_and_its_fractions():
    content = labels.render(inches())
    assert list(pages(content)[0].mediabox) == [0, 0, 612, 792]
    assert '21 1/2"' in text_of(content)


def test_a_corrugator_and_a_huge_plan_get_a_label_for_each_stack():
    assert re.findall(r"[\d,]+ pieces", text_of(labels.render(web()))) == ["3,000 pieces", "500 pieces"]
    assert text_of(labels.render(named("washer", count=labels.MOST_LABELS + 1))).count("10,001 pieces") == 1
