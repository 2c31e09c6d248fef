from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tariffbook.normalise.model import Finding, Place
from tariffbook.normalise.quality.records import check_records
from tests.quality.sheets import (
    as_text,
    call,
    changed,
    clean_sheet,
    fee,
    named,
    net_and_gross,
    noticed,
    price,
    scanned,
    sentence,
    waiting,
    with_prices,
)

CLEAN = clean_sheet()
MEDIA = pytest.mark.parametrize("medium", [replace, scanned, as_text])


def only(*prices):
    return replace(CLEAN, prices=prices)


@MEDIA
def test_a_clean_sheet_comes_back_unchanged(medium):
    assert check_records(medium(CLEAN)) == medium(CLEAN)


@pytest.mark.parametrize(
    ("fields", "severity"),
    [
        ({"amount": None}, "review"),
        ({"label": " "}, "review"),
        ({"currency": None}, "warning"),
        ({"kind": "usage", "per": None}, "warning"),
    ],
)
def test_a_missing_field(fields, severity):
    found = noticed(check_records(changed(CLEAN, "Sperre", **fields)))
    assert [entry[1:] for entry in found] == [("required_fields", severity)]


def test_a_sheet_without_a_currency_is_told_so_once():
    sheet = check_records(only(*(replace(p, currency=None) for p in CLEAN.prices)))
    assert noticed(sheet) == []
    assert ["--currency" in finding.message for finding in sheet.findings] == [True]


@pytest.mark.parametrize(
    ("raw", "per", "suggestion"),
    [
        ("136", "minute", "1.36"),
        ("31,70", "kWh", "0.3170"),
        ("23", "10 kB", "0.23"),
        ("-0,32", "minute", "0.32"),
    ],
)
def test_an_amount_out_of_range_gets_a_suggestion_that_is_not_applied(raw, per, suggestion):
    planted = call("Preis", raw, per=per)
    (checked,) = check_records(only(planted)).prices
    assert (checked.status, checked.amount) == ("review", planted.amount)
    assert [(f.check, str(f.suggestion)) for f in checked.findings] == [
        ("plausible_range", suggestion)
    ]


def test_dear_but_true_prices_are_in_range():
    sheet = only(
        call("Satellit", "14,50"),
        call("Festnetz", "95", currency="HUF"),
        call("Festnetz", "9000", currency="IDR"),
        call("Schiff", "19,80", per="MB"),
        call("Obergrenze", "70,00", per="call", kind="cap"),
        fee("Bonus", "-50,00"),
    )
    assert noticed(check_records(sheet)) == []


def test_an_amount_out_of_range_in_running_text_only_warns():
    sheet = replace(CLEAN, text_prices=(sentence("Übersee kostet 136 €/Minute.", "136"),))
    (said,) = check_records(sheet).text_prices
    assert (said.status, said.findings[0].suggestion) == ("accepted", Decimal("1.36"))


@MEDIA
def test_a_lost_comma_is_suggested_and_never_repaired(medium):
    sheet = check_records(medium(changed(CLEAN, "Mahnung", "370")))
    assert noticed(sheet) == [("Mahnung", "lost_comma", "review")]
    doubted = named(sheet, "Mahnung")
    assert (doubted.amount, doubted.findings[0].suggestion) == (370, Decimal("3.70"))
    assert "3.70" in doubted.findings[0].message


@pytest.mark.parametrize(
    ("medium", "doubted"), [(replace, []), (scanned, ["Mahnung"]), (as_text, ["Mahnung"])]
)
def test_ocr_may_have_lost_a_comma_even_where_the_amount_does_not_stand_out(medium, doubted):
    sheet = changed(changed(CLEAN, "Mahnung", "370"), "Sperre", "120,00")
    assert waiting(check_records(medium(sheet))) == doubted


def test_a_leading_zero_shows_a_lost_comma_without_any_column():
    (checked,) = check_records(scanned(only(fee("Porto", "085")))).prices
    assert checked.findings[0].suggestion == Decimal("0.85")


@MEDIA
def test_whole_amounts_among_their_like_have_lost_nothing(medium):
    raws = ("15", "120", "4,50", "35", "250")
    sheet = only(*(fee(f"Dienst {n}", raw, n) for n, raw in enumerate(raws)))
    assert noticed(check_records(medium(sheet))) == []


@MEDIA
def test_whole_pence_beside_tenths_have_lost_nothing(medium):
    pence = enumerate(["13.0", "6.0", "8.5", "11.5", "25", "9.5", "7.5", "4.0"])
    sheet = only(*(call(f"Band {n}", f"{p}p", n, amount=Decimal(p) / 100) for n, p in pence))
    assert noticed(check_records(medium(sheet))) == []
    lost = changed(sheet, "Band 3", "115p", amount=Decimal("1.15"))
    assert named(check_records(scanned(lost)), "Band 3").findings[0].suggestion == Decimal("0.115")


def test_a_footnote_mark_read_as_a_decimal():
    planted = changed(CLEAN, "Mahnung", "3,707")
    for sheet in map(check_records, (scanned(planted), as_text(planted))):
        assert noticed(sheet) == [("Mahnung", "odd_decimals", "review")]
        assert str(named(sheet, "Mahnung").findings[0].suggestion) == "3.70"
    assert noticed(check_records(planted)) == []
    assert noticed(check_records(scanned(replace(planted, footnotes=())))) == []


def test_an_amount_with_thousands_and_decimals_is_meant_to_be_large():
    sheet = changed(CLEAN, "Sperre", amount=Decimal("5250.00"))
    assert noticed(check_records(sheet)) == [("Sperre", "column_outlier", "warning")]
    meant = changed(CLEAN, "Sperre", "5.250,00", amount=Decimal("5250.00"))
    assert noticed(check_records(scanned(meant))) == []


def test_a_comma_read_as_a_thousands_point():
    sheet = check_records(scanned(changed(CLEAN, "Sperre", "5.250", amount=Decimal(5250))))
    assert noticed(sheet) == [("Sperre", "column_outlier", "review")]
    assert named(sheet, "Sperre").findings[0].suggestion == Decimal("5.25")


def test_a_decimal_lost_in_a_scan():
    assert waiting(check_records(scanned(changed(CLEAN, "Mahnung", "37,0")))) == ["Mahnung"]


def test_a_small_amount_needs_its_further_decimals():
    assert noticed(check_records(scanned(changed(CLEAN, "Festnetz Wochenende", "0,0137")))) == []


@pytest.mark.parametrize(("medium", "severity"), [(replace, "warning"), (scanned, "review")])
def test_an_outlier_with_its_comma(medium, severity):
    sheet = check_records(medium(changed(CLEAN, "Sperre", "520,00")))
    assert noticed(sheet) == [("Sperre", "column_outlier", severity)]
    assert named(sheet, "Sperre").findings[0].suggestion == Decimal("5.2")


@MEDIA
def test_a_dear_destination_in_a_deck_is_no_outlier(medium):
    raws = [f"0,{2500 + 17 * n}" for n in range(60)] + ["3,1877"]
    deck = (
        call(f"Ziel {n}", raw, n, destination=Place(prefixes=(f"+9{n}",)))
        for n, raw in enumerate(raws)
    )
    assert noticed(check_records(medium(only(*deck)))) == []


@pytest.mark.parametrize(("medium", "severity"), [(replace, "warning"), (scanned, "review")])
def test_net_and_gross_that_disagree(medium, severity):
    sheet = check_records(medium(changed(CLEAN, "Zähler", "24,39", only_vat="included")))
    assert noticed(sheet) == [("Zähler", "net_gross", severity)] * 2
    gross = next(p for p in sheet.prices if p.raw == "24,39")
    assert gross.findings[0].suggestion == Decimal("24.99")


def test_a_gross_row_below_its_net_row_is_its_counterpart():
    def rows(total):
        return only(
            price("Arbeit", "10,00", 0, 1, vat="excluded"),
            price("Steuer", "2,00", 0, 2, vat="excluded"),
            price("Summe netto", "12,00", 0, 3, vat="excluded"),
            price("Summe brutto", total, 0, 4),
        )

    assert noticed(check_records(rows("14,28"))) == []
    assert [label for label, *_ in noticed(check_records(rows("14,82")))] == [
        "Summe netto",
        "Summe brutto",
    ]


def test_a_disagreement_all_down_a_scanned_list_is_the_publishers():
    rows = (net_and_gross(f"Land {n}", "0,30", "0,85", 3 + n) for n in range(5))
    sheet = check_records(scanned(with_prices(CLEAN, *(p for row in rows for p in row))))
    assert (len(noticed(sheet)), waiting(sheet)) == (10, [])


def test_a_column_that_drops_trailing_zeros_has_no_odd_decimals():
    raws = ["0,4125", "0,3818", "0,5203", "0,2917", "0,6104", "0,4431", "0,35", "0,507"]
    deck = only(*(call(f"Ziel {n}", raw, n) for n, raw in enumerate(raws)))
    assert noticed(check_records(scanned(deck))) == []


def test_a_fee_free_of_vat_is_no_disagreement():
    sheet = with_prices(CLEAN, *net_and_gross("Verzug", "14,00", "14,00", 3))
    assert noticed(check_records(scanned(sheet))) == []


def test_a_whole_sheet_at_the_vat_of_another_date_is_told_so_once():
    sheet = check_records(replace(CLEAN, sheet=replace(CLEAN.sheet, valid_from=date(2020, 8, 1))))
    assert noticed(sheet) == []
    (finding,) = sheet.findings
    assert "differ by 19 %, but VAT on 2020-08-01 was 16 %" in finding.message


def test_without_a_known_rate_the_other_pairs_give_it():
    planted = changed(CLEAN, "Zähler", "24,39", only_vat="included")
    sheet = check_records(replace(planted, sheet=replace(CLEAN.sheet, country=None)))
    assert noticed(sheet) == [("Zähler", "net_gross", "warning")] * 2


def test_checking_again_changes_nothing_and_overrules_nobody():
    once = check_records(changed(CLEAN, "Mahnung", "370"))
    assert check_records(once) == once
    accepted = changed(once, "Mahnung", status="accepted")
    assert check_records(accepted) == accepted


@MEDIA
def test_an_amended_amount_is_released_unless_another_doubt_stands(medium):
    amended = changed(
        check_records(medium(changed(CLEAN, "Mahnung", "370"))), "Mahnung", amount=Decimal("3.70")
    )
    assert (noticed(check_records(amended)), waiting(check_records(amended))) == ([], [])
    doubt = Finding(check="reading", severity="review", message="the engines disagree")
    doubted = changed(amended, "Mahnung", findings=(*named(amended, "Mahnung").findings, doubt))
    assert noticed(check_records(doubted)) == [("Mahnung", "reading", "review")]
    assert waiting(check_records(doubted)) == ["Mahnung"]
