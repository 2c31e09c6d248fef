"""Small sheets of an invented operator, and short ways to store and list them."""

import hashlib
from datetime import date
from decimal import Decimal

from tariffbook.archive.model import Query
from tariffbook.normalise.model import Finding, Price, Sheet, SheetInfo
from tariffbook.sources.model import Source

DOUBT = Finding(
    check="outlier", severity="review", message="far above its column", suggestion=Decimal("4.90")
)


def day(text):
    return text and date.fromisoformat(text)


def price(label, amount, *plans, **fields):
    return Price(
        label=label, amount=amount and Decimal(amount), plans=plans, currency="EUR", **fields
    )


def doubted(label, amount, *plans, **fields):
    return price(label, amount, *plans, status="review", findings=(DOUBT,), **fields)


def sheet(start, *prices, series="Mobile", operator="Kestrel", until=None, **parts):
    info = SheetInfo(
        operator=operator, series=series, currency="EUR", valid_from=day(start), valid_to=day(until)
    )
    return Sheet(sheet=info, prices=prices, **parts)


def source(content, name="sheet.txt"):
    data = content if isinstance(content, bytes) else repr(content).encode()
    digest = hashlib.sha256(data).hexdigest()
    return Source(name=name, kind="text", data=data, sha256=digest, encoding="utf-8")


def ingest(store, read, **options):
    """Store a sheet as a file of its own, and return its edition's id."""
    return store.add(source(read), read, **options)[0].edition.id


def listed(store, on=None, **filters):
    """Labels and amounts as text, in the order that the archive gives."""
    records = store.prices(Query(on=day(on), **filters))
    return [f"{record.price.label} {record.price.amount}" for record in records]


def follow(store, replica, cursor=None, limit=None):
    """Apply the feed to a dict as a billing system would, and return the new cursor."""
    while True:
        feed = store.changes(cursor, limit=limit)
        for change in feed.changes:
            if change.op == "upsert":
                replica[change.record.id] = change.record
            else:
                del replica[change.record.id]
        cursor = feed.cursor
        if not feed.more:
            return cursor


def by_id(store):
    return {record.id: record for record in store.prices()}
