import os

import pytest

import cutwright
from cutwright.audit.trail import open_trail
from support.embedding import events, rolls, solve, threes


def test_a_hundred_thousand_refusals_leave_a_small_trail(tmp_path):
    with open_trail(tmp_path / "t") as trail:
        for n in range(50_000):
            trail.refuse("edge", "narrow at the edge", {"a": 2, f"o{n % 4}": 1}, dict)
            trail.refuse("chatty", f"pattern {n} is too heavy" + "!" * 999, {"a": 1}, dict)
        trail.sum_up()
    (summed,) = events(tmp_path / "t", "refusals_summed")
    first, second, *rest = summed["refusals"]
    assert (first["count"], first["orders"]["a"], first["orders"]["o3"]) == (50_000, 50_000, 12_500)
    assert (second["reason"], second["count"] + len(rest)) == ("(other reasons)", 50_000)
    assert (tmp_path / "t").stat().st_size < 30_000


def test_a_solve_counts_every_refusal_and_records_every_accepted_pattern(tmp_path):
    refused, accepted = [], set()

    class Chatty:
        def accept_pattern(self, pattern):
            if max(pattern.counts.values()) == 1:
                return accepted.add(pattern.id)
            refused.append(pattern.counts)
            return cutwright.Rejection(f"twins in {pattern.id}")

    solve(rolls(orders=12), 0.1, plugins=[Chatty()], audit=tmp_path / "t")
    assert accepted == {line["pattern"] for line in events(tmp_path / "t", "pattern_accepted")}
    assert len(events(tmp_path / "t", "pattern_rejected")) <= 30 < len(refused)
    for order, count in ((None, len(refused)), ("r3", sum("r3" in counts for counts in refused))):
        told = cutwright.explain(tmp_path / "t", order=order, time_limit=0)["refusals"]
        assert sum(each["patterns"] for each in told if each["plugin"] == "Chatty") == count


def test_a_trail_that_cannot_be_synced_gives_no_plan(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cutwright.CutwrightError, match="the trail cannot be written"):
        solve(threes(1), audit=tmp_path / "t")
