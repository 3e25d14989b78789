"""A week of 500 orders on three machines, with hard due dates: `python -m benchmarks.schedule`, from tests/.

It prints the time as a share of a limit of 5 s, the memory as a share of 400 MB, and the gap to the lower bound.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from support.schedule import week

LIMIT, MEGABYTES = 5, 400

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "week.json")).write_text(json.dumps(week(500, 3)), "utf-8")
        solve = [sys.executable, "-m", "cutwright", "solve", str(path), "--time-limit", str(LIMIT), "--json"]
        measured = [sys.executable, str(Path(__file__).with_name("measure.py")), *solve]
        seconds, peak, output = json.loads(subprocess.run(measured, stdout=subprocess.PIPE, check=True).stdout)
    if output is None:
        sys.exit("no plan")
    plan = json.loads(output)
    print(f"time {seconds / LIMIT:.2f}, memory {peak / MEGABYTES:.2f}, gap {plan['gap']:.2%}, {len(plan['runs'])} runs")
