"""Plans with known layouts, so that tests of the reports do not depend on what the search finds."""

import io
from functools import cache

import cutwright
from cutwright.exchange.context import Strategy
from cutwright.problem.pattern import Run
from cutwright.report.terminal.summary import print_plan

HOSTILE = ["<script>alert(1)</script>", "=SUM(A1)", "[bold]red[/]", "\x1b[2Jwiped", '"><b>&amp;', "{nb} 5%%c ^J"]
FOREIGN = ["侧板 扉 문짝", "Дверь левая", "Πόρτα", "باب المطبخ", "מדף עליון", "ชั้นวาง"]


def planned(job, runs):
    """The engine's plan for exactly these runs, which are written as in a plan file."""

    def submit(context):
        problem, made = context.problem, []
        for run in runs:
            stock = problem.stock(run["stock"])
            pattern = context.admit(stock, problem.kind.read_layout(run, problem, stock))
            made.append(Run(pattern, run.get("count") or problem.snap(run["length"])))
        context.submit(made)

    class Given:
        @cutwright.hookimpl
        def strategies(self):
            return [Strategy("given", job["kind"], submit)]

    policy = {**job.get("policy", {}), "search": {"strategy": "given", "time_limit": 300}}
    plan = cutwright.solve(cutwright.Job.from_dict({**job, "policy": policy}), plugins=[Given()])
    assert len(plan.runs) == len(runs)
    return plan


def along(*pieces):
    return [{"order": order, "x": x} for order, x in pieces]


def on_sheet(*pieces):
    return [dict(zip(("order", "x", "y", "rotated", "angle"), piece, strict=False)) for piece in pieces]


@cache
def bars():
    """Two sites, a defect, a zone, remnants, a broken soft rule and a shortage."""
    job = {
        "kind": "linear",
        "name": "Week 51",
        "stocks": [
            {"id": "long", "width": 6000, "cost": 60, "site": "north", "available": 3},
            {
                "id": "flawed",
                "width": 4000,
                "cost": 30,
                "site": "south",
                "available": 1,
                "defects": [{"x": 1550, "width": 120}],
                "zones": [{"x": 3000, "width": 1000, "grade": 2}],
            },
        ],
        "orders": [
            {"id": "rail", "width": 1500, "quantity": 7},
            {"id": "post", "width": 1100, "quantity": 5, "grade": 2},
            {"id": "shim", "width": 40, "quantity": 5},
        ],
        "policy": {
            "limits": {"kerf": 4},
            "costs": {"pattern_change": 5, "shortage": 100},
            "remnants": {"min_width": 500, "value": "50%"},
            "rules": [{"name": "no shims", "pieces": {"width": {"below": 100}}, "at_most": 0, "penalty": 1}],
        },
    }
    first = along(("rail", 0), ("rail", 1504), ("post", 3008), ("shim", 4112))
    return planned(
        job,
        [
            {"stock": "long", "count": 3, "pieces": first, "remnants": [{"x": 4156, "width": 1844}]},
            {"stock": "flawed", "count": 1, "pieces": along(("rail", 0), ("post", 1700), ("post", 2804))},
        ],
    )


@cache
def boards():
    job = {
        "kind": "sheet",
        "name": "Cabinets",
        "stocks": [
            {
                "id": "birch",
                "width": 1220,
                "length": 2440,
                "cost": 48,
                "defects": [{"x": 1050, "y": 300, "width": 80, "length": 120}],
            }
        ],
        "orders": [
            {"id": "side", "width": 560, "length": 720, "quantity": 4},
            {"id": "shelf", "width": 300, "length": 400, "quantity": 2},
        ],
        "policy": {"limits": {"kerf": 3}, "remnants": {"min_width": 400, "min_length": 400, "value": "50%"}},
    }
    pieces = on_sheet(("side", 0, 0, False), ("side", 0, 723, False), ("shelf", 563, 0, True))
    remnant = {"x": 0, "y": 1446, "width": 1220, "length": 994}
    return planned(job, [{"stock": "birch", "count": 2, "pieces": pieces, "remnants": [remnant]}])


@cache
def tilted():
    job = {
        "kind": "sheet",
        "stocks": [{"id": "plate", "width": 1000, "length": 1000}],
        "orders": [{"id": "brace", "width": 100, "length": 1200, "quantity": 1}],
        "policy": {"sheet": {"cuts": "tilted"}},
    }
    return planned(job, [{"stock": "plate", "count": 1, "pieces": on_sheet(("brace", 880, 20, False, 45))}])


@cache
def web():
    job = {
        "kind": "corrugator",
        "stocks": [{"id": "R2200", "width": 2200, "cost": "0.8/m"}],
        "orders": [
            {"id": "tray", "width": 500, "length": 800, "quantity": 3000},
            {"id": "case", "width": 640, "length": 1600, "quantity": 500},
        ],
        "policy": {"corrugator": {"speed": "200 m/min"}},
    }
    lanes = [{"order": "tray", "outs": 3}, {"order": "case", "outs": 1}]
    return planned(job, [{"stock": "R2200", "length": 800_000, "lanes": lanes}])


@cache
def named(*names, kind="linear", count=1):
    """One run for each name."""
    flat = {"length": 1000} if kind == "sheet" else {}
    job = {
        "kind": kind,
        "name": names[0],
        "stocks": [{"id": names[0], "width": 1000, **flat}],
        "orders": [{"id": name, "width": 900 - n, "quantity": count, **flat} for n, name in enumerate(names)],
    }
    return planned(job, [{"stock": names[0], "count": count, "pieces": on_sheet((n, 0, 0, False))} for n in names])


@cache
def inches():
    job = {
        "kind": "linear",
        "unit": "in",
        "stocks": [{"id": "stud", "width": '96"'}],
        "orders": [{"id": "block", "width": '21 1/2"', "quantity": 2}],
    }
    return planned(job, [{"stock": "stud", "count": 1, "pieces": along(("block", 0), ("block", 21.5))}])


@cache
def rolls():
    """Two machines take turns, and each of the second runs keeps a knife of its machine's first."""
    job = {
        "kind": "linear",
        "stocks": [{"id": name, "width": 1000, "cost": 10, "machine": f"{name} winder"} for name in ("A", "B")],
        "orders": [{"id": f"w{w}", "width": w, "quantity": n} for w, n in ((100, 1), (200, 1), (300, 2), (400, 2))],
        "policy": {"costs": {"slitter_change": 1}},
    }
    runs = (("A", [("w300", 0)]), ("B", [("w400", 0)]), ("A", [("w300", 0), ("w100", 300)]))
    runs += (("B", [("w400", 0), ("w200", 400)]),)
    return planned(job, [{"stock": stock, "count": 1, "pieces": along(*pieces)} for stock, pieces in runs])


class Terminal(io.StringIO):
    def isatty(self):
        return True


def printed(plan, file=None):
    file = io.StringIO() if file is None else file
    print_plan(plan, file)
    return file.getvalue()
