"""Ask the site's vetoes about patterns outside a solve."""

from __future__ import annotations

import math
from typing import NamedTuple

from cutwright.audit.trail import open_trail
from cutwright.basics.cancellation import Cancellation
from cutwright.exchange.acceptance import Rejection
from cutwright.problem.pattern import Pattern
from cutwright.problem.problem import Problem
from cutwright.registry.registry import Registry
from cutwright.search.search import Search
from cutwright.search.stopping.control import Clock, Control

PHASE = "verify"


class Veto(NamedTuple):
    plugin: str
    reason: str


def judges(registry: Registry) -> list[str]:
    """The names of the site plugins that have a veto."""
    return [judge.guard.plugin for judge in registry["accept_pattern"] if not judge.built_in]


def idle_search(problem: Problem, registry: Registry) -> Search:
    """A context for hooks, in which no strategy runs, and which nothing ends."""
    settings = problem.policy.search
    control = Control(settings, Clock(math.inf), (), Cancellation())
    search = Search(problem, registry, control, open_trail(None))
    search.phase_name = PHASE
    return search


def veto_on(search: Search, pattern: Pattern) -> Veto | None:
    """The first veto that holds for good. Raises PluginError."""
    for judge in search.registry["accept_pattern"]:
        rejection = None if judge.built_in else judge.answer(Rejection, pattern=pattern, context=search)
        if rejection and rejection.final:
            return Veto(judge.guard.plugin, str(rejection.reason))
    return None
