"""The output formats that plugins add."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from cutwright.model.plan import Plan
from cutwright.registry.calls import Guard, brief
from cutwright.registry.registry import Registry


def writers_of(registry: Registry) -> dict[str, Callable[[Plan], bytes]]:
    """Ending → writer. A fault in one is laid at its plugin's door."""

    def write(guard: Guard, writer: Callable[[Plan], bytes], plan: Plan) -> bytes:
        with guard:
            content = writer(plan)
        if not isinstance(content, bytes):
            raise guard.fault(f"a writer must return bytes, not {brief(content)}")
        return content

    return {ending: partial(write, *entry) for ending, entry in registry.merged("plan_writers").items()}
