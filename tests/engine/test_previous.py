import copy

import pytest

import cutwright
from support.embedding import NoTwins, endless, events, mill_plan, mill_with_one_more, rolls, solve, threes

KINDS = ["linear", "corrugator", "sheet"]


def mix(run):
    return run["stock"], tuple(
        sorted((each["order"], each.get("outs", 0)) for each in run.get("pieces") or run["lanes"])
    )


def cut(run):
    return {key: run.get(key) for key in ("stock", "count", "length", "pieces", "lanes", "remnants")}


def kept(old, new):
    return len({mix(run) for run in old.runs} & {mix(run) for run in new.runs})


def changed(job, **costs):
    """The job with a rush order, and these costs besides its own."""
    job = copy.deepcopy(job)
    job["orders"].append({**job["orders"][0], "id": "rush", "width": job["orders"][0]["width"] - 35})
    job["policy"]["costs"] = {**job["policy"].get("costs", {}), **costs}
    return job


@pytest.fixture(scope="module", params=KINDS)
def before(request):
    job = endless(request.param)
    job["orders"] = job["orders"][: 10 if request.param == "linear" else 16]
    return job, solve(job, 0.1)


def test_a_plan_that_still_holds_is_never_lost_even_with_no_time_to_search(before):
    job, old = before
    cancel = cutwright.Cancellation()
    cancel.cancel()
    assert solve(job, previous=old, cancel=cancel).objective <= old.objective


def test_a_changed_job_keeps_patterns_and_pays_for_new_ones(before, tmp_path):
    job, old = before
    job = changed(job, plan_change=old.objective / 20)
    new = solve(job, 0.15, previous=old.to_dict(), audit=tmp_path / "t")
    strange = sum(mix(run) not in map(mix, old.runs) for run in new.runs)
    assert new.cost["plan_change"] == pytest.approx(strange * old.objective / 20)
    assert kept(old, new) >= len(old.runs) - 1
    assert cutwright.verify(new.job, new, audit=tmp_path / "t").cost == new.cost["total"]
    assert cutwright.load_plan(new.to_dict(), new.job).cost == cutwright.evaluate(new.job, new).cost == new.cost
    assert cutwright.replay(tmp_path / "t").to_dict() == new.to_dict()


def test_pinned_runs_stay_exactly_as_they_were(before, tmp_path):
    job, old = before
    new = solve(changed(job), 0.1, previous=old, pinned=[2, 3], audit=tmp_path / "t")
    pinned = [cut(new.runs[number - 1]) for number in new.to_dict()["pinned_runs"]]
    assert sorted(map(repr, pinned)) == sorted(repr(cut(run)) for run in old.runs[1:3])
    cutwright.verify(new.job, new, audit=tmp_path / "t")
    assert cutwright.replay(tmp_path / "t").to_dict() == new.to_dict()


def test_one_more_roll_keeps_five_of_the_paper_mills_seven_patterns():
    new = solve(mill_with_one_more(-1), 1.2, previous=mill_plan())
    assert len({mix(run) for run in mill_plan()["runs"]} & {mix(run) for run in new.runs}) >= 5


def test_without_a_previous_plan_nothing_is_a_change():
    assert "plan_change" not in solve(threes(2, policy={"costs": {"plan_change": 1}})).cost


def test_a_pinned_run_is_not_joined_to_more_of_its_pattern_and_is_not_called_optimal():
    one = {"stock": "s1", "count": 2, "pieces": [{"order": "a"}] * 3}
    wasteful = {"stock": "s1", "count": 3, "pieces": [{"order": "a"}]}
    new = solve(threes(6), previous={"runs": [one, wasteful]}, pinned=[1, 2])
    assert sorted((run["count"], len(run["pieces"])) for run in new.runs) == [(2, 3), (3, 1), (3, 3)]
    assert (new.status, new.objective, new.lower_bound) == ("feasible", 8, 6)


def test_a_pinned_run_may_move_behind_an_urgent_one():
    orders = [{"id": "a", "width": 90, "quantity": 2}, {"id": "rush", "width": 90, "quantity": 1, "due": 10}]
    job = {"stocks": [{"id": "s", "width": 100}], "orders": orders, "policy": {"time": {"per_stock": 10}}}
    new = solve(job, previous={"runs": [{"stock": "s", "count": 2, "pieces": [{"order": "a"}]}]}, pinned=[1])
    assert new.to_dict()["pinned_runs"] == [2]


def test_runs_are_mended_for_a_wider_kerf_a_withdrawn_order_and_a_veto(tmp_path):
    job = rolls(orders=8, costs={"plan_change": 100})
    old = solve(job, 0.1)
    job["policy"]["limits"] = {"kerf": 5}
    del job["orders"][0]
    new = solve(job, 0.1, previous=old, plugins=[NoTwins()], audit=tmp_path / "t")
    assert all(len(set(mix(run)[1])) == len(run["pieces"]) for run in new.runs)
    assert any('order "r0"' in warning for warning in new.warnings)
    assert events(tmp_path / "t", "previous_plan")[0]["usable"] > 0


def test_each_part_of_a_job_starts_from_its_own_runs():
    job = rolls(orders=12, costs={"plan_change": 1000})
    for at, order in enumerate(job["orders"]):
        order["material"] = "ab"[at % 2]
    old = solve(job, 0.1)
    job["orders"].append({"id": "rush", "width": 5000, "quantity": 1, "material": "a"})
    new = solve(job, 0.1, previous=old)
    assert new.objective <= old.objective + 400 + 1000


def test_what_is_locked_is_not_cut_again():
    job = rolls(costs={"plan_change": 1000})
    old = solve(job, 0.1)
    new = solve(job, previous=old, pinned=[1, 3], locked=old.runs[:1])
    assert cut(new.runs[0]) == cut(old.runs[0])
    assert [cut(new.runs[number - 1]) for number in new.to_dict()["pinned_runs"]] == [cut(old.runs[2])]
    assert new.objective <= old.objective


TWO = {"runs": [{"stock": "s1", "count": 1, "pieces": [{"order": order}] * 2} for order in ("a", "gone")]}


@pytest.mark.parametrize(
    ("options", "path", "words"),
    [
        ({"pinned": [1]}, "previous", "no previous plan"),
        ({"previous": TWO, "pinned": [1, 0]}, "pinned[1]", "counted from 1"),
        ({"previous": TWO, "pinned": "1"}, "pinned", "must list run numbers"),
        ({"previous": TWO, "pinned": [2]}, "pinned[0]", 'no order "gone"'),
        ({"previous": TWO, "pinned": [1], "policy": {"limits": {"max_pieces": 1}}}, "pinned[0]", "max_pieces"),
        ({"previous": TWO, "pinned": [1], "policy": {"limits": {"min_run": 2}}}, "pinned[0]", "min_run"),
        ({"previous": TWO, "pinned": [1], "plugins": [NoTwins()]}, "previous.runs[0]", "one roll of an order"),
        ({"previous": {"runs": [{**TWO["runs"][0], "count": 9}]}, "pinned": [1]}, "pinned", "at most 6 allowed"),
        ({"previous": {"runs": TWO["runs"][1:]}}, "previous", 'another job: this one has no order "gone"'),
        ({"previous": {**TWO, "kind": "sheet"}}, "previous.kind", '"sheet"'),
        ({"previous": {"runs": [{**TWO["runs"][0], "count": "x"}]}}, "previous.runs[0].count", "a number"),
        ({"previous": "absent.json"}, "previous", "no such file"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(options, path, words):
    with pytest.raises(cutwright.InputError, match=words) as raised:
        solve(threes(2), **options)
    assert [problem["path"] for problem in raised.value.problems] == [path]


def test_pins_that_leave_no_plan_are_named_as_the_cause():
    job = {**threes(2), "stocks": [{"width": 100, "available": 2}]}
    with pytest.raises(cutwright.NoPlanError, match="keeps the pinned runs") as raised:
        solve(job, previous=TWO, pinned=[1])
    assert not raised.value.proved


@pytest.mark.parametrize("pinned", [[], [1, 2]], ids=["free", "pinned"])
def test_a_corrugators_order_grows_in_the_middle_of_its_line_up(pinned):
    orders = [
        {"id": name, "width": 500, "length": 1000, "quantity": n}
        for name, n in zip("abc", (200, 400, 200), strict=True)
    ]
    lanes = [[{"order": order, "outs": 2} for order in pair] for pair in ("ab", "bc")]
    previous = {"runs": [{"stock": "s1", "length": 100_000, "lanes": each} for each in lanes]}
    orders[1]["quantity"] += 40
    policy = {"tolerance": {"over": "10%"}, "costs": {"plan_change": 1000}}
    job = {"kind": "corrugator", "stocks": [{"width": 2000, "cost": "1/m"}], "orders": orders, "policy": policy}
    new = solve(job, 0.1, previous=previous, pinned=pinned)
    assert [[lane["order"] for lane in run["lanes"]] for run in new.runs if len(run["lanes"]) == 2] in (
        [["a", "b"], ["b", "c"]],
        [["b", "c"], ["a", "b"]],
    )
    assert len(new.runs) == 2 + bool(pinned)
