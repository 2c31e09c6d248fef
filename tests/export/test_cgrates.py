import json
import random
import re
import zipfile
from dataclasses import replace
from datetime import date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import phonenumbers
import pytest

from tariffbook.archive.model import Query
from tariffbook.export.feeds import export_prices
from tariffbook.export.model import Target
from tariffbook.normalise.model import Hints
from tariffbook.rating.rater import open_rater
from tariffbook.rating.terms import Terms
from tariffbook.reading import read_sheets
from tariffbook.sources.source import open_source
from tests.export.books import archive_of, first_edition
from tests.export.cgrates_reader import FIELDS, TariffPlan

BERLIN = ZoneInfo("Europe/Berlin")
TUESDAY = datetime(2023, 4, 4, 10, tzinfo=BERLIN)
LANDLINE = "+49308765432"
NUMBERS = [
    *(LANDLINE, "+49301234", "+493012345", "+4917612345678", "+4915112345678"),
    *("+491805123456", "+491377123456", "+499001234567", "+498001234567"),
    *("11899", "11833", "115", "+881612345678", "+881812345678"),
    *("+33142685300", "+33612345678", "+4315123456", "+436641234567"),
    *("+14165550123", "+12125550123", "+81312345678"),
]
# Each edge of a band, a holiday, both changes of the clock, and days without an edition.
TIMES = [
    *("2023-04-04 07:59", "2023-04-04 18:58", "2023-04-14 16:59", "2023-04-16 23:58"),
    *("2023-04-30 23:59", "2023-05-01 10:00", "2023-05-01 23:57", "2023-10-03 12:00"),
    *("2023-03-26 01:58", "2023-10-29 01:55", "2023-06-30 12:00", "2023-07-01 00:00"),
    *("2023-02-28 12:00", "2023-10-02 09:00", "2024-03-31 12:00", "2024-04-01 00:00"),
]


def exported(store, folder, **filters):
    result = export_prices(store, Query(**filters), Target.cgrates, folder)
    return TariffPlan(folder, BERLIN), result


@pytest.fixture(scope="module")
def everything(store, tmp_path_factory):
    return exported(store, tmp_path_factory.mktemp("cgrates"))


def both_charges(store, files, plan, usage):
    """Each record's charge by rating and by the files; None where it has none."""
    rows = [
        {"id": n, "start": start.isoformat(), "service": service, "number": number}
        | {"seconds" if service == "voice" else "bytes": quantity}
        for n, (service, number, start, quantity) in enumerate(usage)
    ]
    rated = open_rater(store, Terms(plan=plan)).rate_rows(rows)
    ours = [None if row["charge"] is None else Fraction(row["charge"]) for row in rated]
    theirs = [files.cost(plan.lower(), {"voice": "call"}.get(s, s), *rest) for s, *rest in usage]
    return dict(zip(usage, ours, strict=True)), dict(zip(usage, theirs, strict=True))


@pytest.mark.parametrize("plan", ["Kiesel", "Fels"])
def test_the_files_charge_what_rating_charges_and_nothing_that_it_does_not(store, everything, plan):
    chance, usage = random.Random(6), []
    for time in TIMES:
        start = datetime.fromisoformat(time).replace(tzinfo=BERLIN).astimezone(ZoneInfo("UTC"))
        start += timedelta(seconds=chance.randrange(60))
        usage += [("voice", n, start, chance.choice([1, 31, 61, 200, 900])) for n in NUMBERS]
        usage += [("sms", number, start, 1) for number in NUMBERS[:6]]
        usage += [("data", "", start, chance.randrange(1, 10**6))]
    ours, theirs = both_charges(store, everything[0], plan, usage)
    assert theirs == ours
    assert len(set(ours.values())) > 30
    assert None in ours.values()


def test_example_numbers_of_every_country_are_never_charged_otherwise(store, everything):
    kinds = (phonenumbers.PhoneNumberType.FIXED_LINE, phonenumbers.PhoneNumberType.MOBILE)
    examples = (
        phonenumbers.example_number_for_type(region, kind)
        for region in sorted(phonenumbers.SUPPORTED_REGIONS)
        for kind in kinds
    )
    numbers = {
        f"+{number.country_code}{phonenumbers.national_significant_number(number)}"
        for number in examples
        if number
    }
    ours, theirs = both_charges(
        store, everything[0], "Kiesel", [("voice", n, TUESDAY, 75) for n in sorted(numbers)]
    )
    assert theirs == ours


def test_charges_worked_out_from_the_sheet(everything):
    files = everything[0]
    assert files.cost("kiesel", "call", LANDLINE, TUESDAY, 61) == Fraction("0.3253")
    assert files.cost("kiesel", "call", "+491805123456", TUESDAY, 120) == Fraction("0.91")
    assert files.cost("kiesel", "call", "+491805123456", TUESDAY, 3600) == Fraction("2.60")


def test_a_price_in_review_is_not_charged_as_the_rest_of_the_world(everything):
    assert everything[0].cost("kiesel", "call", "+81312345678", TUESDAY, 60) is None
    assert everything[0].cost("kiesel", "call", "+82212345678", TUESDAY, 60) == Fraction("1.36")


def test_all_that_stays_behind_is_listed_with_its_reason(everything):
    omissions = everything[1].omissions
    left_out = {o.label: o.reason for o in omissions if o.effect == "left out"}
    words = {
        "Grundpreis": "no fees",
        "Ersatzkarte": "no fees",
        "Japan": "awaits review",
        "Satellit": "ceiling",
        "Roaming": "roaming",
        "Eule": "option",
        "Frei-MMS": "allowance",
    }
    assert left_out.keys() == words.keys()
    assert all(words[label] in reason for label, reason in left_out.items())
    caveats = " ".join(o.reason for o in omissions if o.effect == "in part")
    assert all(word in caveats for word in ("EUR, with VAT", "Europe/Berlin"))


def test_an_edition_without_an_end_says_how_far_its_holidays_go(tmp_path):
    sheet = first_edition()
    with archive_of(tmp_path / "open.db", replace(sheet, prices=sheet.prices[2:5])) as store:
        files, result = exported(store, tmp_path)
    (caveat,) = (o.reason for o in result.omissions if "holidays" in o.reason)
    christmas = datetime(int(re.search(r"\d{4}", caveat)[0]), 12, 25, 12, tzinfo=BERLIN)
    assert files.cost("kiesel", "call", LANDLINE, christmas, 60) == Fraction("0.08")


def test_a_filter_takes_rates_away_and_never_changes_one(store, tmp_path):
    files, _ = exported(store, tmp_path, plan="kiesel", search="Welt", on=date(2023, 4, 4))
    assert files.cost("kiesel", "call", "+12125550123", TUESDAY, 60) == Fraction("1.36")
    assert files.cost("kiesel", "call", "+14165550123", TUESDAY, 60) is None
    assert files.cost("fels", "call", "+12125550123", TUESDAY, 60) is None
    assert files.cost("kiesel", "call", "+12125550123", TUESDAY.replace(month=11), 60) is None


def test_a_zip_holds_the_six_files(store, tmp_path):
    export_prices(store, Query(service="data"), Target.cgrates, tmp_path / "plan.zip")
    with zipfile.ZipFile(tmp_path / "plan.zip") as files:
        assert files.namelist() == [f"{name}.csv" for name in FIELDS]
        assert b"RT_1,0,1.4336,1048576,51200,0\n" in files.read("Rates.csv")


def test_charges_worked_out_from_a_real_sheet(shared, tmp_path):
    source = open_source(shared / "sheets/typeset/de-2005.pdf")
    with archive_of(tmp_path / "real.db", *read_sheets(source, Hints())) as store:
        files, _ = exported(store, tmp_path, plan="TellySmile")
    case = json.loads((shared / "usage/germany.cases.json").read_text(encoding="utf-8"))[0]
    plain = {"why", "charge", "start", "service", "number", "seconds"}
    calls = [c for c in case["usage"] if c.keys() == plain and c["service"] == "voice"]
    assert len(calls) > 10
    for call in calls:
        number = re.sub("^0", "+49", re.sub("^00", "+", call["number"]))
        start = datetime.fromisoformat(call["start"])
        start = start if start.tzinfo else start.replace(tzinfo=BERLIN)
        cost = files.cost("tellysmile", "call", number, start, call["seconds"])
        assert cost == (call["charge"] and Fraction(call["charge"])), call["why"]
