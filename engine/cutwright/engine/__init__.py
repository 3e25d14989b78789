"""The engine that a host keeps: one solve from job to plan, replay, and batches with their workers."""

from cutwright.engine.host import Engine, SolveOptions

__all__ = ["Engine", "SolveOptions"]
