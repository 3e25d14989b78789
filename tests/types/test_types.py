import subprocess
import sys
from pathlib import Path

from support import dicts


def test_a_misspelt_key_or_status_fails_mypy_and_plain_mappings_pass():
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", Path(__file__).with_name("host.py")]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_the_types_say_what_the_schemas_say():
    assert dicts.TARGET.read_text("utf-8") == dicts.source(), "Run: PYTHONPATH=tests python -m support.dicts"
