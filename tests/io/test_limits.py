"""Past a limit, input is refused by name before the work that the limit bounds."""

import io
import tracemalloc
import zipfile

import pytest

from cutwright.basics import limits
from support.inputs import faults, load, ods, xlsx

TABLE = {"A": [["width", "qty"], [100, 1]]}


def padded_workbook():
    content = io.BytesIO(xlsx(TABLE))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.UNPACKED_BYTES))
    return content.getvalue()


def aliases(first):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 5)]
    return "\n".join([f"a0: &a0 {first}", *lines, "orders: []"])


CASES = {
    "file": (lambda: bytes(limits.FILE_BYTES + 1), "limit of 16 MB"),
    "rows": (lambda: "width\n" + "1\n" * limits.ROWS, "100,000 rows"),
    "columns": (lambda: "width" + ",a" * limits.COLUMNS + "\n1", "1,000 columns"),
    "cells": (lambda: "width" + ",a" * 900 + "\n" + "1\n" * 3000, "2,000,000 cells"),
    "far cell": (lambda: xlsx(TABLE, lambda book: book["A"].cell(10**6, 16000, 1)), "100,000 rows"),
    "repeated rows": (lambda: ods(TABLE, repeat=10**6), "100,000 rows"),
    "unpacked": (padded_workbook, "unpacks to more than 64 MB"),
    "json depth": (lambda: '{"orders": ' + "[" * 40 + "]" * 40 + "}", "32 deep"),
    "json recursion": (lambda: "[" * 100_000, "32 deep"),
    "json entries": (lambda: '{"orders": [' + "1," * limits.ROWS + "1]}", "100,000 entries"),
    "json values": (lambda: '{"orders": [' + "1," * limits.JSON_COMMAS + "1,1]}", "1,000,000 values"),
    "json maps": (lambda: '{"orders": [' + "{}," * limits.CONTAINERS + "{}]}", "300,000 maps"),
    "yaml depth": (lambda: "orders: " + "[" * 100_000, "32 deep"),
    "yaml size": (lambda: "orders: []\n#" + "." * limits.YAML_BYTES, "at most 2 MB"),
    "yaml lines": (lambda: "orders:\n" + "- 1\n" * limits.YAML_BREAKS, "100,000 lines"),
    "aliased lists": (lambda: aliases([1] * 20), "aliases stand for"),
    "aliased text": (lambda: aliases("x" * 1000), "aliases stand for"),
    "quantity": (lambda: f"width,qty\n1,{limits.QUANTITY + 1}", "at most 1000000000"),
    "digits": (lambda: '{"orders": [{"quantity": 1, "width": ' + "9" * 10_000 + "}]}", "at most 40 digits"),
    "exponent": (lambda: "width,qty\n1e999999999,1", "exponent may be at most"),
    "name": (lambda: "id,width\n" + "a" * 1001 + ",1", "at most 1,000 characters"),
    "faults": (lambda: "width,qty\n" + "-1,1\n" * 200, "the first 50"),
}


@pytest.mark.parametrize("name", CASES)
def test_input_past_a_limit_is_refused_in_little_memory(tmp_path, name):
    build, message = CASES[name]
    content = build()
    tracemalloc.start()
    try:
        assert message in faults(load, tmp_path, content, "input")
        assert tracemalloc.get_traced_memory()[1] < 60 * limits.MB
    finally:
        tracemalloc.stop()
