"""Write a picture as SVG."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

from cutwright.report.pictures.marks import HATCH_PITCH, INK, LOOKS, Label, Look, Outline, Picture, estimate


def definitions() -> str:
    """The styles and hatches that every picture of a document relies on."""
    rules = "".join(f"svg .{name}{{{_style(name, look)}}}" for name, look in LOOKS.items())
    text = "svg text{font-family:Helvetica,Arial,'Liberation Sans',sans-serif;pointer-events:none}"
    hatches = "".join(_hatch(name, look) for name, look in LOOKS.items() if look.hatch)
    return f"<defs><style>{rules}{text}</style>{hatches}</defs>"


def _style(name: str, look: Look) -> str:
    # A piece's fill is its own attribute, which a style would override.
    fill = f"fill:url(#{name});" if look.hatch else f"fill:{look.fill};" if look.fill else ""
    stroke = f"stroke:{look.stroke};stroke-width:{look.weight}" if look.stroke else ""
    return fill + stroke + (";stroke-dasharray:4 2.5" if look.dashed else "")


def _hatch(name: str, look: Look) -> str:
    tile = f'width="{HATCH_PITCH}" height="{HATCH_PITCH}"'
    turn = 45 if look.hatch_rises else -45
    ground = f'<rect {tile} fill="{look.fill}"/>' if look.fill else ""
    return (
        f'<pattern id="{name}" {tile} patternUnits="userSpaceOnUse" patternTransform="rotate({turn})">{ground}'
        f'<path d="M1 0V{HATCH_PITCH}" stroke="{look.hatch}" stroke-width="0.8"/></pattern>'
    )


def svg(picture: Picture, name: str, ranks: Mapping[str, int], attributes: str = "", opening: str = "") -> str:
    """A piece's `data-order` is its order's rank in the job, which needs no quoting in a selector."""
    marks = "".join(_label(m) if isinstance(m, Label) else _outline(m, ranks) for m in picture.marks)
    frame = f'viewBox="0 0 {_n(picture.width)} {_n(picture.height)}" role="img" aria-label="{escape(name)}"'
    return f'<svg {attributes} {frame} fill="{INK}">{opening}{marks}</svg>'


def _outline(outline: Outline, ranks: Mapping[str, int]) -> str:
    points = " ".join(f"{_n(x)},{_n(y)}" for x, y in outline.points)
    tag = f'<polygon class="{outline.look}" points="{points}"'
    if outline.fill:
        tag += f' fill="{outline.fill}"'
    if outline.order is not None:
        tag += f' data-order="{ranks[outline.order]}"'
    return f"{tag}><title>{escape(outline.hint)}</title></polygon>" if outline.hint else f"{tag}/>"


def _label(label: Label) -> str:
    tag = f'<text x="{_n(label.x)}" y="{_n(label.baseline)}" font-size="{_n(label.size)}"'
    # The viewer picks the font, so the text is held to the width that was allowed for it.
    tag += f' textLength="{_n(estimate(label.text, label.bold) * label.size)}" lengthAdjust="spacingAndGlyphs"'
    if label.anchor != "start":
        tag += f' text-anchor="{label.anchor}"'
    if label.bold:
        tag += ' font-weight="bold"'
    if label.colour != INK:
        tag += f' fill="{label.colour}"'
    if label.turn:
        tag += f' transform="rotate({_n(label.turn)} {_n(label.x)} {_n(label.y)})"'
    return f"{tag}>{escape(label.text)}</text>"


def _n(value: float) -> str:
    return f"{value:z.2f}".rstrip("0").rstrip(".")
