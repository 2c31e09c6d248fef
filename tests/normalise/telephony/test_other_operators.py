"""Sheets of invented operators, worded as their countries word them, from text to charge."""

from tests.normalise.telephony.rated import assert_charges, read_file

WEDNESDAY = "2024-10-09"
SATURDAY = "2024-10-12"
BERLIN, BERLIN_MOBILE = "+493023125123", "+491713920012"
LONDON, LONDON_MOBILE = "02079460123", "07400123456"
NEW_YORK, TOKYO, ZURICH = "+12125550123", "+81312345678", "+41446681800"
MB = 1024 * 1024


def test_british_mobile_plan():
    cases = [
        (f"{LONDON} 540s", "0"),
        (f"{LONDON_MOBILE} @FR", "0"),
        (f"{LONDON} 90s", "0.675"),
        ("03069990123", "0.45"),
        (LONDON_MOBILE, "0.55"),
        *[(f"sms {LONDON_MOBILE}", charge) for charge in ("0", "0", "0.12")],
        (f"mms {LONDON_MOBILE} 200000B", "0.60"),
        (f"mms {LONDON_MOBILE} 400000B", None),
        (f"data {501 * MB}B", "0.05"),
        ("999", "0"),
        ("05612345678", "0.31"),
        ("07012345678", "0.75"),
        ("08721234567", "0.66"),
        ("08741234567", None),
        ("118500", "1.80"),
        ("123", "0.40"),
        ("+870773123456", None),
        ("+353850123456", "0.19"),
        (BERLIN, "0.20"),
        (BERLIN_MOBILE, "0.30"),
        (f"sms {NEW_YORK}", "0.25"),
        (TOKYO, "2.00"),
        ("+442079460123 @US", "1.20"),
        (f"{NEW_YORK} @US", "0.90"),
        (f"{BERLIN} @US", "1.60"),
        (f"{LONDON} @JP in 120s", "2.50"),
        (f"{LONDON} @MC in", "0"),
        (f"data {MB}B @TR", "3.00"),
    ]
    assert_charges(read_file("uk-mobile.md"), "Lite", WEDNESDAY, cases)


def test_british_fixed_line():
    cases = [
        (LONDON, "0.34"),
        (f"{LONDON} 06:30", "0.27"),
        (f"{LONDON} {SATURDAY}", "0.23"),
        (f"{LONDON_MOBILE} 20:00", "0.36"),
    ]
    sheet = read_file("uk-fixed.md", plan="Standard Line")
    assert_charges(sheet, "Standard Line", WEDNESDAY, cases)
    zones = {zone.name: zone.countries for zone in sheet.zones}
    assert zones["Europe 2"] == ("AL", "RS", "UA")


def test_swiss_plan():
    cases = [
        ("0446681800", "0.30"),
        ("0781234567 19:00", "0.35"),
        ("0848123456", "0.08"),
        ("sms 0781234567", "0.15"),
        (f"sms {BERLIN_MOBILE}", "0.25"),
        (BERLIN_MOBILE, "0.80"),
        ("+38328012345", "0.90"),
        (TOKYO, "1.80"),
        (f"{ZURICH} @GB", "0.50"),
        (f"{NEW_YORK} @US", "1.20"),
        (f"{BERLIN} @JP", "4.90"),
        (f"{ZURICH} @TR in", "0.90"),
        (f"sms {ZURICH} @BR", "0.90"),
        (f"data {MB}B", "0"),
        (f"data {MB}B @IT", "0.10"),
    ]
    assert_charges(read_file("swiss.md"), "Gipfel", WEDNESDAY, cases)


def test_german_mobile_plan():
    cases = [
        (f"{BERLIN} 240s", "0"),
        (f"{BERLIN} 120s @FR", "0.11"),
        (f"sms {BERLIN_MOBILE}", "0.09"),
        (f"data {2048 * MB}B", "0"),
        ("+4315123456", "0.22"),
        ("+442079460123", "1.49"),
        (f"sms {ZURICH}", "0.19"),
        (f"{NEW_YORK} @NO", "1.39"),
        (f"{BERLIN} @CH", "1.29"),
        (f"{TOKYO} @JP", "2.99"),
        (f"{BERLIN} @TR in", "0.65"),
        ("01803123456", "0.09"),
        ("01806123456 600s", "0.20"),
        ("115", "0.11"),
        ("11880", None),
    ]
    assert_charges(read_file("german.md"), "Welle Klein", WEDNESDAY, cases)


def test_german_fixed_line():
    sheet = read_file("german-fixed.md")
    cases = [
        (BERLIN, "0.045"),
        (f"{BERLIN} 18:00", "0.025"),
        (f"{BERLIN} 2024-10-03", "0.025"),
        (BERLIN_MOBILE, "0.17"),
        ("01791234567", "0.21"),
        ("+436641234567", "0.249"),
        (NEW_YORK, "0.039"),
        ("+15062345678", "0.059"),
        ("+420601123456", "0.299"),
        (TOKYO, None),
    ]
    assert_charges(sheet, "Hausanschluss Klassik", WEDNESDAY, cases)
    (counts,) = (price.counts for price in sheet.prices if price.kind == "minimum_spend")
    assert (counts.services, counts.destination.domestic) == (("voice",), ("fixed",))


def test_spanish_plan():
    cases = [
        ("910123456 180s", "0"),
        ("910123456 11:00", "0.30"),
        ("612345678 21:00", "0.28"),
        ("612345678 180s 2024-12-02", "0"),
        ("612345678 2024-12-25", "0.28"),
        ("902123456", "0.75"),
        ("112", "0"),
        (NEW_YORK, "0.75"),
        (f"sms {BERLIN_MOBILE}", "0.07"),
        (TOKYO, "1.90"),
    ]
    assert_charges(read_file("spanish.md", country="ES"), "Brisa Mini", WEDNESDAY, cases)


def test_french_plan():
    cases = [
        ("0123456789 7200s", "0"),
        ("0123456789 18:00", "0.25"),
        (f"0612345678 {SATURDAY}", "0.28"),
        ("0612345678 2024-11-11", "0"),
        ("0805123456", "0"),
        ("sms 0612345678", "0"),
        (BERLIN, "0.22"),
        ("+212520123456", "0.60"),
        (TOKYO, "1.45"),
        ("+33123456789 @CH", "0.42"),
        ("+33123456789 @CA in", "0.55"),
        (f"data {MB}B @JP", "13.00"),
    ]
    assert_charges(read_file("french.md"), "Forfait Léger", WEDNESDAY, cases)
