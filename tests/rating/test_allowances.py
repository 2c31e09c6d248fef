from datetime import date

import pytest

from tariffbook.normalise.model import Place, Plan
from tariffbook.rating.usage.subscriptions import Subscription
from tariffbook.sources.errors import UsageError
from tests.rating.tariffs import (
    EUROPE,
    FIXED,
    O2,
    OFF_PEAK,
    PARIS,
    TOKYO,
    WEEKEND,
    WORLD,
    allowance,
    call,
    charges,
    data,
    edition,
    price,
    rate,
    reason,
    sms,
)

MINUTE = price("0.60", increment="60/1")
MESSAGE = price("0.10", service="sms", per="message")


def at(day, seconds=60, **fields):
    return call(seconds, start=f"2024-{day} 10:00:00", **fields)


def subscribed(**fields):
    return Subscription(**{"subscriber": "", "plan": "Basic"} | fields)


def test_an_allowance_is_used_in_time_order_and_lapses():
    usage = at("05-20", 150), at("05-02", 120), at("05-21", subscriber="b"), at("06-01", 240)
    rows = rate(edition(MINUTE, allowance(3)), *usage)
    assert [(row["included"], str(row["charge"])) for row in rows] == [
        (60, "0.9000"),
        (120, "0.0000"),
        (60, "0.0000"),
        (180, "0.6000"),
    ]
    assert rows[0]["allowance"] == "Included"


def test_what_costs_nothing_or_is_not_covered_uses_no_allowance():
    hotline = price("1", destination=Place(numbers=("030901821",)))
    free = price("0", destination=Place(prefixes=("040",)))
    sheet = edition(MINUTE, hotline, free, allowance(1, destination=FIXED))
    usage = call(60, "030901821"), call(60, "040428280"), call(60, O2), call()
    assert charges(sheet, *usage) == ["1", "0", "0.6", "0"]


def test_an_allowance_limited_in_time_covers_the_increments_that_start_in_it():
    sheet = edition(MINUTE, allowance(None, band=WEEKEND), allowance(1))
    assert charges(sheet, call(300, start="2024-05-17 19:57:00")) == ["1.2"]


def test_an_allowance_for_other_times_yields_to_the_bands_that_are_priced():
    sheet = edition(
        price("1", band=WEEKEND), price("2", band=OFF_PEAK), allowance(9, band=OFF_PEAK)
    )
    assert charges(sheet, at("05-18"), at("05-15")) == ["1", "0"]


def test_a_call_that_starts_within_an_allowance_owes_no_set_up_fee():
    sheet = edition(MINUTE, price("0.20", kind="setup", per="call"), allowance(2))
    assert charges(sheet, at("05-01"), at("05-02", 120), at("05-03")) == ["0", "0.6", "0.8"]


def test_a_unit_is_a_minute_or_a_whole_message():
    sheet = edition(MINUTE, MESSAGE, allowance(3, unit="unit", services=("voice", "sms")))
    usage = sms(start="2024-05-01 10:00"), at("05-02", 90), sms(), at("05-20")
    assert charges(sheet, *usage) == ["0", "0", "0.1", "0.3"]


def test_a_record_that_draws_on_an_allowance_is_rounded_by_its_increment():
    sheet = edition(price("0.60", increment="1/1"), allowance(3, increment="60/60"))
    rows = rate(sheet, at("05-01", 61), at("05-02", 61), at("05-03", 61))
    assert [(row["billed"], row["included"]) for row in rows] == [(120, 120), (120, 60), (61, 0)]


def test_data_that_stops_has_no_price_beyond_the_allowance():
    volume = allowance(1, unit="MB", services=("data",), increment="50 kB", stops=True)
    sheet = edition(price("1", service="data", per="MB"), volume)
    rows = rate(sheet, data(1024**2), data(1, "2024-05-16 10:00"), data(1, "2024-06-01 10:00"))
    assert [row["charge"] for row in rows] == [0, None, 0]
    assert "stops" in rows[1]["reason"]


def test_included_units_can_be_used_in_the_zone_that_the_sheet_names():
    abroad = price("2", visited=EUROPE), price("3", visited=WORLD), price("4", destination=EUROPE)
    sheet = edition(*abroad, allowance(9, visited=EUROPE))
    usage = [call(visited="IT"), call(60, PARIS, visited="IT"), call(60, TOKYO, visited="IT")]
    assert charges(sheet, *usage, call(visited="JP"), call(60, PARIS)) == ["0", "0", "2", "3", "4"]


def test_a_roaming_pass_is_not_used_at_home():
    sheet = edition(MINUTE, allowance(9, visited=EUROPE, at_home=False))
    assert charges(sheet, call(), call(visited="IT")) == ["0.6", "0"]


def test_an_allowance_in_doubt_leaves_what_it_covers_unrated():
    assert "awaits review" in reason(edition(MINUTE, allowance(9, status="review")), call())
    assert "give 1 and 2" in reason(edition(MINUTE, allowance(1), allowance(2)), call())


def test_an_allowance_printed_twice_is_given_once():
    assert charges(edition(MINUTE, allowance(1), allowance(1)), call(120)) == ["0.6"]


def test_a_new_edition_does_not_refill_an_allowance():
    old = edition(MINUTE, allowance(2), valid_to=date(2024, 5, 14))
    new = edition(MINUTE, allowance(3), valid_from=date(2024, 5, 15))
    assert charges([old, new], at("05-01", 300), at("05-20", 120)) == ["1.8", "0.6"]


@pytest.mark.parametrize(
    ("period", "terms", "refilled"),
    [
        ("month", {}, "02-01"),
        ("month", {"subscriptions": (subscribed(start=date(2023, 12, 31)),)}, "01-31"),
        ("4 weeks", {}, "02-07"),
        ("4 weeks", {"periods_from": date(2024, 1, 1)}, "01-29"),
        ("4 weeks", {"subscriptions": (subscribed(start=date(2024, 1, 5)),)}, "02-02"),
    ],
)
def test_where_periods_begin(period, terms, refilled):
    days = [f"01-{day}" for day in range(10, 32)] + [f"02-0{day}" for day in range(1, 10)]
    owed = charges(edition(MINUTE, allowance(1, period=period)), *map(at, days), **terms)
    assert [day for day, charge in zip(days, owed, strict=True) if charge == "0"] == [
        "01-10",
        refilled,
    ]


PACKAGE = edition(
    allowance(1, plans=("Mini",), period="4 weeks"),
    plans=[Plan(name="Mini", kind="package")],
    series="Mini package",
)


@pytest.mark.parametrize(("plan", "option"), [("Basic", "Mini"), ("Mini", "Basic")])
def test_a_package_lies_on_a_base_tariff_from_another_sheet(plan, option):
    assert charges([edition(MINUTE), PACKAGE], call(90), plan=plan, options=(option,)) == ["0.3"]


def test_a_package_alone_rates_only_what_it_includes():
    rows = rate(PACKAGE, at("05-01"), at("05-02"), plan="Mini")
    assert [row["charge"] for row in rows] == [0, None]
    assert "used up" in rows[1]["reason"] and "--option" in rows[1]["reason"]


def test_general_terms_lie_beneath_the_plan_when_they_are_named():
    special = price("2", plans=(), destination=Place(prefixes=("0180",)))
    sheets = [
        edition(MINUTE),
        edition(price("9", plans=(), destination=FIXED), special, series="Terms"),
    ]
    usage = call(), call(60, "01805123456")
    assert charges(sheets, *usage) == ["0.6", None]
    assert charges(sheets, *usage, options=("terms",)) == ["0.6", "2"]


def test_an_edition_that_names_no_plan_holds_for_those_of_its_series():
    old = edition(price("1"), valid_to=date(2024, 3, 31))
    new = edition(price("2", plans=()), valid_from=date(2024, 4, 1))
    assert charges([old, new], call()) == charges([old, new], call(), plan="list") == ["2"]


OPTIONS = edition(
    price("0.60"),
    price("2", destination=Place(prefixes=("+33",))),
    price("0.20", destination=EUROPE, option="Europe"),
    price("1", service="data", per="MB", option="Surf S"),
    price("0.5", service="data", per="MB", option="Surf L"),
    allowance(5, destination=FIXED),
    allowance(None, option="All networks", extends=True, destination=Place(domestic=("mobile",))),
    plans=[
        Plan(name="Surf S", kind="option", preset=True, replaced_by=("Surf L",)),
        Plan(name="Golf", kind="option", plans=("Premium",)),
    ],
)


def test_options_hold_only_when_booked_or_preset():
    usage = call(60, PARIS), data(1024**2), call(60, O2)
    assert charges(OPTIONS, *usage) == ["2", "1", "0.6"]
    assert charges(OPTIONS, *usage, options=("europe", "Surf L", "All networks")) == [
        "0.2",
        "0.5",
        "0",
    ]


def test_a_plan_takes_what_it_lacks_from_the_plan_it_is_based_on():
    own = allowance(1, plans=("Eco",)), price("0.05", service="sms", per="message", plans=("Eco",))
    base = MINUTE, MESSAGE, allowance(5, destination=FIXED)
    sheet = edition(*own, *base, plans=[Plan(name="Eco", based_on="Basic")])
    assert charges(sheet, call(60, O2), call(120), sms(), plan="Eco") == ["0.6", "0.6", "0.05"]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"plan": "Basci"}, "did you mean 'Basic'"),
        ({"plan": None}, "give --plan"),
        ({"plan": "Europe"}, "is an option"),
        ({"options": ("Europa",)}, "did you mean 'Europe'"),
        ({"options": ("Golf",)}, "does not go with Basic"),
        ({"operator": "Südfunk"}, "no sheet is from"),
        ({"subscriptions": (subscribed(plan="Gold", line=7),)}, "line 7"),
    ],
)
def test_a_wrong_name_is_refused_before_any_rating(terms, words):
    with pytest.raises(UsageError, match=words):
        rate(OPTIONS, call(), **terms)


def test_a_plan_of_two_operators_needs_the_operator():
    sheets = [edition(price("1")), edition(price("2"), operator="Südfunk")]
    with pytest.raises(UsageError, match="--operator"):
        rate(sheets, call())
    assert charges(sheets, call(), operator="suedfunk") == ["2"]


def test_subscriptions_give_each_subscriber_a_plan_for_some_days():
    sheet = edition(price("1"), price("2", plans=("Plus",)))
    listed = (
        subscribed(subscriber="a", start=date(2024, 5, 2), end=date(2024, 5, 10)),
        subscribed(subscriber="a", plan="Plus", start=date(2024, 5, 11), end=date(2024, 5, 20)),
    )
    usage = [at(day, subscriber="a") for day in ("05-01", "05-10", "05-11", "05-21")]
    usage.append(call(subscriber="b"))
    assert charges(sheet, *usage, subscriptions=listed, plan=None) == [None, "1", "2", None, None]
    assert charges(sheet, *usage, subscriptions=listed) == [None, "1", "2", None, "1"]


def test_booking_an_option_does_not_refill_the_plans_allowance():
    listed = (
        subscribed(start=date(2024, 5, 1), end=date(2024, 5, 9)),
        subscribed(start=date(2024, 5, 10), options=("Europe",)),
    )
    assert charges(OPTIONS, at("05-02", 300), at("05-12"), subscriptions=listed) == ["0", "0.6"]


def test_a_subscriber_can_keep_an_old_edition():
    old = edition(price("1"), valid_to=date(2024, 3, 31))
    new = edition(price("2"), valid_from=date(2024, 4, 1))
    keeps = (subscribed(subscriber="a", edition=date(2024, 2, 1)),)
    assert charges([old, new], call(subscriber="a"), call(), subscriptions=keeps) == ["1", "2"]


def test_an_offer_for_the_first_months_needs_a_start():
    sheet = edition(price("1"), price("0.5", offer=True, offer_months=3))
    listed = (subscribed(start=date(2024, 2, 16)),)
    assert charges(sheet, at("05-15"), at("05-16"), subscriptions=listed) == ["0.5", "1"]
    assert charges(sheet, at("05-15")) == ["1"]
