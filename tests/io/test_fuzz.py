"""Damaged input gives a job or an InputError, and never any other exception."""

import json
import os
import random
from collections import Counter

import pytest

import cutwright
from support.inputs import load, ods, repacked, resolve, write, xls, xlsx

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))  # set it higher for a longer hunt
JOB = {
    "kind": "sheet",
    "unit": "in",
    "stocks": [{"width": 48, "length": "8 ft", "cost": 4.5, "zones": [{"x": 1, "width": 2, "grade": 2}]}],
    "orders": [{"id": "é", "width": '21 1/2"', "length": 30, "quantity": 2, "rotate": False, "attributes": {"a": [1]}}],
    "policy": {"extends": "paper-mill", "costs": {"stock": "3/m2", "trim": None}},
}
ROWS = [
    ["Week"],
    ["Label", "Width (mm)", "Qty", "Use"],
    ["a", 412.5, 2, "food"],
    ["b", "1,2 m", 3, ""],
    ["Total", "", 5],
]
SAMPLES = {
    "job.json": lambda: json.dumps(JOB, indent=1).encode(),
    "job.yaml": lambda: b"orders:\n- &a {id: a, width: 1.5, quantity: 2}\n- <<: *a\n  id: 'b'\npolicy: bar-shop\n",
    "orders.csv": lambda: "\n".join(";".join(map(str, row)) for row in ROWS).encode(),
    "parts.csv": lambda: b'Length,Width,Qty,Label,Enabled,Grain\n600,400,2,"a, b",true,v\n2\' 3",1-1/2,1,c,true,\n',
    "bare.csv": lambda: "Week 51\n\n600,2\n4.5,1\nДверь".encode("cp1251"),
    "bpp.txt": lambda: b"3\n100\n40 2\n40\n30\n",
    "opcut.json": lambda: b'{"cut_width":3,"panels":{"p":{"width":9,"height":8}},"items":{"a":{"width":6,"height":4}}}',
    "blocks.csv": lambda: (
        "Stock\nLength,Qty\n6000,9\n\n18 mm oak\nPart,Size,,,Qty,Due,Decor,Unit\na,700,x,30,2,6 Jan 27,U7,mm\n"
        "Ash:\nb,500,x,40,1,1/26/27 2:30 PM,〃,mm\nTotal,,,,3\n\nItem,Qty\nhinge,4\n"
    ).encode(),
    "peer.json": lambda: (
        b'{"objective":"knapsack","cut_type":"exact","min2cut":1,"item_types":[{"width":4,"height":3,"copies":-1,'
        b'"weight":2}],"bin_types":[{"width":9,"height":8,"top_trim":1,"defects":[{"x":8,"y":1,"width":2,"height":1}]}]}'
    ),
    "book.xlsx": lambda: xlsx({"A": ROWS}),
    "book.ods": lambda: ods({"A": ROWS, "Notes": [["formula"]]}),
    "book.xls": lambda: xls({"A": ROWS}),
}
POLICY = b"""extends: bar-shop
unit: cm
tolerance: {over: 10%}
costs: {trim: 0.2/m, freight: {north: {leeds: 14}}}
rules:
  - {name: a, pieces: {width: {below: 40}, use: [x, 1]}, at_most: 2, penalty: 5}
  - {name: b, apart: [{use: food}, {grade: 2}]}
"""
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\n\t \"'#%&*,-./019:;<=[\\]e{|}~\x80\xff"),
    *(
        word.encode()
        for word in ("null", "true", "NaN", "1e400", "[]", "{}", "½", "²", "٣", "\ufeff", "Total", "\\ud800")
    ),
]


def damaged_body(part, rng):
    start = max(part.find(b"<sheetData"), part.find(b"<office:body"))
    return part[:start] + damaged(part[start:], rng) if start > 0 else part


def damaged(content, rng):
    if content.startswith(b"PK"):  # or the archive's checksums would stop nearly all damage
        return repacked(content, lambda part: damaged_body(part, rng))
    for _ in range(rng.randint(1, 3)):
        start, other, splinter = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1), rng.choice(SPLINTERS)
        piece = splinter if rng.random() < 0.8 else content[other : other + rng.randint(1, 12)]
        gone = len(piece) if content.startswith(b"\xd0\xcf") else rng.choice((0, 0, 1, 1, 2, 5))
        content = content[:start] + piece + content[start + gone :]
    return content


def survive(sample, read):
    rng, outcomes = random.Random(7), Counter()
    for _ in range(ROUNDS):
        content = damaged(sample, rng)
        try:
            read(content)
            outcomes["read"] += 1
        except cutwright.InputError as error:
            str(error).encode()
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"from {content[:2000]!r}")
            raise
    assert outcomes["read"]
    assert outcomes["refused"]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_job(tmp_path, name):
    def read(content):
        stock = "2440x1220" if name in ("parts.csv", "blocks.csv") else () if name.endswith(".json") else 6000
        job = load(tmp_path, content, name, stock=stock)
        assert cutwright.Job.from_dict(json.loads(json.dumps(job.to_dict()))).sha256() == job.sha256()
        resolve(job=job)

    survive(SAMPLES[name](), read)


def test_a_damaged_policy(tmp_path):
    def read(content):
        policy = resolve(write(tmp_path, content, "policy.yaml"))
        assert resolve(json.loads(json.dumps(policy.to_dict()))) == policy

    survive(POLICY, read)
