import copy
import json
import os
import pickle
import stat
import traceback
from pathlib import Path

import pytest
import structlog
from cryptography.hazmat.primitives.serialization import load_pem_private_key

import cutwright
from cutwright import Audit, InputError, VerificationError
from cutwright.audit.closing import close_anew
from cutwright.audit.options import held
from cutwright.cli import main
from support.audit import chained, forge, lines_of
from support.embedding import rolls, saved, solve, threes


@pytest.fixture(scope="module")
def signed(tmp_path_factory, keys):
    path = tmp_path_factory.mktemp("signed") / "trail.jsonl"
    return solve(threes(2), audit=Audit(path, sign_key=keys.plant_key)), path


def check(plan, path, key, document=None):
    return cutwright.verify(plan.job, document or plan, audit=Audit(path, public_key=key))


def test_a_signed_trail_verifies_and_replays(signed, keys):
    plan, path = signed
    assert plan.to_dict()["trail_hash"] == lines_of(path)[-1]["hash"]
    assert check(plan, path, keys.plant_pub).signed_by == lines_of(path)[-2]["signing"]["public_key"]
    assert check(plan, path, None).signed_by is None
    assert cutwright.replay(Audit(path, public_key=keys.plant_pub.read_text())).to_dict() == plan.to_dict()


def test_every_rewrite_fails_though_its_chain_is_fresh(signed, keys, tmp_path):
    plan, path = signed
    original, tried = lines_of(path), 0
    assert check(plan, tmp_path / "t", keys.plant_pub, forge(tmp_path / "t", copy.deepcopy(original), plan.to_dict()))
    for at, line in enumerate(original):
        edits = [{"timestamp": "2020-01-01T00:00:00.000000+00:00"}, {"remark": 1}]
        edits += [{name: "x"} for name in line if name not in ("event", "seq", "hash", "plan_sha256")]
        rewrites = [[*original[:at], line | edit, *original[at + 1 :]] for edit in edits]
        if line["event"] != "solve_finished":
            rewrites += [original[:at] + original[at + 1 :], [*original[:at], dict(line), *original[at:]]]
        for lines in rewrites:
            document, tried = forge(tmp_path / "t", copy.deepcopy(lines), plan.to_dict()), tried + 1
            with pytest.raises(VerificationError):
                check(plan, tmp_path / "t", keys.plant_pub, document)
    assert tried > 50


def test_each_fault_of_a_signature_has_its_own_message(signed, keys, tmp_path):
    plan, path = signed
    solve(threes(3), audit=Audit(tmp_path / "other", sign_key=keys.plant_key))
    foreign = lines_of(tmp_path / "other")[-1]

    def refused(message, edit, key=None):
        edit(lines := lines_of(path))
        with pytest.raises(VerificationError, match=message):
            check(plan, tmp_path / "t", keys.plant_pub, forge(tmp_path / "t", lines, plan.to_dict(), key))

    with pytest.raises(VerificationError, match=r"signed with another key .* than .*other\.pub"):
        check(plan, path, keys.other_pub)
    refused("signed with another key", lambda lines: None, keys.other_key)
    refused("its signature was stripped", lambda lines: lines.pop())
    refused("the trail is not signed", lambda lines: (lines.pop(), lines[-1].pop("signing")))
    refused("the signature is of another trail", lambda lines: lines[-1].update(foreign))
    refused("does not hold .* of another trail", lambda lines: lines[-1].update(signature=foreign["signature"]))


def test_a_forged_status_fails_under_the_key(keys, tmp_path):
    plan = solve(rolls(costs={"pattern_change": 90}), audit=Audit(tmp_path / "t", sign_key=keys.plant_key))
    lie, lines = {"status": "optimal", "lower_bound": plan.objective}, lines_of(tmp_path / "t")
    assert plan.status == "feasible"
    lines[-2].update(lie)
    document = forge(tmp_path / "t", lines, {**plan.to_dict(), **lie, "bound_basis": "search"})
    assert check(plan, tmp_path / "t", None, document)
    with pytest.raises(VerificationError, match="rewritten after it was signed"):
        check(plan, tmp_path / "t", keys.plant_pub, document)


def test_a_vault_signs_through_a_function(keys, tmp_path):
    vault = load_pem_private_key(keys.plant_key.read_bytes(), None)
    plan = solve(threes(1), audit=Audit(tmp_path / "t", sign_key=vault.sign, key="shared"))
    assert cutwright.verify(plan.job, plan, audit=Audit(tmp_path / "t", key="shared", public_key=keys.plant_pub))
    with pytest.raises(VerificationError, match="or the key is another"):
        cutwright.verify(plan.job, plan, audit=Audit(tmp_path / "t", key="shared", public_key=keys.other_pub))
    with pytest.raises(cutwright.CutwrightError, match="signs with another key"):
        solve(threes(1), audit=Audit(tmp_path / "u", sign_key=vault.sign, public_key=keys.other_pub))


@pytest.mark.parametrize(("signer", "message"), [(lambda _: {}["hunter2"], "raised KeyError"), (str, "64 bytes")])
def test_a_vault_that_fails_ends_the_solve_and_tells_no_secret(signer, message, tmp_path):
    with pytest.raises(cutwright.CutwrightError, match=message) as caught:
        solve(threes(1), audit=Audit(tmp_path / "t", sign_key=signer))
    assert lines_of(tmp_path / "t")[-1]["event"] == "solve_failed"
    assert "hunter2" not in str(caught.value) + (tmp_path / "t").read_text()


def test_the_private_key_reaches_no_trail_log_or_error(keys, tmp_path):
    pem, capture = keys.plant_key.read_text(), structlog.testing.LogCapture()
    body, seed = pem.split("\n")[1], load_pem_private_key(pem.encode(), None).private_bytes_raw()
    audit = Audit(tmp_path / "t", sign_key=pem, logger=structlog.wrap_logger(None, processors=[capture]))
    told = [solve(threes(1), audit=audit).to_json(), (tmp_path / "t").read_text(), repr(audit), repr(audit.sign_key)]
    assert capture.entries[-1]["event"] == "trail_signed"
    slips = [{"sign_key": each} for each in (body, seed, seed.hex(), pem[:80], pem.replace("MC4", "MC5"), Path(pem))]
    for slip in [*slips, {"public_key": pem}, {"timestamp_root": pem}, {"follows": pem}, {"timestamp_url": pem}]:
        with pytest.raises(InputError) as caught:
            Audit(**slip)
        told += traceback.format_exception(caught.value)
    for secret in (body[25:60], seed.hex(), repr(seed)):
        assert secret not in "".join(told) + repr(capture.entries)


@pytest.mark.parametrize(
    "resave",
    [
        lambda pem: pem.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda pem: pem.encode("utf-16"),
        lambda pem: f"Bag Attributes\n{pem}\n\n".encode(),
    ],
)
def test_a_key_is_read_however_it_was_saved(resave, keys, tmp_path):
    (tmp_path / "key").write_bytes(resave(keys.plant_key.read_text()))
    assert (
        Audit(sign_key=tmp_path / "key", public_key=keys.plant_pub).sign_key == Audit(sign_key=keys.plant_key).sign_key
    )


def test_a_wrong_file_for_a_key_is_named_before_the_solve(keys, tmp_path):
    for options, message in [
        ({"sign_key": keys.plant_pub}, "public key, which cannot sign"),
        ({"public_key": keys.plant_key}, "private key, which stays"),
        ({"sign_key": tmp_path / "absent.key"}, "absent.key: the signing key cannot be read"),
        ({"sign_key": b"-----BEGIN ENCRYPTED PRIVATE KEY-----"}, "passphrase"),
        ({"sign_key": keys.plant_key, "public_key": keys.other_pub}, "no pair"),
        ({"timestamp_url": "http://127.0.0.1/"}, "Add --sign-key"),
        ({"sign_key": keys.plant_key, "timestamp_url": "file:///tsa"}, "must start with http"),
        ({"timestamp_root": keys.plant_pub}, "no certificate"),
    ]:
        with pytest.raises(InputError, match=message):
            Audit(**options)
    with pytest.raises(InputError, match="no trail to sign"):
        solve(threes(1), audit=Audit(sign_key=keys.plant_key))


def test_a_worker_writes_a_trail_in_memory_and_its_parent_signs_it(keys):
    settings = pickle.loads(pickle.dumps(Audit(sign_key=keys.plant_key, public_key=keys.plant_pub, follows="a" * 64)))
    unsigned = held(Audit(caller="north"))
    plan = solve(threes(1), audit=unsigned)
    trail = close_anew(unsigned.stream.getvalue(), document := plan.to_dict(), settings)
    assert cutwright.verify(plan.job, document, audit=held(settings, trail)).signed_by
    first, *_, finished, _ = map(json.loads, trail.splitlines())
    assert (first["caller"], finished["follows"]) == ("north", "a" * 64)


def test_the_command_line_makes_a_key_signs_and_checks(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    job = saved(Path("job.json"), threes(2))
    assert main(["keygen", "plant"]) == 0
    assert os.name == "nt" or stat.S_IMODE(Path("plant.key").stat().st_mode) == 0o600
    key = Path("plant.key").read_bytes()
    assert main(["keygen", "plant"]) == 2
    Path("half.pub").touch()
    assert (main(["keygen", "half"]), Path("half.key").exists()) == (2, False)
    assert main(["solve", job, "--sign-key", "plant.key"]) == 2
    assert main(["solve", job, "--sign-key", "plant.key", "--audit", "plant.key", "--overwrite-audit"]) == 2
    assert Path("plant.key").read_bytes() == key
    assert main(["solve", job, "--sign-key", "plant.key", "--audit", "t.jsonl", "--out", "plan.json"]) == 0
    assert main(["verify", job, "plan.json", "--public-key", "plant.pub"]) == 2
    capsys.readouterr()
    assert main(["verify", job, "--audit", "t.jsonl", "plan.json", "--public-key", "plant.pub", "--strict"]) == 0
    assert "is signed with the key" in capsys.readouterr().out
    Path("t.jsonl").write_text(chained(lines_of(Path("t.jsonl"))[:-1]))
    assert main(["replay", "t.jsonl", "--public-key", "plant.pub"]) == 1
