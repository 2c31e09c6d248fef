import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffbook.normalise.model import SheetInfo
from tariffbook.normalise.telephony.numbers import dialling, find_numbers
from tariffbook.normalise.telephony.tokens import Scanner


def numbers_in(text, country="DE", language="de"):
    tokens = Scanner(SheetInfo(country=country, language=language), ()).scan(text).tokens
    marks = {"prefix": "…", "number": ""}
    return " ".join(v + marks[t.kind] for t in tokens if t.kind in marks for v in t.values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 16 41..., 0 16 42...", "01641… 01642…"),
        ("0931 07 x xxx pro Anruf", "093107…"),
        ("beginnend mit 08x1, 117", "08x1… 117…"),
        ("Auskunft 11 8 77\n11 8 78 (englisch)", "11877 11878"),
        ("118xy", "118…"),
        ("00 88 23 und +870", "+8823… +870…"),
        ("Zugang + 49 (0) 30 1234", "0301234…"),
        ("0180-5", "01805…"),
        ("0180/5", "01805…"),
        ("01371-01373", "01371… 01372… 01373…"),
        ("01371 bis 01373", "01371… 01372… 01373…"),
        ("0700/0701", "0700… 0701…"),
        ("01 37/01 38er Nummern", "0137… 0138…"),
        ("0800 0808", "0800… 0808…"),
        ("(01803) 123456", "01803123456…"),
    ],
)
def test_patterns(text, expected):
    assert numbers_in(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Taktung 60/1, 120/60",
        "bis 300 KB und 160 Zeichen",
        "gültig bis 31.12.2025",
        "Mo-Fr 08:00-18:00 Uhr",
        "0,19 € oder 100 €, 1.000 Minuten, 19 %",
        "Zone 1, 2 und 3",
    ],
)
def test_other_figures_are_no_numbers(text):
    assert numbers_in(text) == ""


def test_service_ranges_are_prefixes_where_there_is_no_trunk_code():
    assert numbers_in("803/806, 112", "ES", "es") == "803… 806… 112"
    assert numbers_in("803-806-807", "ES", "es") == "803… 806… 807…"


def test_a_shared_calling_code_stays_on_the_number():
    assert numbers_in("+1 876, 011 44 20", "US", "en") == "+1876… +4420…"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text("0011899 xXy+()-/.,…*\nerbis²٣", max_size=40), st.sampled_from(["DE", "ES", None]))
def test_any_text_gives_only_well_formed_patterns(text, country):
    for number in find_numbers(text, dialling(country)):
        assert re.fullmatch(r"\+?[0-9][0-9x]*", number.digits)
        assert 0 <= number.start < number.end <= len(text)
    assert re.fullmatch(r"(\+?[0-9x]+…? ?)*", numbers_in(text, country))


def test_a_long_run_of_figures_is_no_number():
    assert find_numbers("1 " * 20_000 + "x" * 20_000, dialling("DE")) == []
