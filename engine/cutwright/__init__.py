"""Plan how to cut stock into orders. Plugin authors find more in `cutwright.sdk`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cutwright.audit.chain import read_trail
    from cutwright.audit.series import verify_series
    from cutwright.audit.stamping import stamp
    from cutwright.audit.trail import Audit
    from cutwright.audit.verify import Verdict
    from cutwright.basics.cancellation import Cancellation
    from cutwright.basics.errors import CutwrightError, InputError, NoPlanError, PluginError, VerificationError
    from cutwright.basics.faults import ProblemDict
    from cutwright.engine.batch import BatchResult, solve_many
    from cutwright.engine.explaining import explain
    from cutwright.engine.host import Engine, evaluate, load_plan, sequence, solve, verify
    from cutwright.engine.replaying import replay
    from cutwright.exchange.acceptance import Rejection
    from cutwright.exchange.stopping import Progress
    from cutwright.hooks import hookimpl
    from cutwright.io import load_job
    from cutwright.model.dicts import (
        JobDict,
        OrderDict,
        PieceDict,
        PlanDict,
        PolicyDict,
        ProductionDict,
        RuleDict,
        RunDict,
        Status,
        StockDict,
    )
    from cutwright.model.job import Job
    from cutwright.model.plan import Plan
    from cutwright.report.outputs import save_plan

# Start-up is most of a small job's time, so each name is imported when it is first used.
_HOMES = {
    "audit.chain": ("read_trail",),
    "engine.explaining": ("explain",),
    "audit.series": ("verify_series",),
    "audit.stamping": ("stamp",),
    "audit.trail": ("Audit",),
    "audit.verify": ("Verdict",),
    "engine.batch": ("BatchResult", "solve_many"),
    "engine.host": ("Engine", "evaluate", "load_plan", "sequence", "solve", "verify"),
    "hooks": ("hookimpl",),
    "io": ("load_job",),
    "basics.cancellation": ("Cancellation",),
    "basics.errors": ("CutwrightError", "InputError", "NoPlanError", "PluginError", "VerificationError"),
    "exchange.acceptance": ("Rejection",),
    "exchange.stopping": ("Progress",),
    "model.dicts": (
        "JobDict",
        "OrderDict",
        "PieceDict",
        "PlanDict",
        "PolicyDict",
        "ProductionDict",
        "RuleDict",
        "RunDict",
        "Status",
        "StockDict",
    ),
    "basics.faults": ("ProblemDict",),
    "model.job": ("Job",),
    "model.plan": ("Plan",),
    "engine.replaying": ("replay",),
    "report.outputs": ("save_plan",),
}

__all__ = [
    "Audit", "BatchResult", "Cancellation", "CutwrightError", "Engine", "InputError", "Job", "JobDict", "NoPlanError",
    "OrderDict", "PieceDict", "Plan", "PlanDict", "PluginError", "PolicyDict", "ProblemDict", "ProductionDict",
    "Progress", "Rejection", "RuleDict", "RunDict", "Status", "StockDict", "Verdict", "VerificationError", "evaluate",
    "explain", "hookimpl", "load_job", "load_plan", "read_trail", "replay", "save_plan", "sequence", "solve",
    "solve_many", "stamp", "verify", "verify_series",
]  # fmt: skip


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"cutwright.{home}"), name)
        raise AttributeError(f"module 'cutwright' has no attribute {name!r}")
