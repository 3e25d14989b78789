from support import reference


def test_every_sdk_name_has_a_docstring():
    assert reference.undocumented() == []


def test_the_reference_is_made_from_todays_docstrings():
    assert reference.TARGET.read_text("utf-8") == reference.page(), "Run: PYTHONPATH=tests python -m support.reference"
