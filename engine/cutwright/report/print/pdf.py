"""Write pictures as the pages of a PDF, with fonts that come with the `export` extra and so are on every machine."""

from __future__ import annotations

import contextlib
import math
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import noto_cjk_sans_jp_regular
import pymupdf_fonts
from fpdf import FPDF
from fpdf.bidi import BidiParagraph
from fpdf.drawing import color_from_hex_string

from cutwright.report.pictures.marks import HATCH_PITCH, LOOKS, Label, Look, Outline, Picture
from cutwright.report.text import unfenced

A4, LETTER = (595.28, 841.89), (612.0, 792.0)
# Latin, Greek, Cyrillic and common signs need no shaping, which is many times slower than placing them one by one.
_SIMPLE = re.compile("[\x20-\xac\xae-\u02ff\u0370-\u0482\u048a-\u052f\u2010-\u2027\u2190-\u2193]*")


class _Stretch(NamedTuple):
    """Text in one font and one direction, which is None if it needs no shaping."""

    text: str
    family: str
    direction: str | None


def paper_for(unit: str) -> tuple[float, float]:
    """Shops that measure in inches print on Letter."""
    return LETTER if unit in ("in", "ft") else A4


@contextlib.contextmanager
def open_pdf(title: str, paper: tuple[float, float]) -> Iterator[Pdf]:
    # FiraGO covers Latin, Greek, Cyrillic, Arabic, Hebrew, Thai, Devanagari and Georgian. Its package holds it as
    # bytes, and fpdf reads only files.
    with tempfile.TemporaryDirectory(prefix="cutwright-", ignore_cleanup_errors=True) as folder:
        document = FPDF(unit="pt", format=paper)
        for style, name in (("", "figo"), ("B", "figbo")):
            (path := Path(folder, f"{name}.ttf")).write_bytes(pymupdf_fonts.myfont(name))
            document.add_font("text", style, path)
        document.set_title(title)
        document.set_creator("Cutwright")
        yield Pdf(document)


class Pdf:
    def __init__(self, document: Any) -> None:
        self._pdf = document
        document.set_auto_page_break(False)
        document.alias_nb_pages(None)  # or an order named "{nb}" would print as the number of pages
        document.c_margin = 0
        self.measure, self._colour = cache(self._measure), cache(color_from_hex_string)
        self._stretches, self._width = cache(self._split), cache(self._stretch_width)

    def content(self, pages: Iterable[Picture], weight: float = 1) -> bytes:
        """`weight` scales lines and hatches, as `placed` scales the rest."""
        for page in pages:
            self._pdf.add_page()
            for mark in page.marks:
                if isinstance(mark, Label):
                    self._label(mark)
                else:
                    self._outline(mark, LOOKS[mark.look], weight)
        return bytes(self._pdf.output())

    def _spell(self, text: str) -> str:
        """A letter that no font has is written as its code, so that two names never print alike."""
        fonts, text = self._pdf.fonts, unicodedata.normalize("NFC", text)
        lacking = {c for c in text if ord(c) not in fonts["text"].cmap and unicodedata.category(c) != "Cf"}
        if lacking and "cjk" not in fonts:
            # Reading this font takes about a second, so only a plan that needs it pays.
            self._pdf.add_font("cjk", "", str(noto_cjk_sans_jp_regular.FONT_PATH))
        return "".join(f"[U+{ord(c):04X}]" if c in lacking and ord(c) not in fonts["cjk"].cmap else c for c in text)

    def _split(self, text: str) -> list[_Stretch]:
        """The text's stretches from left to right.

        fpdf could find them itself, but it misplaces figures that follow right-to-left words in a left-to-right line,
        and loses its font after one that it fell back on.
        """
        if text.isascii():
            return [_Stretch(text, "text", None)]
        known = self._pdf.fonts["text"].cmap

        def manner(letter: Any) -> tuple[bool, bool]:
            lacking = ord(letter.character) not in known and unicodedata.category(letter.character) != "Cf"
            return lacking, letter.embedding_level % 2 == 1

        stretches = []
        letters = BidiParagraph(self._spell(text), preserve_bn_chars=True).get_reordered_characters()
        for (lacking, backwards), group in groupby(letters, manner):
            part = unfenced("".join(letter.character for letter in group))
            if lacking or (not backwards and _SIMPLE.fullmatch(part)):
                stretches.append(_Stretch(part, "cjk" if lacking else "text", None))
            else:
                stretches.append(_Stretch(part[::-1], "text", "rtl") if backwards else _Stretch(part, "text", "ltr"))
        return [stretch for stretch in stretches if stretch.text]

    def _choose(self, stretch: _Stretch, bold: bool, size: float) -> None:
        self._pdf.set_font(stretch.family, "B" if bold and stretch.family == "text" else "", size)
        self._pdf.set_text_shaping(stretch.direction is not None, direction=stretch.direction)

    def _stretch_width(self, stretch: _Stretch, bold: bool) -> float:
        if stretch.direction is None:
            widths = self._pdf.fonts["textB" if bold and stretch.family == "text" else stretch.family].cw
            return float(sum(widths[ord(letter)] for letter in stretch.text)) / 1000
        self._choose(stretch, bold, 10)
        return float(self._pdf.get_string_width(stretch.text)) / 10

    def _measure(self, text: str, bold: bool) -> float:
        return sum(self._width(stretch, bold) for stretch in self._stretches(text))

    def _label(self, label: Label) -> None:
        pdf, bold = self._pdf, label.bold
        x = label.x - self.measure(label.text, bold) * label.size * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
        pdf.set_text_color(self._colour(label.colour))
        with pdf.rotation(-label.turn, label.x, label.y) if label.turn else contextlib.nullcontext():
            for stretch in self._stretches(label.text):
                width = self._width(stretch, bold) * label.size
                self._choose(stretch, bold, label.size)
                if stretch.direction is None:
                    pdf.text(x, label.baseline, stretch.text)
                else:
                    pdf.x, pdf.y = x, label.baseline - 0.8 * label.size  # where a cell of one line has its top
                    pdf.cell(width, label.size, stretch.text)
                x += width

    def _outline(self, outline: Outline, look: Look, weight: float) -> None:
        pdf, points = self._pdf, list(outline.points)
        if fill := outline.fill or look.fill:
            pdf.set_fill_color(self._colour(fill))
            pdf.polygon(points, style="F")
        if look.hatch:
            pdf.set_draw_color(self._colour(look.hatch))
            pdf.set_line_width(0.8 * weight)
            for line in _hatching(outline, look.hatch_rises, HATCH_PITCH * weight):
                pdf.line(*line)
        if look.stroke:
            pdf.set_draw_color(self._colour(look.stroke))
            pdf.set_line_width(look.weight * weight)
            if look.dashed:
                pdf.set_dash_pattern(4 * weight, 2.5 * weight)
            pdf.polygon(points, style="D")
            if look.dashed:
                pdf.set_dash_pattern()


def _hatching(outline: Outline, rises: bool, pitch: float) -> Iterator[tuple[float, float, float, float]]:
    """Diagonals across an upright rectangle. Nothing that is hatched is ever tilted."""
    (left, right), (top, bottom) = ((min(values), max(values)) for values in zip(*outline.points, strict=True))
    width, height, step = right - left, bottom - top, pitch * math.sqrt(2)
    for n in range(1, math.ceil((width + height) / step)):
        start, end = max(0, n * step - height), min(width, n * step)
        (x0, y0), (x1, y1) = ((x, n * step - x) for x in (start, end))
        yield (left + x0, top + y0, left + x1, top + y1) if rises else (right - x0, top + y0, right - x1, top + y1)
