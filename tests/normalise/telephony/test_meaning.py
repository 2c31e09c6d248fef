"""What a price is for, and that one which is not understood prices nothing."""

from dataclasses import replace
from datetime import date

import pytest

from tariffbook.extract.model import Table, Word
from tariffbook.extract.read import read_document
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import normalise
from tariffbook.sources.source import source_from_bytes
from tests.normalise.telephony.rated import assert_charges, read

DAY = "2024-10-09"
LANDLINE, MOBILE = "02079460123", "07400123456"
PARIS, BERLIN, TOKYO = "+33123456789", "+493023125123", "+81312345678"
MB = 1024 * 1024


def table(*rows):
    first, *others = (f"| {row} |" for row in rows)
    return "\n".join([first, "|---" * (rows[0].count("|") + 1) + "|", *others])


def sheet(*blocks, **hints):
    text = "\n\n".join(["# Price guide", "All prices include VAT.", *blocks])
    usual = {"country": "GB", "language": "en", "plan": "Basic", "operator": "Quillnet"}
    return read(text, valid_from=date(2024, 1, 1), **usual | hints)


def check(sheet, *cases, options=()):
    assert_charges(sheet, "Basic", DAY, cases, options)


def calls(*rows):
    return table("Calls | Price per minute", *rows)


@pytest.mark.parametrize(
    "label",
    ["Zorblax line", "Premium rate numbers", "Diverted calls to landlines", "Satellite phones"],
)
def test_a_price_that_is_not_understood_is_no_general_price(label):
    found = sheet(calls("To mobiles | £0.30", f"{label} | £2.00"))
    check(found, (MOBILE, "0.30"), (LANDLINE, None))
    assert found.prices[1].condition == label


def test_a_qualified_price_gives_way_to_the_plain_one():
    rows = ["France | £0.10", "France alternative carrier | £0.90", "Germany wholesale | £0.20"]
    check(sheet("## International calls", calls(*rows)), (PARIS, "0.10"), (BERLIN, "0.20"))


def test_an_unknown_country_is_not_the_rest_of_the_world():
    found = sheet("## International calls", calls("France | £0.10", "Atlantis | £0.90"))
    check(found, (PARIS, "0.10"), (TOKYO, None), (LANDLINE, None))


def test_beside_an_undefined_zone_the_rest_of_the_world_is_unknown():
    found = sheet("## International calls", calls("Zone 1 | £0.20", "Rest of the world | £1.50"))
    check(found, (PARIS, None), (TOKYO, None))
    assert {f.check for price in found.prices for f in price.findings} == {"undefined_zone"}


def test_a_listed_country_without_a_price_is_not_the_rest_of_the_world():
    rows = ["Zone 1: France, Spain | £0.20", "Zone 2: Japan, China | -", "Other countries | £1.50"]
    check(sheet("## International calls", calls(*rows)), (TOKYO, None), (BERLIN, "1.50"))


def test_each_table_has_its_own_zones():
    found = sheet(
        "## International calls",
        calls("Zone 1 | £0.20", "Zone 2 | £0.90"),
        "Zone 1: France, Spain. Zone 2: Germany, Japan.",
        "## Roaming",
        calls("Zone 1 | £0.50", "Zone 2 | £2.00"),
        "Zone 1: France, Germany. Zone 2: Japan, Spain.",
    )
    check(found, (BERLIN, "0.90"), (f"{LANDLINE} @DE", "0.50"), (f"{LANDLINE} @ES", "2.00"))


def test_brackets_add_countries_only_where_they_say_so():
    zone = "Zone 1: France (incl. Monaco), Hong Kong (China), Narnia, Italy (except San Marino)"
    (found,) = sheet("## International calls", calls(f"{zone} | £0.20")).zones
    assert (found.countries, found.unresolved) == (("FR", "HK", "IT", "MC"), ("Narnia",))


def test_countries_are_taken_out_of_a_zone():
    rows = ["EU except France | £0.10", "Worldwide excluding Japan | £1.00"]
    found = sheet("## International calls", calls(*rows))
    check(found, (BERLIN, "0.10"), (PARIS, "1.00"), (TOKYO, None))


def test_a_table_may_give_each_country_its_zone():
    found = sheet(
        "## International calls",
        calls("Zone 1 | £0.20", "Zone 2 | £0.90"),
        table("Country | Zone", "France | 1", "Japan | 2", "Germany | 1"),
    )
    check(found, (BERLIN, "0.20"), (TOKYO, "0.90"))


def test_calling_codes_need_no_plus():
    rows = ["France | 33 | £0.10", "France | 336, 337 | £0.25", "Satellite | 870 | £6.00"]
    found = sheet(table("Destination | Dial code | Price per minute", *rows), "Calls from the UK.")
    check(found, (PARIS, "0.10"), ("+33612345678", "0.25"), ("+870773123456", "6.00"))


def test_a_band_is_what_its_own_footnote_says():
    found = sheet(
        calls("Landlines, peak¹ | £0.20", "Landlines, off-peak¹ | £0.10"),
        calls("Mobiles, peak² | £0.40", "Mobiles, off-peak² | £0.30"),
        "¹ Peak: Monday to Friday 8am to 6pm. Off-peak: all other times.",
        "² Peak: Monday to Friday 8am to 8pm. Off-peak: all other times.",
    )
    check(found, (f"{LANDLINE} 19:00", "0.10"), (f"{MOBILE} 19:00", "0.40"))


def test_a_sheet_may_coin_the_names_of_its_bands():
    found = sheet(
        calls("Landlines, Lark time | £0.20", "Landlines, Owl time | £0.10"),
        "Lark time: daily 06:00 to 22:00. Owl time: all other times.",
    )
    check(found, (LANDLINE, "0.20"), (f"{LANDLINE} 23:00", "0.10"))


def test_a_band_without_hours_is_not_rated():
    check(sheet(calls("Landlines, evening | £0.10")), (f"{LANDLINE} 20:00", None))


def test_first_and_further_minutes():
    rows = ["Mobiles, first 2 minutes | £0.50", "Mobiles, each additional minute | £0.10"]
    check(sheet(calls(*rows)), (f"{MOBILE} 240s", "1.20"))


def test_size_bands_leave_no_gap():
    found = sheet(
        table(
            "MMS | Price per message", "0-50 kB | £0.20", "51-200 kB | £0.40", "over 200 kB | £0.80"
        )
    )
    sizes = {51_200: "0.20", 51_201: "0.40", 204_800: "0.40", 204_801: "0.80"}
    check(found, *((f"mms {MOBILE} {size}B", charge) for size, charge in sizes.items()))


def test_a_local_price_of_its_own_leaves_landline_calls_unrated():
    found = sheet(calls("Local calls | £0.03", "National calls | £0.08", "Mobiles | £0.20"))
    check(found, (LANDLINE, None), (MOBILE, "0.20"))


def test_the_operators_name_means_its_own_network():
    found = sheet(calls("To Quillnet mobiles | £0.05", "To other UK mobiles | £0.30"))
    assert [price.destination.domestic for price in found.prices] == [("on_net",), ("off_net",)]


def test_an_allowance_may_be_limited_in_time_and_destination():
    found = sheet(
        table(
            "Plan | Basic", "Monthly charge | £5.00", "Inclusive weekend minutes to landlines | 100"
        ),
        calls("To landlines and mobiles | £0.20"),
    )
    check(
        found, (LANDLINE, "0.20"), (f"{LANDLINE} 2024-10-12", "0"), (f"{MOBILE} 2024-10-12", "0.20")
    )


def test_data_may_stop_when_it_is_used_up():
    found = sheet(
        table("Plan | Basic", "Monthly charge | £5.00", "Inclusive data | 1 GB"),
        "When your data is used up, it stops until the next month.",
    )
    assert [allowance.stops for allowance in found.allowances] == [True]


def test_roaming_data_is_not_for_use_at_home():
    found = sheet(
        table(
            "Plan | Basic",
            "Monthly charge | £5.00",
            "Inclusive data in the EU | 1 GB",
            "Data, per MB | £0.02",
        ),
    )
    check(found, (f"data {MB}B @FR", "0"), (f"data {MB}B", "0.02"))


def test_a_chapter_on_request_replaces_the_preset_one():
    found = sheet(
        "## Travel Simple",
        "Travel Simple is set by default.",
        table(
            "Roaming | Price per minute",
            "Calls made in France | £0.50",
            "Calls made in Japan | £2.00",
        ),
        "## Travel Classic",
        "On request, instead of Travel Simple.",
        table("Roaming | Price per minute", "Calls made in France | £0.80"),
    )
    check(found, (f"{LANDLINE} @FR", "0.50"))
    check(found, (f"{LANDLINE} @FR", "0.80"), (f"{LANDLINE} @JP", None), options=["Travel Classic"])


def test_a_quantity_outside_a_table_of_fees_is_no_allowance():
    found = sheet(
        calls("To mobiles | £0.30"),
        table("Activity | Data needed", "One hour of video | 1 GB", "One hour of music | 100 MB"),
    )
    assert found.allowances == ()


def test_a_minimum_spend_may_name_what_does_not_count():
    found = sheet(
        table("Plan | Basic", "Monthly minimum spend¹ | £5.00"),
        "¹ Texts and premium numbers do not count towards it.",
    )
    (counts,) = (price.counts for price in found.prices)
    assert counts.services == ("voice", "mms", "data")
    assert counts.destination.rest_of_world and not counts.destination.prefixes


def test_outside_a_zone_is_all_other_countries():
    found = sheet(table("Data | Price per MB", "In the EU | £0.01", "Outside the EU | £3.00"))
    check(found, (f"data {MB}B @FR", "0.01"), (f"data {MB}B @JP", "3.00"), (f"data {MB}B", None))


def test_each_label_column_has_the_role_of_its_header():
    rows = ["France | UK | £0.10", "France | Japan | £0.90", "Japan | UK | £2.00"]
    found = sheet("## Roaming", table("Calling from | Calling to | Price per minute", *rows))
    check(found, (f"{TOKYO} @FR", "0.90"), (f"{LANDLINE} @JP", "2.00"), (f"{PARIS} @JP", None))


def test_an_unknown_destination_abroad_is_no_general_price():
    found = sheet(
        "## Roaming in France", calls("Calls to the UK | £0.10", "Calls to Atlantis | £0.90")
    )
    check(found, (f"{LANDLINE} @FR", "0.10"), (f"{TOKYO} @FR", None))


def test_emergency_numbers_may_be_called_free_in_a_line_of_text():
    found = sheet(calls("To mobiles | £0.30"), "Emergency calls (999, 112) are free.")
    check(found, ("999", "0"), ("123", None))


def doubting(text, word):
    """The sheet as if OCR had not been sure of one word."""

    def passage(each):
        lines = [
            replace(line, words=(Word(text=word, doubt="the engines disagree"),))
            if word in line.text.split()
            else line
            for line in each.lines
        ]
        return replace(each, lines=tuple(lines))

    document = read_document(source_from_bytes("sheet.md", text.encode()))
    blocks = [
        replace(block, cells=tuple(map(passage, block.cells)))
        if isinstance(block, Table)
        else passage(block)
        for block in document.blocks
    ]
    hints = Hints(country="GB", language="en", plan="Basic")
    return normalise(replace(document, blocks=tuple(blocks)), hints)


def test_doubted_hours_send_the_prices_of_their_band_to_review():
    blocks = [calls("Landlines, peak | £0.20", "Mobiles | £0.30"), "Peak: daily 08:00 to 18:00 hrs"]
    prices = doubting("\n\n".join(blocks), "18:00").prices
    assert [price.status for price in prices] == ["review", "accepted"]


def test_a_doubted_quantity_sends_its_allowance_to_review():
    text = table("Plan | Basic", "Monthly charge | £5.00", "Inclusive minutes | 100 mins")
    (allowance,) = doubting(text, "100").allowances
    assert (allowance.status, allowance.findings[0].check) == ("review", "doubtful_quantity")


def test_a_range_of_calling_codes_holds_those_between():
    rows = ["Japan | 81 | £0.10", "Japan mobile | 8170-8190 | £0.25"]
    found = sheet("## Calls", table("Destination | Dial code | Price per minute", *rows))
    check(found, (TOKYO, "0.10"), ("+818012345678", "0.25"))


def test_the_rows_under_an_undefined_zone_do_not_define_it():
    rows = ["Asia | Free", "Japan | £1.00", "Rest of the world | £2.00"]
    found = sheet("## Roaming", calls(*rows))
    check(found, (f"{LANDLINE} @JP", "1.00"), (f"{LANDLINE} @FR", None), (f"{LANDLINE} @BR", None))


def test_each_size_limit_starts_where_the_smaller_one_ends():
    found = sheet(table("MMS | Price per message", "up to 30 kB | £0.20", "up to 300 kB | £0.40"))
    check(found, (f"mms {MOBILE} 1000B", "0.20"), (f"mms {MOBILE} 40000B", "0.40"))


def test_a_row_of_surcharges_belongs_to_the_number_above_it():
    found = sheet(
        calls("Mobiles | £0.30", "Weather line 2277 | £0.50", "Surcharge per call | £1.00")
    )
    check(found, (MOBILE, "0.30"), ("2277", "1.50"))


def test_data_that_is_slowed_goes_on_without_charge():
    speeds = table("Speed | Download | Upload", "After 2 GB slowed to | 64 kbit/s | 32 kbit/s")
    found = sheet(speeds, table("Plan | Basic", "Monthly charge | £5.00"))
    assert [allowance.quantity for allowance in found.allowances] == [2, None]
    check(found, (f"data {3000 * MB}B", "0"))


def test_another_tables_zones_do_not_narrow_the_rest_of_the_world():
    zones = ["Zone 1: France, Spain | £0.10", "Zone 2: Japan, China | £1.00"]
    data = table("Data | Price per MB", "Zone 1 | £0.01", "All other countries | £3.00")
    found = sheet("## Roaming", calls(*zones), "### Data", data)
    check(found, (f"data {MB}B @FR", "0.01"), (f"data {MB}B @JP", "3.00"))


def test_an_unlisted_continent_holds_only_what_it_surely_holds():
    found = sheet("## International calls", calls("Europe | £0.20", "Rest of the world | £1.50"))
    check(found, (PARIS, "0.20"), ("+902123456789", None), (TOKYO, "1.50"))


def test_the_rest_of_the_world_is_not_part_of_the_zone_above_it():
    rows = ["**Zone 1¹** | ", "Peak (8am to 6pm) | £0.90", "Rest of the world | £1.80"]
    found = sheet("## International calls", calls(*rows), "¹ Zone 1: France, Spain, Italy.")
    check(found, (PARIS, "0.90"), (TOKYO, "1.80"))


def test_a_price_plus_a_charge_that_is_not_printed_is_unrated():
    rows = "Calls to landlines | 10p", "0845 numbers | 45p plus the service charge"
    check(sheet(calls(*rows)), (LANDLINE, "0.10"), ("08451234567", None))
