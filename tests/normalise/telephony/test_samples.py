"""The sample sheets beside the checkout, from file to charge."""

import os
import shlex
import subprocess
import sys
from datetime import date

import pytest

from tests.normalise.telephony.rated import assert_charges, read_file
from tests.support import COMMAND

WEDNESDAY, SATURDAY = "2005-09-14", "2005-09-17"
BERLIN, ON_NET, VODAFONE, E_PLUS = "03023125123", "01713920012", "01729925904", "01771234567"
VIENNA, ISTANBUL, TOKYO = "+4315123456", "+902123456789", "+81312345678"
KB, MB = 1024, 1024 * 1024

GERMAN_LIST = {
    ("Relax 100",): [
        (f"{BERLIN} 6000s", "0"),
        (BERLIN, "0.30"),
        (VODAFONE, "0.50"),
        ("3311", "0"),
        ("112", "0"),
        (f"video {ON_NET}", "0"),
        (f"video {ON_NET} 2006-01-02", "0.80"),
        (f"sms {VODAFONE}", "0.19"),
        (f"sms {BERLIN}", "0.19"),
        ("sms +436641234567", "0.19"),
        (f"mms {ON_NET} 100000B", "0.39"),
        ("mms +436641234567 100000B", "0.79"),
        (f"video {VODAFONE}", "1.20"),
        (f"video {VIENNA} 21:00", "1.38"),
        (f"video {BERLIN} @AT 61s", "3.00"),
        (f"fax {BERLIN}", "0.30"),
        (f"{VIENNA} 19:00", "0.99"),
        (f"{ISTANBUL} {SATURDAY}", "0.69"),
        (TOKYO, "1.89"),
        ("+881612345678 11s", "2.0967"),
        ("2211 120s", "1.57"),
        ("2525", "1.58"),
        ("2424", "0.29"),
        ("11880 120s", "2.17"),
        ("11897", "2.89"),
        ("013771234", "1.39"),
        ("01811234567 21:00", "0.29"),
        ("09001123456", None),
        ("+493023125123 @MC", "0.89"),
        (f"{TOKYO} @CH", "2.99"),
        ("+41446681800 @US", "1.49"),
        (f"{BERLIN} @TH in", "1.79"),
        (f"sms {ON_NET} @FR", "0.39"),
        (f"mms {ON_NET} @FR {31 * KB}B", "1.49"),
        (f"mms {ON_NET} @BG {10 * KB}B", None),
        (f"data {51 * KB}B @FR", "1.27"),
        (f"data {KB}B @FR", "0.39"),
        (f"data {11 * KB}B {SATURDAY}", "0.27"),
    ],
    ("Relax Start",): [(f"{BERLIN} 21:00", "0"), (BERLIN, "0.40"), (f"{E_PLUS} 21:00", "0.60")],
    ("Relax 100 eco",): [(f"{BERLIN} 6000s", "0"), (BERLIN, "0.30"), (VODAFONE, "0.50")],
    ("Relax 100 Student",): [(f"{ON_NET} 6060s", "0.30"), (VODAFONE, "0.50")],
    ("Relax 500",): [(f"{VODAFONE} 30000s", "0"), (f"{VODAFONE} 11s", "0.0833")],
    ("CombiCard Telly",): [(f"{BERLIN} {SATURDAY}", "0.09"), (f"{E_PLUS} 19:00", "0.49")],
    ("CombiCard Teens",): [
        (ON_NET, "0.30"),
        ("3311", "0"),
        (f"sms {VODAFONE}", "0.15"),
        (VIENNA, "1.99"),
        ("01805123456", "0.69"),
        ("+493023125123 @AT 31s", "1.29"),
        (f"{VIENNA} @TR", "2.29"),
        (f"{BERLIN} @AT in", "0.79"),
        (f"sms {ON_NET} @AT", "0.49"),
    ],
    ("DataConnect",): [(f"data {30 * MB}B", "0"), (f"fax {BERLIN}", "0.22"), (BERLIN, None)],
    ("Relax 100", "Türkei Option"): [(ISTANBUL, "0.29"), (VIENNA, "0.99")],
    ("Relax 100", "Weekend"): [
        (f"{BERLIN} 9000s {SATURDAY}", "0"),
        (f"{E_PLUS} {SATURDAY}", "0.50"),
    ],
    ("Relax 100", "Freetime"): [(f"{BERLIN} 9000s 20:00", "0"), (f"{BERLIN} 6060s", "0.30")],
    ("Relax 100", "Relax Local"): [(BERLIN, None), (VODAFONE, "0.50")],
    ("Relax 100", "Data 5"): [(f"data {5 * MB}B", "0"), (f"data {10 * MB}B", "30")],
    ("Relax 100", "Data Time 120"): [(f"{BERLIN} 6060s", "0.30")],
    ("Relax 100", "HotSpot 180"): [(f"{BERLIN} 6060s", "0.30")],
    ("Relax 100", "International Roaming"): [
        (f"{BERLIN} @TR in 11s", "0.23"),
        ("+493023125123 @AT", None),
        (f"mms {ON_NET} @CH in {10 * KB}B", "0.39"),
    ],
}


@pytest.mark.parametrize("booked", GERMAN_LIST, ids=" + ".join)
def test_german_price_list(shared, booked):
    sheet = read_file(shared / "sheets/text/de-2005-price-list.txt")
    assert_charges(sheet, booked[0], WEDNESDAY, GERMAN_LIST[booked], booked[1:])


def test_austrian_fragment(shared):
    path = shared / "sheets/text/at-postpaid-fragment.txt"
    sheet = read_file(path, plan="Basis", valid_from=date(2018, 1, 1))
    cases = [
        (TOKYO, "0.99"),
        ("sms 082820200", "0.35"),
        ("mms 06641234567 20000B", "0.40"),
        (f"mms {TOKYO} 80000B", "0.90"),
        ("fax 015123456", "0.35"),
        ("fax +493023125123", "0.70"),
        ("fax +551123456789", "1.08"),
        ("fax +254202012345", "1.60"),
        (f"fax {TOKYO}", None),
        ("116123", "0"),
        ("06762000", "0"),
        ("+80812345678", "0.20"),
        ("sms 0901031234", "0.30"),
        ("0810123456", None),
        (f"{VIENNA} @GG 10s", "0.0192"),
        (f"{VIENNA} @BM in", "0.99"),
        (f"sms {VIENNA} @MO", "0.40"),
        ("data 1B @TR", "1.50"),
    ]
    assert_charges(sheet, "Basis", "2018-06-05", cases)


def test_austrian_package(shared):
    sheet = read_file(shared / "sheets/text/at-prepaid-mini-package.txt")
    cases = [
        ("015123456 59820s", "0"),
        ("sms 08281234", "0"),
        ("sms 082820200", None),
        (f"{VIENNA} @MC", "0"),
        ("sms 06641234567", "0"),
        ("sms 06641234567", None),
        (f"data {5000 * MB}B", "0"),
        (f"data {MB}B @IT", None),
    ]
    assert_charges(sheet, sheet.plans[0].name, "2020-02-05", cases)
    assert [allowance.stops for allowance in sheet.allowances] == [False, True]


def test_every_charge_of_the_sample_cases(shared):
    done = subprocess.run(
        [
            sys.executable,
            shared / "tools/check_rating.py",
            *(shared / "usage").glob("*.cases.json"),
        ],
        env=os.environ | {"TARIFFBOOK": shlex.join(COMMAND)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
