from dataclasses import replace
from decimal import Decimal

import pytest

from tariffbook.archive.errors import NotFound
from tariffbook.archive.model import Query
from tariffbook.archive.rows import entry_row
from tariffbook.normalise.model import Allowance, Place, Unplaced
from tariffbook.sources.errors import UsageError
from tests.archive.sheets import DOUBT, doubted, ingest, listed, price, sheet

MINUTES = Allowance(
    label="Minutes",
    quantity=Decimal(5054),
    unit="minute",
    services=("voice",),
    status="review",
    findings=(DOUBT,),
)
SCAN = sheet(
    "2024-01-01",
    doubted("Card", "490", "Flex"),
    price("Calls", "0.10", "Flex", per="minute"),
    text_prices=(doubted("In a sentence", "120"),),
    allowances=(MINUTES,),
    unplaced=(Unplaced(raw="7,50", reason="no label", amount=Decimal("7.50"), page=2),),
)


def test_review_lists_what_waits_with_reason_and_suggestion(store):
    ingest(store, SCAN)
    rows = {row["part"]: row for row in map(entry_row, store.review())}
    assert rows.keys() == {"price", "allowance", "unplaced"}
    assert (rows["price"]["reason"], rows["price"]["suggestion"]) == (DOUBT.message, Decimal("4.9"))
    assert len(store.review(unplaced=False)) == store.sheets()[0].review == 2


def test_amending_records_who_when_and_why_and_keeps_the_past(store):
    ingest(store, SCAN)
    before, then = store.prices()[0], store.last_recorded()
    store.correct(before.id, "amend", {"amount": "4,90"}, reason="comma lost", author="ana")
    after = store.record(before.id)
    assert (str(after.price.amount), after.price.status) == ("4.90", "accepted")
    assert [f.message for f in after.price.findings] == ["amended by ana: comma lost"]
    assert after.key == before.key
    assert store.record(before.id, known_at=then) == before
    assert len(store.review(Query(known_at=then))) == len(store.review()) + 1
    event = store.log(before.id)[-1]
    assert (event.author, event.reason, event.recorded_at) == (
        "ana",
        "comma lost",
        after.recorded_at,
    )
    assert event.before == {"amount": "490", "status": "review"}
    assert event.after == {"amount": "4.90", "status": "accepted"}


def test_a_rejected_price_is_gone_until_it_is_accepted(store):
    edition = ingest(store, SCAN)
    card = store.prices()[0].id
    assert store.correct(card, "reject", reason="a page number").rejected
    assert listed(store) == ["Calls 0.10"]
    assert len(store.edition(edition).sheet.prices) == store.sheets()[0].prices == 1
    assert store.correct(card, "accept", reason="it is a price").value.status == "accepted"
    assert listed(store) == ["Card 490", "Calls 0.10"]


def test_any_field_can_be_amended_from_text_json_or_records(store):
    ingest(store, SCAN)
    calls = store.prices()[1].id
    fields = {
        "plans": "Flex Plus; Basic",
        "destination": '{"domestic": ["fixed"]}',
        "visited": Place(countries=("FR",)),
        "per": "",
        "offer": "true",
        "ends": "2024-06-30",
        "to_second": "60",
    }
    store.correct(calls, "amend", fields, reason="misplaced")
    [record] = store.prices(Query(plan="Basic"))
    found = record.price
    assert (found.plans, found.per, found.offer) == (("Flex Plus", "Basic"), None, True)
    assert (found.destination.domestic, found.visited.countries) == (("fixed",), ("FR",))
    assert (str(record.valid_to), found.to_second) == ("2024-06-30", 60)
    assert listed(store, plan="Flex") == ["Card 490"]


def test_faulty_corrections_are_refused_with_the_remedy(store):
    edition = ingest(store, sheet("2024-01-01", doubted("Ink", None)))
    ink = store.prices()[0].id
    refusals = [
        ("accept", {}, "no amount"),
        ("amend", {"amount": 4.9}, "float"),
        ("amend", {"amount": "NaN"}, "plain number"),
        ("amend", {"amount": "1,311"}, "ambiguous"),
        ("amend", {"amuont": "1"}, "did you mean amount"),
        ("amend", {"status": "accepted"}, "no field"),
        ("amend", {"service": "telex"}, "service"),
        ("amend", {"increment": "0/0"}, "60/1"),
        ("amend", {"band": "{oops"}, "JSON"),
        ("amend", {}, "nothing to amend"),
        ("reject", {"amount": "1"}, "amend it instead"),
    ]
    for verdict, fields, remedy in refusals:
        with pytest.raises(UsageError, match=remedy):
            store.correct(ink, verdict, fields, reason="trying")
    with pytest.raises(UsageError, match="needs a reason"):
        store.correct(ink, "reject", reason=" ")
    with pytest.raises(UsageError, match="needs a label"):
        store.correct(edition, "add", {"amount": "1"}, reason="trying")
    for unknown in ("", "nothing", f"{edition}-99", f"{edition}-{'9' * 30}", "\0"):
        with pytest.raises(NotFound):
            store.correct(unknown, "reject", reason="trying")
    assert len(store.log()) == 1


def test_a_price_is_added_anew_from_an_unplaced_amount_or_as_a_copy(store):
    edition = ingest(store, SCAN)
    [unplaced] = store.edition(edition).unplaced_ids
    placed = store.correct(unplaced, "add", {"label": "Postage"}, reason="row cut off").value
    assert (placed.page, placed.raw, placed.currency) == (2, "7,50", "EUR")
    store.correct(edition, "add", {"label": "Reminder", "amount": "3"}, reason="missed")
    copied = {"plans": "Max", "amount": "0.05"}
    assert store.correct(f"{edition}-2", "add", copied, reason="missed").value.per == "minute"
    assert listed(store, plan="Max") == ["Postage 7.50", "Reminder 3", "Calls 0.05"]
    assert store.edition(edition).sheet.unplaced == ()
    with pytest.raises(UsageError, match="no longer"):
        store.correct(unplaced, "add", {"label": "Postage"}, reason="twice")


def test_an_allowance_in_review_is_amended(store):
    edition = ingest(store, SCAN)
    [minutes] = store.edition(edition).allowance_ids
    store.correct(minutes, "amend", {"quantity": "50"}, reason="a footnote mark")
    [allowance] = store.edition(edition).sheet.allowances
    assert replace(allowance, findings=()) == replace(
        MINUTES, quantity=Decimal(50), status="accepted", findings=()
    )


def test_mending_a_label_joins_the_price_to_its_history(store):
    ingest(store, sheet("2023-01-01", price("Reminder", "2")))
    garbled = ingest(store, sheet("2024-01-01", doubted("#~%", "3")))
    ingest(store, sheet("2025-01-01", price("Reminder", "4")))
    store.correct(f"{garbled}-1", "amend", {"label": "Reminder"}, reason="smudged")
    assert [len(history.steps) for history in store.history()] == [3]
