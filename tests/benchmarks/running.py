"""Run one job as a whole process, with Cutwright or with the peer, and measure it."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import cutwright
from cutwright.preparation.prepared import prepare
from cutwright.registry.loading import built_in_plugins
from cutwright.registry.registry import Registry


@dataclass
class Result:
    seconds: float
    megabytes: float
    cost: float | None = None
    bound: float | None = None
    proved: bool = False


def run_cutwright(path, limit):
    """The plan is verified before its cost counts."""
    result, plan = _measure([sys.executable, "-m", "cutwright", "solve", path, "--time-limit", str(limit), "--json"])
    if plan:
        cutwright.verify(cutwright.load_job(path), plan)
        result.cost, result.bound, result.proved = plan["objective"], plan["lower_bound"], plan["status"] == "optimal"
    return result


def run_peer(python, path, limit):
    """None if the job asks for more than the peer's adapter can pass on. The peer's own word on its cost is taken."""
    problem = prepare(cutwright.load_job(path), Registry(built_in_plugins()), None, None).problem
    if not _plain(problem):
        return None
    kerf, sides = problem.kerf, ("width", "length")[: problem.kind.dimensions]
    instance = {
        "limit": limit,
        "policy": problem.policy.to_dict(),
        "stocks": [
            {
                "sides": [getattr(stock, side) - 2 * problem.edge + kerf for side in sides],
                "cost": float(problem.tariff(stock).stock),
                "copies": min(int(problem.demand.available[stock.index]), int(problem.demand.low.sum())),
            }
            for stock in problem.stocks
        ],
        "orders": [
            {"sides": [getattr(o, side) + kerf for side in sides], "copies": int(n), "turns": o.source.rotate}
            for o, n in zip(problem.orders, problem.demand.low, strict=True)
        ],
    }
    result, answer = _measure([python, Path(__file__).with_name("peer.py")], json.dumps(instance))
    if answer:
        result.cost, result.proved = answer["cost"], answer["proved"]
    return result


def _plain(problem):
    policy, linear = problem.policy.to_dict(), problem.kind.name == "linear"
    asked = {key for section in ("costs", "limits") for key, value in policy[section].items() if value}
    known = {"stock", "kerf", "edge_trim", "run_multiple", *(("pattern_change", "max_pieces") if linear else ())}
    return (
        problem.kind.name in ("linear", "sheet")
        and asked <= known
        and problem.policy.sheet.cuts != "tilted"
        and (problem.demand.low == problem.demand.high).all()
        and not (problem.policy.rules or problem.min_remnant or problem.materials.any() or problem.min_run > 1)
        and not any(s.flaws or problem.tariff(s).pieces.any() or problem.tariff(s).change for s in problem.stocks)
        and all(problem.tariff(stock).allowed.all() for stock in problem.stocks)
    )


def _measure(command, text=""):
    """Returns the measurements, and what the command printed as JSON, or None if it failed."""
    measured = [sys.executable, Path(__file__).with_name("measure.py"), *command]
    seconds, megabytes, printed = json.loads(subprocess.check_output(measured, input=text, text=True))
    return Result(seconds, megabytes), printed and json.loads(printed)
