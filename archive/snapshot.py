"""The archive as it stood after one change."""

import dataclasses
import hashlib
from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, func, select

from tariffbook.archive.errors import NotFound
from tariffbook.archive.model import Edition, EditionInfo, Entry, Record
from tariffbook.archive.schema import changes, editions, entries, originals, readings, standing
from tariffbook.archive.stored import PARTS, Head, Item, entry_id, head_from, item_from, load
from tariffbook.archive.times import in_utc
from tariffbook.normalise.model import Sheet
from tariffbook.sources.errors import ArchiveError
from tariffbook.sources.model import Source

Condition = ColumnElement[bool]
_LONGEST_NUMBER = 9  # digits that an SQL integer always holds


class Snapshot:
    def __init__(self, connection: Connection, change: int) -> None:
        self.connection = connection
        self.change = change
        self._times: dict[int, datetime] = {}

    @classmethod
    def at(cls, connection: Connection, known_at: datetime | None = None) -> "Snapshot":
        last = select(changes.c.change).order_by(changes.c.recorded_at.desc()).limit(1)
        if known_at:
            last = last.where(changes.c.recorded_at <= in_utc(known_at).replace(tzinfo=None))
        return cls(connection, connection.scalar(last) or 0)

    def time_of(self, change: int) -> datetime:
        if change not in self._times:
            query = select(changes.c.recorded_at).where(changes.c.change == change)
            self._times[change] = self.connection.execute(query).scalar_one().replace(tzinfo=UTC)
        return self._times[change]

    def heads(self, *where: Condition) -> list[Head]:
        """Editions of any status. Sorted here, since databases collate names differently."""
        query = select(editions).where(standing(editions, self.change), *where)
        return sorted(map(head_from, self.connection.execute(query).mappings()), key=shelf_order)

    def find_head(self, edition: str) -> Head | None:
        found = self.heads(editions.c.id == edition) if _is_id(edition) else []
        return found[0] if found else None

    def head(self, edition: str) -> Head:
        if head := self.find_head(edition):
            return head
        raise NotFound(f"{edition}: no such edition; `tariffbook sheets` lists their ids")

    def items(
        self, *where: Condition, window: slice | None = None
    ) -> Iterator[tuple[str, Item, int]]:
        """Entries in the order of their sheet, each with its edition and the change it is from."""
        query = select(entries).where(standing(entries, self.change), *where)
        query = query.order_by(entries.c.position, entries.c.number)
        if window:
            query = query.slice(window.start, window.stop)
        # Fetched at once: while a SQLite cursor is open, no writer can commit.
        for row in self.connection.execute(query).mappings().all():
            yield row["edition"], item_from(row), row["change"]

    def item(self, id: str) -> tuple[Head, Item, int]:
        edition, _, number = id.rpartition("-")
        head = self.find_head(edition)
        if head and number.isdecimal() and len(number) <= _LONGEST_NUMBER:
            where = entries.c.edition == edition, entries.c.number == int(number)
            for _, item, change in self.items(*where):
                return head, item, change
        raise NotFound(f"{id}: no such record; `tariffbook prices` and `review` list their ids")

    def count(self, *where: Condition) -> dict[str, int]:
        """How many entries each edition has."""
        query = (
            select(entries.c.edition, func.count())
            .where(standing(entries, self.change), *where)
            .group_by(entries.c.edition)
        )
        return {row[0]: row[1] for row in self.connection.execute(query)}

    def reading(self, head: Head) -> RowMapping:
        where = readings.c.edition == head.id, readings.c.change == head.reading
        return self.connection.execute(select(readings).where(*where)).mappings().one()

    def original(self, head: Head) -> Source:
        query = select(originals.c.data).where(originals.c.sha256 == head.sha256)
        data = self.connection.execute(query).scalar_one()
        if hashlib.sha256(data).hexdigest() != head.sha256:
            raise ArchiveError(f"{head.file}: the stored original is damaged; restore a backup")
        reading = self.reading(head)
        kind, encoding = reading["source_kind"], reading["encoding"]
        return Source(name=head.file, kind=kind, data=data, sha256=head.sha256, encoding=encoding)

    def record(self, head: Head, item: Item, change: int) -> Record:
        price = item.price
        return Record(
            id=entry_id(head.id, item.number),
            key=item.key,
            edition=head.id,
            operator=head.operator,
            series=head.series,
            valid_from=max(head.valid_from, price.starts or date.min),
            valid_to=earliest(head.valid_to, price.ends),
            recorded_at=self.time_of(change),
            price=price,
            file=head.file,
        )

    def edition(self, head: Head) -> Edition:
        found = list(self.items(entries.c.edition == head.id, entries.c.live))
        parts = {part: [item for _, item, _ in found if item.part == part] for part in PARTS}
        values: dict[str, Any] = {
            PARTS[part][0]: tuple(item.value for item in items) for part, items in parts.items()
        }
        return Edition(
            id=head.id,
            file=head.file,
            sha256=head.sha256,
            valid_from=head.valid_from,
            valid_to=head.valid_to,
            recorded_at=self.time_of(head.reading),
            sheet=dataclasses.replace(load(Sheet, self.reading(head)["sheet"]), **values),
            records=tuple(self.record(head, i, n) for _, i, n in found if i.part == "price"),
            allowance_ids=tuple(entry_id(head.id, item.number) for item in parts["allowance"]),
            unplaced_ids=tuple(entry_id(head.id, item.number) for item in parts["unplaced"]),
        )

    def info(self, head: Head) -> EditionInfo:
        names = (name for name in EditionInfo.__slots__ if name != "recorded_at")
        fields = {name: getattr(head, name) for name in names}
        return EditionInfo(**fields, recorded_at=self.time_of(head.reading))


def entry(head: Head, item: Item) -> Entry:
    return Entry(
        id=entry_id(head.id, item.number),
        edition=head.id,
        file=head.file,
        part=item.part,
        value=item.value,
        rejected=not item.live,
    )


def earliest(*days: date | None) -> date | None:
    return min(filter(None, days), default=None)


def shelf_order(head: Head) -> tuple[str, str, date, int]:
    return (head.operator or "").casefold(), head.series.casefold(), head.valid_from, head.claimed


def _is_id(text: str) -> bool:
    return text.isascii() and text.isalnum()
