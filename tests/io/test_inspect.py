"""`cutwright inspect` shows how a file is read, even when it cannot be, and saves the mapping that settled it."""

import json

import pytest

import cutwright
from cutwright.cli import main
from cutwright.io.inspection import read_upload
from cutwright.io.tables import trade_words, vocabulary
from cutwright.io.tables.headers import KNOWN, words
from support.inputs import faults, sizes, write

TABLE = "Rhestr\nEnw;Hyd;Nifer;Pren\na;700;2;derw\nb;650;1;derw\nc;500;0;derw\nd;450;1;onnen\nTotal;;4;\n"
COLUMNS = ["--column", "length=Hyd", "--column", "quantity=Nifer", "--column", "id=Enw"]


def test_it_shows_each_column_and_row_and_the_job(tmp_path, capsys):
    assert main(["inspect", str(write(tmp_path, TABLE)), "--stock", "6000", *COLUMNS]) == 0
    shown = [" ".join(line.split()) for line in capsys.readouterr().out.split("\n")]
    columns = ["2 Hyd length 700, 650, 450", "4 Pren attribute pren derw, onnen"]
    rows = ["1 above the header", "2 the header", "3-4 order", "5 skipped, having a quantity of 0", "7 a total"]
    for line in (*columns, *rows, "A linear job in mm: 3 orders, 4 pieces", "d 450 1"):
        assert line in shown
    assert any(line.startswith("warning:") and "material=Pren" in line for line in shown)


def test_it_shows_the_table_beside_the_error(tmp_path, capsys):
    assert main(["inspect", str(write(tmp_path, TABLE)), "--stock", "6000", "--json"]) == 2
    findings = json.loads(capsys.readouterr().out)
    assert [column["header"] for column in findings["tables"][0]["columns"]] == ["Enw", "Hyd", "Nifer", "Pren"]
    assert findings["errors"][0]["choices"][0]["options"] == {"columns": {"width": "Hyd", "quantity": "Nifer"}}
    assert findings["job"] is None


@pytest.mark.parametrize("name", ["site.yaml", "site.json"])
def test_a_saved_mapping_reads_the_next_file_and_flags_override_it(tmp_path, capsys, name):
    saved, flags = str(tmp_path / name), [*COLUMNS, "--column", "material=Pren", "--rows", "1-4"]
    assert main(["inspect", str(write(tmp_path, TABLE)), "--stock", "6000", *flags, "--save-mapping", saved]) == 0
    later = write(tmp_path, "Pren;Nifer;Hyd;Enw\n" + "derw;1;900;x\n" * 4 + "onnen;3;800;y\n", "later.csv")
    job = cutwright.load_job(later, stock=6000, mapping=saved)
    assert (sizes(job)[-1], job.orders[-1].material, job.doubts) == ((800, 3), "onnen", ())
    assert cutwright.load_job(later, stock=6000, mapping=saved, columns={"material": ""}).orders[-1].material is None
    capsys.readouterr()
    assert main(["solve", str(later), "--stock", "6000", "--mapping", saved, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 2


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ("colums: {width: a}", 'line 1: "colums" is not a key of a mapping. Did you mean "columns"?'),
        ("columns: [a]", "columns must map each field"),
        ("format: cutwright.job/1", "not a mapping"),
        ("rows: 9-3", "--rows"),
        ("columns: {material: Gone}", 'no table has a column "Gone"'),
    ],
)
def test_a_bad_mapping_is_refused(tmp_path, mapping, message):
    table, saved = write(tmp_path, "width,qty\n100,1\n"), write(tmp_path, mapping, "site.yaml")
    assert message in faults(cutwright.load_job, table, stock=6000, mapping=saved)


def test_a_mapping_is_not_saved_over_its_table(tmp_path):
    table = write(tmp_path, "width,qty\n100,1\n")
    assert main(["inspect", str(table), "--stock", "6000", "--save-mapping", str(table)]) == 2
    assert table.read_text().startswith("width")


def test_an_upload_sees_no_file_but_those_sent_with_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "X\n777\n", "a_bins.csv")
    items = b"X,COPIES\n100,2\n"
    assert "no stocks" in str(read_upload("a_items.csv", items).error)
    assert read_upload("a_items.csv", items, [("a_bins.csv", b"X\n900\n")]).job.stocks[0].width == 900
    job = b'{"stocks": [{"width": 9}], "orders": [{"width": 1, "quantity": 1}], "policy": "site.yaml"}'
    assert read_upload("job.json", job).job.policy == "site.yaml"


def test_every_known_word_is_written_as_it_is_compared():
    lists = [KNOWN, vocabulary.TOTALS, vocabulary.SUMMARIES, vocabulary.WEIGHT, *vocabulary.SHORT.values()]
    lists += [*trade_words.HEADERS.values(), trade_words.HARMLESS, trade_words.MATERIALS, trade_words.COLOURS]
    assert [word for known in lists for word in known if words(word) != word.removesuffix("*")] == []
