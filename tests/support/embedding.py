"""Small jobs, plugins and helpers for the tests of the audit, the engine, batches and the service."""

import json
import os
import random
import time
from pathlib import Path

import yaml

import cutwright

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"

NO_TWINS = """
import cutwright

def accept_pattern(pattern):
    if max(pattern.counts.values()) > 1:
        return cutwright.Rejection("one roll of an order per set")
"""


class NoTwins:
    @cutwright.hookimpl
    def accept_pattern(self, pattern):
        if max(pattern.counts.values()) > 1:
            return cutwright.Rejection("one roll of an order per set")


class Fatal:
    """Ends its process on a job named "fatal"."""

    @cutwright.hookimpl
    def accept_pattern(self, context):
        if context.problem.job.name == "fatal":
            os._exit(9)


def threes(count, **fields):
    """A job whose one best plan cuts `count` stocks, so that a plan tells which job it is for."""
    return {"stocks": [{"width": 100}], "orders": [{"id": "a", "width": 33, "quantity": 3 * count}], **fields}


def rolls(seed=0, orders=6, **policy):
    chance = random.Random(seed)
    return {
        "stocks": [{"id": "reel", "width": 5600, "cost": 400}],
        "orders": [
            {"id": f"r{n}", "width": chance.randrange(500, 2300, 5), "quantity": chance.randint(5, 40)}
            for n in range(orders)
        ],
        "policy": policy,
    }


def endless(kind="linear", **search):
    """A job that no search proves optimal in a test's time."""
    chance = random.Random(1)
    if kind == "linear":
        return rolls(1, 45, costs={"pattern_change": 150, "slitter_change": 7}, search=search)
    stocks = [{"width": 2100}, {"width": 2450}] if kind == "corrugator" else [{"width": 1220, "length": 2440}]
    orders = [
        {
            "width": chance.randint(250, 900),
            "length": chance.randint(300, 1500),
            "quantity": 100 * chance.randint(10, 60) if kind == "corrugator" else chance.randint(1, 4),
        }
        for _ in range(60)
    ]
    saw = {"limits": {"kerf": 4}, "remnants": {"min_width": 200, "min_length": 200, "value": "50%"}}
    policy = {"extends": "corrugator"} if kind == "corrugator" else saw
    return {"kind": kind, "stocks": stocks, "orders": orders, "policy": {**policy, "search": search}}


def solve(document, effort=0.03, **options):
    job = cutwright.Job.from_dict(document)
    return cutwright.solve(job, overrides={"search.effort": effort}, time_limit=300, **options)


def saved(path, document):
    path.write_text(document if isinstance(document, str) else json.dumps(document))
    return str(path)


def events(path, *names):
    return [line for line in cutwright.read_trail(path) if line["event"] in names]


def eventually(condition, seconds=120):
    """Wait for the condition to give something true. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


MILL_RUNS = [
    (12, "D-403 C-331 B-210 C-330 E-516"),
    (4, "D-403 C-331 E-515 E-515 C-331 D-402"),
    (6, "B-212 A-102 D-402 D-402"),
    (18, "B-212 A-102 A-103"),
    (24, "B-212 A-101 B-210"),
    (5, "B-211 C-330 C-330 C-330"),
    (17, "B-211 E-515 D-402 A-102"),
]


def mill_plan():
    """The cheapest plan known for the paper mill's example."""
    return {
        "runs": [
            {"stock": "PM1", "count": count, "pieces": [{"order": order} for order in orders.split()]}
            for count, orders in MILL_RUNS
        ]
    }


def mill_with_one_more(index):
    """That example with one more roll of an order, and a new pattern at twice the price of a known one."""
    job = yaml.safe_load((EXAMPLES / "paper-mill.yaml").read_text("utf-8"))
    job["orders"][index]["quantity"] += 1
    return {**job, "policy": {"extends": "paper-mill", "costs": {"plan_change": 150}}}
