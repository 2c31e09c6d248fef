"""Costs that others have worked out: the CGRateS test suite, and an operator's own net prices."""

import json
import re
from datetime import date
from decimal import Decimal

from tariffbook.normalise.model import Band, Hours, Place
from tests.rating.tariffs import WORLD, call, edition, price, rate

UNITS = {"second": "seconds", "data unit": "bytes"}


def test_the_cgrates_costs_by_exact_arithmetic(shared):
    cases = json.loads((shared / "usage" / "cgrates-facts.json").read_text())["cases"]
    costs = {case["id"]: cost_of(case) for case in cases}
    assert costs == {case["id"]: Decimal(case["exact_arithmetic_cost"]) for case in cases}
    assert costs["per_increment_drift"] == Decimal("0.3")


def cost_of(case):
    tariff = case["tariff"]
    place = WORLD if tariff["prefixes"] == ["*"] else Place(prefixes=tuple(tariff["prefixes"]))
    prices = [p for band in tariff["bands"] for p in prices_of(case, band, place)]
    record = {"service": case["service"], "start": case["start"] or "2020-01-01T12:00:00Z"}
    record["number"] = case["destination"] if place is not WORLD else "+81352531111"
    if column := UNITS.get(case["usage_unit"]):
        record[column] = case["usage"]
    sheet = edition(*prices, country=None, valid_from=date(2000, 1, 1))
    return rate(sheet, record, timezone="UTC")[0]["charge"]


def prices_of(case, band, place):
    """A CGRateS band lasts until the next one of its days starts."""

    def minute(of):
        return int(of["starts"][:2]) * 60

    same_days = [minute(b) for b in case["tariff"]["bands"] if b["weekdays"] == band["weekdays"]]
    end = min((later for later in same_days if later > minute(band)), default=1440)
    hours = Hours(days=tuple(band["weekdays"]), start=minute(band), end=end)
    common = {
        "service": case["service"],
        "destination": place,
        "band": Band(name="", hours=(hours,)),
    }
    groups = band["rate_groups"]
    assert len({group["price"] for group in groups}) == 1
    size, first, step = groups[0]["per_units"], groups[0]["increment"], groups[-1]["increment"]
    per, increment = {
        "second": (f"{size} seconds", f"{first}/{step}"),
        "message": ("message", None),
        "data unit": (f"{size} bytes", f"{step} bytes"),
    }[case["usage_unit"]]
    yield price(groups[0]["price"], per=per, increment=increment, **common)
    yield price(band["connect_fee"], kind="setup", per="call", **common)
    if band.get("max_cost_strategy") == "free":
        yield price(band["max_cost"], kind="cap", per="call", **common)


def test_the_gross_and_net_table_of_the_2005_list(shared):
    text = (shared / "sheets" / "text" / "de-2005-price-list.txt").read_text(encoding="utf-8")
    table = re.findall(r"^(\d\.\d\d)\t(\d\.\d{4})$", text.replace(",", "."), re.MULTILINE)
    assert len(table) == 29
    prices = [
        price(gross, destination=Place(numbers=(f"22{n:02}",)))
        for n, (gross, _) in enumerate(table)
    ]
    usage = [call(60, f"22{n:02}", "2005-09-14 10:00:00") for n in range(len(table))]
    rows = rate(edition(*prices, valid_from=date(2005, 9, 1)), *usage, net=True)
    assert [str(row["charge"]) for row in rows] == [net for _, net in table]
