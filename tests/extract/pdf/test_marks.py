import pytest

from tariffbook.extract.marks import is_mark, leading_mark, parse_marks, split_marks


@pytest.mark.parametrize(
    ("printed", "marks"),
    [
        ("a),54)", ("a", "54")),
        ("(1)", ("1",)),
        ("2, 3", ("2", "3")),
        ("**", ("**",)),
        ("⁴³⁾", ("43",)),
    ],
)
def test_parse_marks(printed, marks):
    assert is_mark(printed)
    assert parse_marks(printed) == marks


@pytest.mark.parametrize("raised", ["th", "®", "TM", ",", "2024"])
def test_other_raised_text_is_no_mark(raised):
    assert not is_mark(raised)


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("0,19⁴³⁾", ("0,19", "⁴³⁾")),
        ("netto**", ("netto", "**")),
        ("Minute¹:", ("Minute:", "¹")),
        ("(brutto*)", ("(brutto)", "*")),
        ("€/m³", ("€/m³", "")),
        ("*100#", ("*100#", "")),
    ],
)
def test_split_marks(word, parts):
    assert split_marks(word) == parts


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("12) Nur im Inland", ("12", "Nur im Inland")),
        ("**Mit Steuer", ("**", "Mit Steuer")),
        ("(030) 123456", None),
        ("12 Monate", None),
    ],
)
def test_leading_mark(line, found):
    assert leading_mark(line) == found
