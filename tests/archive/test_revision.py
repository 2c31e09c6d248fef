from dataclasses import replace
from decimal import Decimal

import pytest

from tariffbook.archive.errors import Conflict
from tariffbook.extract.model import Box
from tariffbook.normalise.model import Finding, Hints, Unplaced
from tests.archive.sheets import day, doubted, ingest, listed, price, sheet, source

FILE = source(b"a scan")


def at(row, shift=0.0):
    return {"page": 1, "bbox": Box(100.123 + shift, 20 * row + shift, 130, 20 * row + 10)}


def test_the_same_reading_again_is_no_change(store):
    read = sheet("2024-01-01", doubted("Card", "490", **at(1)), price("Calls", "0.10", **at(2)))
    edition = ingest(store, read)
    store.correct(f"{edition}-1", "amend", {"amount": "4.90"}, reason="comma")
    assert [outcome.result for outcome in store.revise(edition, read)] == ["unchanged"]
    assert len(store.log()) == 2


def test_a_new_reading_is_a_revision_and_no_price_change(store):
    old = sheet("2024-01-01", price("Cal1s", "0.70", **at(2)), price("Page", "3", **at(9)))
    edition, then = ingest(store, old), store.last_recorded()
    new = sheet("2024-01-01", price("Card", "5", **at(1)), price("Calls", "0.10", **at(2, 1)))
    assert [outcome.result for outcome in store.revise(edition, new)] == ["revised"]
    assert listed(store) == ["Card 5", "Calls 0.10"]
    assert store.record(f"{edition}-1").price.label == "Calls"
    assert [len(history.steps) for history in store.history()] == [1, 1]
    assert listed(store, known_at=then) == ["Cal1s 0.70", "Page 3"]
    assert [event.action for event in store.log()] == ["ingest", "revise"]


def test_every_kind_of_correction_outlives_a_new_reading(store):
    old = sheet(
        "2024-01-01",
        doubted("Card", "490", **at(1)),
        doubted("Calls", "0.10", **at(2)),
        price("Page", "3", **at(3)),
        doubted("Lost", "80", **at(4)),
        unplaced=(Unplaced(raw="7,50", reason="no label", amount=Decimal("7.50"), **at(5)),),
    )
    edition = ingest(store, old)
    store.correct(f"{edition}-1", "amend", {"amount": "4.90"}, reason="comma")
    store.correct(f"{edition}-2", "accept", reason="looked")
    store.correct(f"{edition}-3", "reject", reason="page number")
    store.correct(f"{edition}-4", "amend", {"amount": "8"}, reason="speck")
    store.correct(f"{edition}-5", "add", {"label": "Postage"}, reason="cut off")
    store.correct(edition, "add", {"label": "Reminder", "amount": "2"}, reason="missed")
    new = sheet(
        "2024-01-01",
        doubted("SIM card", "490", per="once", **at(1, 2)),
        price("Calls", "0.70", **at(2, 2)),
        price("Page no.", "3", **at(3, 2)),
        price("Post", "7.50", **at(5, 2)),
    )
    store.revise(edition, new)
    expected = {"SIM card 4.90", "Calls 0.10", "Lost 8", "Postage 7.50", "Reminder 2"}
    assert sorted(listed(store)) == sorted(expected)
    assert store.record(f"{edition}-1").price.per == "once"
    assert store.review() == []


def test_corrections_follow_prices_that_have_no_place_on_a_page(store):
    edition = ingest(store, sheet("2024-01-01", price("A", "1"), price("Card", "490")))
    store.correct(f"{edition}-2", "amend", {"amount": "4.90", "label": "SIM"}, reason="typo")
    store.revise(edition, sheet("2024-01-01", price("Card", "49", per="once"), price("A", "1")))
    assert listed(store) == ["SIM 4.90", "A 1"]


def test_a_doubt_that_nobody_has_seen_sends_a_corrected_price_back_to_review(store):
    card = doubted("Card", "490", **at(1))
    edition = ingest(store, sheet("2024-01-01", card))
    store.correct(f"{edition}-1", "amend", {"amount": "4.90"}, reason="comma")
    misplaced = Finding(check="column", severity="review", message="its column is unclear")
    store.revise(edition, sheet("2024-01-01", replace(card, findings=(*card.findings, misplaced))))
    [waiting] = store.review()
    assert waiting.value.amount == Decimal("4.90")
    assert [f.check for f in waiting.value.findings if f.severity == "review"] == ["column"]


def test_a_wrong_date_and_operator_are_set_right_with_corrections_kept(store):
    ingest(store, sheet("2023-01-01", price("Card", "4")))
    wrong = sheet("2042-01-01", doubted("Card", "490"), operator="Kestral")
    [outcome] = store.add(FILE, wrong, hints=Hints(valid_from=day("2042-01-01")))
    store.correct(f"{outcome.edition.id}-1", "amend", {"amount": "4.90"}, reason="comma")
    hints = Hints(valid_from=day("2024-01-01"), operator="Kestrel")
    store.revise(outcome.edition.id, sheet("2024-01-01", *wrong.prices), hints=hints)
    assert listed(store, "2024-01-01") == ["Card 4.90"]
    assert store.operators() == ["Kestrel"]
    assert store.filings(outcome.edition.id)[0].hints == hints
    assert store.log()[-1].before == {"operator": "Kestral", "valid_from": "2042-01-01"}
    with pytest.raises(Conflict):
        store.revise(outcome.edition.id, sheet("2023-01-01", *wrong.prices))


def test_ingesting_again_with_replace_moves_the_edition(store):
    for start, result in ("2042-01-01", "stored"), ("2024-01-01", "revised"):
        read, hints = sheet(start, price("Card", "4")), Hints(valid_from=day(start))
        assert store.add(FILE, read, hints=hints, replace=True)[0].result == result
    assert [str(e.valid_from) for e in store.sheets(everything=True)] == ["2024-01-01"]


def test_rereading_a_deck_brings_back_nothing_that_was_withdrawn(store):
    dates = ("2024-01-01", "2024-02-01", "2024-03-01")
    outcomes = store.add(FILE, [sheet(start, price("Peru", "1")) for start in dates])
    store.withdraw(outcomes[1].edition.id, reason="never sent")
    store.revise(outcomes[0].edition.id, [sheet(start, price("Peru", "2")) for start in dates[:2]])
    assert [e.status for e in store.sheets(everything=True)] == ["current", *["withdrawn"] * 2]
    assert listed(store) == ["Peru 2"]
