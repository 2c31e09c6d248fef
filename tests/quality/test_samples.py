"""The checks on real sheets: what they must notice, and that they leave the rest alone."""

from decimal import Decimal

import pytest

from tariffbook.normalise.model import Hints
from tariffbook.normalise.quality.suite import run_suite
from tariffbook.reading import read_sheets
from tariffbook.sources.source import open_source


@pytest.fixture
def remarks(shared):
    def remarks(name):
        _, report = run_suite(read_sheets(open_source(shared / name), Hints())[-1])
        return {result.check: result.remarks for result in report.results if result.failed}

    return remarks


def amounts(remarks):
    return {(remark.amount, remark.suggestion) for remark in remarks}


def test_footnotes_that_contradict_their_tables(remarks):
    found = remarks("sheets/text/de-2005-price-list.txt")["text_contradicts_table"]
    assert amounts(found) == {(120, Decimal("1.20")), (Decimal("0.41"), Decimal("0.40"))}


def test_a_comma_that_earlier_ocr_lost(remarks):
    found = remarks("sheets/text/at-prepaid-general-terms.txt")["lost_comma"]
    assert amounts(found) == {(490, Decimal("4.90"))}


@pytest.mark.parametrize(
    "name",
    [
        "sheets/typeset/at-postpaid.pdf",
        "sheets/published/de_preisblatt_bad_saulgau_strom.pdf",
        "sheets/published/en_cisco_webex_international_rates.pdf",
    ],
)
def test_a_clean_sheet_needs_no_person(remarks, name):
    found = remarks(name)
    assert [check for check, own in found.items() if own[0].severity == "review"] == []
    assert not found.keys() & {"column_outlier", "net_gross", "text_contradicts_table"}
