import contextvars
import random
from itertools import pairwise

import greenlet
import pytest

import cutwright
from cutwright import sdk
from support.linear import events
from support.multistock import mixed_stock, solve


def materials(kind="linear", stock=(), **policy):
    rng, flat = random.Random(1), kind != "linear"
    orders = [
        {"id": f"{name}{i}", "width": rng.randint(20, 60), "quantity": rng.randint(2, 6), "material": name}
        | ({"length": rng.randint(20, 60)} if flat else {})
        for name in "abc"
        for i in range(3)
    ]
    stocks = [{"width": 100, "cost": 10, **({"length": 100} if kind == "sheet" else {}), **dict(stock)}]
    return {"kind": kind, "stocks": stocks, "orders": orders, "policy": policy}


def hard_parts():
    job = {"kind": "linear", "stocks": [], "orders": []}
    for seed, name in enumerate("ab"):
        for key, records in mixed_stock(seed, stocks=8).items():
            job[key] += [record | {"material": name} for record in records] if key != "kind" else ""
    return job


def parts_of(job, tmp_path):
    solve(job, effort=0.1, audit=tmp_path / "trail.jsonl")
    return [len(part) for line in events(tmp_path / "trail.jsonl", "job_split") for part in line["parts"]]


@pytest.mark.parametrize("kind", ["linear", "sheet", "corrugator"])
def test_materials_that_share_nothing_are_parts(kind, tmp_path):
    assert parts_of(materials(kind, tolerance={"over": "50%"}), tmp_path) == [3, 3, 3]


@pytest.mark.parametrize(
    "link",
    [{"stock": {"available": 25}}, {"costs": {"stock_change": 1}}, {"costs": {"slitter_change": 1}},
     {"limits": {"max_patterns": 20}}],
)  # fmt: skip
def test_a_shared_stock_limit_change_knife_or_run_limit_keeps_the_job_whole(link, tmp_path):
    assert parts_of(materials(**link), tmp_path) == []


def test_an_order_of_any_material_keeps_the_job_whole(tmp_path):
    job = materials()
    del job["orders"][0]["material"]
    assert parts_of(job, tmp_path) == []


def test_the_cost_and_the_bound_are_the_sums_of_the_parts():
    job = materials(costs={"pattern_change": 1})
    alone = [solve(job | {"orders": job["orders"][at : at + 3]}).objective for at in (0, 3, 6)]
    plan = solve(job)
    assert (plan.status, plan.objective) == ("optimal", sum(alone))
    assert all(order["shadow_price"] is not None for order in plan.orders)


def test_an_order_that_fits_no_part_is_still_charged_as_short():
    job = materials(costs={"shortage": 100})
    job["stocks"] = [{"width": 100, "cost": 10, "material": name} for name in "ab"]
    plan = solve(job)
    assert plan.cost["shortage"] == 100 * sum(order["quantity"] for order in job["orders"][6:])
    assert plan.lower_bound == plan.objective


def test_every_part_has_a_plan_however_early_the_search_is_stopped():
    class AtOnce:
        @cutwright.hookimpl
        def should_stop(self):
            return "enough"

    plan = solve(materials(), plugins=[AtOnce()])
    assert (plan.stop_reason, [order["shortage"] for order in plan.orders]) == ("enough", [0] * 9)


def test_parts_take_turns_and_a_solve_that_is_cut_short_replays(tmp_path):
    plan = solve(hard_parts(), effort=0.4, audit=tmp_path / "trail.jsonl")
    first = [next(iter(line["counts"])) for line in events(tmp_path / "trail.jsonl", "pattern_accepted")]
    part = [int(order[1:]) > 30 for order in first]
    assert sum(a != b for a, b in pairwise(part)) > 4
    assert plan.objective < 1.001 * plan.lower_bound
    assert cutwright.replay(tmp_path / "trail.jsonl").runs == plan.runs


def test_a_plugin_that_fails_in_one_part_fails_the_solve():
    class Broken:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            if "b1" in pattern.counts:
                raise ValueError("no such winder")

    with pytest.raises(cutwright.PluginError, match="no such winder"):
        solve(materials(), plugins=[Broken()])


def test_hooks_in_the_parts_share_the_hosts_context_variables():
    limit, asked = contextvars.ContextVar("limit", default=9), contextvars.ContextVar("asked", default=False)

    class Site:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            asked.set(True)
            return cutwright.Rejection("too many") if sum(pattern.counts.values()) > limit.get() else None

    limit.set(2)
    orders = [{"width": 200, "quantity": 10, "material": name} for name in ("oak", "ash")]
    job = cutwright.Job.from_dict({"stocks": [{"width": 1000}], "orders": orders})
    plan = cutwright.solve(job, plugins=[Site()], overrides={"search.effort": 0.05}, time_limit=300)
    assert (plan.objective, asked.get()) == (10, True)


def test_a_sites_code_runs_in_the_greenlet_that_called_solve():
    """Under gevent, that is where its `threading.local` is."""
    seen = {}

    def note(name):
        seen.setdefault(name, set()).add(greenlet.getcurrent())

    class Site:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            note("veto")
            return cutwright.Rejection("too many") if sum(pattern.counts.values()) > 2 else None

        @cutwright.hookimpl
        def round_solution(self, relaxation, context):
            context.spend(10**8)  # beyond its turn
            note("generator")
            yield sdk.round_down_and_finish(context, relaxation)

        @cutwright.hookimpl
        def cost_terms(self):
            yield sdk.CostTerm("fee", per_run=lambda run: note("cost") or 1)

    orders = [{"width": width, "quantity": 7, "material": name} for name in ("oak", "ash") for width in (200, 310)]
    job = cutwright.Job.from_dict({"stocks": [{"width": 1000}], "orders": orders})
    options = {"overrides": {"search.effort": 0.5}, "time_limit": 300, "on_progress": lambda _: note("progress")}
    cutwright.solve(job, plugins=[Site()], **options)
    assert seen == {name: {greenlet.getcurrent()} for name in ("veto", "generator", "cost", "progress")}
