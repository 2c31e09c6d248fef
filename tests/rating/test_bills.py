from datetime import date
from decimal import Decimal

import pytest

from tariffbook.normalise.model import Place, Plan, Scope
from tariffbook.rating.compare import compare
from tariffbook.rating.usage.subscriptions import Subscription
from tariffbook.sources.errors import UsageError
from tests.rating.tariffs import TOKYO, WORLD, allowance, call, edition, fee, price, rater, sms

MAY = date(2024, 5, 1), date(2024, 5, 31)
MESSAGE = price("0.20", service="sms", per="message")
ACTIVATION = fee("25", kind="activation", per="once", label="Activation")


def bill(editions, *usage, days=MAY, **terms):
    (only,) = rater(editions, **terms).bill(usage or [call(0)], *days)
    return only


def amounts(bill):
    return [str(line.amount) for line in bill.lines if line.amount != 0]


def since(start, **fields):
    return (Subscription(subscriber="", plan="Basic", start=start, **fields),)


def test_a_bill_has_fees_usage_by_kind_and_vat():
    sheet = edition(fee("9.99"), ACTIVATION, price("0.49", increment="1/1"), MESSAGE)
    made = bill(sheet, call(61), call(61), sms(), call(start="2024-06-01 00:00:00"))
    assert [(line.text, str(line.amount)) for line in made.lines] == [
        ("Basic: Monthly fee", "9.99"),
        ("sms, domestic", "0.20"),
        ("voice, domestic", "1.00"),
    ]
    assert (made.net, made.vat, made.total) == tuple(map(Decimal, ("9.40", "1.79", "11.19")))
    assert made.complete


def test_part_periods_are_billed_by_the_day_and_activation_once():
    sheet = edition(fee("31"), ACTIVATION)
    assert amounts(bill(sheet, subscriptions=since(date(2024, 5, 15)))) == ["25.00", "17.00"]
    assert amounts(bill(sheet, subscriptions=since(date(2024, 4, 16)))) == ["15.50", "16.00"]
    assert amounts(bill(sheet, subscriptions=since(None, end=date(2024, 5, 20)))) == ["20.00"]


def test_a_fee_for_four_weeks_runs_from_the_first_day():
    assert amounts(bill(edition(fee("28", per="4 weeks")))) == ["28.00", "3.00"]


@pytest.mark.parametrize(("later", "lines"), [("62", ["10.00", "42.00"]), ("31", ["31.00"])])
def test_a_new_edition_splits_a_fee_only_if_it_changes_it(later, lines):
    old = edition(fee("31"), valid_to=date(2024, 5, 10))
    assert amounts(bill([old, edition(fee(later), valid_from=date(2024, 5, 11))])) == lines


def test_an_option_booked_later_adds_its_fee_but_no_second_activation():
    sheet = edition(fee("31"), ACTIVATION, fee("3.10", option="Music"))
    listed = since(date(2024, 5, 1), end=date(2024, 5, 21)) + since(
        date(2024, 5, 22), options=("Music",)
    )
    assert amounts(bill(sheet, subscriptions=listed)) == ["25.00", "31.00", "1.00"]


@pytest.mark.parametrize("label", ["Monthly fee", "Spring offer"])
def test_an_offer_replaces_the_fee_for_its_months(label):
    sheet = edition(fee("20"), fee("5", offer=True, offer_months=2, label=label))
    days = date(2024, 4, 1), date(2024, 6, 30)
    made = bill(sheet, days=days, subscriptions=since(days[0]))
    assert amounts(made) == ["5.00", "5.00", "20.00"]


def test_a_plans_fee_replaces_that_of_the_plan_beneath():
    own = fee("7", plans=("Eco",), label="Reduced fee")
    sheet = edition(fee("15"), own, plans=[Plan(name="Eco", based_on="Basic")])
    assert amounts(bill(sheet, plan="Eco")) == ["7.00"]


def test_fees_that_are_not_owed_by_everyone_are_not_billed():
    extras = fee("9", kind="fee"), fee("8", condition="on paper"), fee("7", option="Music")
    assert amounts(bill(edition(fee("5"), *extras))) == ["5.00"]


def test_the_minimum_spend_counts_only_what_it_names():
    domestic_calls = Scope(services=("voice",), destination=Place(domestic=("fixed", "mobile")))
    minimum = fee("5", kind="minimum_spend", label="Minimum", counts=domestic_calls)
    sheet = edition(minimum, price("1"), price("2", destination=WORLD), MESSAGE)
    assert amounts(bill(sheet, call(120), call(60, TOKYO), sms())) == [
        "0.20",
        "2.00",
        "2.00",
        "3.00",
    ]
    assert amounts(bill(sheet, call(360))) == ["6.00"]


def test_each_period_has_its_own_minimum_spend():
    sheet = edition(fee("5", kind="minimum_spend"), price("1"))
    made = bill(sheet, call(600), days=(MAY[0], date(2024, 6, 30)))
    assert amounts(made) == ["10.00", "5.00"]


def test_usage_before_the_bill_has_used_its_share_of_the_allowance():
    sheet = edition(price("1"), allowance(2))
    made = bill(sheet, call(start="2024-05-02 10:00"), call(180), days=(date(2024, 5, 10), MAY[1]))
    assert made.total == 2


def test_vat_is_added_to_net_prices_at_the_rate_of_each_day():
    sheet = edition(fee("10", vat="excluded"), valid_from=date(2020, 1, 1))
    made = bill(
        sheet, call(0, start="2020-06-02 10:00"), days=(date(2020, 6, 1), date(2020, 7, 31))
    )
    assert [(tax.rate * 100, str(tax.vat)) for tax in made.taxes] == [(16, "1.60"), (19, "1.90")]
    assert made.total == Decimal("23.50")


def test_a_fee_printed_gross_and_net_is_owed_once():
    sheet = edition(fee("11.90", label="Fee, gross"), fee("10", vat="excluded", label="Fee, net"))
    assert amounts(bill(sheet)) == ["11.90"]
    assert (amounts(bill(sheet, net=True)), bill(sheet, net=True).total) == (
        ["10.00"],
        Decimal("11.90"),
    )


def test_unknown_vat_is_not_stated():
    made = bill(edition(fee("10", vat=None)))
    assert (made.net, made.vat, made.total, made.complete) == (None, None, 10, True)


def test_unrated_usage_is_shown_and_makes_the_bill_incomplete():
    usage = call(id="1"), call(id="1"), call(60, TOKYO, id="2"), call(start="soon", id="3")
    made = bill(edition(price("1")), *usage)
    assert (made.total, made.complete, made.unrated, made.repeated) == (1, False, 2, 1)
    assert [line.text for line in made.lines[1:]] == [
        "unrated usage, on line 3",
        "unrated usage, on line 4",
    ]


@pytest.mark.parametrize(
    "fees",
    [
        [fee("5", status="review")],
        [fee("5"), fee("6")],
        [fee("5", per=None)],
        [fee("5", bound="min")],
    ],
)
def test_a_fee_in_doubt_is_not_billed(fees):
    made = bill(edition(*fees))
    assert (made.total, made.complete) == (0, False)
    assert "tariffbook correct" in made.lines[0].reason


def test_days_without_an_edition_make_the_bill_incomplete():
    made = bill(edition(fee("31"), valid_from=date(2024, 5, 11)))
    assert (amounts(made), made.complete) == (["None", "21.00"], False)


def test_subscribers_without_usage_are_billed_and_those_who_left_are_not():
    listed = [
        Subscription(subscriber="idle", plan="Basic"),
        Subscription(subscriber="gone", plan="Basic", end=date(2024, 4, 30)),
    ]
    bills = rater(edition(fee("5")), subscriptions=tuple(listed)).bill([], *MAY)
    assert [(made.subscriber, made.total) for made in bills] == [("idle", 5)]


@pytest.mark.parametrize("days", [MAY[::-1], (date.min, date.max)])
def test_days_that_are_no_bill_are_refused(days):
    with pytest.raises(UsageError, match="--from"):
        bill(edition(fee("5")), days=days)


PLANS = [
    edition(
        *(fee("5"), price("0.50")),
        *(fee("20", plans=("Flat",)), allowance(None, plans=("Flat",))),
        fee("1", plans=("Data only",)),
        fee("2", option="Music"),
        valid_to=date(2024, 6, 30),
    ),
    edition(fee("6"), price("0.10"), valid_from=date(2024, 7, 1)),
]


def test_compare_puts_the_cheapest_complete_plan_first():
    costs = compare(PLANS, iter([call(3600)]))
    assert [(cost.plan, cost.total, cost.complete) for cost in costs] == [
        ("Flat", 20, True),
        ("Basic", 35, True),
        ("Data only", 1, False),
    ]


def test_compare_ranks_each_currency_apart():
    francs = [fee("25", plans=("Alpin",), currency="CHF"), allowance(None, plans=("Alpin",))]
    costs = compare([*PLANS, edition(*francs, operator="Bergfunk")], [call(3600)])
    assert [cost.plan for cost in costs] == ["Flat", "Basic", "Data only", "Alpin"]


def test_compare_uses_the_prices_of_any_day():
    (cost,) = compare(PLANS, [call(3600)], on=date(2024, 8, 1))
    assert (cost.plan, cost.fees, cost.usage) == ("Basic", 6, 6)
    with pytest.raises(UsageError, match="--on"):
        compare(PLANS, [call()], on=date(2020, 1, 1))
