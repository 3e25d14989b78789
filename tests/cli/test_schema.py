"""The schemas take real documents, describe all their fields, and refuse wrong ones."""

import contextlib
import io
import json
from functools import cache
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

import cutwright
from cutwright.cli import main
from cutwright.policy import shipped_policies
from support.inputs import small_job, write

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
JOBS = sorted(path.name for path in EXAMPLES.glob("*.yaml") if "\norders:" in path.read_text(encoding="utf-8"))
QUICK = {"search.effort": 0.02, "search.time_limit": 60}


@cache
def schema(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(["schema", *words]) == 0
    return json.loads(output.getvalue())


def errors(schema, document):
    return [error.message for error in Draft202012Validator(schema).iter_errors(document)]


def closed(schema):
    """The schema, allowing no field that it does not describe."""
    if not isinstance(schema, dict):
        return schema
    closing = {"additionalProperties": False} if "properties" in schema and "type" in schema else {}
    return closing | {key: closed(value) for key, value in schema.items()}


@pytest.mark.parametrize("name", ["job", "policy", "plan"])
def test_each_is_a_schema(name):
    Draft202012Validator.check_schema(schema(name))


@pytest.mark.parametrize("name", shipped_policies())
def test_a_shipped_policy_is_valid(name):
    assert errors(schema("policy"), yaml.safe_load(shipped_policies()[name].read_bytes())) == []


@pytest.mark.parametrize("name", JOBS)
def test_an_example_and_its_plan_are_valid(tmp_path, name):
    job = cutwright.load_job(EXAMPLES / name)
    plan = cutwright.solve(job, overrides=QUICK, audit=tmp_path / "trail.jsonl").to_dict()
    assert (
        errors(schema("job"), json.loads(json.dumps(yaml.safe_load((EXAMPLES / name).read_bytes()), default=str))) == []
    )
    assert errors(schema("job"), job.to_dict()) == []
    assert errors(schema("policy"), plan["policy"]) == []
    assert errors(closed(schema("plan")), plan) == []


def test_the_examples_cover_every_kind():
    assert {cutwright.load_job(EXAMPLES / name).kind for name in JOBS} == {"linear", "sheet", "corrugator"}


@pytest.mark.parametrize(("cuts", "status"), [("free", "partial"), ("tilted", "optimal")])
def test_free_and_tilted_plans_are_valid(cuts, status):
    orders = [{"width": 2, "length": 125, "quantity": 1}, {"width": 2, "length": 2, "quantity": 1}]
    job = small_job(stocks=[{"width": 100, "length": 100, "cost": 1}], orders=orders)
    plan = cutwright.solve(job, {"sheet": {"cuts": cuts}, "costs": {"shortage": 9}}, overrides=QUICK).to_dict()
    assert (plan["status"] == "partial") == (status == "partial")
    assert errors(closed(schema("plan")), plan) == []


@pytest.mark.parametrize(
    ("name", "document"),
    [
        ("job", {"orders": [{"width": 0, "quantity": 1}]}),
        ("job", {"orders": [{"quantity": 1}]}),
        ("job", {"orders": [{"width": 1, "quantity": 1.5}]}),
        ("job", {"orders": [{"width": 1, "quantity": 1}], "policy": {"limits": {"kref": 3}}}),
        ("policy", {"rules": [{"at_most": 1}]}),
        ("policy", {"sheet": {"cuts": "laser"}}),
    ],
)
def test_a_wrong_document_is_invalid(name, document):
    assert errors(schema(name), document)


def test_a_plan_without_its_pieces_is_invalid():
    plan = cutwright.solve(small_job()).to_dict()
    del plan["runs"][0]["pieces"]
    assert errors(schema("plan"), plan) == ["'pieces' is a required property"]


PLUGIN = """
import attrs, cutwright, cutwright.sdk

@attrs.frozen
class Winder:
    core: int = cutwright.sdk.setting("size", "76 mm")

@cutwright.hookimpl
def policy_sections():
    return {"winder": Winder}
"""


def test_a_plugins_section_is_described(tmp_path):
    policy = {"winder": {"core": 152}}
    assert errors(schema("policy"), policy)
    assert not errors(schema("policy", "--plugin", str(write(tmp_path, PLUGIN, "winder.py"))), policy)


@pytest.mark.parametrize("name", ["job", "policy"])
def test_no_default_is_there_for_a_generated_client_to_send(tmp_path, name):
    text = json.dumps(schema(name, "--plugin", str(write(tmp_path, PLUGIN, "winder.py"))))
    assert '"default"' not in text
    assert "What comes off each edge. Default: 0." in text
