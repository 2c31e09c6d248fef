from dataclasses import replace
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from tariffbook.normalise.model import Price
from tariffbook.normalise.quality.records import check_records
from tariffbook.normalise.quality.sheetwide import SHEET_CHECKS
from tariffbook.normalise.quality.suite import run_suite
from tests.quality.sheets import DAY, NIGHT, clean_sheet, scanned

CLEAN = clean_sheet()
USUAL = ["0", "0.35", "0.357", "35", "4.90", "490", "-4.90", "1E+40", "1E-30", "9" * 35 + ".99"]
AMOUNTS = st.sampled_from(USUAL).map(Decimal) | st.decimals(-999, 999, places=2) | st.none()


@st.composite
def prices(draw):
    amount = draw(AMOUNTS)
    raw = f"{amount or 0:f}"
    return Price(
        amount=amount,
        raw=draw(st.sampled_from([raw, raw.replace(".", ","), f"0{raw}", "", "٣,٥"])),
        currency="EUR",
        per=draw(st.sampled_from(["minute", "0 kB", "once"])),
        vat=draw(st.sampled_from(["included", "excluded"])),
        band=draw(st.sampled_from([None, DAY, NIGHT])),
        row=draw(st.integers(0, 2)),
        kind="usage",
        service="voice",
        label="Gespräche",
        page=1,
        table=0,
    )


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(prices(), max_size=9).map(tuple))
def test_no_amount_breaks_a_check_or_is_changed_by_one(drawn):
    sheet = scanned(replace(CLEAN, prices=drawn, text_prices=drawn[:2]))
    checked = check_records(sheet)
    assert [price.amount for price in checked.prices] == [price.amount for price in drawn]
    assert check_records(checked) == checked
    for check in SHEET_CHECKS:
        assert all(measurement.value >= 0 for measurement in check.measure(checked))


def test_a_sheet_without_prices_passes():
    empty = replace(CLEAN, prices=(), text_prices=(), zones=())
    sheet, report = run_suite(empty, empty)
    assert (sheet, {result.outcome for result in report.results}) == (empty, {"passed"})
