"""`cutwright schema`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from cutwright.engine.host import Engine, registry_of
from cutwright.io.plan_schema import plan_schema
from cutwright.io.schemas import DIALECT, job_schema, policy_schema
from cutwright.preparation.extensions import policy_extensions

_FROM_POLICY = {"job": job_schema, "policy": dict, "plan": plan_schema}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("document", choices=list(_FROM_POLICY), help="the document to describe")
    parser.add_argument(
        "--plugin", metavar="NAME|FILE.py", action="append", default=[], help="include a plugin's sections and rules"
    )


def run(arguments: Namespace) -> int:
    policy = policy_schema(*policy_extensions(registry_of(Engine(plugins=arguments.plugin))))
    schema = _FROM_POLICY[arguments.document](policy)  # type: ignore[operator]
    print(json.dumps({"$schema": DIALECT, "title": f"Cutwright {arguments.document}", **schema}, indent=2))
    return 0
