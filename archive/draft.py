"""One change in the making: what it alters is gathered in memory, then appended as rows."""

import getpass
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection, Table, select

from tariffbook.archive import schema
from tariffbook.archive.database import now
from tariffbook.archive.model import Action
from tariffbook.archive.snapshot import Snapshot, shelf_order
from tariffbook.archive.stored import Head, Item, dump, head_row, item_row, lookup_key, storable
from tariffbook.normalise.keys import EVERY_PLAN
from tariffbook.normalise.model import Plan

_TICK = timedelta(microseconds=1)
_ROWS_AT_ONCE = 5000


class Draft:
    """To be made while the write lock is held."""

    def __init__(self, connection: Connection, author: str | None, reason: str | None) -> None:
        self.snapshot = Snapshot.at(connection)
        self.change = self.snapshot.change + 1
        self.author = (author or "").strip() or _login_name()
        self.reason = reason
        self.touched_series: set[str] = set()
        self.reworded: set[str] = set()
        """The editions whose prices need their keys worked out again."""
        self._heads: dict[str, Head] = {}
        self._stored_items: dict[str, dict[int, Item]] = {}
        self._items: dict[str, dict[int, Item]] = {}
        self._endings: dict[str, list[date]] = {}

    def head(self, edition: str) -> Head:
        return self._heads.get(edition) or self.snapshot.head(edition)

    def has(self, edition: str) -> bool:
        return edition in self._heads or self.snapshot.find_head(edition) is not None

    def series(self, key: str) -> list[Head]:
        """A series' editions of any status, by date and then by claim."""
        stored = self.snapshot.heads(schema.editions.c.series_key == key)
        heads = {head.id: head for head in stored} | self._heads
        found = (head for head in heads.values() if head.series_key == key)
        return sorted(found, key=lambda head: shelf_order(head)[2:])

    def put_head(self, head: Head) -> None:
        if before := self._heads.get(head.id) or self.snapshot.find_head(head.id):
            self.touched_series.add(before.series_key)
        self.touched_series.add(head.series_key)
        self._heads[head.id] = head

    def items(self, edition: str) -> dict[int, Item]:
        """An edition's entries by number, live or not."""
        if edition not in self._stored_items:
            found = self.snapshot.items(schema.entries.c.edition == edition)
            self._stored_items[edition] = {item.number: item for _, item, _ in found}
        return self._stored_items[edition] | self._items.get(edition, {})

    def put_items(self, edition: str, items: Iterable[Item]) -> bool:
        """Add or alter entries, and tell whether any differed from what was there."""
        held = self.items(edition)
        altered = {item.number: item for item in items if not _same(held.get(item.number), item)}
        if altered:
            self._items.setdefault(edition, {}).update(altered)
            self.put_head(self.head(edition))  # the feed finds altered entries by their edition
        return bool(altered)

    def recount(self, edition: str, declared: Iterable[Plan]) -> None:
        """Bring an edition's counts and names of plans in line with its entries."""
        items = self.items(edition)
        live = sorted((i for i in items.values() if i.live), key=lambda item: item.position)
        billed: list[Any] = [item.value for item in live if item.part in ("price", "allowance")]
        plans: list[str] = []
        options: list[str] = []
        for plan in declared:
            (options if plan.kind == "option" else plans).append(plan.name)
        for value in billed:
            plans += value.plans
            options += filter(None, [value.option])
        self.put_head(
            replace(
                self.head(edition),
                plans=_distinct(plans),
                options=_distinct(options),
                last_number=max(items, default=0),
                prices=sum(item.part == "price" for item in live),
                review=sum(value.status == "review" for value in billed),
                unplaced=sum(item.part == "unplaced" for item in live),
            )
        )

    def endings(self, series_key: str) -> list[date]:
        if series_key in self._endings:
            return self._endings[series_key]
        table = schema.endings
        query = select(table.c.last_days).where(
            table.c.series_key == series_key, schema.standing(table, self.snapshot.change)
        )
        listed = json.loads(self.snapshot.connection.scalar(query) or "[]")
        return list(map(date.fromisoformat, listed))

    def put_endings(self, series_key: str, last_days: Iterable[date]) -> None:
        self._endings[series_key] = sorted(last_days)
        self.touched_series.add(series_key)
        row = {"series_key": series_key, "last_days": dump(self._endings[series_key])}
        self.append(schema.endings, [row])

    def append(self, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
        batch = []
        for row in rows:
            batch.append({**row, "change": self.change})
            if len(batch) == _ROWS_AT_ONCE:
                self.snapshot.connection.execute(table.insert(), batch)
                batch = []
        if batch:
            self.snapshot.connection.execute(table.insert(), batch)

    def record(
        self,
        action: Action,
        target: str,
        before: Mapping[str, Any] | None = None,
        after: Mapping[str, Any] | None = None,
    ) -> Snapshot:
        """Write all that was gathered, and return the archive as it then stands."""
        for edition, items in self._items.items():
            self.append(schema.entries, (item_row(edition, item) for item in items.values()))
            self.append(schema.entry_plans, _plan_index(edition, items.values()))
        self.append(schema.editions, map(head_row, self._heads.values()))
        # Stamped last, so that the change is visible as soon after its time as can be.
        connection, previous = self.snapshot.connection, self.snapshot.change
        moment = now(connection)
        if previous:
            moment = max(moment, self.snapshot.time_of(previous) + _TICK)
        event = {
            "recorded_at": moment.replace(tzinfo=None),
            "action": action,
            "target": storable(target),
            "author": storable(self.author),
            "reason": self.reason and storable(self.reason),
            "before": dump(dict(before or {})),
            "after": dump(dict(after or {})),
        }
        self.append(schema.changes, [event])
        return Snapshot(connection, self.change)


def _same(held: Item | None, item: Item) -> bool:
    # Boxes are rounded when they are stored, so a fresh reading differs until it is dumped too.
    return held is not None and (held == item or dump(held) == dump(item))


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    first: dict[str, str] = {}
    for name in dict.fromkeys(names):
        first.setdefault(lookup_key(name), storable(name))
    return tuple(first.values())


def _plan_index(edition: str, items: Iterable[Item]) -> Iterable[dict[str, Any]]:
    for item in items:
        keys = set(map(lookup_key, getattr(item.value, "plans", ()))) or {EVERY_PLAN}
        if option := getattr(item.value, "option", None):
            keys.add(lookup_key(option))
        yield from ({"edition": edition, "plan_key": key, "number": item.number} for key in keys)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
