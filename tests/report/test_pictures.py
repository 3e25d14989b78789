import math
from xml.etree import ElementTree

import pytest

import cutwright
from cutwright.report import instructions
from cutwright.report.colours import PALETTE, colouring
from cutwright.report.pictures import poster
from cutwright.report.pictures.drawing import draw
from cutwright.report.pictures.lettering import Letterer
from cutwright.report.pictures.marks import Label, Outline, estimate
from cutwright.report.pictures.picture import Painter
from cutwright.report.text import printable, unfenced
from cutwright.report.view import View
from support.reports import FOREIGN, HOSTILE, along, bars, boards, named, planned, rolls, tilted, web
from support.sheetpatterns import sheet_job


def marks(plan, width=840, height=450, run=0):
    view = View(plan)
    return Painter(view, width, height).picture(view.runs[run]).marks


def outlines(found, look):
    return [mark for mark in found if isinstance(mark, Outline) and mark.look == look and len(mark.points) > 2]


def area(outline):
    """Negative if the corners run counter-clockwise as the reader sees them."""
    points = outline.points
    return sum(a[0] * b[1] - b[0] * a[1] for a, b in zip(points, (*points[1:], points[0]), strict=True)) / 2


def test_a_bar_its_flaws_and_its_knives_are_to_scale():
    found = marks(bars(), 602, run=1)
    spans = {
        look: [(o.points[0][0] - 1, o.points[1][0] - 1) for o in outlines(found, look)] for look in instructions.KEY
    }
    assert spans["trim"] == [pytest.approx((0, 400))]
    assert spans["defect"] == [pytest.approx((155, 167))]
    assert spans["zone"] == [pytest.approx((300, 400))]
    assert {"rail", "1500", "2800", "3904"} <= {mark.text for mark in found if isinstance(mark, Label)}


@pytest.mark.parametrize("room", [(840, 450), (340, 640)])
def test_a_sheet_is_to_scale_and_never_mirrored_whichever_way_it_lies(room):
    found = marks(boards(), *room)
    per_area = abs(area(outlines(found, "trim")[0])) / (1220 * 2440)
    assert sorted(-area(piece) / per_area for piece in outlines(found, "piece")) == pytest.approx(
        [120e3, 403.2e3, 403.2e3]
    )
    assert all(0 <= x <= room[0] and 0 <= y <= room[1] for o in outlines(found, "trim") for x, y in o.points)


def test_pieces_too_fine_to_draw_apart_are_drawn_as_one_and_counted():
    job = {"kind": "linear", "stocks": [{"width": 6000}], "orders": [{"id": "shim", "width": 10, "quantity": 300}]}
    run = {"stock": "s1", "count": 1, "pieces": along(*(("shim", 10 * n) for n in range(300)))}
    found = marks(planned(job, [run]), 602)
    assert [piece.points[1][0] - piece.points[0][0] for piece in outlines(found, "piece")] == [pytest.approx(300)]
    assert "300 pieces of 10" in [mark.text for mark in found if isinstance(mark, Label)]


def test_a_tilted_piece_and_its_label_lie_at_its_angle():
    found = marks(tilted())
    (x0, y0), (x1, y1), *_ = outlines(found, "piece")[0].points
    assert math.degrees(math.atan2(y1 - y0, x1 - x0)) % 90 == pytest.approx(45)
    assert [abs(mark.turn) for mark in found if isinstance(mark, Label) and mark.text == "brace"] == [45]


def test_a_web_shows_every_out_between_equal_side_trims():
    found = marks(web())
    roll, lanes = outlines(found, "trim")[0], outlines(found, "piece")
    assert [lane.order for lane in lanes] == ["tray", "tray", "tray", "case"]
    assert lanes[0].points[0][1] - roll.points[0][1] == pytest.approx(roll.points[2][1] - lanes[-1].points[2][1])


@pytest.mark.parametrize(
    ("width", "height", "texts", "turn"),
    [
        (200, 60, ["Drawer front, upper", "450"], 0),
        (30, 200, ["Drawer front, upper", "450"], -90),
        (80, 60, ["Drawer front,", "upper", "450"], 0),
        (30, 30, ["#7", "450"], 0),
        (16, 12, ["#7"], 0),
        (5, 5, [], 0),
    ],
)
def test_a_piece_carries_as_much_as_fits(width, height, texts, turn):
    corners = [(0, 0), (width, 0), (width, height), (0, height)]
    labels = Letterer(estimate).letter(corners, "Drawer front, upper", "450", "#7")
    assert [(label.text, label.turn) for label in labels] == [(text, turn) for text in texts]


def test_the_fence_is_set_from_the_panel_in_hand_not_from_the_sheet():
    view = View(boards())
    steps = instructions.steps(view, view.runs[0])[1]
    assert len(steps) == len(boards().runs[0]["cuts"])
    assert "rip 400 at x 963" in steps  # the shelf starts at 563, after the side and a kerf


def test_pieces_that_no_saw_parts_are_listed_by_place():
    view = View(tilted())
    assert instructions.steps(view, view.runs[0])[1] == ["#1 at x 880, y 20, tilted 45°"]


def test_the_knives_to_move_are_those_not_standing_on_the_same_machine():
    view = View(rolls())
    assert [len(view.moves[run.number]) for run in view.runs] == [run["knives_moved"] for run in rolls().runs]
    second = view.runs[-1]
    stays = "300" if second.stock.id == "A" else "400"
    knives = [str(x) for x in second.fields["knives"]]
    assert instructions.notes(view, second)["Move"] == ([x for x in knives if x != stays] or ["none"])
    labels = [mark for mark in marks(rolls(), run=-1) if isinstance(mark, Label)][-len(knives) :]
    assert [(label.text, label.bold) for label in labels] == [(x, x != stays) for x in knives]


def test_orders_that_share_a_run_differ_in_colour_even_when_colours_must_repeat():
    count = len(PALETTE)
    orders = [str(n) for n in range(3 * count)]
    runs = [orders[first::count] for first in range(count)]
    colours = colouring(orders, runs)
    assert all(len({colours[order] for order in run}) == 3 for run in runs)
    assert set(colours.values()) == set(PALETTE)


def test_the_svg_is_well_formed_and_names_stay_text():
    names = (*HOSTILE, *FOREIGN)
    root = ElementTree.fromstring(poster.render(named(*names)))
    assert not [node for node in root.iter() if node.tag.endswith(("script", "}b"))]
    assert set(map(printable, names)) <= {unfenced(node.text) for node in root.iter() if node.tag.endswith("}text")}


@pytest.mark.parametrize(("rotated", "ends"), [(False, {(0, 0), (0, 600)}), (True, {(0, 0), (600, 0)})])
def test_a_band_is_drawn_on_its_edge_however_the_piece_is_turned(rotated, ends):
    job = sheet_job([(300, 600, 1, {"edges": {"length_1": "oak"}})], (1000, 1000), banding={"oak": {}})
    run = {"stock": "s", "count": 1, "pieces": [{"order": "a", "x": 0, "y": 0, "rotated": rotated}]}
    plan = cutwright.evaluate(cutwright.Job.from_dict(job), {"runs": [run]})
    view = View(plan)
    [line] = draw(view, view.runs[0]).shapes[0].bands(0)
    assert set(line) == ends
    assert sum(isinstance(mark, Outline) and mark.look == "band" for mark in marks(plan)) == 1
    assert instructions.key(view)["band"] == "Banded edge"


def test_a_long_run_of_a_roll_is_drawn_in_lengths_that_lose_nothing():
    job = sheet_job([(1000, 700, 30, {"rotate": False})], (1000, None), {"roll": True, "cost": 1})
    run = {"stock": "s", "count": 1, "pieces": [{"order": "a", "x": 0, "y": 700 * n} for n in range(30)]}
    found = marks(cutwright.evaluate(cutwright.Job.from_dict(job), {"runs": [run]}))
    lengths = outlines(found, "trim")
    assert len(lengths) == 3
    assert sum(abs(area(each)) for each in outlines(found, "piece")) == pytest.approx(
        sum(abs(area(e)) for e in lengths)
    )
