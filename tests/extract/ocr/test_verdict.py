"""Which readings are enough to accept a number."""

import pytest

from tariffbook.extract.model import Reading
from tariffbook.extract.ocr.spelling import with_section_signs
from tariffbook.extract.ocr.verdict import HIDDEN, decide, needs_another_try


def tesseract(text, confidence=0.9):
    return Reading("tesseract", text, confidence)


def rapid(text, confidence=0.99):
    return Reading("rapidocr", text, confidence)


@pytest.mark.parametrize(
    ("readings", "text"),
    [
        ([tesseract("4,90"), rapid("4,90")], "4,90"),
        ([tesseract("€4,90", 0.5), rapid("£4,90")], "£4,90"),
        ([tesseract("3071"), rapid("30/1"), rapid("30/1"), tesseract("30/1")], "30/1"),
        ([tesseract("0700"), rapid("070"), rapid("0700"), tesseract("0700")], "0700"),
        ([tesseract(""), rapid("7"), rapid("7"), tesseract("7")], "7"),
        ([rapid("4,90"), rapid("4,90"), rapid("4,90")], "4,90"),
        ([tesseract("£l1.1l"), rapid("£11.11")], "£11.11"),
        ([tesseract("819"), rapid("§19")], "§19"),
        ([tesseract("€IJahr")], "€/Jahr"),
        ([tesseract("Gebühr"), rapid("Gebuhr")], "Gebühr"),
        ([tesseract("Iniand", 0.6), rapid("Inland")], "Inland"),
    ],
)
def test_accepted(readings, text):
    assert decide(readings) == (text, None)


@pytest.mark.parametrize(
    ("readings", "reason"),
    [
        (
            [tesseract("490"), rapid("4,90"), rapid("4,90"), tesseract("490")],
            '"490", rapidocr "4,90"',
        ),
        ([tesseract("1.590"), rapid("1,590"), rapid("1,590"), tesseract("1.590")], "differ"),
        ([tesseract("-5,00"), rapid("5,00"), rapid("5,00"), tesseract("-5,00")], "differ"),
        ([tesseract("0,86"), rapid("0,66"), rapid("0,86"), tesseract("0,86")], "differ"),
        ([tesseract(""), rapid("7"), rapid("7"), tesseract("")], "tesseract nothing"),
        (
            [tesseract("4,90"), rapid("4,90", 0.6), rapid("4,90", 0.7), tesseract("4,90")],
            "too poor",
        ),
        ([tesseract("Op"), rapid("Op")], "letter where a digit belongs"),
        ([tesseract("0,1O"), rapid("0,1O")], "letter where a digit belongs"),
        ([rapid("4,90"), rapid("4,90"), rapid("4,90", 0.93)], "one engine alone"),
        ([rapid("4,90"), rapid("4,90"), rapid("4,80")], "differ"),
        ([tesseract("490"), rapid("4,90"), Reading(HIDDEN, "4,90")], "differ"),
        ([tesseract("", 0), rapid("", 0)], "ink here that could not be read"),
    ],
)
def test_doubted(readings, reason):
    assert reason in decide(readings).doubt


@pytest.mark.parametrize(
    ("readings", "again"),
    [
        ([tesseract("4,90"), rapid("4,90")], False),
        ([tesseract("Minute")], False),
        ([tesseract("490"), rapid("4,90")], True),
        ([tesseract("So"), rapid("50")], True),
        ([tesseract("4,90"), rapid("4,90", 0.8)], True),
        ([tesseract("4,90"), rapid("4,90"), Reading(HIDDEN, "490")], True),
        ([rapid("4,90")], True),
    ],
)
def test_what_is_read_again_at_another_scale(readings, again):
    assert needs_another_try(readings) is again


def test_a_dollar_before_the_number_of_a_german_law_is_a_section_sign():
    texts = ["nach $ 19", "$19", "$17f", "$1,50"]
    mended = [" ".join(with_section_signs(text.split(), "deu")) for text in texts]
    assert mended == ["nach § 19", "§19", "§17f", "$1,50"]
    assert with_section_signs(["$19"], "eng") == ["$19"]


@pytest.mark.parametrize("text", ["0,50 $", "5 $ 7 $", "Preis in $", "in $ 0,50"])
def test_a_real_dollar_on_a_german_scan_stays_one(text):
    assert with_section_signs(text.split(), "deu") == text.split()
