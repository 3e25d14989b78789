"""What a sheet layout's check accepts, the cuts that it lists, and what is said of a part that does not fit."""

import itertools
import math
import random

import pytest

from cutwright import Job, VerificationError
from cutwright.layouts.sheet.layout import SheetLayout, SheetPiece
from cutwright.layouts.sheet.tilt import fits_tilted, outline
from cutwright.policy import gather_layers
from cutwright.problem.kinds.sheet import SheetKind
from cutwright.problem.pattern import Run
from cutwright.problem.scaling import scale_problem
from cutwright.problem.validity import make_pattern
from support.sheetpatterns import assert_sawing_frees_everything, sheet_job

PINWHEEL = [("a", 0, 0), ("a", 60, 0, True), ("a", 40, 60), ("a", 0, 40, True)]
# A strip whose second piece is narrower, and one whose second row holds two pieces.
TRIMMED, THREE_STAGE = [("a", 0, 0), ("b", 0, 40)], [("a", 0, 0), ("b", 0, 40), ("b", 30, 40)]
PARTS = [(60, 40, 9), (30, 20, 9), (5, 125, 2), (10, 10, 9, {"rotate": False, "grade": 2})]


def problem_of(job):
    job = Job.from_dict(job)
    return scale_problem(job, gather_layers(job, None, {}).resolve([], {}), SheetKind())


def layout_of(pieces, remnants=()):
    return SheetLayout(tuple(SheetPiece(*piece) for piece in pieces), tuple(remnants))


def check(pieces, kept=(), stock=None, saw=None, **policy):
    problem = problem_of(sheet_job(PARTS, stock=stock, sheet=saw or {}, **policy))
    layout_of(pieces, kept).check(problem, problem.stocks[0])


KERF, KEEP = {"limits": {"kerf": 3}}, {"remnants": {"min_width": 20, "min_length": 50}}
DEFECT = {"stock": {"defects": [{"x": 60, "y": 0, "width": 1, "length": 5}]}}
ZONE = {"stock": {"zones": [{"x": 0, "width": 10, "grade": 2}]}}
TILTED, FREE = {"saw": {"cuts": "tilted"}}, {"saw": {"cuts": "free"}}
ALONG = {"stages": 2, "first_cut": "along_length"}


@pytest.mark.parametrize(
    ("good", "bad", "fault"),
    [
        (([("a", 40, 60)], {}), ([("a", 41, 60)], {}), "outside"),
        (([("a", 2, 2)], {"limits": {"edge_trim": 2}}), ([("a", 2, 1)], {"limits": {"edge_trim": 2}}), "outside"),
        (([("a", 0, 0), ("b", 63, 0)], KERF), ([("a", 0, 0), ("b", 62, 0)], KERF), "kerf"),
        (([("d", 0, 0)], {}), ([("d", 0, 0, True)], {}), "may not turn"),
        (([("a", 0, 0)], KERF | DEFECT), ([("a", 1, 0)], DEFECT), "defect"),
        (([("d", 0, 0)], ZONE), ([("b", 9, 0)], ZONE), "grade 2"),
        ((PINWHEEL, FREE), (PINWHEEL, {}), "a saw cannot"),
        ((TRIMMED, {"saw": ALONG}), (TRIMMED, {"saw": ALONG | {"trimming": False}}), "without trimming"),
        ((THREE_STAGE, {"saw": ALONG | {"stages": 3}}), (THREE_STAGE, {"saw": ALONG}), "in 2 stages"),
        ((THREE_STAGE, {"saw": {"stages": 2}}), (THREE_STAGE, {"saw": ALONG}), "first along the length"),
        (([("c", 92, 0, False, 45)], TILTED), ([("c", 92, 0, False, 45)], FREE), "sheet.cuts is free"),
        (([("c", 92, 0, False, 45)], TILTED), ([("c", 92, 0, False, 30)], TILTED), "outside"),
        (([("c", 92, 0, False, 45), ("b", 0, 0)], TILTED), ([("c", 92, 0, False, 45), ("a", 0, 0)], TILTED), "overl"),
        (([("c", 92, 0, False, 45)], TILTED), ([("c", 92, 0, False, 45)], TILTED | ZONE), "grade 2"),
        (([("c", 92, 0, False, 45)], TILTED), ([("c", math.nan, 0, False, 45)], TILTED), "finite"),
    ],
)
def test_the_check_tells_apart(good, bad, fault):
    check(good[0], **good[1])
    with pytest.raises(VerificationError, match=fault):
        check(bad[0], **bad[1])


def test_a_remnant_is_large_enough_either_way_round_and_is_cut_like_a_piece():
    check([("a", 0, 0)], [(0, 40, 50, 20)], **KEEP)
    for remnant, policy, fault in [
        ((0, 40, 49, 49), KEEP, "under remnants"),
        ((0, 40, 50, 20), {}, "keeps none"),
        ((0, 42, 50, 20), KEEP | KERF, "kerf"),
        ((60, 0, 20, 50), KEEP | DEFECT, "defect"),
    ]:
        with pytest.raises(VerificationError, match=fault):
            check([("a", 0, 0)], [remnant], **policy)


def test_the_sweep_finds_just_the_overlaps_that_comparing_all_pairs_does():
    problem, rng, verdicts = problem_of(sheet_job(PARTS, sheet={"cuts": "free"}, **KERF)), random.Random(0), []
    for _ in range(500):
        spots = [(rng.randint(0, 90), rng.randint(0, 90)) for _ in range(6)]
        verdicts.append(all(max(abs(p[0] - q[0]), abs(p[1] - q[1])) >= 13 for p, q in itertools.combinations(spots, 2)))
        try:
            layout_of(("d", *spot) for spot in spots).check(problem, problem.stocks[0])
        except VerificationError:
            assert not verdicts[-1]
        else:
            assert verdicts[-1]
    assert 50 < sum(verdicts) < 450


def scattered(rng, box, kerf, depth):
    """Rectangles that lie loosely in the cells of a random guillotine pattern."""
    axis = rng.randint(0, 1)
    if depth and box[axis + 2] - box[axis] > 16:
        at = rng.randint(box[axis] + 6, box[axis + 2] - 10)
        near, far = list(box), list(box)
        near[axis + 2], far[axis] = at, at + kerf
        return scattered(rng, near, kerf, depth - 1) + scattered(rng, far, kerf, depth - 1)
    return [[side + sign * rng.choice([0, 0, 1, 2]) for side, sign in zip(box, (1, 1, -1, -1), strict=True)]]


@pytest.mark.parametrize("saw", [{}, {"stages": 2}, {"stages": 3, "trimming": False, "first_cut": "along_width"}])
def test_sawing_by_the_list_frees_every_piece_and_the_list_reads_back(saw):
    sawn = 0
    for seed in range(120):
        rng = random.Random(seed)
        kerf, edge = rng.choice([0, 3]), rng.choice([0, 1, 5])
        boxes = scattered(rng, [edge, edge, 100 - edge, 100 - edge], kerf, rng.randint(0, 4))
        job = sheet_job([(x1 - x0, y1 - y0, 1) for x0, y0, x1, y1 in boxes])
        job["policy"] = {"limits": {"kerf": kerf, "edge_trim": edge}, "sheet": saw}
        problem = problem_of(job)
        layout = layout_of((order.id, *box[:2]) for order, box in zip(problem.orders, boxes, strict=True))
        try:
            layout.check(problem, problem.stocks[0])
        except VerificationError:
            assert saw
            continue
        run = {"stock": "s", **layout.to_dict(problem, problem.stocks[0])}
        assert_sawing_frees_everything(job, run, kerf)
        assert problem.kind.read_layout(run, problem, problem.stocks[0]) == layout
        sawn += 1
    assert sawn > 30


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda cuts: cuts[:-1], "uncut"),
        (lambda cuts: cuts[::-1], "edge to edge"),
        (lambda cuts: [*cuts, {"stage": 2, "x0": 0, "y0": 9, "x1": 60, "y1": 9}], "cut through"),
        (lambda cuts: [cuts[0] | {"x1": 61}, *cuts[1:]], "edge to edge"),
        (lambda cuts: [cut | {"stage": 1} for cut in cuts], "at stage 1"),
        (lambda cuts: [cut | {"stage": cut["stage"] + 2} for cut in cuts], "at stage 5"),
        (lambda cuts: [cut | {"stage": "1"} for cut in cuts], "whole number"),
    ],
)
def test_a_plan_whose_cuts_are_wrong_is_refused(spoil, fault):
    problem = problem_of(sheet_job(PARTS, sheet=ALONG | {"stages": 3}))
    run = layout_of(THREE_STAGE).to_dict(problem, problem.stocks[0])
    with pytest.raises(VerificationError, match=fault):
        problem.kind.read_layout(run | {"cuts": spoil(run["cuts"])}, problem, problem.stocks[0])


def test_a_trimming_cut_may_not_part_two_pieces():
    three, two = (problem_of(sheet_job(PARTS, sheet={"stages": n})) for n in (3, 2))
    along = problem_of(sheet_job(PARTS, sheet=ALONG | {"stages": 3}))
    run = layout_of(THREE_STAGE).to_dict(along, along.stocks[0])
    three.kind.read_layout(run, three, three.stocks[0])
    with pytest.raises(VerificationError, match="trimming cut"):
        two.kind.read_layout(run, two, two.stocks[0])


def test_among_plans_of_as_many_runs_one_large_leftover_is_preferred_and_then_fewer_cuts():
    problem = problem_of(sheet_job(PARTS))

    def preference(*pieces):
        return problem.kind.preference(
            problem, [Run(make_pattern(problem, problem.stocks[0], layout_of(pieces), "p"), 1)]
        )

    together = preference(("b", 0, 0), ("b", 30, 0))
    assert together == (1, -8000, 3)
    assert together < preference(("b", 0, 0), ("b", 40, 0)) < preference(("b", 0, 0), ("b", 0, 50))


def test_dropping_pieces_takes_the_farthest():
    problem = problem_of(sheet_job(PARTS))
    kept = layout_of(THREE_STAGE[::-1]).keeping({"a": 1, "b": 1}, problem, problem.stocks[0])
    assert kept == layout_of(TRIMMED)


@pytest.mark.parametrize(
    ("part", "stock", "advice"),
    [
        ((90, 190, 1), None, None),
        ((190, 90, 1, {"rotate": False}), None, "if it could turn"),
        ((90, 194, 1), None, "edge_trim to 3 mm or less"),
        ((2, 205, 1), None, "tilted (set sheet.cuts"),
        ((194, 90, 1, {"rotate": False}), None, "turned and with less edge trim"),
        ((150, 150, 1), None, "Neither turning"),
        ((80, 120, 1), {"defects": [{"x": 50, "y": 100, "width": 1, "length": 1}]}, "free of defects"),
        ((80, 94, 1), {"defects": [{"x": 50, "y": 100, "width": 1, "length": 1}]}, None),
    ],
)
def test_a_misfit_is_told_what_would_help(part, stock, advice):
    problem = problem_of(sheet_job([part], (100, 200), stock, limits={"edge_trim": 5}))
    said = problem.kind.misfit(problem, problem.orders[0], problem.stocks)
    assert said is None if advice is None else advice in said


def test_whether_a_piece_fits_tilted_agrees_with_trying_every_angle():
    for piece in itertools.product((3, 11, 30, 70), range(58, 120, 5)):
        hulls = [zip(*outline(0, 0, *piece, angle / 10), strict=True) for angle in range(901)]
        assert fits_tilted(piece, (60, 100)) == any(max(x) - min(x) <= 60 and max(y) - min(y) <= 100 for x, y in hulls)
