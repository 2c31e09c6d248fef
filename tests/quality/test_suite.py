import re
import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tariffbook.normalise.codec import from_plain, to_plain
from tariffbook.normalise.model import Band, Finding, Hours, Place, Reference, Unplaced, Zone
from tariffbook.normalise.quality.page import report_html
from tariffbook.normalise.quality.report import MAX_REMARKS, Report, report_rows
from tariffbook.normalise.quality.suite import compare_editions, run_suite
from tests.quality.sheets import (
    DAY,
    FIXED,
    NIGHT,
    WEEKDAYS,
    call,
    changed,
    clean_sheet,
    fee,
    net_and_gross,
    sentence,
    waiting,
    with_prices,
)

CLEAN = clean_sheet()
EARLIER = replace(CLEAN, sheet=replace(CLEAN.sheet, valid_from=date(2022, 1, 1)))
SOUTH = Place(countries=("IT",), zones=("Süden",))
LONG_DAY = replace(DAY, hours=(Hours(days=WEEKDAYS, start=420, end=1140),))
SHORT_DAY = replace(DAY, hours=(Hours(days=WEEKDAYS, start=540, end=1140),))


def failures(report):
    return {result.check: result for result in report.results if result.failed}


def said(text, raw, **fields):
    return replace(CLEAN, text_prices=(sentence(text, raw, **fields),))


def test_every_check_examines_a_clean_sheet_and_stays_quiet():
    sheet, report = run_suite(CLEAN, EARLIER)
    assert sheet == CLEAN
    assert {result.outcome for result in report.results} == {"passed"}
    assert len(report.results) == 17
    assert all(result.examined for result in report.results)


PLANTED = {
    "two_amounts": (
        with_prices(CLEAN, fee("Sperre", "7,90", 5)),
        "2 amounts (7.20, 7.90)",
        ["Sperre", "Sperre"],
    ),
    "zone_overlap": (
        with_prices(CLEAN, call("Süden", "0,88", 6, destination=SOUTH)),
        '"Nachbarn" and "Süden" of one table both hold IT',
        [],
    ),
    "band_gap": (
        changed(CLEAN, "Festnetz Tag", band=SHORT_DAY),
        "no price for Mon, Tue, Wed, Thu, Fri 08:00-09:00",
        [],
    ),
    "band_conflict": (
        changed(CLEAN, "Festnetz Tag", band=LONG_DAY),
        "both cover Mon, Tue, Wed, Thu, Fri 07:00-08:00",
        ["Festnetz Tag", "Festnetz Nacht"],
    ),
    "unresolved_footnote": (replace(CLEAN, footnotes=()), "footnote 7 is marked", []),
    "unresolved_reference": (
        changed(CLEAN, "Mailbox", reference=Reference(text="wie Fax", to="label", label="Fax")),
        '"wie Fax" points to a price',
        [],
    ),
    "unresolved_country": (
        replace(CLEAN, zones=(*CLEAN.zones, Zone(name="Inseln", unresolved=("Lummerland",)))),
        '"Lummerland"',
        [],
    ),
    "unplaced_amount": (
        replace(CLEAN, unplaced=(Unplaced(raw="8,15", reason="its row has no label", page=1),)),
        '"8,15" did not become a price: its row has no label',
        [],
    ),
    "text_contradicts_table": (
        said("Verbindungen ins Festnetz kosten tagsüber 0,33 €/Minute.", "0,33"),
        "the text says 0.33 EUR per minute, but the table on page 1 gives 0.32",
        [],
    ),
}


@pytest.mark.parametrize("check", PLANTED)
def test_a_planted_fault_is_found_by_its_check_alone(check):
    planted, words, doubted = PLANTED[check]
    sheet, report = run_suite(planted)
    assert list(failures(report)) == [check]
    result = failures(report)[check]
    assert words in result.remarks[0].message
    assert result.outcome == ("review" if doubted else "warning")
    assert waiting(sheet) == doubted
    assert run_suite(sheet) == (sheet, report)


QUIET = {
    "a price printed twice": with_prices(CLEAN, fee("Sperre", "7,2", 5)),
    "an offer beside its list price": with_prices(CLEAN, fee("Sperre", "3,60", 3, offer=True)),
    "a visited zone beside called ones": with_prices(CLEAN, call("Süden", "0,88", visited=SOUTH)),
    "a table that turns net into gross": with_prices(
        CLEAN,
        *(
            replace(amount, label=amount.context[0], table=4)
            for row, pair in enumerate([("1,00", "1,19"), ("2,00", "2,38")])
            for amount in net_and_gross("", *pair, row)
        ),
    ),
    "a country named apart from its zone": with_prices(
        CLEAN, call("Alpen", "0,60", 6, destination=Place(countries=("IT", "CH")))
    ),
    "a band for all other times": changed(
        CLEAN, "Festnetz Nacht", band=Band(name="sonst", otherwise=True)
    ),
    "a gap that a price at any time fills": with_prices(
        changed(CLEAN, "Festnetz Tag", band=SHORT_DAY), call("Inland", "0,44", 6)
    ),
    "an option for the night alone": with_prices(
        CLEAN, call("Eule", "0,02", 6, destination=FIXED, band=NIGHT, option="Eule")
    ),
    "another price in the text": said("Die Auskunft kostet 1,95 €/Minute.", "1,95"),
    "a sentence about several things": said("Übersee und Nachbarn: 0,05 € Umlage.", "0,05"),
    "a near amount for another thing": said("Der Weckruf: 0,33 €/Min.", "0,33"),
}


@pytest.mark.parametrize("case", QUIET)
def test_what_only_looks_like_a_fault(case):
    assert failures(run_suite(QUIET[case])[1]) == {}


@pytest.mark.parametrize(
    "sheet",
    [
        said("Verbindungen nach Übersee kosten 136 €/Minute.", "136"),
        said("Nach Übersee kostet es 0,74 €.", "0,74", per=None),
    ],
)
def test_text_that_contradicts_a_table_is_given_the_tables_amount(sheet):
    (remark,) = failures(run_suite(sheet)[1])["text_contradicts_table"].remarks
    assert remark.suggestion == Decimal("1.36")


def test_a_country_in_two_rows_that_list_their_countries():
    rows = (
        call("Alpen", "0,60", 6, destination=Place(countries=("CH", "AT"))),
        call("Donau", "0,65", 7, destination=Place(countries=("HU", "AT"))),
    )
    (remark,) = failures(run_suite(with_prices(CLEAN, *rows))[1])["zone_overlap"].remarks
    assert '"Alpen" and "Donau" of one table both hold AT' in remark.message


def test_a_jump_is_reported_and_changes_no_record():
    jumped = changed(changed(CLEAN, "Nachbarn", "7,40"), "Sperre", "14,40")
    sheet, report = run_suite(jumped, EARLIER)
    assert sheet == run_suite(jumped)[0]
    assert report.previous == date(2022, 1, 1)
    (remark,) = failures(report)["price_jump"].remarks
    assert "rose by a factor of 10.0, from 0.74" in remark.message
    assert (remark.label, remark.suggestion) == ("Nachbarn", Decimal("0.74"))


def test_many_prices_vanishing_is_reported_and_a_few_are_not():
    shortened = replace(CLEAN, prices=CLEAN.prices[5:], footnotes=())
    (remark,) = failures(run_suite(shortened, EARLIER)[1])["prices_vanished"].remarks
    assert remark.message.startswith("5 of the 17 prices")
    assert failures(run_suite(replace(CLEAN, prices=CLEAN.prices[2:]), EARLIER)[1]) == {}


def test_a_stored_report_can_be_held_against_another_neighbour():
    sheet, report = run_suite(CLEAN, changed(EARLIER, "Nachbarn", "7,40"))
    stored = from_plain(Report, to_plain(report))
    assert stored == report
    assert compare_editions(stored, sheet, EARLIER) == run_suite(CLEAN, EARLIER)[1]


def test_findings_of_record_checks_and_readers_are_reported():
    doubt = Finding(check="ocr_doubt", severity="review", message="the engines disagree")
    note = Finding(check="corrected", severity="warning", message="amended by ana")
    planted = changed(changed(CLEAN, "Mahnung", "370"), "Umzug", findings=(doubt, note))
    rows = [row for row in report_rows(run_suite(planted)[1]) if row["outcome"] != "passed"]
    assert [(row["check"], row["label"], row["suggestion"]) for row in rows] == [
        ("lost_comma", "Mahnung", Decimal("3.70")),
        ("ocr_doubt", "Umzug", None),
    ]


def test_a_fault_all_through_a_deck_marks_every_record_and_keeps_the_report_light():
    count = MAX_REMARKS + 50
    twins = [fee(f"Dienst {n}", f"{n},{c}", n) for n in range(count // 2) for c in (10, 20)]
    sheet, report = run_suite(replace(CLEAN, prices=tuple(twins), text_prices=()))
    result = failures(report)["two_amounts"]
    assert (len(waiting(sheet)), result.failed, len(result.remarks)) == (count, count, MAX_REMARKS)


def test_one_message_on_many_records_is_reported_once():
    nameless = (fee(f"Dienst {n}", "5,00", n, currency=None) for n in range(9))
    result = failures(run_suite(with_prices(CLEAN, *nameless))[1])["required_fields"]
    assert [remark.message[-20:] for remark in result.remarks] == ["(and 8 more like it)"]
    assert result.failed == 9


def test_threads_do_not_see_each_others_sheets():
    with ThreadPoolExecutor(4) as pool:
        runs = pool.map(run_suite, [planted for planted, *_ in PLANTED.values()])
        assert [list(failures(report)) for _, report in runs] == [[check] for check in PLANTED]


def test_the_suite_is_silent_and_opens_no_socket_or_file(capfd, tmp_path, monkeypatch):
    sockets = []
    monkeypatch.setattr(socket.socket, "connect", sockets.append)
    monkeypatch.chdir(tmp_path)
    run_suite(CLEAN)
    assert (capfd.readouterr(), sockets, list(tmp_path.iterdir())) == (("", ""), [], [])


def test_the_html_report_loads_nothing_and_shows_sheet_text_as_text():
    label = "<script>alert(1)</script>"
    planted = with_prices(CLEAN, fee(label, "1,00", 5), fee(label, "2,00", 6))
    page = report_html(run_suite(planted)[1], "<b>Bachfunk</b>")
    assert "Each price has one amount" in page
    assert "review: 2 of 17" in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt;" in page
    assert "&lt;b&gt;Bachfunk" in page
    assert not re.search(r"<script|<link|<img|src=|href=|https?:|url\(", page)
