import pytest

from tariffbook.archive import feed
from tariffbook.sources.errors import UsageError
from tests.archive.sheets import by_id, follow, ingest, price, sheet


def summary(store, cursor):
    return sorted((c.cause, c.op, c.record.price.label) for c in store.changes(cursor).changes)


def test_the_feed_holds_what_changed_and_nothing_else(store):
    old = ingest(store, sheet("2023-01-01", price("A", "1"), price("B", "2")))
    cursor = store.changes().cursor
    assert summary(store, cursor) == []
    store.correct(f"{old}-2", "amend", {"amount": "3"}, reason="typo")
    assert summary(store, cursor) == [("amend", "upsert", "B")]
    new = ingest(store, sheet("2024-01-01", price("C", "1")))
    cursor = store.changes().cursor
    store.withdraw(new, reason="draft")
    ops = [("upsert", "A"), ("upsert", "B"), ("delete", "C")]
    assert summary(store, cursor) == sorted(("withdraw", *op) for op in ops)


def test_a_consumer_can_resume_after_any_row(store, monkeypatch):
    monkeypatch.setattr(feed, "_WINDOW", 2)
    for year in (2024, 2023, 2025):
        ingest(store, sheet(f"{year}-01-01", *(price(label, "1") for label in "ABCDE")))
    whole = store.changes().changes
    for index, change in enumerate(whole):
        assert store.changes(change.cursor, limit=2).changes == whole[index + 1 : index + 3]
    replica = {}
    follow(store, replica, limit=3)
    assert replica == by_id(store)


def test_a_cursor_from_elsewhere_is_refused(store):
    for cursor in ("7", "yesterday", "-1"):
        with pytest.raises(UsageError, match="not a cursor"):
            store.changes(cursor)
