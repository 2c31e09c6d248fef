"""Sheets written or edited as JSON."""

import json
from datetime import date
from decimal import Decimal

import pytest

from tariffbook.extract.model import Box, PageInfo
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.handwritten import read_sheet_json
from tariffbook.normalise.model import Band, Hints, Hours, Place, Plan, Price, Sheet, SheetInfo
from tariffbook.sources.errors import InputError
from tariffbook.sources.source import source_from_bytes


def read(text, **hints):
    return read_sheet_json(source_from_bytes("own.json", text.encode()), Hints(**hints))


def test_what_extract_prints_comes_back_unchanged():
    price = Price(
        amount=Decimal("0.1700"),
        currency="EUR",
        per="month",
        plans=("Funk S",),
        bbox=Box(1.5, 2, 3, 4),
        destination=Place(countries=("FR",)),
        band=Band(name="Tag", hours=(Hours(days=(1, 2), start=480, end=1080),)),
    )
    sheet = Sheet(
        sheet=SheetInfo(currency="EUR", vat="included", valid_from=date(2024, 1, 1)),
        prices=(price,),
        plans=(Plan(name="Funk S"),),
        pages=(PageInfo(number=1, width=595.28),),
    )
    assert read(json.dumps(to_plain(sheet))) == sheet


def test_a_short_sheet_is_completed_and_its_numbers_stay_exact():
    sheet = read(
        """{"sheet": {"country": "CH", "vat": "included", "operator": "Old"}, "prices": [
            {"amount": 0.100000000000001, "per": "minute", "service": "voice"},
            {"amount": 12, "per": "month", "plans": ["Funk M"]}]}""",
        operator="Nordfunk",
        plan="Funk S",
    )
    assert [(p.amount, p.currency, p.vat, p.kind, p.plans) for p in sheet.prices] == [
        (Decimal("0.100000000000001"), "CHF", "included", "usage", ("Funk S",)),
        (Decimal(12), "CHF", "included", "recurring", ("Funk M",)),
    ]
    assert sheet.sheet.operator == "Nordfunk"
    assert [plan.name for plan in sheet.plans] == ["Funk S", "Funk M"]


def test_a_price_with_no_route_takes_it_from_its_label():
    prices = [
        {"amount": "0.17", "per": "minute", "service": "voice", "label": label} | more
        for label, more in [
            ("Calls to France", {}),
            ("Calls to landlines", {}),
            ("Standard rate", {}),
            ("Calls to France", {"destination": None}),
        ]
    ]
    sheet = read(json.dumps({"sheet": {"country": "GB"}, "prices": prices}))
    assert [price.destination for price in sheet.prices] == [
        Place(countries=("FR",)),
        Place(domestic=("fixed",)),
        None,
        None,
    ]


def test_a_currency_hint_spares_prices_in_another_currency():
    sheet = read(
        '{"sheet": {"currency": "USD"}, "prices": [{"amount": 1, "currency": "USD"},'
        '{"amount": 1, "currency": "GBP"}]}',
        currency="CAD",
    )
    assert [price.currency for price in sheet.prices] == ["CAD", "GBP"]


@pytest.mark.parametrize(
    ("price", "cause"),
    [
        ('"amont": "1"', r"prices.0.amont is no known field \(did you mean 'amount'\?\)"),
        ('"amount": 1, "destination": {"countrys": []}', "did you mean 'countries'"),
        ('"amount": 1, "amount": 2', "stands twice"),
        ('"amount": "0,17"', "prices.0.amount"),
        ('"amount": NaN', "prices.0.amount"),
        ('"amount": 1e999999', "prices.0.amount"),
        ('"label": "Call"', "prices.0.amount"),
        ('"amount": 1, "service": "telex"', "prices.0.service"),
        ('"amount": 1, "increment": "60"', "60/1"),
        ('"amount": 1, "currency": "€"', "ISO code"),
        ('"amount": 1, "visited": {"countries": ["France"]}', "ISO code"),
        ('"amount": 1,', "line 1 is not valid JSON"),
        ('"amount": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_place(price, cause):
    with pytest.raises(InputError, match=f"own.json: .*{cause}"):
        read(f'{{"prices": [{{{price}}}]}}')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"prices": [{"amo', "truncated"),
        ('[{"amount": 1}]', "list of"),
        ('{"price": []}', "'prices'"),
    ],
)
def test_json_that_is_no_sheet(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
