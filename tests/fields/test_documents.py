"""JSON and YAML are read without their traps, and faults have lines."""

import json
from fractions import Fraction

import pytest

from support.inputs import faults, load, sizes

JSON = json.dumps({"orders": [{"id": "Köln", "width": 412.5, "quantity": 2}]}, indent=1, ensure_ascii=False)
YAML = "orders:\n  - id: Köln\n    width: 412.5\n    quantity: 2\n"


@pytest.mark.parametrize(
    "content",
    [
        *(text.encode(name) for text in (JSON, YAML) for name in ("utf-8-sig", "utf-16", "cp1252")),
        "// week 51\n" + JSON.replace("2\n", "2, /* last */\n"),
        JSON.replace("412.5", '"412,5 mm"').replace("width", "Width"),
        f"```json\n{JSON}\n```",
        "---\n" + YAML.replace("\n", "\r\n") + "...",
        YAML.replace(" ", "\xa0"),
        YAML.removeprefix("orders:\n"),
    ],
)
def test_a_variant_gives_the_same_job_under_any_name(tmp_path, content):
    job = load(tmp_path, content, "job")
    assert (job.orders[0].id, sizes(job)) == ("Köln", [(412.5, 2)])


def test_yaml_scalars_mean_what_their_field_needs(tmp_path):
    lines = [f"- {{id: {name}, width: 1e3, quantity: 010, rotate: no}}" for name in ("no", "010", "1:30", "1.10")]
    job = load(tmp_path, "\n".join(["orders:", *lines]), "job.yaml")
    assert [order.id for order in job.orders] == ["no", "010", "1:30", "1.10"]
    assert (sizes(job)[0], job.orders[0].rotate) == ((1000, 10), False)


@pytest.mark.parametrize("text", [JSON, YAML])
def test_a_long_decimal_stays_exact(tmp_path, text):
    digits = "0.12345678901234567890123"
    assert load(tmp_path, text.replace("412.5", digits), "job").orders[0].width == Fraction(digits)


def test_anchors_and_merges(tmp_path):
    job = load(tmp_path, "orders:\n- &a {width: 1, quantity: 2}\n- {<<: *a, width: 3}\n", "job.yaml")
    assert sizes(job) == [(1, 2), (3, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (YAML.replace("width", "widht"), 'line 3: unknown key "widht" in order "Köln". Did you mean "width"?'),
        (JSON.replace("width", "widht"), 'line 5: unknown key "widht" in order "Köln". Did you mean "width"?'),
        (YAML + "    width: 3\n", 'line 5: the key "width" is given twice'),
        (JSON.replace("quantity", "width"), 'line 6: the key "width" is given twice'),
        (JSON.replace("412.5", "NaN"), "line 5: width"),
        (JSON[:-9], "cut short"),
        (YAML.replace("    width", "\twidth"), "not tabs"),
        (YAML.replace("412.5", "!!python/name:os.getcwd ''"), "line 3: the tag"),
        (YAML + "---\n" + YAML, "line 6: a second document"),
        ("orders: [{width: 412,5, quantity: 1}]", "write decimals with a point"),
        ("orders: &a [*a]", "no finished &a"),
    ],
)
def test_a_fault_has_its_line(tmp_path, text, message):
    assert message in faults(load, tmp_path, text, "job")


def test_a_flag_may_not_contradict_the_file(tmp_path):
    assert load(tmp_path, YAML, "job.yaml", unit="in").unit == "in"
    assert "--unit says in" in faults(load, tmp_path, "unit: mm\n" + YAML, "job.yaml", unit="in")
