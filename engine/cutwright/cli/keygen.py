"""`cutwright keygen`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.audit.keys import write_key_pair
from cutwright.basics.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="writes NAME.key and NAME.pub")


def run(arguments: Namespace) -> int:
    name = arguments.name.removesuffix(".key").removesuffix(".pub")
    if not os.path.basename(name):
        raise InputError("the key has no name. Give one, as in: cutwright keygen plant")
    key = write_key_pair(Path(f"{name}.key"), Path(f"{name}.pub"))
    print(f"{name}.key signs trails, with --sign-key. Keep it secret.")
    print(f"{name}.pub checks them, with --public-key. Give it to the auditor. It is {key.raw.hex()}.")
    return 0
