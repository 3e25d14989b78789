import base64
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import cutwright
from cutwright import Audit, VerificationError
from cutwright.cli import main
from support.audit import Authority, chained, forge, lines_of
from support.embedding import saved, solve, threes


@pytest.fixture(scope="module")
def stamped(tmp_path_factory, keys, authority):
    path = tmp_path_factory.mktemp("stamped") / "trail.jsonl"
    return solve(threes(2), audit=Audit(path, sign_key=keys.plant_key, timestamp_url=authority.url)), path


@pytest.fixture
def check(keys, authority):
    def verify(plan, path, document=None, **options):
        audit = Audit(path, **{"public_key": keys.plant_pub, "timestamp_root": authority.root, **options})
        return cutwright.verify(plan.job, document or plan, audit=audit)

    return verify


def test_a_stamped_trail_verifies_here_and_with_openssl(stamped, check, authority):
    plan, path = stamped
    *_, signed, stamp = lines_of(path)
    assert not plan.warnings
    assert plan.to_dict()["trail_hash"] == stamp["hash"] == cutwright.replay(path).to_dict()["trail_hash"]
    assert abs(datetime.fromisoformat(check(plan, path).stamped_at) - datetime.now(UTC)) < timedelta(hours=1)
    assert check(plan, path, timestamp_root=None).stamped_at is None
    (authority.folder / "reply").write_bytes(base64.b64decode(stamp["reply"]))
    (authority.folder / "hash").write_text(signed["hash"])
    assert b"OK" in authority.openssl("ts -verify -data hash -in reply -CAfile root.pem")


@pytest.mark.parametrize(
    ("shift", "lines_moved", "message"),
    [
        (timedelta(days=-730), None, "may have been backdated"),
        (timedelta(hours=-1), None, "may have been backdated"),
        (timedelta(days=-730), 1, "may have been backdated"),
        (timedelta(days=1), None, "postdated"),
    ],
)
def test_not_even_the_keys_holder_can_move_the_date(
    stamped, check, keys, authority, tmp_path, shift, lines_moved, message
):
    plan, lines, path = stamped[0], lines_of(stamped[1]), tmp_path / "t"
    for line in lines[:lines_moved]:
        line["timestamp"] = (datetime.fromisoformat(line["timestamp"]) + shift).isoformat()
    with pytest.raises(VerificationError, match="the timestamp is of another trail"):
        check(plan, path, forge(path, lines, plan.to_dict(), keys.plant_key))
    lines[-1]["reply"] = authority.stamp(lines[-2]["hash"])
    document = forge(path, lines, plan.to_dict())
    assert check(plan, path, document, timestamp_root=None).signed_by
    with pytest.raises(VerificationError, match=message):
        check(plan, path, document)
    if message != "postdated":
        assert check(plan, path, document, timestamp_delay=731 * 24 * 60).stamped_at


def test_a_stamp_that_is_stripped_altered_or_untrusted_is_named(stamped, check, keys, tmp_path):
    plan, path = stamped[0], tmp_path / "t"

    def refused(message, edit, key=None, **options):
        edit(lines := lines_of(stamped[1]))
        with pytest.raises(VerificationError, match=message):
            check(plan, path, forge(path, lines, plan.to_dict(), key), **options)

    def earlier(lines):
        year = b"\x18\x0f%d" % datetime.now(UTC).year
        lines[-1]["reply"] = base64.b64encode(
            base64.b64decode(lines[-1]["reply"]).replace(year, b"\x18\x0f2001")
        ).decode()

    own = Authority(tmp_path, "clock")
    refused("its timestamp was stripped", lambda lines: lines.pop(), timestamp_root=None)
    refused("has no timestamp", lambda x: (x.pop(), x[-2]["signing"].update(stamped=False)), keys.plant_key)
    refused("is damaged", lambda lines: lines[-1].update(reply="AAAA"))
    refused("was rewritten", lambda lines: lines[-1].update(timestamp="2001"), timestamp_root=None)
    refused("is not trusted", earlier)
    refused("not trusted: .*root.pem does not vouch", lambda x: x[-1].update(reply=own.stamp(x[-2]["hash"])))


def test_with_no_authority_the_plan_and_trail_are_saved_and_stamped_later(
    keys, authority, closed_port, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    job, signing = saved(Path("job.json"), threes(2)), ["--audit", "t.jsonl", "--sign-key", str(keys.plant_key)]
    assert main(["solve", job, *signing, "--timestamp-url", closed_port, "--out", "plan.json", "--json"]) == 0
    assert "cannot be reached (Connection refused), so the trail is signed but not stamped" in capsys.readouterr().err
    verify = ["verify", job, "plan.json", "--audit", "t.jsonl", "--public-key", str(keys.plant_pub)]
    rooted, before = [*verify, "--timestamp-root", str(authority.root)], Path("t.jsonl").read_bytes()
    assert (main(verify), main(rooted), main(["stamp", "t.jsonl", "--timestamp-url", closed_port])) == (0, 1, 1)
    assert Path("t.jsonl").read_bytes() == before
    assert main(["stamp", "t.jsonl", "--timestamp-url", authority.url]) == 0
    assert (main(rooted), main(["stamp", "t.jsonl", "--timestamp-url", authority.url])) == (0, 2)
    assert "as CN=clock attests" in capsys.readouterr().out
    assert main(["replay", "t.jsonl", "--out", "again.json"]) == 0
    assert Path("again.json").read_text() == Path("plan.json").read_text()


def test_only_a_signed_trail_is_stamped(authority, tmp_path):
    solve(threes(1), audit=tmp_path / "t")
    with pytest.raises(cutwright.InputError, match="only a signed trail"):
        cutwright.stamp(tmp_path / "t", authority.url)
    (tmp_path / "t").write_text(chained([*lines_of(tmp_path / "t"), {"event": "note"}]))
    with pytest.raises(VerificationError, match="added after the solve had finished"):
        cutwright.replay(tmp_path / "t")


def test_an_authority_that_misbehaves_costs_no_plan(keys, authority, tmp_path, monkeypatch):
    stale, done = base64.b64decode(authority.stamp("other")), threading.Event()
    url = authority.url.replace("//", "//plant:s%40cret@")

    def warning(answer, **options):
        monkeypatch.setattr(authority, "answer", answer)
        audit = Audit(tmp_path / "t", overwrite=True, sign_key=keys.plant_key, timestamp_url=url, **options)
        (told,) = solve(threes(1), audit=audit).warnings
        assert "cret" not in told + repr(audit) + (tmp_path / "t").read_text()
        return told

    assert "refused the request (HTTP 503)" in warning(lambda _: (503, b""))
    assert authority.headers["Authorization"] == "Basic " + base64.b64encode(b"plant:s@cret").decode()
    assert "HTTP 302" in warning(lambda _: (302, b""))
    assert "not with an RFC 3161 timestamp" in warning(lambda _: (200, b"<html>"))
    assert "another request" in warning(lambda _: (200, stale))
    assert "refused the request (status 2)" in warning(lambda _: (200, authority.reply(b"rubbish")))
    assert "is not trusted" in warning(None, timestamp_root=Authority(tmp_path, "another").root)
    monkeypatch.setattr("cutwright.audit.timestamps.PATIENCE", 0.05)
    assert "cannot be reached" in warning(lambda _: (done.wait(60) and 200, b""))
    done.set()
