import sys
import threading

from cutwright.cli.progress import live_progress
from cutwright.exchange.stopping import Progress
from support.reports import Terminal


def test_there_is_no_progress_without_a_terminal(capsys):
    with live_progress() as show:
        assert show is None
    assert capsys.readouterr() == ("", "")


def test_a_terminal_is_told_that_there_is_no_plan_yet(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with live_progress():
        pass
    assert "looking for a first plan" in screen.getvalue()


def test_a_terminal_sees_the_best_cost_the_bound_and_the_gap(monkeypatch):
    for name, value in {"TERM": "xterm", "NO_COLOR": "1", "COLUMNS": "100"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with live_progress() as show:
        solver = threading.Thread(target=show, args=[Progress(1, 1, 1250.0, 1225.0, 9, "[bold]dive\x1b[2J")])
        solver.start()
        solver.join()
    for part in ("1,250", "1,225", "2.00%", r"[bold]dive\x1b[2J"):
        assert part in screen.getvalue()
    assert screen.getvalue().rindex("\x1b[?25h") > screen.getvalue().rindex("\x1b[?25l"), "the cursor is shown again"
