from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tariffbook.normalise.amounts import decimal_point, find_amounts
from tariffbook.normalise.dates import find_dates, without_dates
from tariffbook.normalise.increments import find_increments
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import LANGUAGES, lexicon
from tests.normalise.prices.drafts import sheet_of

POINT = {language: "." if language == "en" else "," for language in LANGUAGES}
fuzz = settings(max_examples=150, deadline=None, database=None)
PIECES = [
    *"0123456789", *".,'-–/+:()€£$% ", "00", "60/1", "31.12.", "2024", " ct", "p",
    " max. ", " ab ",
    " Mai ", " kB",
    " Takt ", " pro Minute", " bis ", "kostenlos", "²", "٣", "½", "\u00a0", "_", "#",
]  # fmt: skip
noise = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


def money(text, language="de"):
    amounts = find_amounts(text, lexicon(language), POINT[language])
    return [
        amount.number.scaleb(-2 if amount.denomination and amount.denomination.hundredths else 0)
        for amount in amounts
        if amount.is_money
    ]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "1.000 €", "1000"),
        ("de", "1,311 €", "1.311"),
        ("en", "$1.311", "1.311"),
        ("en", "$1,311", "1311"),
        ("de", "1.234,56", "1234.56"),
        ("fr", "1 234,56 €", "1234.56"),
        ("fr", "19€99", "19.99"),
        ("es", "12'90 €", "12.90"),
        ("de", "CHF 1'234.50", "1234.50"),
        ("de", "9,-", "9"),
        ("de", "Fr. –.35", "0.35"),
        ("de", "35,44 ct/kWh", "0.3544"),
        ("de", "12 Rp.", "0.12"),
        ("en", "7.5p a minute", "0.075"),
        ("fr", "2,968 c€/kWh", "0.02968"),
        ("de", "-5,00 €", "-5"),
        ("en", "-£2.50", "-2.5"),
        ("de", "Zone 1 100,00 €", "100"),
        ("de", "24 x 7,50 €", "7.5"),
    ],
)
def test_amount_is_read_by_its_convention(language, text, expected):
    assert money(text, language) == [Decimal(expected)]


@pytest.mark.parametrize(
    "text",
    [
        "0,5 MB", "9,6 Kbit/s", "19,0 %", "31.12.2005", "Fr. 20.00 bis 08.00 Uhr", "1:08:16",
        "0800 123 456", "0,075 x INDEX", "§ 3.2", "1.2.3", "1,5 - 2,5 GB", "24 Monate",
    ],
)  # fmt: skip
def test_other_figures_are_no_money(text):
    assert money(text) == []


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("max. 1,80", ["max"]),
        ("bis zu € 150,00", ["max"]),
        ("ab 9,99 €", ["min"]),
        ("0,09 bis 0,79 €", ["min", "max"]),
        ("0,10 €/min 0,20 €", ["exact", "exact"]),
    ],
)
def test_ceilings_and_floors(text, bounds):
    assert [amount.bound for amount in find_amounts(text, lexicon("de"), ",")] == bounds


def test_only_numbers_that_read_one_way_show_the_decimal_sign():
    assert decimal_point(["1.311", "2,000"]) is None
    assert decimal_point(["1.311", "0,457"]) == ","
    assert decimal_point(["4.90", "31.12.2005"]) == "."


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "60/1-Sekunden-Takt", ["60/1"]),
        ("de", "max. 30/30", ["30/30"]),
        ("de", "im 10-Sekunden-Takt", ["10/10"]),
        ("de", "im 10-Sekundentakt", ["10/10"]),
        ("de", "im 10- Sekunden-Takt", ["10/10"]),
        ("en", "1 minute minimum, then per second", ["60/1"]),
        ("de", "Abrechnung im Minutentakt", ["60/60"]),
        ("de", "im 60/1-Takt, danach sekundengenau", ["60/1"]),
        ("de", "in 100-KB-Blöcken", ["100 kB"]),
        ("en", "billed per second after the first minute", ["60/1"]),
        ("es", "tarificación por segundos", ["1/1"]),
        ("en", "open 24/7", []),
        ("de", "50/10 Mbit/s", []),
        ("de", "10/20/30", []),
    ],
)
def test_increments(language, text, expected):
    assert [step.value for step in find_increments(text, lexicon(language))] == expected


@pytest.mark.parametrize(
    ("language", "text", "day", "role"),
    [
        ("de", "Stand: September 2005", date(2005, 9, 1), "as_of"),
        ("de", "gültig ab dem 1. Jänner 2024", date(2024, 1, 1), "from"),
        ("de", "bis zum 30.06.06", date(2006, 6, 30), "until"),
        ("en", "Effective March 15th, 2024", date(2024, 3, 15), "from"),
        ("en", "valid from 2024-02-29", date(2024, 2, 29), "from"),
        ("es", "desde el 3 de marzo de 2022", date(2022, 3, 3), "since"),
        ("fr", "à compter du 1er août 2025", date(2025, 8, 1), "from"),
    ],
)
def test_dates(language, text, day, role):
    assert [(found.day, found.role) for found in find_dates(text, lexicon(language))] == [
        (day, role)
    ]


def test_no_date_is_made_up():
    assert find_dates("31.02.2024, 1. April, Ziffer 7.2", lexicon("de")) == ()
    assert find_dates("03/04/2006", lexicon("en"), None)[0].day is None
    assert find_dates("03/04/2006", lexicon("en"), "mdy")[0].day == date(2006, 3, 4)


def test_title_loses_its_dates():
    assert without_dates("Preise 2024 (gültig ab 01.02.2024)", lexicon("de")) == "Preise"


@pytest.mark.parametrize(
    ("text", "pers"),
    [
        ("je angefangenem 50-KB-Datenblock", "50 kB"),
        ("pro verbrauchter Kilowattstunde", "kWh"),
        ("Paket-Gebühr für 28 Tage", "4 weeks"),
        ("Telefonie/SMS/MMS", None),
        ("pro Minute (60/60-Sekunden-Takt)", "minute"),
        ("bis 3.000 kWh/Jahr", None),
    ],
)
def test_units(text, pers):
    assert mentions(text, lexicon("de")).pers == ((pers,) if pers else ())


@seed(1)
@fuzz
@given(st.integers(0, 10**9), st.integers(2, 5), st.sampled_from(LANGUAGES), st.booleans())
def test_any_printed_amount_is_read_back(digits, places, language, grouped):
    amount = Decimal(digits).scaleb(-places)
    printed = format(amount, ",f" if grouped else "f")
    if POINT[language] == ",":
        printed = printed.translate(str.maketrans(",.", ".,"))
    assert money(f"{printed} €", language) == [amount]


@seed(2)
@fuzz
@given(st.dates(date(1990, 1, 1), date(2060, 1, 1)), st.sampled_from(["%d.%m.%Y", "%Y-%m-%d"]))
def test_any_printed_date_is_read_back_and_is_no_money(day, form):
    text = f"ab {day.strftime(form)}"
    assert [found.day for found in find_dates(text, lexicon("de"))] == [day]
    assert money(text) == []


@seed(3)
@fuzz
@given(noise, st.sampled_from(LANGUAGES))
def test_parsers_survive_noise_and_point_into_it(text, language):
    words = lexicon(language)
    amounts = find_amounts(text, words, POINT[language])
    for found in (*amounts, *find_dates(text, words), *find_increments(text, words)):
        assert 0 <= found.start < found.end <= len(text)
    assert all(amount.number.is_finite() for amount in amounts)


@seed(4)
@fuzz
@given(st.lists(st.lists(noise, min_size=2, max_size=4), min_size=1, max_size=5), st.booleans())
def test_any_table_is_read_and_each_price_quotes_its_cell(rows, spans_known):
    draft = "\n".join(" | ".join(row) for row in rows)
    for price in sheet_of(draft, spans_known=spans_known).prices:
        assert price.raw in " ".join(draft.split())
