import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import cutwright
from cutwright.cli import main
from cutwright.registry.registry import MAIN_HOOKS
from cutwright.testing import check_plugin
from support.embedding import EXAMPLES, NO_TWINS, saved

EXAMPLE = EXAMPLES / "acme-winder"

HOST = """
import json, sys, cutwright
job = cutwright.load_job(sys.argv[1])
plan = cutwright.solve(job, *sys.argv[2:], time_limit=300, overrides={"search.strategy": "lp-round"})
print(json.dumps({"plan": plan.to_dict(), "imported": "acme_winder" in sys.modules}))
"""


def test_the_example_keeps_every_contract_and_uses_all_four_hooks():
    calls = check_plugin(EXAMPLE / "acme_winder.py", policy={"winder": {"crew_rolls": 3, "extra_roll": 5}})
    assert set(calls) == {*MAIN_HOOKS, "cost_terms", "policy_sections"}


def fresh_environment(folder):
    """A new environment that sees this one's packages, Cutwright among them, and has its own place for more."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    adding = "; ".join(f"site.addsitedir({path!r})" for path in site.getsitepackages())
    Path(paths["purelib"], "parent.pth").write_text(f"import site; {adding}\n")
    python = Path(paths["scripts"], Path(sys.executable).name)
    return lambda *words: (
        subprocess.run([python, *words], capture_output=True, text=True, check=True, cwd=folder).stdout
    )


def test_once_installed_it_does_nothing_until_a_policy_names_it(tmp_path):
    python, job = fresh_environment(tmp_path / "env"), EXAMPLES / "paper-mill.yaml"
    source = shutil.copytree(EXAMPLE, tmp_path / "source")
    python("-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", source)
    without = cutwright.solve(cutwright.load_job(job), time_limit=300, overrides={"search.strategy": "lp-round"})
    assert json.loads(python("-c", HOST, job)) == {"plan": without.to_dict(), "imported": False}

    widths = {order.id: order.width for order in without.job.orders}

    def spread(plan):
        sets = [[widths[piece["order"]] for piece in run["pieces"]] for run in plan["runs"]]
        return max(max(each) - min(each) for each in sets)

    named = json.loads(python("-c", HOST, job, source / "site.yaml"))["plan"]
    assert spread(named) <= 1200 < spread(without.to_dict())
    assert named["policy"]["winder"]["crew_rolls"] == 4
    for flags, state in (([], "off"), (["--policy", source / "site.yaml"], "on")):
        listed = json.loads(python("-m", "cutwright", "plugins", "--json", *flags))
        assert [(p["version"], p["state"]) for p in listed if p["name"] == "acme-winder"] == [("1.0.0", state)]


def test_its_cost_term_and_its_stop_come_from_its_section():
    job = {"stocks": [{"width": 100, "cost": 50}], "orders": [{"width": 20, "quantity": 10}]}
    engine = cutwright.Engine(plugins=[EXAMPLE / "acme_winder.py"], policy={"search": {"effort": 0.05}})
    plan = engine.solve(cutwright.Job.from_dict(job), overrides={"winder.crew_rolls": 3, "winder.extra_roll": 2})
    assert plan.cost == {"total": 108, "stock": 100, "roll_handling": 8}
    plan = engine.solve(cutwright.load_job(EXAMPLES / "paper-mill.yaml"), overrides={"winder.good_enough": 10**6})
    assert plan.stop_reason == "good enough for the winder"


def test_plugins_lists_each_with_its_state_and_hooks(tmp_path, capsys):
    assert main(["plugins", "--plugin", saved(tmp_path / "veto.py", NO_TWINS)]) == 0
    rows = {line.split()[0]: line for line in capsys.readouterr().out.splitlines()}
    assert rows["veto"].split()[2:] == ["on", "accept_pattern"]
    assert "built in  price_patterns" in rows["linear"]


def test_the_tutorial_builds_this_very_plugin():
    page = (EXAMPLES.parent / "plugin-tutorial.md").read_text("utf-8")
    *module, _ = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert "\n\n".join(module) == (EXAMPLE / "acme_winder.py").read_text("utf-8")
    assert all((EXAMPLE / name).read_text("utf-8") in page for name in ("pyproject.toml", "site.yaml"))
