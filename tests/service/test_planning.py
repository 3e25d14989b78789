"""What a planner's screen needs of the service."""

import base64
import io
import json

import pytest
from openpyxl import Workbook
from prometheus_client.parser import text_string_to_metric_families

import cutwright
from support.embedding import endless, rolls, saved, threes
from support.service import answer_to, ended, refused_at, serving, statuses, submit

WRITER = "def plan_writers():\n    return {'.nc': lambda plan: b'%d runs' % len(plan.runs)}"
JOB = rolls(3, costs={"pattern_change": 50}, limits={"max_pieces": 5}, search={"effort": 0.03, "time_limit": 200})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("planning")


@pytest.fixture(scope="module")
def client(folder):
    with serving(folder, "--workers", 1, "--plugin", saved(folder / "nc.py", WRITER)) as (client, _):
        yield client


@pytest.fixture(scope="module")
def place(client):
    ended(client, place := submit(client, JOB))
    return place


@pytest.fixture
def plan(client, place):
    return client.get(f"{place}/plan").json()


def shape(run):
    return run["count"], sorted(piece["order"] for piece in run["pieces"])


def test_a_job_is_followed_to_its_end_and_an_edit_does_not_wait_for_it(client, plan):
    place = submit(client, job := endless(time_limit=300))
    with client.stream("GET", f"{place}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        events = statuses(stream)
        assert next(event for event in events if event["improvements"])["state"] == "running"
        best = client.get(f"{place}/best").json()
        assert cutwright.verify(cutwright.Job.from_dict(job), best).cost == best["cost"]["total"]
        assert answer_to(client, "evaluate", {"job": JOB, "plan": plan})["breaches"] == []
        assert client.head(f"{place}/events").status_code == 200
        assert client.post(f"{place}/cancel").json()["state"] in ("cancelling", "cancelled")
        last = list(events)[-1]
    assert (last["state"], last["has_plan"]) == ("cancelled", True)
    assert client.get(f"{place}/best").content == client.get(f"{place}/plan").content
    assert client.get(f"{place}/plan").json()["objective"] <= best["objective"]


def test_an_edit_is_costed_as_the_library_costs_it(client, plan):
    plan["runs"][0]["count"] += 50
    edit = {"runs": plan["runs"]}
    answer = answer_to(client, "evaluate", {"job": JOB, "plan": edit})
    assert answer["breaches"]
    assert answer == cutwright.evaluate(cutwright.Job.from_dict(JOB), edit).to_dict()


def test_replanning_keeps_what_is_locked_and_pinned(client, plan):
    job = json.loads(json.dumps(JOB))
    job["orders"][0]["quantity"] += 3
    locked = answer_to(client, "solve", job | {"locked": plan["runs"][:1]})
    assert (locked["locked_runs"], shape(locked["runs"][0])) == (1, shape(plan["runs"][0]))
    ended(client, place := submit(client, job | {"previous": plan, "pinned": [2]}))
    pinned = client.get(f"{place}/plan").json()
    assert shape(pinned["runs"][pinned["pinned_runs"][0] - 1]) == shape(plan["runs"][1])
    assert client.get(f"{place}/file", params={"format": "json"}).json() == pinned


def test_runs_are_put_in_sequence(client):
    orders = [{"id": name, "width": 100, "quantity": 1, "due": due} for name, due in (("late", 20), ("early", 10))]
    job = {"stocks": [{"width": 100}], "orders": orders, "policy": {"time": {"per_stock": 10}}}
    runs = [{"stock": "s1", "count": 1, "pieces": [{"order": order["id"]}]} for order in orders]
    plan = answer_to(client, "sequence", {"job": job, "plan": {"runs": runs}})
    assert [(run["pieces"][0]["order"], run["end"]) for run in plan["runs"]] == [("early", 10), ("late", 20)]


def test_verify_names_what_the_plan_switched_off(client, plan):
    claim = {"job": JOB | {"policy": JOB["policy"] | {"limits": {"max_pieces": 2}, "plugins": ["nc"]}}, "plan": plan}
    departures = answer_to(client, "verify", claim)["departures"]
    assert departures == ["limits.max_pieces is 5, not 2", 'plugin "nc" is switched off, not on']
    assert "departs" in answer_to(client, "verify", claim | {"strict": True})["fault"]


def test_each_refusal_has_its_path(client, plan):
    stray = {"runs": [{"stock": "reel", "count": 1, "pieces": [{"order": "r0"}, {"order": "zz"}]}]}
    cases = [
        ("solve", threes(0), "orders[0].quantity"),
        ("jobs", threes(1, policy={"limits": {"kerf": "x"}}), "policy.limits.kerf"),
        ("jobs", threes(1, policy={"extends": "x"}), "policy.extends"),
        ("jobs", threes(1, policy={"search": {"time_limit": 999}}), "policy.search.time_limit"),
        ("jobs", threes(1, pinned=3), "pinned"),
        ("solve", JOB | {"previous": plan, "pinned": [99]}, "pinned[0]"),
        ("evaluate", {"job": JOB, "plan": stray}, "runs[0].pieces[1].order"),
        ("evaluate", {"job": rolls(4), "plan": plan}, "job_sha256"),
        ("evaluate", {"job": JOB}, "plan"),
        ("verify", {"job": JOB, "plan": plan, "trial": ""}, "trial"),
        ("render?format=doc", {"job": JOB, "plan": plan}, "format"),
        ("render?format=dxf", {"job": JOB, "plan": plan}, "format"),
        ("read", {"file": {"name": "a.csv", "base64": "*"}}, "file.base64"),
        ("solve?trail=perhaps", JOB, "trail"),
        ("solve", None, "body"),
    ]
    assert [refused_at(client, route, body) for route, body, _ in cases] == [[path] for *_, path in cases]
    fault = answer_to(client, "solve", threes(1, policy={"limits": {"edge_trim": 40}}), 422)
    assert (fault["error"], fault["proved"], fault["orders"]) == ("no_plan", True, ["a"])


def test_a_plan_comes_in_every_format(client, place, plan, folder):
    formats = client.get("/v1/enabled").json()["formats"]
    assert {"json", "html", "svg", "pdf", "labels.pdf", "dxf", "csv", "xlsx", "nc"} <= set(formats)
    for ending, opening in {"html": b"<!doctype", "svg": b"<", "labels.pdf": b"%PDF", "xlsx": b"PK"}.items():
        assert client.get(f"{place}/file", params={"format": ending}).content.startswith(opening)
    cutwright.save_plan(cutwright.load_plan(plan, cutwright.Job.from_dict(JOB)), folder / "plan.csv")
    answer = client.post("/v1/render?format=csv", json={"job": JOB, "plan": plan})
    assert (answer.content, answer.headers["content-type"][:8]) == ((folder / "plan.csv").read_bytes(), "text/csv")
    claim = {"job": JOB, "plan": {"runs": plan["runs"][:2]}, "policy": {"plugins": ["nc"]}}
    assert client.post("/v1/render?format=nc", json=claim).content == b"2 runs"
    assert list((folder / "tmp").iterdir()) == []


def test_a_run_is_explained(client, place, plan):
    assert client.get(f"{place}/explain", params={"run": 2}).json()["runs"][0]["pattern"] == plan["runs"][1]["pattern"]
    assert client.get(f"{place}/explain", params={"order": "zz"}).json()["problems"][0]["path"] == "order"


def test_a_workbook_becomes_a_job_and_its_names_stay_as_they_are(client, folder):
    book, content, name = Workbook(), io.BytesIO(), "\ufa10本 Tu\u0308r"
    for row in (["id", "width", "Wieviele"], [name, 300, 7]):
        book.active.append(row)
    book.save(content)
    upload = {"file": {"name": "a.xlsx", "base64": base64.b64encode(content.getvalue()).decode()}}
    found = answer_to(client, "read", upload)
    assert (found["job"], found["error"]["error"], found["tables"][0]["columns"][1]["field"]) == (
        None,
        "bad_input",
        "width",
    )
    stocks = [{"name": "stocks.csv", "text": "width\n1000"}]
    job = answer_to(client, "read", upload | {"stocks": stocks, "columns": {"quantity": 3}})["job"]
    plan = client.post("/v1/solve", content=json.dumps(job, ensure_ascii=False)).json()
    assert (plan["orders"][0]["id"], plan["objective"]) == (name, 3)
    saved(folder / "own.csv", "width,quantity\n1,1")
    assert answer_to(client, "read", {"file": {"name": "own.csv", "text": ""}, "stock": [9]})["job"] is None


def test_a_direct_solve_gives_its_trail_on_request(client):
    answer = answer_to(client, "solve?trail=true", JOB)
    assert answer_to(client, "verify", {"job": JOB, **answer})["trail_lines"] == answer["trail"].count("\n")


def test_a_repeated_submission_makes_no_second_job_and_lists_are_filtered(client):
    key, job = {"headers": {"Idempotency-Key": "k1"}}, threes(1, name="Tu\u0308r 1")
    place = submit(client, job, **key)
    assert submit(client, job, **key) == place
    assert answer_to(client, "jobs", threes(2), 409, **key)["problems"][0]["path"] == "Idempotency-Key"
    ended(client, failed := submit(client, job | {"policy": {"limits": {"edge_trim": 40}}}))
    ended(client, submit(client, threes(1, name="Tür 10")))

    def listed(**filters):
        return [f"/v1/jobs/{status['id']}" for status in client.get("/v1/jobs", params=filters).json()]

    assert listed(name="Tür 1") == listed(name="Tür 1", state=["done", "failed"]) == [failed, place]
    assert listed(name="Tür 1", state="done") == [place]


def test_head_is_taken_and_a_wrong_method_is_told_the_right_ones(client, place):
    assert (client.head(place).status_code, client.head("/").status_code) == (200, 200)
    allowed = [client.put(path).headers["allow"] for path in ("/v1/solve", "/v1/jobs", place, "/")]
    assert allowed == ["POST", "GET, HEAD, POST", "DELETE, GET, HEAD", "GET, HEAD"]


def test_metrics_count_jobs_and_requests(client, place):
    def figures():
        families = text_string_to_metric_families(client.get("/metrics").text)
        return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}

    before = figures()
    ended(client, submit(client, threes(1)))
    after = figures()
    for key in [
        ("cutwright_jobs", "done"),
        ("cutwright_requests_total", "submit_job", "202"),
        ("cutwright_job_seconds_count",),
    ]:
        assert after[key] == before[key] + 1
