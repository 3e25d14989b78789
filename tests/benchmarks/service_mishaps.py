"""Kill the service, signal its group or starve it of disk at random moments, and count what becomes of its jobs.

    PYTHONPATH=tests python -m benchmarks.service_mishaps [MOMENTS [SEED]]

A limit on the size of files stands in for a full disk, so this needs Linux.
"""

import contextlib
import itertools
import os
import random
import resource
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

import httpx

import cutwright
from support.embedding import eventually, saved, threes
from support.service import serving

SLOW = "import time\ndef plan_improved():\n    time.sleep(0.1)\n"
MISHAPS = ("killed", "group terminated", "disk full", "group killed", "disk full, then killed", "group interrupted")
ENDED = ("done", "failed", "cancelled")


class Customer:
    """Keeps a few jobs waiting. One that got no answer is sent again under its key, as a careful host would."""

    def __init__(self):
        self.accepted, self.answers = {}, Counter()

    def job(self, count):
        return threes(count, policy={"plugins": ["slow"], "search": {"time_limit": 200}})

    def send(self, client):
        count = len(self.accepted) + 1
        answer = client.post("/v1/jobs", json=self.job(count), headers={"Idempotency-Key": str(count)})
        self.answers[answer.status_code] += 1
        if answer.status_code == 202:
            self.accepted[answer.json()["id"]] = count
        return answer.status_code == 202

    def keep_sending(self, client, stop):
        while not stop.wait(0.02):
            with contextlib.suppress(httpx.TransportError):
                if client.get("/v1/health").json()["waiting"] < 4:
                    self.send(client)


def strike(mishap, process, folder, chance):
    if mishap.startswith("disk full"):
        room = chance.choice([0, chance.randrange(40_000), (folder / "cutwright.sqlite").stat().st_size])
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        time.sleep(chance.uniform(0.2, 0.8))
    if mishap == "disk full":
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    elif mishap.startswith("group"):
        signals = {"killed": signal.SIGKILL, "terminated": signal.SIGTERM, "interrupted": signal.SIGINT}
        os.killpg(process.pid, signals[mishap.split()[1]])
    else:
        process.kill()


def await_a_job(client):
    """Until one more is done."""
    before = client.get("/v1/jobs", params={"state": "done", "limit": 1000}).json()
    eventually(lambda: len(client.get("/v1/jobs", params={"state": "done", "limit": 1000}).json()) > len(before))


def trial(folder, moments, seed):
    """Gives how many accepted jobs ended in each way, and how often each status answered a submission."""
    chance, customer = random.Random(seed), Customer()
    flags = ["--workers", 1, "--plugin", saved(folder / "slow.py", SLOW)]
    mishaps = list(itertools.islice(itertools.cycle(MISHAPS), moments))
    chance.shuffle(mishaps)
    while mishaps:
        with serving(folder, *flags) as (client, process):
            sender = threading.Thread(target=customer.keep_sending, args=(client, stop := threading.Event()))
            sender.start()
            try:
                mishap = None
                while mishaps and mishap in (None, "disk full"):
                    if chance.random() < 0.7:  # or else the mishap may well meet a worker that is starting
                        await_a_job(client)
                    time.sleep(chance.uniform(0, 0.4))
                    strike(mishap := mishaps.pop(), process, folder, chance)
                if mishap == "disk full":
                    await_a_job(client)
                else:
                    process.wait(60)
            finally:
                stop.set()
                sender.join()
    with serving(folder, *flags) as (client, _):
        eventually(lambda: customer.send(client))
        eventually(lambda: client.get("/v1/health").json() == {"status": "ok", "running": 0, "waiting": 0})
        eventually(lambda: client.get("/v1/jobs", params={"limit": 1}).json()[0]["state"] in ENDED)
        fates = Counter(
            fate(client, folder, job_id, customer.job(count)) for job_id, count in customer.accepted.items()
        )
        pages = (client.get("/v1/jobs", params={"limit": 1000, "offset": at}).json() for at in itertools.count(0, 1000))
        fates["doubled"] = sum(map(len, itertools.takewhile(bool, pages))) + fates["lost"] - len(customer.accepted)
    fates["left in the temp folder"] = len(list((folder / "tmp").iterdir()))
    return +fates, customer.answers


def fate(client, folder, job_id, job):
    state = client.get(f"/v1/jobs/{job_id}").json().get("state", "lost")
    if state == "done":
        (folder / "trail").write_bytes(client.get(f"/v1/jobs/{job_id}/trail").content)
        plan = client.get(f"/v1/jobs/{job_id}/plan").json()
        cutwright.verify(cutwright.Job.from_dict(job), plan, plugins=[folder / "slow.py"], audit=folder / "trail")
    return state


if __name__ == "__main__":
    moments, seed = (*map(int, sys.argv[1:]), *(50, 0)[len(sys.argv) - 1 :])
    with tempfile.TemporaryDirectory() as scratch:
        fates, answers = trial(Path(scratch), moments, seed)
    print(f"{moments} mishaps. Accepted jobs: {dict(fates)}. Answers to submissions: {dict(answers)}.")
    sys.exit(set(fates) != {"done"})
