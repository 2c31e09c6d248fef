"""An archive with two editions of an invented operator, priced in every way that exports meet."""

from dataclasses import replace
from datetime import date

from tariffbook.archive.store import Store
from tariffbook.normalise.model import Allowance, Place, Reference, Sheet, SheetInfo
from tariffbook.sources.source import source_from_bytes
from tests.quality.sheets import DAY, FIXED, NIGHT, WEEKEND, call, changed, fee

BOTH = ("Kiesel", "Fels")
HOTLINE = Place(prefixes=("01805",))


def first_edition():
    def to(label, raw, **place):
        return call(label, raw, plans=BOTH, destination=Place(**place), increment="30/10")

    prices = (
        fee("Grundpreis", "8,40", per="4 weeks", kind="recurring", plans=("Kiesel",)),
        fee("Ersatzkarte", "6,80"),
        call("Festnetz Tag", "0,32", destination=FIXED, band=DAY, increment="60/1"),
        call("Festnetz Nacht", "0,17", destination=FIXED, band=NIGHT, increment="60/1"),
        call("Festnetz Wochenende", "0,08", destination=FIXED, band=WEEKEND, increment="60/1"),
        call("Inland", "0,11", plans=("Fels",), increment="10/10"),
        call("Mobilfunk", "0,47", destination=Place(domestic=("mobile",))),
        to("Nachbarn fest", "0,74", countries=("FR", "AT"), zones=("Nachbarn",), line="fixed"),
        to("Nachbarn mobil", "0,93", countries=("FR", "AT"), zones=("Nachbarn",), line="mobile"),
        to("Kanada", "0,66", countries=("CA",)),
        replace(to("Kanada Aktion", "0,21", countries=("CA",)), offer=True, ends=date(2023, 6, 30)),
        replace(to("Japan", "1,58", countries=("JP",)), status="review"),
        to("Welt", "1,36", rest_of_world=True),
        replace(to("Satellit", "7,70", prefixes=("+8816",)), bound="max"),
        to("Auskunft", "1,05", numbers=("11899",)),
        to("Kundendienst", "0,00", numbers=("0301234",)),
        call("Hotline erste Minute", "0,55", destination=HOTLINE, to_second=60, increment="30/1"),
        call("Hotline danach", "0,23", destination=HOTLINE, from_second=60, increment="30/1"),
        call("Hotline Aufbau", "0,13", destination=HOTLINE, kind="setup", per="call"),
        call("Hotline höchstens", "2,60", destination=HOTLINE, kind="cap", per="call"),
        call("Abstimmung", "0,52", destination=Place(prefixes=("01x7",)), per="call"),
        call(
            "Behörden",
            "wie Festnetz",
            amount=None,
            destination=Place(numbers=("115",)),
            reference=Reference(text="wie Festnetz", to="place", place=FIXED),
        ),
        call("SMS", "0,14", plans=BOTH, service="sms", per="message"),
        call("Daten", "0,07", plans=BOTH, service="data", per="50 kB"),
        call("Roaming", "1,71", visited=Place(countries=("CH",))),
        call("Eule", "0,02", destination=FIXED, option="Eule"),
    )
    info = SheetInfo(
        operator="Bachfunk",
        series="Mobil",
        country="DE",
        currency="EUR",
        valid_from=date(2023, 3, 1),
    )
    included = Allowance(
        label="Frei-MMS", quantity=None, unit="message", services=("mms",), plans=("Fels",)
    )
    return Sheet(sheet=info, prices=prices, allowances=(included,))


def second_edition():
    sheet = changed(first_edition(), "Festnetz Tag", "0,29")
    dates = {"valid_from": date(2023, 10, 1), "valid_to": date(2024, 3, 31)}
    lasting = tuple(price for price in sheet.prices if not price.offer)
    return replace(sheet, sheet=replace(sheet.sheet, **dates), prices=lasting)


def archive_of(path, *sheets):
    store = Store(path, create=True)
    for number, sheet in enumerate(sheets):
        store.add(source_from_bytes(f"{number}.txt", f"edition {number}".encode()), sheet)
    return store
