"""Follow a message's advice as a user would: by pasting its flags into a shell."""

import argparse
import shlex

from cutwright.cli.inputs import add_input_arguments, reading_options
from cutwright.io.tables.advice import choices_in


def followed(message, before=None):
    """`load_job`'s options after each of the message's ways out, added to those given `before`."""
    parser = argparse.ArgumentParser()
    add_input_arguments(parser, job=False)
    before, ways = before or {}, []
    for choice in choices_in(message):
        options = reading_options(parser.parse_args(shlex.split(choice["flags"])))
        options = {key: value for key, value in options.items() if value}
        assert options == choice["options"]
        ways.append(before | options | {"columns": before.get("columns", {}) | options.get("columns", {})})
    assert ways, f"no way out in {message!r}"
    return ways
