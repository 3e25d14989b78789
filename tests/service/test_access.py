"""What an operator sets up: TLS, named tokens, fixed keys, signed trails and a retention period."""

import datetime
import ipaddress
import json
import ssl

import httpx
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import cutwright
from cutwright.cli import main
from cutwright.service.tokens import read_tokens
from support.embedding import NO_TWINS, eventually, saved, threes
from support.service import answer_to, ended, refused_at, serving, submit

NORTH, SOUTH, OPERATOR = ({"Authorization": f"Bearer {token}"} for token in ("n0rth", "s0uth", "s3cret"))
PAIR = {"stocks": [{"width": 100}], "orders": [{"id": name, "width": 20, "quantity": 2} for name in "abc"]}


def write_certificate(folder):
    key, name, now = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=test"),
        datetime.datetime.now(),
    )
    day, own = (
        datetime.timedelta(days=2),
        x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]),
    )
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day).add_extension(own, False)
    pem = serialization.Encoding.PEM
    (folder / "cert.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trust.load_verify_locations(folder / "cert.pem")
    return trust


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    saved(folder / "tokens", "# The mills\nnorth: n0rth\nsouth: s0uth\n")
    (folder / "token").write_text("s3cret\r\n", "utf-16")
    saved(folder / "veto.py", NO_TWINS)
    saved(folder / "site.yaml", "limits: {kerf: 9}\nrules: [{name: two, at_most: 9, penalty: 1}]")
    assert main(["keygen", str(folder / "plant")]) == 0
    return folder


@pytest.fixture(scope="module")
def client(folder):
    access = ["--tls-cert", "cert.pem", "--tls-key", "key.pem", "--tokens", "tokens", "--token-file", "token"]
    fixed = ["--fix", "limits.kerf=1", "--fix", "rules.two={at_most: 2}", "--fix", "search.effort=0.01"]
    rest = ["--fix-plugin", "veto.py", "--policy", "site.yaml", "--sign-key", "plant.key", "--workers", 1]
    with serving(folder, *access, *fixed, *rest, verify=write_certificate(folder), headers=NORTH) as (client, _):
        yield client


def test_only_https_is_spoken(client):
    assert (client.base_url.scheme, client.get("/v1/health").status_code) == ("https", 200)
    with pytest.raises(httpx.TransportError):
        client.get(client.base_url.copy_with(scheme="http"))


def test_a_named_token_sees_only_its_own_jobs(client):
    ended(client, place := submit(client, PAIR, headers={"Idempotency-Key": "1"}))
    other = submit(client, PAIR, headers=SOUTH | {"Idempotency-Key": "1"})
    paths = client.get("/openapi.json").json()["paths"]
    for path, methods in paths.items():
        for method in methods if "{job_id}" in path else ():
            url = path.replace("/v1/jobs/{job_id}", place)
            assert client.request(method, url, params={"format": "csv"}, headers=SOUTH).status_code == 404
        for method in methods if path != "/v1/health" else ():
            assert client.request(method, path, headers={"Authorization": ""}).status_code == 401

    def listed(token):
        return {f"/v1/jobs/{status['id']}" for status in client.get("/v1/jobs", headers=token).json()} & {place, other}

    assert (listed(NORTH), listed(SOUTH), listed(OPERATOR)) == ({place}, {other}, {place, other})


def test_each_callers_trails_are_signed_named_and_linked(client, folder):
    places = [submit(client, PAIR, headers=token) for token in (NORTH, SOUTH, NORTH)]
    ended(client, places[2])
    first, second = (client.get(f"{place}/plan").json() for place in places[::2])
    trail = client.get(f"{places[2]}/trail").text
    lines = {line["event"]: line for line in map(json.loads, trail.splitlines())}
    assert (lines["solve_started"]["caller"], lines["solve_finished"]["follows"]) == ("north", first["trail_hash"])
    key = {"job": PAIR, "public_key": (folder / "plant.pub").read_text()}
    assert answer_to(client, "verify", key | {"plan": second, "trail": trail})["valid"]
    assert answer_to(client, "verify", key | answer_to(client, "solve?trail=true", PAIR))["valid"]
    assert refused_at(client, "verify", key | {"plan": second, "trail": trail, "public_key": "plant.pub"})


@pytest.mark.parametrize("policy", [None, "site", {"plugins": None}, {"limits": {"kerf": "0.1 cm"}}])
def test_what_is_fixed_holds_whatever_the_policy(client, policy):
    plan = answer_to(client, "solve", PAIR | {"unit": "cm", "policy": policy})
    assert plan["policy"]["limits"]["kerf"] == 0.1
    assert all(len({piece["order"] for piece in run["pieces"]}) == len(run["pieces"]) <= 2 for run in plan["runs"])


@pytest.mark.parametrize(
    ("policy", "path"),
    [
        ({"limits": {"kerf": 0}}, "limits.kerf"),
        ({"Limits": None}, "limits.kerf"),
        ({"unit": "m", "limits": {"kerf": 1}}, "limits.kerf"),
        ({"rules": None}, "rules.two"),
        ({"rules": [{"name": "two", "penalty": 0}]}, "rules.two"),
        ({"extends": "site", "rules": {"two": {"pieces": {"id": "none"}}}}, "rules.two"),
    ],
)
def test_no_request_overrides_it(client, policy, path):
    job, draft = PAIR | {"policy": policy}, {"runs": []}
    requests = [
        ("solve", job),
        ("jobs", job),
        *((route, {"job": job, "plan": draft}) for route in ("evaluate", "sequence")),
    ]
    requests += [
        (route, {"job": PAIR, "plan": draft | {"policy": policy}}) for route in ("verify", "render?format=csv")
    ]
    assert [refused_at(client, *request) for request in requests] == [[f"policy.{path}"]] * 6


def test_a_plan_from_elsewhere_is_held_to_it(client):
    plan = cutwright.solve(cutwright.Job.from_dict(threes(1))).to_dict() | {"policy": {}}
    claim = {"job": threes(1), "plan": plan}
    assert not answer_to(client, "verify", claim)["valid"]
    plan = {"runs": [{"stock": "s1", "count": 2, "pieces": [{"order": "a"}] * 3}]}
    said = str(answer_to(client, "evaluate", {"job": threes(2), "plan": plan})["breaches"])
    assert '"two"' in said
    assert client.get("/v1/enabled").json()["fixed"] == ["limits.kerf", "rules.two", "search.effort"]


def test_a_job_is_erased_after_the_retention_period_and_never_before_it_ends(tmp_path):
    with serving(tmp_path, "--retention", "0.01s", "--workers", 1) as (client, _):
        place = submit(client, threes(1))
        eventually(lambda: client.get(place).status_code == 404)
        assert 'cutwright_jobs_ended_total{state="done"} 1' in client.get("/metrics").text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tokens_are_read_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "named").write_bytes("Łódź: a=\r\n\r\nsouth  b\r\n".encode(encoding))
    tokens = read_tokens("c\r\n".encode(encoding).rstrip(b"\r\n"), tmp_path / "named")
    assert tokens == {None: b"c", "Łódź": b"a=", "south": b"b"}


@pytest.mark.parametrize(
    ("flags", "text", "words"),
    [
        (["--tokens", "file"], "a: s3cret\nb: s3cret", "line 2: this token is another caller's"),
        (["--tokens", "file"], "a: s3cret\na: b", "has a token already"),
        (["--tokens", "file"], "s3cret", "line 1: write a name"),
        (["--tokens", "file"], "# none", "no token"),
        (["--tls-cert", "file"], "s3cret", "no certificate with its key"),
        (["--tls-key", "file"], "", "Add --tls-cert"),
        (["--fix", "limits.kref=1"], "", '"kerf"?'),
        (["--fix", "rules.two.at_most=1"], "", "a rule whole"),
        (["--database", "file"], "s3cret" * 99, "not a database"),
    ],
)
def test_a_slip_in_setting_up_is_refused_at_once(tmp_path, monkeypatch, capsys, flags, text, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: pytest.fail("it would have served"))
    saved(tmp_path / "file", text)
    assert main(["serve", "--port", "0", *flags]) == 2
    said = capsys.readouterr().err
    assert words in said
    assert "s3cret" not in said
