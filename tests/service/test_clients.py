"""The OpenAPI document is enough for a generator, and true under Schemathesis.

For a longer search than the suite's: SCHEMATHESIS_EXAMPLES=40 pytest tests/service/test_clients.py
SCHEMATHESIS_PHASES=coverage tries each field's boundaries, in tens of thousands of requests.
"""

import json
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from support.embedding import rolls, saved
from support.service import ended, serving, submit

TOOLS = Path(sys.executable).parent


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clients")
    flags = ["--token-file", saved(folder / "token", "s3cret"), "--fix", "search.effort=0.02", "--workers", 1]
    with serving(folder, *flags, headers={"Authorization": "Bearer s3cret"}) as (client, _):
        yield client


def run(folder, *command):
    environment = os.environ | {"PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}", "NO_PROXY": "127.0.0.1"}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-20_000:] + done.stderr
    return done.stdout + done.stderr


def test_a_generated_client_submits_follows_replans_and_fetches_a_trail(client, tmp_path, monkeypatch):
    saved(tmp_path / "openapi.json", client.get("/openapi.json").text)
    generate = ["generate", "--path", "openapi.json", "--meta", "none", "--output-path", "made"]
    config = saved(tmp_path / "config.yaml", "post_hooks: []")
    run(tmp_path, "openapi-python-client", *generate, "--config", config, "--fail-on-warning")
    monkeypatch.syspath_prepend(tmp_path)
    made, models = import_module("made"), import_module("made.models")
    own = made.AuthenticatedClient(str(client.base_url), "s3cret", timeout=120, httpx_args={"trust_env": False})

    def call(route, *arguments, **options):
        return import_module(f"made.api.default.{route}").sync(*arguments, client=own, **options)

    def planned(job):
        job_id = call("submit_job", body=job).id
        last = json.loads(call("follow_job", job_id).rstrip().rpartition("data: ")[2])
        assert models.JobStatus.from_dict(last).state == "done"
        return job_id, call("get_plan", job_id)

    assert models.Job.__annotations__["orders"] == "list[Order]"
    orders = [models.Order(id=f"r{width}", width=width, quantity=9) for width in (2450, 1260, 980)]
    policy = models.Policy(extends="paper-mill", limits=models.PolicyLimits(max_pieces=4))
    job = models.Job(stocks=[models.Stock(width=5640)], orders=orders, policy=policy)
    _, first = planned(job)
    assert first.policy["limits"]["edge_trim"] == 20
    assert isinstance(first.runs[0].pieces[0], models.RunPiece)
    job.orders[0].quantity, job.previous, job.pinned = 12, first, [1]
    job_id, second = planned(job)
    assert (second.orders[0].quantity, len(second.pinned_runs)) == (12, 1)
    trail = call("get_trail", job_id).payload.read().decode()
    assert call("verify", body=models.Claim(job=job, plan=second, trail=trail)).trail_lines == trail.count("\n")
    assert call("evaluate", body=models.Proposal(job=job, plan=models.Draft(runs=second.runs[1:]))).breaches[0].path
    assert call("get_file", job_id, format_="xlsx").payload.read().startswith(b"PK")


def test_schemathesis_finds_no_failure_and_no_answer_outside_the_document(client, tmp_path):
    """Left to itself it would seldom hit on a job that exists, or on one that can be solved. So it is given some."""
    job_id = ended(client, submit(client, job := rolls(orders=3)))["id"]
    document, plan = client.get("/openapi.json").json(), client.get(f"/v1/jobs/{job_id}/plan").json()
    upload = {"file": {"name": "a.csv", "text": "width,quantity\n3,4"}, "stock": [9]}
    samples = {
        "Job": job,
        "Proposal": {"job": job, "plan": plan},
        "Claim": {"job": job, "plan": plan},
        "Upload": upload,
    }
    for methods in document["paths"].values():
        for method, operation in methods.items():
            for content in operation.get("requestBody", {}).get("content", {}).values():
                content["example"] = samples[content["schema"]["$ref"].rpartition("/")[2]]
            for parameter in operation.get("parameters", ()) if method != "delete" else ():
                if example := {"job_id": job_id, "format": "html"}.get(parameter["name"]):
                    parameter["example"] = example
    examples = os.environ.get("SCHEMATHESIS_EXAMPLES")
    phases = os.environ.get("SCHEMATHESIS_PHASES", "examples,fuzzing,stateful" if examples else "examples,fuzzing")
    effort = ["--max-examples", examples or 3, "--phases", phases]
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    target = [
        saved(tmp_path / "openapi.json", document),
        "--url",
        client.base_url,
        "-H",
        "Authorization: Bearer s3cret",
    ]
    calm = ["--seed", 1, "--suppress-health-check", "all", "--request-timeout", 120, "--generation-database", "none"]
    print(run(tmp_path, "schemathesis", "run", *target, "--checks", checks, *effort, *calm))
