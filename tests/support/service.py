"""A real `cutwright serve` on a free loopback port."""

import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager

import httpx

from support.embedding import eventually


@contextmanager
def serving(folder, *flags, **client_options):
    """Gives a client for the service, and its process, which leads a process group of its own."""
    log = folder / "service.log"
    with log.open("w") as file:
        command = [sys.executable, "-m", "cutwright", "serve", "--port", "0", *map(str, flags)]
        (folder / "tmp").mkdir(exist_ok=True)
        own = {"cwd": folder, "env": os.environ | {"TMPDIR": str(folder / "tmp")}, "start_new_session": True}
        process = subprocess.Popen(command, stdout=file, stderr=file, **own)
    try:
        eventually(lambda: "Serving on" in log.read_text() or process.poll() is not None)
        address = re.search(r"https?://127\.0\.0\.1:\d+", log.read_text().partition("\n")[0])
        assert address, log.read_text()
        with httpx.Client(base_url=address[0], timeout=120, trust_env=False, **client_options) as client:
            yield client, process
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()


def answer_to(client, route, body, status=200, **options):
    answer = client.post(f"/v1/{route}", json=body, **options)
    assert answer.status_code == status, answer.text
    return answer.json()


def refused_at(client, route, body, **options):
    """The paths of the refusal's problems."""
    return [problem["path"] for problem in answer_to(client, route, body, 422, **options)["problems"]]


def statuses(stream):
    return (json.loads(line.removeprefix("data: ")) for line in stream.iter_lines() if line.startswith("data: "))


def submit(client, job, **options):
    answer = client.post("/v1/jobs", json=job, **options)
    assert answer.status_code == 202, answer.text
    return answer.headers["location"]


def reaching(client, place, *states):
    """The job's status, once it is in one of these states."""
    return eventually(lambda: (status := client.get(place).json())["state"] in states and status)


def ended(client, place):
    return reaching(client, place, "done", "failed", "cancelled")
