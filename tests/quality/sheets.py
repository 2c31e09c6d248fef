"""A clean sheet of an invented operator, and ways to plant faults in it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from tariffbook.extract.model import Box, PageInfo
from tariffbook.normalise.model import (
    Band,
    Footnote,
    Hours,
    Place,
    Price,
    Reference,
    Sheet,
    SheetInfo,
    Zone,
)

WEEKDAYS, ALL_DAYS = (1, 2, 3, 4, 5), (1, 2, 3, 4, 5, 6, 7)
DAY = Band(name="Tag", hours=(Hours(days=WEEKDAYS, start=480, end=1140),))
NIGHT = Band(
    name="Nacht",
    hours=(
        Hours(days=WEEKDAYS, end=480),
        Hours(days=WEEKDAYS, start=1140),
        Hours(days=(6, 7)),
    ),
)
WEEKEND = Band(
    name="Wochenende", hours=(Hours(days=(5,), start=1020), Hours(days=(6, 7))), holidays=True
)
FIXED = Place(domestic=("fixed",))


def price(label, raw, table=0, row=0, column=1, **fields):
    """A price in euros, as printed with a decimal comma."""
    defaults = {"currency": "EUR", "vat": "included", "page": 1, "bbox": Box(0, 0, 9, 9)}
    if "amount" not in fields:
        fields["amount"] = Decimal(raw.replace(",", "."))
    return Price(label=label, raw=raw, table=table, row=row, column=column, **defaults | fields)


def call(label, raw, row=0, **fields):
    defaults = {"per": "minute", "service": "voice", "kind": "usage", "plans": ("Kiesel",)}
    context = ("Verbindungspreise pro Minute",)
    return price(label, raw, 1, row, context=context, **defaults | fields)


def fee(label, raw, row=0, **fields):
    return price(label, raw, 0, row, **{"per": "once", "kind": "fee"} | fields)


def net_and_gross(label, net, gross, row):
    return (
        price(label, net, 2, row, 1, per="year", vat="excluded", context=("netto",)),
        price(label, gross, 2, row, 2, per="year", context=("brutto",)),
    )


def sentence(text, raw, **fields):
    return price(text, raw, None, None, None, **{"per": "minute"} | fields)


def clean_sheet():
    """It gives every check something to examine, and none a reason to speak."""
    near, far = ("FR", "IT"), ("US", "CA")
    return Sheet(
        sheet=SheetInfo(
            operator="Bachfunk", country="DE", currency="EUR", valid_from=date(2023, 3, 1)
        ),
        prices=(
            fee("Ersatzkarte", "6,80", 0),
            fee("Mahnung", "3,70", 1, footnotes=("7",)),
            fee("Rechnungskopie", "4,00", 2),
            fee("Sperre", "7,20", 3),
            fee("Umzug", "5,60", 4),
            call("Festnetz Tag", "0,32", 0, destination=FIXED, band=DAY),
            call("Festnetz Nacht", "0,17", 1, destination=FIXED, band=NIGHT),
            call("Festnetz Wochenende", "0,08", 2, destination=FIXED, band=WEEKEND),
            call("Nachbarn", "0,74", 3, destination=Place(countries=near, zones=("Nachbarn",))),
            call("Übersee", "1,36", 4, destination=Place(countries=far, zones=("Übersee",))),
            call(
                "Mailbox",
                "wie Festnetz Tag",
                5,
                amount=None,
                destination=Place(domestic=("mailbox",)),
                reference=Reference(text="wie Festnetz Tag", to="label", label="Festnetz Tag"),
            ),
            *net_and_gross("Zähler", "21,00", "24,99", 0),
            *net_and_gross("Wandler", "33,61", "40,00", 1),
            *net_and_gross("Schaltuhr", "12,77", "15,20", 2),
        ),
        text_prices=(sentence("Verbindungen nach Übersee kosten 1,36 € pro Minute.", "1,36"),),
        zones=(
            Zone(name="Nachbarn", countries=near, tables=(1,)),
            Zone(name="Übersee", countries=far, tables=(1,)),
        ),
        footnotes=(Footnote(mark="7", text="Ab der zweiten Mahnung."),),
        pages=(PageInfo(number=1),),
    )


def scanned(sheet):
    return replace(sheet, pages=(PageInfo(number=1, ocr=True),))


def as_text(sheet):
    lines = (replace(p, bbox=None, line=n) for n, p in enumerate(sheet.prices, 1))
    return replace(sheet, prices=tuple(lines))


def changed(sheet, name, raw=None, only_vat=None, **fields):
    """The sheet with the price of that label printed otherwise."""
    if raw is not None:
        fields["raw"] = raw
        if "amount" not in fields:
            fields["amount"] = Decimal(raw.replace(",", "."))
    prices = tuple(
        replace(p, **fields) if p.label == name and only_vat in (None, p.vat) else p
        for p in sheet.prices
    )
    assert prices != sheet.prices
    return replace(sheet, prices=prices)


def with_prices(sheet, *prices):
    return replace(sheet, prices=sheet.prices + prices)


def noticed(sheet):
    """Every finding on a table's price, as (label, check, severity)."""
    return [(p.label, f.check, f.severity) for p in sheet.prices for f in p.findings]


def waiting(sheet):
    return [p.label for p in sheet.prices if p.status == "review"]


def named(sheet, label):
    return next(p for p in sheet.prices if p.label == label)
