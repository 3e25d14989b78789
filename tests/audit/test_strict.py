"""What `verify` holds against a valid plan: vetoes, departures, and claims that nothing confirms."""

import html
import unicodedata
from pathlib import Path

import pytest

import cutwright
from cutwright import Audit, VerificationError, sdk
from cutwright.cli import main
from support.audit import forge, lines_of
from support.embedding import NoTwins, rolls, saved, solve, threes

OWN = {"limits": {"edge_trim": 20}, "rules": [{"name": "<b>one</b> a set", "at_most": 1}]}


@pytest.fixture(scope="module")
def unproved(tmp_path_factory):
    job = {**threes(1), "orders": [{"width": w, "quantity": q} for w, q in ((51, 3), (19, 9), (31, 9))]}
    job["policy"], path = (
        {"costs": {"pattern_change": 0.3}, "search": {"strategy": "shp"}},
        tmp_path_factory.mktemp("s"),
    )
    plan = solve(job, audit=path / "t")
    assert plan.status == "feasible"
    return plan, path / "t"


def test_the_vetoes_are_asked_but_not_about_locked_runs(tmp_path):
    plan = solve(threes(2))
    with pytest.raises(VerificationError, match='run 1: plugin "NoTwins" refuses its pattern: one roll'):
        cutwright.verify(plan.job, plan, plugins=[NoTwins()])
    again = solve(threes(2), plugins=[NoTwins()], locked=[{**plan.runs[0], "count": 1}], audit=tmp_path / "t")
    assert cutwright.verify(plan.job, again, plugins=[NoTwins()]).cost == 4
    assert "plugins NoTwins, which were not given" in cutwright.verify(plan.job, again, audit=tmp_path / "t").notes[-1]


def test_what_the_plan_switched_off_is_named_and_fails_a_strict_check():
    job, off = cutwright.Job.from_dict(threes(2, policy=OWN)), {"limits.edge_trim": 0, "rules": None}
    plan = cutwright.solve(job, overrides=off | {"tolerance.under": "50%", "search.seed": 4})
    for overrides in (None, off | {"tolerance.under": "50%"}):
        *others, edge, rule = cutwright.verify(job, plan, overrides=overrides).departures
        assert (edge, rule) == (
            "limits.edge_trim is 0, not 20",
            'rule "<b>one</b> a set" is switched off, not {at_most: 1}',
        )
        assert others == ([] if overrides else ["tolerance.under is 50%, not 0%"])
        with pytest.raises(VerificationError, match=r"departs .*edge_trim"):
            cutwright.verify(job, plan, overrides=overrides, strict=True)


def test_a_policy_that_the_auditor_names_is_no_departure(tmp_path):
    policy = saved(tmp_path / "site.json", {"limits": {"max_pieces": 2}})
    plan = solve(threes(2), policy=policy, audit=tmp_path / "t")
    assert not cutwright.verify(plan.job, plan, policy, audit=tmp_path / "t", strict=True).departures
    with pytest.raises(VerificationError, match=r"max_pieces is 2, not unset.*give --policy"):
        cutwright.verify(plan.job, plan, strict=True)
    plan = solve(threes(2, policy=policy))
    Path(policy).unlink()
    assert "could not be compared" in cutwright.verify(plan.job, plan).notes[-1]


def test_a_forged_optimal_fails_a_strict_check_and_a_replay(unproved, tmp_path):
    plan, lines = unproved[0], lines_of(unproved[1])
    verdict = cutwright.verify(plan.job, plan, audit=unproved[1], strict=True)
    assert verdict.bound_confirmed != verdict.bound_replayed
    lie = {"status": "optimal", "lower_bound": plan.objective}
    document = {**plan.to_dict(), **lie, "bound_basis": "search"}
    with pytest.raises(VerificationError, match="nothing confirms"):
        cutwright.verify(plan.job, document, strict=True)
    with pytest.raises(VerificationError, match="status is not the one"):
        cutwright.verify(plan.job, forge(tmp_path / "t", lines, document), audit=tmp_path / "t")
    lines[-1].update(lie)
    document = forge(tmp_path / "t", lines, document)
    assert not cutwright.verify(plan.job, document, audit=tmp_path / "t").bound_confirmed
    with pytest.raises(VerificationError, match="where the trail claims"):
        cutwright.replay(tmp_path / "t")
    with pytest.raises(VerificationError, match="where the trail claims"):
        cutwright.verify(plan.job, document, audit=tmp_path / "t", strict=True)


def test_a_true_bound_that_rests_on_search_is_confirmed_by_a_replay(tmp_path):
    job = {"kind": "sheet", "stocks": [{"width": 9, "length": 9}], "orders": [{"width": 5, "length": 5, "quantity": 3}]}
    plan = solve(job, audit=tmp_path / "t")
    verdict = cutwright.verify(plan.job, plan, plugins=[NoTwins()], audit=tmp_path / "t", strict=True)
    assert (plan.status, verdict.bound_confirmed, verdict.bound_replayed) == ("optimal", False, True)


def test_a_replay_finds_another_proposer(unproved, tmp_path):
    lines = [line | {"proposer": "sheet"} if "proposer" in line else line for line in lines_of(unproved[1])]
    forge(tmp_path / "t", lines, unproved[0].to_dict())
    with pytest.raises(VerificationError, match=r"comes from linear .* not from sheet"):
        cutwright.replay(tmp_path / "t")


def test_a_bound_from_a_solvers_recorded_answer_is_not_confirmed(tmp_path):
    class Solver:
        """Its one call to a solver is the search's first step."""

        @cutwright.hookimpl
        def strategies(self):
            def run(context):
                context.prove(context.call_solver(lambda seconds: (1, 0), lambda: None))
                stock = context.problem.stocks[0]
                pattern = context.admit(stock, sdk.LineLayout.packed(context.problem, stock, ["a"]))
                context.submit([sdk.Run(pattern, 3)])

            return [sdk.Strategy("lone", "linear", run)]

    path, options = tmp_path / "t", {"plugins": [Solver()], "audit": tmp_path / "t"}
    plan = solve(threes(1, policy={"search": {"strategy": "lone"}}), **options)
    assert cutwright.verify(plan.job, plan, strict=True, **options).cost == 3
    lines, lie = lines_of(path), {"status": "optimal", "lower_bound": 3.0}
    lines[-1].update(lie)
    lines[-1]["script"]["cuts"] = {"1": {"outcome": 3, "work": 0}}
    lie["bound_basis"] = "search"
    with pytest.raises(VerificationError, match="a solver that the clock interrupted"):
        cutwright.verify(plan.job, forge(path, lines, plan.to_dict() | lie), strict=True, **options)


def test_a_plan_of_a_job_whose_accents_were_composed_is_still_its_plan(tmp_path):
    def job(form):
        return {**threes(1), "orders": [{"id": unicodedata.normalize(form, "Tür"), "width": 33, "quantity": 3}]}

    plan = solve(job("NFC"), audit=tmp_path / "t")
    assert cutwright.verify(cutwright.Job.from_dict(job("NFD")), plan, audit=tmp_path / "t").trail_lines


def test_a_plan_from_before_dates_and_bands_were_fields_is_still_its_jobs():
    order = {"width": 5, "length": 5, "quantity": 1}
    job = {"kind": "sheet", "stocks": [{"width": 9, "length": 9}], "orders": [order]}
    plan = solve(job)
    order.update(due=90, edges={"length_1": "oak"})
    assert cutwright.verify(cutwright.Job.from_dict(job), plan).cost == 1
    order.update(quantity=2, edges=None)
    with pytest.raises(VerificationError, match="another job"):
        cutwright.verify(cutwright.Job.from_dict(job), plan)


def test_the_audit_page_tells_what_holds_and_what_does_not(keys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = {**rolls(**OWN), "name": "<script>week</script>"}
    job, audit = saved(Path("job.json"), document), Audit("t", sign_key=keys.plant_key, caller="north")
    plan = cutwright.solve(
        cutwright.load_job(job), overrides={"rules": None, "search.effort": 0.03}, plugins=[NoTwins()], audit=audit
    )
    cutwright.save_plan(plan, "plan.json")
    verify = ["verify", job, "plan.json", "--audit", "t", "--out", "audit.html", "--public-key"]
    assert main([*verify, str(keys.plant_pub)]) == 0
    page = Path("audit.html").read_text("utf-8")
    assert not any(markup in page for markup in ("<script", "<b>"))
    told = ["its policy departs in rule", plan.job.sha256(), "north", "switched off", "limits.edge_trim", "NoTwins"]
    told += ["one roll of an order per set", "no timestamp", "signed with the key", "<script>week"]
    assert [text for text in told if text not in html.unescape(page)] == []
    assert main([*verify, str(keys.other_pub)]) == 1
    page = Path("audit.html").read_text("utf-8")
    assert "The audit fails" in page
    assert "one roll of an order per set" not in page
    saved(Path("plan.json"), {"runs": 3, "objective": [], "status": {}})
    assert main([*verify, str(keys.plant_pub)]) == 1
    assert main(["verify", job, "plan.json", "--out", "plan.json"]) == 2
