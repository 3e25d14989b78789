"""What a veto that accepts everything costs. The targets are no dearer plan, and at most 20% more time.

PYTHONPATH=tests python -m benchmarks.idle_veto [FOLDER or JOBS.jsonl]
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.signed_trail import jobs_in, seconds_of

TARGET = 1.2


def main(path=None):
    ways = {"no veto": [], "an idle veto": ["--plugin", "idle.py"]}
    totals, dearer = dict.fromkeys(ways, 0.0), 0
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "idle.py").write_text("def accept_pattern(pattern):\n    return None\n")
        for job in jobs_in(path and Path(path)):
            Path(folder, "job.json").write_text(json.dumps(job))
            costs = []
            for way, flags in ways.items():
                totals[way] += seconds_of(
                    folder, "solve", "job.json", "--time-limit", "5", "--out", "plan.json", *flags
                )
                costs.append(json.loads(Path(folder, "plan.json").read_text("utf-8"))["objective"])
            dearer += costs[1] > costs[0]
    for way, seconds in totals.items():
        print(f"{way:15}{seconds:8.2f} s {seconds / totals['no veto']:6.3f}")
    print(f"{dearer} plans were dearer under the veto")
    return int(dearer or totals["an idle veto"] > TARGET * totals["no veto"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
