from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tariffbook.normalise.model import Band, Hours, Place, Plan, Reference
from tests.rating.tariffs import (
    BERLIN,
    EUROPE,
    FIXED,
    MOBILE,
    O2,
    OFF_PEAK,
    PARIS,
    PARIS_MOBILE,
    PEAK,
    TOKYO,
    VODAFONE,
    WEEKEND,
    WORLD,
    allowance,
    call,
    charges,
    data,
    edition,
    price,
    rate,
    rater,
    reason,
    sms,
)


@pytest.mark.parametrize(
    ("increment", "seconds", "billed"),
    [("60/1", 1, 60), ("60/1", 61, 61), ("10/10", 11, 20), ("30/6", 31, 36), (None, 61, 120)],
)
def test_a_call_is_rounded_up_to_its_increments(increment, seconds, billed):
    (row,) = rate(edition(price("0.60", increment=increment)), call(seconds))
    assert (row["billed"], row["charge"]) == (billed, Decimal(billed) / 100)
    assert row["increment"] == (increment or "60/60 (assumed)")


def test_the_plans_increment_holds_only_where_the_price_gives_none():
    prices = price("0.60"), price("0.60", destination=WORLD, increment="60/60")
    sheet = edition(*prices, plans=[Plan(name="Basic", increment="10/10")])
    assert charges(sheet, call(11), call(11, TOKYO)) == ["0.2", "0.6"]


def test_a_charge_is_rounded_once_and_half_up():
    sheet = edition(price("0.003", increment="1/1"))
    assert charges(sheet, call(1), call(3), call(180)) == ["0.0001", "0.0002", "0.009"]


def test_the_largest_record_at_a_fine_price_is_exact():
    sheet = edition(price("15.3612345", service="data", per="GB", increment="1 kB"))
    exact = Decimal("15.3612345") * 10**13 / 1024**3 / Decimal("1.19")
    assert charges(sheet, data(10**13), net=True) == [f"{exact:.4f}"]


def test_a_price_that_could_overflow_is_refused():
    sheet = edition(price("0." + "1" * 40, service="data", per="GB"))
    assert "too many digits" in reason(sheet, data(1))


def test_nothing_is_owed_for_no_time_or_for_a_call_received_at_home():
    sheet = edition(price("1"), price("0.2", kind="setup", per="call"))
    usage = call(0), call(0, TOKYO), call(90, direction="in"), sms(direction="in")
    assert charges(sheet, *usage) == ["0"] * 4


def test_the_most_specific_place_wins():
    sheet = edition(
        price("5", destination=WORLD),
        price("4", destination=EUROPE),
        price("3", destination=Place(countries=("FR",))),
        price("2", destination=Place(countries=("FR",), line="mobile")),
        price("1", destination=Place(prefixes=("00336123",))),
    )
    numbers = TOKYO, "004315123456", PARIS, "+33698765432", PARIS_MOBILE
    assert charges(sheet, *(call(60, n) for n in numbers)) == ["5", "4", "3", "2", "1"]


def test_patterns_short_codes_and_exceptions():
    sheet = edition(
        price("1", destination=Place(prefixes=("09x0",), except_prefixes=("0990",))),
        price("2", destination=Place(prefixes=("0930",))),
        price("3", destination=Place(prefixes=("118",))),
        price("4", destination=Place(numbers=("11877",))),
    )
    numbers = "0900123456", "+49930123456", "0990123456", "11822", "11877", "118770"
    assert charges(sheet, *(call(60, n) for n in numbers)) == ["1", "2", None, "3", "4", "3"]


@pytest.mark.parametrize(
    "number", ["09001234567", "08001234567", "11822", "4930901820", "+8816123456"]
)
def test_an_ordinary_price_is_never_used_for_a_number_that_is_not(number):
    sheet = edition(price("1"), price("2", destination=WORLD))
    assert "no price" in reason(sheet, call(60, number))


@pytest.mark.parametrize(
    ("country", "numbers"),
    [
        ("ES", ["912345678", "+34912345678", "0033142685300", "11822"]),
        ("US", ["2122345678", "12122345678", "01133142685300", "11822"]),
        ("IT", ["0236618300", "+390236618300", "0033142685300", "11822"]),
    ],
)
def test_numbers_are_read_as_dialled_in_the_sheets_country(country, numbers):
    short = price("3", destination=Place(prefixes=("118",)))
    sheet = edition(price("1"), price("2", destination=WORLD), short, country=country)
    assert charges(sheet, *(call(60, n) for n in numbers)) == ["1", "1", "2", "3"]


def test_countries_that_share_a_calling_code():
    sheet = edition(
        price("1", destination=Place(countries=("US", "GB", "RU"))), price("2", destination=WORLD)
    )
    new_york, jamaica, guernsey, almaty = (
        "+12122345678",
        "+18769123456",
        "+441481256789",
        "+77272581234",
    )
    usage = (call(60, n) for n in (new_york, jamaica, guernsey, almaty, "+19992345678"))
    assert charges(sheet, *usage) == ["1", "2", "1", "2", None]


def test_a_number_that_may_be_fixed_or_mobile_is_rated_only_if_both_cost_the_same():
    def sheet(mobile):
        usa = {"fixed": "1", "mobile": mobile}
        return edition(
            *(price(a, destination=Place(countries=("US",), line=k)) for k, a in usa.items())
        )

    assert charges(sheet("1"), call(60, "+12122345678")) == ["1"]
    assert "fixed or mobile" in reason(sheet("2"), call(60, "+12122345678"))


def test_a_listed_country_never_falls_back_to_the_rest_of_the_world():
    rest = Place(rest_of_world=True, except_countries=("JP",))
    sheet = edition(price("1", destination=EUROPE, band=PEAK), price("2", destination=rest))
    night = call(60, PARIS, start="2024-05-15 23:00:00")
    assert charges(sheet, night, call(60, TOKYO), call(60, "+8613123456789")) == [None, None, "2"]


NETWORKS = (
    price("1", destination=Place(domestic=("on_net",))),
    price("2", destination=Place(domestic=("off_net",))),
    price("3", destination=Place(networks=("Vodafone D2",))),
)


def test_networks_by_range_or_by_the_network_column():
    sheet = edition(*NETWORKS, operator="congstar")
    usage = call(60, "01711234567"), call(60, O2), call(60, VODAFONE), call(60, O2, network="D1")
    assert charges(sheet, *usage, call(60, None, network="vodafone")) == ["1", "2", "3", "1", "3"]
    assert "network" in reason(sheet, call(60, O2, network="Fernfunk"))


def test_without_a_profile_only_the_network_column_tells_what_is_on_net():
    sheet = edition(*NETWORKS)
    assert "network column" in reason(sheet, call(60, O2))
    usage = (call(60, O2, network=name) for name in ("Nordfunk", "on-net", "off_net", "O2"))
    assert charges(sheet, *usage) == ["1", "1", None, "2"]


def test_other_networks_are_all_networks_on_a_sheet_with_no_word_of_its_own():
    assert charges(edition(*NETWORKS[1:]), call(60, O2)) == ["2"]


def test_the_mailbox_is_on_net_unless_it_has_a_price():
    own = price("0.5", destination=Place(domestic=("mailbox",)))
    assert charges(edition(*NETWORKS, operator="congstar"), call(60, "9577")) == ["1"]
    assert charges(edition(*NETWORKS, own, operator="congstar"), call(60, "9577")) == ["0.5"]


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ([price("1", bound="max")], "only a ceiling"),
        ([price("1", status="review")], "awaits review"),
        ([price("1"), price("2")], "two prices"),
        ([price("1"), price("2", status="review")], "awaits review"),
        ([price("1"), price("2", destination=FIXED, status="review")], "awaits review"),
        ([price("1"), price("2", kind="setup", status="review")], "awaits review"),
        ([price("1", band=Band(name="Business hours"))], "does not say when"),
        ([price("1", per=None)], "no unit"),
        ([price("1", increment="by the hour")], "not understood"),
        ([price("1", condition="for members")], "no price"),
        ([price(None, reference=Reference(text="see the provider"))], "no sheet at hand"),
        ([price("1"), price("2", kind="setup", currency="USD")], "currencies"),
    ],
)
def test_what_is_uncertain_is_unrated(prices, words):
    assert words in reason(edition(*prices), call())


def test_a_price_printed_twice_is_no_tie():
    assert charges(edition(price("1"), price("1.00", increment="60/1")), call(90)) == ["1.5"]


BANDS = edition(
    price("0.60", band=PEAK, increment="60/1"),
    price("0.30", band=OFF_PEAK, increment="60/1"),
    price("0.06", band=WEEKEND, increment="60/1"),
)


@pytest.mark.parametrize(
    ("start", "seconds", "charge"),
    [
        ("2024-05-15 17:59:30", 90, "0.75"),
        ("2024-05-15 18:00:00", 60, "0.3"),
        ("2024-05-17 19:59:00", 180, "0.42"),
        ("2024-05-09 10:00:00", 60, "0.06"),
        ("2024-05-15T16:30:00Z", 60, "0.3"),
        ("2024-01-17T16:30:00Z", 60, "0.6"),
    ],
)
def test_an_increment_is_priced_by_the_band_it_starts_in(start, seconds, charge):
    assert charges(BANDS, call(seconds, start=start)) == [charge]


def test_a_whole_call_can_be_priced_by_its_starting_band():
    assert charges(BANDS, call(180, start="2024-05-17 19:59:00"), whole_call=True) == ["0.9"]


def test_bands_that_only_overlap_tie():
    late = Band(name="Late", hours=(Hours(days=(3,), start=540, end=1380),))
    assert "two prices" in reason(edition(price("1", band=PEAK), price("2", band=late)), call())


def test_bands_need_the_zone_of_a_country_that_has_several():
    sheet = edition(price("1", band=PEAK), price("2", band=OFF_PEAK), country="MN")
    record = call(60, "+97699112233", start="2024-05-15T10:00:00Z")
    assert "--sheet-timezone" in reason(sheet, record)
    assert charges(sheet, record, timezone="Asia/Ulaanbaatar") == ["2"]


def test_fees_go_with_the_price_that_they_stand_beside():
    france, mobile = Place(prefixes=("+33",)), Place(prefixes=("+336",))
    sheet = edition(
        price("0", destination=france, to_second=60),
        price("0.25", destination=france, from_second=60),
        price("0.10", destination=france, kind="setup", per="call"),
        price("1", destination=france, kind="cap", per="call"),
        price("0.50", destination=mobile),
    )
    usage = call(60, PARIS), call(121, PARIS), call(900, PARIS), call(180, PARIS_MOBILE)
    assert charges(sheet, *usage) == ["0.1", "0.6", "1", "1.5"]


def test_a_set_up_fee_on_its_own_holds_wherever_its_place_does():
    prices = price("1", destination=FIXED), price("2", destination=MOBILE)
    sheet = edition(*prices, price("0.15", kind="setup", per="call"))
    assert charges(sheet, call(), call(60, O2)) == ["1.15", "2.15"]


def test_one_amount_for_a_call_or_an_sms():
    vote = price("0.50", per="call", also=("sms",), destination=Place(prefixes=("0137",)))
    assert charges(edition(vote), call(500, "01371234"), sms("01371234")) == ["0.5", "0.5"]


def test_mms_by_size():
    small = price("0.40", service="mms", per="message", up_to_bytes=1000)
    large = price("0.90", service="mms", per="message", over_bytes=1000, up_to_bytes=9000)
    usage = [sms(service="mms", bytes=size) for size in (1000, 1001, 9001, None)]
    rows = rate(edition(small, large), *usage)
    assert [row["charge"] for row in rows] == [Decimal("0.4"), Decimal("0.9"), None, None]
    assert "bytes column" in rows[3]["reason"]


def test_the_smallest_size_band_wins_and_data_has_none():
    sizes = {"1": 1000, "2": 9000, "3": None}
    prices = [price(a, service="mms", per="message", up_to_bytes=n) for a, n in sizes.items()]
    usage = (sms(service="mms", bytes=size) for size in (5, 1001, 9001))
    assert charges(edition(*prices), *usage) == list(sizes)
    tier = price("1", service="data", per="MB", up_to_bytes=9000)
    assert "range of volume" in reason(edition(tier), data(5))


def test_a_surcharge_on_usage_that_is_included_at_home_is_in_doubt():
    like_home = Reference(text="as at home", to="domestic")
    prices = price("1"), price("0.05", kind="surcharge", visited=EUROPE, reference=like_home)
    assert charges(edition(*prices), call(visited="AT")) == ["1.05"]
    assert "included units" in reason(edition(*prices, allowance(5)), call(visited="AT"))


def test_data_by_block_with_a_fee_for_each_day_of_use():
    sheet = edition(
        price("0.10", service="data", per="50 kB"),
        price("0.49", service="data", per="day", kind="day_fee"),
    )
    usage = [data(51201, "2024-05-15 23:59:00"), data(1), data(0, "2024-05-15 08:00:00")]
    assert charges(sheet, *usage, data(1, "2024-05-16 00:00:00")) == ["0.2", "0.59", "0", "0.59"]


def test_data_with_no_increment_is_charged_by_the_kilobyte():
    (row,) = rate(edition(price("25", service="data", per="GB")), data(1_500_000))
    assert (row["charge"], row["increment"]) == (Decimal("0.0349"), "blocks of 1 kB (assumed)")


def test_data_by_time_needs_seconds():
    sheet = edition(price("1.90", service="data", per="10 minutes"))
    assert charges(sheet, data(5, seconds=601)) == ["3.8"]
    assert "seconds column" in reason(sheet, data(5))


def test_roaming_by_visited_and_called_zone():
    home_and_europe = Place(countries=("DE", *EUROPE.countries), zones=("Europe",))
    sheet = edition(
        price("1"),
        price("2", visited=EUROPE, destination=home_and_europe),
        price("3", visited=EUROPE, destination=WORLD),
        price("4", visited=WORLD),
        price("5", visited=WORLD, direction="in"),
        price("6", visited=WORLD, destination=Place(local=True)),
    )
    usage = [(BERLIN, "DE"), (BERLIN, "AT"), (TOKYO, "AT"), (PARIS, "JP"), (TOKYO, "JP")]
    calls = [call(60, number, visited=visited) for number, visited in usage]
    assert charges(sheet, *calls, call(60, None, visited="JP", direction="in")) == list("123465")
    assert "in JP" in reason(sheet, call(60, "09001234567", visited="JP"))


def test_a_reference_to_a_labelled_price_with_a_surcharge():
    hotline = Place(numbers=("2424",))
    pointer = Reference(text="Service price", to="label", label="Service price")
    base = price("0.30", label="all day", context=("Service price",), condition="service numbers")
    apart = [price(None, reference=pointer), price("0.70", kind="surcharge", per="call")]
    together = [price("0.70", kind="surcharge", per="call", reference=pointer)]
    for prices in apart, together:
        placed = [replace(each, destination=hotline) for each in prices]
        (row,) = rate(edition(base, *placed), call(120, "2424"))
        assert row["charge"] == Decimal("1.30")
        assert 'as "Service price"' in row["explanation"]


def test_references_to_other_places():
    sheet = edition(
        price("1", destination=FIXED, increment="1/1"),
        price("2", destination=MOBILE),
        price("3", destination=WORLD),
        price(
            None,
            destination=Place(numbers=("115",)),
            reference=Reference(text="a", to="place", place=FIXED),
        ),
        price(
            None, visited=EUROPE, destination=EUROPE, reference=Reference(text="b", to="domestic")
        ),
        price(
            None,
            visited=EUROPE,
            destination=WORLD,
            reference=Reference(text="c", to="international"),
        ),
        price(None, service="fax", reference=Reference(text="d", to="domestic")),
        allowance(1, destination=MOBILE),
    )
    abroad = [call(120, number, visited="AT") for number in (PARIS, PARIS_MOBILE, TOKYO)]
    assert charges(sheet, call(30, "115"), *abroad, call(service="fax")) == [
        "0.5",
        "2",
        "2",
        "6",
        "1",
    ]


def test_references_in_a_circle_are_unrated():
    def pointing(label, target):
        return price(None, label=label, reference=Reference(text=target, to="label", label=target))

    sheet = edition(pointing("A", "B"), replace(pointing("B", "A"), condition="never"))
    assert reason(sheet, call())


def test_an_offer_holds_until_its_last_day():
    sheet = edition(
        price("0.60", band=PEAK, struck=True),
        price("0.30", band=OFF_PEAK),
        price("0.10", offer=True, ends=date(2024, 5, 15)),
    )
    assert charges(sheet, call(), call(start="2024-05-16 10:00:00")) == ["0.1", "0.6"]


def test_a_whole_call_is_priced_by_the_edition_in_which_it_starts():
    old = edition(price("1"), valid_to=date(2024, 5, 15))
    new = edition(price("2"), valid_from=date(2024, 5, 16), valid_to=date(2024, 5, 31))
    usage = call(120, start="2024-05-15 23:59:30"), call(120, start="2024-05-15T22:00:00Z")
    assert charges([new, old], *usage) == ["2", "4"]
    assert "before the first edition" in reason([old, new], call(0, start="2023-12-31 10:00:00"))
    assert "ended on 2024-05-31" in reason([old, new], call(start="2024-06-01 00:00:00"))


@pytest.mark.parametrize(
    ("printed", "gross", "net"),
    [
        ({"included": "1.19"}, ("1.19", "included"), ("1", "excluded")),
        ({"included": "1.20", "excluded": "1.01"}, ("1.2", "included"), ("1.01", "excluded")),
        ({"excluded": "1"}, ("1", "excluded"), ("1", "excluded")),
        ({None: "1"}, ("1", "unknown"), ("1", "unknown")),
    ],
)
def test_gross_and_net(printed, gross, net):
    sheet = edition(*(price(amount, vat=vat) for vat, amount in printed.items()))
    for switch, (charge, vat) in (False, gross), (True, net):
        (row,) = rate(sheet, call(), net=switch)
        assert (row["charge"], row["vat"]) == (Decimal(charge), vat)


def test_vat_is_taken_off_at_the_rate_of_the_day():
    sheet = edition(price("1"), valid_from=date(2020, 1, 1), vat_rate=Decimal("0.19"))
    usage = call(start="2020-06-30 10:00:00"), call(start="2020-07-01 10:00:00")
    assert charges(sheet, *usage, net=True) == ["0.8403", "0.8621"]
    nowhere = edition(price("1", destination=WORLD), country=None)
    assert "VAT rate" in reason(nowhere, call(60, TOKYO), net=True)


def test_a_charge_explains_itself():
    (row,) = rate(BANDS, call(90, start="2024-05-15 17:59:30"), net=True)
    assert row["prices"] == [record.id for record in BANDS.records[:2]]
    assert (row["band"], row["source"]) == ("Peak; Off-peak", "list.pdf p. 1")
    assert row["explanation"] == (
        "0.60 per minute (Calls, Peak), then 0.30 per minute (Calls, Off-peak); 60/1; "
        "19 % VAT taken off"
    )


def test_a_rater_gives_the_same_rows_whatever_it_rated_before():
    fresh, used = rater(BANDS), rater(BANDS)
    used.rate_rows([call(start="2024-05-18 10:00:00"), call(60, TOKYO)])
    assert used.rate_rows([call(), call(61)]) == fresh.rate_rows([call(), call(61)])
