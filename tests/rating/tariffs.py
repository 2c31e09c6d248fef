"""Editions and usage of an invented operator, made without an archive."""

from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import count

from tariffbook.archive.model import Edition, Record
from tariffbook.normalise.model import Allowance, Band, Hours, Place, Price, Sheet, SheetInfo
from tariffbook.rating.rater import Rater
from tariffbook.rating.terms import Terms

OPERATOR = "Nordfunk"
WEEKDAYS = (1, 2, 3, 4, 5)
PEAK = Band(name="Peak", hours=(Hours(days=WEEKDAYS, start=8 * 60, end=18 * 60),))
OFF_PEAK = Band(name="Off-peak", otherwise=True)
WEEKEND = Band(
    name="Weekend", hours=(Hours(days=(5,), start=20 * 60), Hours(days=(6, 7))), holidays=True
)
FIXED = Place(domestic=("fixed",))
MOBILE = Place(domestic=("mobile",))
WORLD = Place(rest_of_world=True)
EUROPE = Place(countries=("AT", "FR", "GB", "IT"), zones=("Europe",))

BERLIN = "030901820"
VODAFONE = "01721234567"
O2 = "017612345678"
PARIS = "+33142685300"
PARIS_MOBILE = "+33612345678"
TOKYO = "+81352531111"
WEDNESDAY = "2024-05-15 10:00:00"

_numbers = count()


def price(amount, **fields):
    """A gross price for a minute of voice, unless the fields say otherwise."""
    usual = {"kind": "usage", "service": "voice", "per": "minute", "vat": "included"}
    usual |= {"currency": "EUR", "plans": ("Basic",), "label": "Calls", "page": 1}
    return Price(amount=None if amount is None else Decimal(amount), **usual | fields)


def fee(amount, **fields):
    usual = {"kind": "recurring", "service": None, "per": "month", "label": "Monthly fee"}
    return price(amount, **usual | fields)


def allowance(quantity, **fields):
    usual = {"label": "Included", "unit": "minute", "services": ("voice",), "plans": ("Basic",)}
    return Allowance(quantity=None if quantity is None else Decimal(quantity), **usual | fields)


def sheet(*parts, plans=(), **info):
    usual = {"operator": OPERATOR, "series": "Price list", "country": "DE", "currency": "EUR"}
    return Sheet(
        sheet=SheetInfo(**usual | {"valid_from": date(2024, 1, 1)} | info),
        prices=tuple(part for part in parts if isinstance(part, Price)),
        allowances=tuple(part for part in parts if isinstance(part, Allowance)),
        plans=tuple(plans),
    )


def edition(*parts, **info):
    held, id = sheet(*parts, **info), f"e{next(_numbers)}"
    common = {
        "valid_from": held.sheet.valid_from,
        "valid_to": held.sheet.valid_to,
        "recorded_at": datetime(2024, 1, 1, tzinfo=UTC),
    }
    line = {"edition": id, "operator": held.sheet.operator, "series": held.sheet.series}
    records = tuple(
        Record(id=f"{id}-{n}", key=str(n), price=each, **line, **common)
        for n, each in enumerate(held.prices)
    )
    return Edition(id=id, file="list.pdf", sha256="", sheet=held, records=records, **common)


def call(seconds=60, number=BERLIN, start=WEDNESDAY, **fields):
    return {"start": start, "service": "voice", "number": number, "seconds": seconds} | fields


def sms(number=VODAFONE, start=WEDNESDAY, **fields):
    return {"start": start, "service": "sms", "number": number} | fields


def data(size, start=WEDNESDAY, **fields):
    return {"start": start, "service": "data", "bytes": size} | fields


def rater(editions, **terms):
    editions = editions if isinstance(editions, list) else [editions]
    return Rater(editions, Terms(**{"plan": "Basic"} | terms))


def rate(editions, *usage, **terms):
    return rater(editions, **terms).rate_rows(usage)


def charges(editions, *usage, **terms):
    """Each charge as text without trailing zeros, or None."""
    rows = rate(editions, *usage, **terms)
    return [None if row["charge"] is None else f"{row['charge'].normalize():f}" for row in rows]


def reason(editions, record, **terms):
    (row,) = rate(editions, record, **terms)
    assert (row["status"], row["charge"]) == ("unrated", None)
    return row["reason"]
