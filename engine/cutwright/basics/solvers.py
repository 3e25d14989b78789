"""Load OR-Tools, and explain the one way in which that is known to fail."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any

from cutwright.basics.errors import CutwrightError


def load_solver(name: str) -> Any:
    """A module of `ortools`, such as "linear_solver.pywraplp". Raises CutwrightError if highspy is in its way."""
    try:
        return import_module(f"ortools.{name}")
    except ImportError as error:
        if "highspy" not in sys.modules:
            raise
        # Both bring a library named libhighs, and the loader gives the second of them the first one's.
        raise CutwrightError(
            "OR-Tools cannot be loaded, because this process has imported a release of highspy whose HiGHS library "
            "clashes with its own. Install another release of highspy, or solve in a process that does not import it."
        ) from error
