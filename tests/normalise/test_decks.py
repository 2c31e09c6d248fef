"""Rate decks in the layouts that carriers and switches use."""

import io
from datetime import date
from decimal import Decimal

import pytest
from openpyxl import Workbook

from tariffbook.extract.read import read_document
from tariffbook.normalise.decks.reader import read_deck
from tariffbook.normalise.model import Hints
from tariffbook.sources.errors import InputError
from tariffbook.sources.source import source_from_bytes


def deck(text, **hints):
    data = text if isinstance(text, bytes) else text.encode()
    return read_deck(read_document(source_from_bytes("deck", data)), Hints(**hints))


def rates(sheet, *fields):
    return [
        (
            *p.destination.prefixes,
            *p.destination.numbers,
            p.amount and str(p.amount.normalize()),
            *(getattr(p, field) for field in fields),
        )
        for p in sheet.prices
    ]


def xlsx(*rows):
    book, out = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "Destination,Prefix,Rate\nChile,56,0.021\nPerú,51,1.311",
        "A-Z\n\nVORWAHL;ZIEL;PREIS/MIN\n0056;Chile;0,021\n;;\n+51;Perú;1,311".encode("cp1252"),
        "dial_code\tname\trate_cost\n56\tChile\t2.1E-02\n51\tPerú\t1.311".encode("utf-16"),
        "Country,Country Code,City Code,Old Rate,New Rate\nChile,56,,0.5,0.021\nPerú,51,,2,1.311",
        "Destination,Dial Code,Price (ct/min)\nChile,56*,2.1\nPerú,51,131.1",
        "```csv\nName,Prefix,Rate\nChile,５６,0.021\nPeru\u0301,51,1.311E+00\nTotal,107,\n```",
        "56;Chile;0.021\n51;Perú;1.311",
        xlsx(
            ["Rates"], [], ["Destination", "Code", "USD"], ["Chile", 56, 0.021], ["Perú", 51, 1.311]
        ),
    ],
    ids=range(8),
)
def test_columns_are_found_by_their_headers(text):
    (sheet,) = deck(text, plan="World", currency="USD")
    assert rates(sheet, "label", "per", "service", "plans", "currency", "status") == [
        ("+56", "0.021", "Chile", "minute", "voice", ("World",), "USD", "accepted"),
        ("+51", "1.311", "Perú", "minute", "voice", ("World",), "USD", "accepted"),
    ]
    assert sheet.sheet.valid_from is None


def test_the_text_above_gives_date_currency_vat_and_increment():
    (sheet,) = deck(
        "Valid from 1 March 2024\nAll prices in GBP excluding VAT.\nBilling increment 30/6\n"
        "Destination,Prefix,Rate\nChile,56,0.021\nPeru,51,0.03"
    )
    assert sheet.sheet.valid_from == date(2024, 3, 1)
    assert rates(sheet, "currency", "vat", "increment")[0] == (
        "+56",
        "0.021",
        "GBP",
        "excluded",
        "30/6",
    )


def test_increments_connect_fees_and_lists_of_prefixes():
    (sheet,) = deck(
        "code,destination,connection cost,grace time,cost per minute,initial increment,increment\n"
        '"569,5670-5671",Chile Mobile,0,0,0.08,30,6\n51,Peru,0.05,0,0.03,0,1\n'
    )
    assert rates(sheet, "kind", "per", "increment") == [
        ("+569", "0.08", "usage", "minute", "30/6"),
        ("+5670", "0.08", "usage", "minute", "30/6"),
        ("+5671", "0.08", "usage", "minute", "30/6"),
        ("+51", "0.03", "usage", "minute", "1/1"),
        ("+51", "0.05", "setup", "call", None),
    ]


def test_an_initial_cost_pays_for_the_initial_time():
    (sheet,) = deck(
        "Name,Match Prefix,Number Length,Rate,Billable Unit,Initial Time,Initial Cost\n"
        "Chile,56,,0.02,30,90,0.25\n"
    )
    assert rates(sheet, "kind", "per", "from_second", "to_second", "increment") == [
        ("+56", Decimal(0), "usage", "30 seconds", 0, 90, "90/30"),
        ("+56", "0.02", "usage", "30 seconds", 90, None, "90/30"),
        ("+56", "0.25", "setup", "call", None, None, None),
    ]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("57,tba,60/60,0", "'tba' is no amount"),
        ("57,#DIV/0!,60/60,0", "is no amount"),
        ("57,0.03,often,0", "'often' is not understood"),
        ("57,0.03,60/60,5", "Grace time is 5"),
        ('57,"1,200",60/60,0', "may be thousands"),
    ],
)
def test_a_doubtful_row_waits_for_review_and_keeps_its_prefix(row, reason):
    (sheet,) = deck(f"Prefix,Rate,Increment,Grace time\n56,0.02,60/1,0\n51,0.04,1/1,\n{row}")
    assert [price.status for price in sheet.prices] == ["accepted", "accepted", "review"]
    assert reason in sheet.prices[2].findings[0].message
    assert sheet.prices[2].destination.prefixes == ("+57",)


CHANGES = (
    "Prefix,Rate,Effective Date,Status\n56,0.03,2024-02-01,Increase\n56,0.02,2024-01-01,\n"
    "51,0.04,2024-01-01,\n519,0.09,2024-01-01,\n57,0.05,2024-01-01,\n"
    "519,,2024-03-01,Deleted\n57,0.05,2024-03-01,Blocked\n"
)


def test_a_row_without_a_change_stays_in_force():
    assert [(sheet.sheet.valid_from.month, rates(sheet)) for sheet in deck(CHANGES)] == [
        (1, [("+56", "0.02"), ("+51", "0.04"), ("+519", "0.09"), ("+57", "0.05")]),
        (2, [("+56", "0.03"), ("+51", "0.04"), ("+519", "0.09"), ("+57", "0.05")]),
        (3, [("+56", "0.03"), ("+51", "0.04"), ("+57", None)]),
    ]


def test_valid_from_makes_one_edition_of_the_dates_up_to_it():
    first, second = deck(CHANGES, valid_from=date(2024, 2, 15))
    assert (first.sheet.valid_from, rates(first)[0]) == (date(2024, 2, 15), ("+56", "0.03"))
    assert second.sheet.valid_from == date(2024, 3, 1)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("51,0.04,03/04/2024", "03/04/2024 in line 3 .* --date-order"),
        ("51,0.04,31.02.2024", "line 3 is no date"),
        ('"5,999",0.04,2024-01-01', "one prefix or a list"),
        ("5.19E+11,0.04,2024-01-01", "line 3 lost digits"),
    ],
)
def test_what_would_be_misread_refuses_the_deck(row, cause):
    with pytest.raises(InputError, match=cause):
        deck(f"Prefix,Rate,Effective\n56,0.02,2024-01-01\n{row}")


def test_national_prefixes_stay_as_dialled():
    (sheet,) = deck("Vorwahl;Preis\n0151;0,11\n030;0,02\n0043;0,07", country="DE")
    assert rates(sheet) == [("0151", "0.11"), ("030", "0.02"), ("+43", "0.07")]


@pytest.mark.parametrize(
    "text",
    [
        "Leistung;Preis\nErsatzkarte;8,00\nSperre;4,00",
        "Country,Code,Price fixed,Price mobile\nChile,56,0.02,0.08\nPeru,51,0.03,0.09",
        "Code,Description,Price\n4711,Router,49.00\n4712,Cable,3.50",
        "Fee\tPrice\nCard\t8.00\n\nCalls\n\nPrefix\tRate\n56\t0.02\n51\t0.03",
    ],
)
def test_other_tables_are_no_decks(text):
    assert deck(text) is None


def test_the_sample_deck_of_international_prefixes(shared):
    (sheet,) = deck((shared / "decks/asterisell_international_2012.csv").read_bytes())
    assert len(sheet.prices) == 11894 and not sheet.unplaced
    assert {price.status for price in sheet.prices} == {"accepted"}
    assert rates(sheet)[:2] == [("+88299", "1.9989"), ("+93", "0.1175")]


def test_the_sample_deck_of_service_numbers(shared):
    text = (shared / "decks/vodafone_pt_special_numbers_2012.csv").read_bytes()
    (sheet,) = deck(text, country="PT")
    found = rates(sheet, "kind", "increment", "vat", "status")
    assert found.count(("16200", "0.3", "usage", "1/1", "excluded", "accepted")) == 2
    assert ("16105", "0.2", "setup", None, "excluded", "accepted") in found
    assert ("1820", "0.5691", "usage", "30/1", "excluded", "review") in found
    weekdays, other = (price.band for price in sheet.prices[:2])
    assert [(h.days, h.start, h.end) for h in weekdays.hours] == [((1, 2, 3, 4, 5), 540, 1260)]
    assert other.holidays
