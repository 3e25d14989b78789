"""`--out` and `--json`, for every command that ends with a plan."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError, about
from cutwright.basics.faults import Fault
from cutwright.cli import say
from cutwright.cli.inputs import Inputs
from cutwright.engine.host import Engine, layers_for, registry_of
from cutwright.engine.writers import writers_of
from cutwright.model.plan import Plan
from cutwright.report.outputs import check_output, save_plan


def add_result_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--out", metavar="FILE", type=Path, action="append", default=[], help="write the plan; the ending is the format"
    )
    add("--json", action="store_true", help="print the plan, or else the error, as JSON, and nothing else")


class Results:
    """Every output is checked on construction, before any work. Raises InputError."""

    def __init__(
        self,
        arguments: Namespace,
        engine: Engine,
        inputs: Inputs,
        *,
        held: Mapping[str, Any] | None = None,
        read: Iterable[Path] = (),
    ) -> None:
        """`held` is a plan whose own policy may apply, and `read` are further files that must not be written over."""
        self._arguments = arguments
        layers, _ = layers_for(inputs.job, inputs.policy, inputs.overrides, held or {})
        with about("policy.plugins"):
            self._writers = writers_of(registry_of(engine).extended((), layers.plugins))
        given = [arguments.job, arguments.policy, arguments.mapping, *arguments.stocks, *arguments.plugin, *read]
        taken = {Path(name).resolve() for name in given if name}
        for path in filter(None, [*arguments.out, getattr(arguments, "audit", None)]):
            if path.resolve() in taken:
                sentence = f"{path}: this command already reads or writes that file. Give each output its own name."
                raise InputError(Fault(sentence, "duplicate", "out"))
            taken.add(path.resolve())
        for path in arguments.out:
            check_output(path, inputs.job.kind, self._writers)

    def save(self, plan: Plan) -> None:
        for path in self._arguments.out:
            save_plan(plan, path, self._writers)

    def give(self, plan: Plan) -> None:
        """Save the plan, and print it."""
        self.save(plan)
        if self._arguments.json:
            for warning in plan.warnings:
                say(f"warning: {warning}")
            sys.stdout.write(plan.to_json())
        else:
            from cutwright.report.terminal.summary import print_plan

            print_plan(plan, sys.stdout)
