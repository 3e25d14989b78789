"""Eight clients submit 200 jobs at once, while a ninth asks for the service's health.

PYTHONPATH=tests python -m benchmarks.service_load
"""

import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

import cutwright
from support.embedding import rolls
from support.service import ended, serving

CLIENTS, JOBS = 8, 200


def job(number):
    return rolls(number, 12, costs={"pattern_change": 150}, search={"effort": 0.05, "time_limit": 200})


def health_times(client, going_on):
    times = []
    while going_on(times):
        began = time.perf_counter()
        client.get("/v1/health").raise_for_status()
        times.append(1000 * (time.perf_counter() - began))
        time.sleep(0.02)
    return times


def submit_all(address, numbers, answers):
    """A full queue answers 429, and the job is sent again when that says."""
    places = {}
    with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
        for number in numbers:
            while number not in places:
                answer = client.post("/v1/jobs", json=job(number), headers={"Idempotency-Key": str(number)})
                answers.append(answer.status_code)
                if answer.status_code == 429:
                    time.sleep(float(answer.headers["Retry-After"]))
                else:
                    places[number] = answer.raise_for_status().headers["Location"]
    return places


def main(folder):
    answers, over = [], threading.Event()
    with serving(folder) as (client, _), ThreadPoolExecutor(CLIENTS + 1) as pool:
        idle = health_times(client, lambda times: len(times) < 50)
        watching, began = pool.submit(health_times, client, lambda times: not over.is_set()), time.perf_counter()
        try:
            shares = pool.map(
                lambda first: submit_all(client.base_url, range(first, JOBS, CLIENTS), answers), range(CLIENTS)
            )
            places = {number: place for share in shares for number, place in share.items()}
            accepted = time.perf_counter() - began
            states = Counter(ended(client, place)["state"] for place in places.values())
            finished = time.perf_counter() - began
        finally:
            over.set()
        for number, place in places.items():
            cutwright.verify(cutwright.Job.from_dict(job(number)), client.get(f"{place}/plan").json())
        stored = len(client.get("/v1/jobs", params={"limit": 1000}).json())
    print(f"{JOBS} jobs: {dict(states)}, {stored} stored, every plan verified. Answers: {dict(Counter(answers))}.")
    print(f"All were accepted after {accepted:.1f} s, and had ended after {finished:.1f} s.")
    for name, times in (("idle", idle), ("loaded", watching.result())):
        middle, tail = statistics.median(times), statistics.quantiles(times, n=100, method="inclusive")[-1]
        print(f"Health, {name}: median {middle:.1f} ms, 99th percentile {tail:.1f} ms, longest {max(times):.1f} ms.")
    return states == {"done": JOBS} and stored == JOBS


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
