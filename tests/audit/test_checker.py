"""The manual's checker in JavaScript agrees with the product."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from cutwright import Audit
from support.audit import forge, lines_of
from support.embedding import EXAMPLES, saved, solve

pytestmark = pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
STORED = sorted((Path(__file__).parents[1] / "release" / "stored").glob("*/*/trail.jsonl"))
AWKWARD = {
    "unit": "in",
    "start": "2027-01-04T06:00+01:00",
    "machines": [{"id": "PM1", "available_from": 90}],
    "stocks": [{"width": 100, "cost": 0.00001, "machine": "PM1"}],
    "orders": [
        {"id": 'Tu\u0308r "1" \\ 5', "width": "33 1/3", "quantity": 3, "due": 600},
        {"id": "10", "width": 20.5, "quantity": 2, "attributes": {"\U0001f600": 2.0, "\ufb33": [2**60, None, True]}},
    ],
    "policy": {"time": {"per_run": 5}},
}


def node(*arguments):
    done = subprocess.run(
        ["node", EXAMPLES / "check-trail.mjs", *arguments], capture_output=True, text=True, check=False
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("trail", STORED, ids=lambda path: path.parent.name)
def test_it_confirms_a_releases_trail(trail):
    assert node(trail, trail.with_name("plan.json"))[0] == 0


def test_it_confirms_a_keyed_signed_and_stamped_trail_of_an_awkward_job(keys, authority, tmp_path):
    audit = Audit(tmp_path / "t", key="sécret", sign_key=keys.plant_key, timestamp_url=authority.url)
    plan = saved(tmp_path / "plan.json", solve(AWKWARD, audit=audit).to_dict())
    (tmp_path / "key").write_bytes("sécret\r\n".encode())
    status, told = node(audit.path, plan, keys.plant_pub, "--key-file", tmp_path / "key")
    assert (status, told.splitlines()[-1]) == (0, "The signature holds.")


def test_it_refuses_each_forgery(keys, tmp_path):
    trail, forged = tmp_path / "t", tmp_path / "forged"
    plan = solve(AWKWARD, audit=Audit(trail, sign_key=keys.plant_key)).to_dict()

    def told(edit, key=None, **changes):
        edit(lines := lines_of(trail))
        document = {**forge(forged, lines, plan, key), **changes}
        return node(forged, saved(tmp_path / "plan.json", json.dumps(document)), keys.plant_pub)[1]

    assert "The signature holds" in told(lambda lines: None)
    assert "the signature fails" in told(lambda lines: lines[0].update(timestamp="2001"))
    assert "the signature fails" in told(lambda lines: None, keys.other_key)
    assert "signature is missing" in told(lambda lines: lines.pop())
    assert "was rewritten" in told(lambda lines: lines[-1].update(timestamp="2001"))
    assert "not the one that the trail ends in" in told(lambda lines: None, status="partial")
    assert "another job" in told(lambda lines: lines[0]["job"]["orders"].pop(), keys.plant_key)
    forged.write_bytes(trail.read_bytes().replace(b'"seq":2,', b'"seq":2, '))
    assert "the chain breaks at line 2" in node(forged, tmp_path / "plan.json")[1]
