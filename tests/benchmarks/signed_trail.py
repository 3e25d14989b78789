"""What a trail, and its signature, add to the time of whole solves. The target for a signed one is 10%.

PYTHONPATH=tests python -m benchmarks.signed_trail [FOLDER or JOBS.jsonl]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.generators import triplets

TARGET = 1.1


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="?", type=Path, help='JSON jobs, or lines that each have a "job"')
    parser.add_argument("--repeats", type=int, default=3, help="the quickest of so many solves counts")
    arguments = parser.parse_args(words)
    with tempfile.TemporaryDirectory() as folder:
        seconds_of(folder, "keygen", "plant")
        trail = ["--audit", "trail.jsonl", "--overwrite-audit"]
        ways = {"no trail": [], "a trail": trail, "a signed trail": [*trail, "--sign-key", "plant.key"]}
        totals, solve = dict.fromkeys(ways, 0.0), ["solve", "job.json", "--time-limit", "5", "--json"]
        for job in jobs_in(arguments.jobs):
            Path(folder, "job.json").write_text(json.dumps(job))
            rounds = [[seconds_of(folder, *solve, *flags) for flags in ways.values()] for _ in range(arguments.repeats)]
            for way, seconds in zip(ways, zip(*rounds, strict=True), strict=True):
                totals[way] += min(seconds)
    for way, seconds in totals.items():
        print(f"{way:15}{seconds:8.2f} s {seconds / totals['no trail']:6.3f}")
    return int(totals["a signed trail"] > TARGET * totals["no trail"])


def jobs_in(path):
    if path is None:
        return [triplets(seed, 60) for seed in range(8)]
    if path.is_dir():
        return [json.loads(each.read_text("utf-8")) for each in sorted(path.glob("*.json"))]
    return [json.loads(line)["job"] for line in path.read_text("utf-8").splitlines()]


def seconds_of(folder, *words):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "cutwright", *words], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    sys.exit(main())
