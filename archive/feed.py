"""Changes since a cursor, for a system that keeps its own copy of the prices.

The feed is not stored. Each change's part is the difference between the records before and after
it, so it cannot drift from what queries answer. A cursor is a change's number, and inside a
change also the id of the last record handed out.
"""

import itertools
import re
from collections.abc import Iterator

from sqlalchemy import select

from tariffbook.archive.model import Change, Feed, Record
from tariffbook.archive.schema import changes, editions, entries
from tariffbook.archive.snapshot import Condition, Snapshot
from tariffbook.archive.stored import Head
from tariffbook.sources.errors import UsageError

_CURSOR = re.compile(r"(\d{1,9})(?::([0-9a-f]+)-(\d{1,9}))?", re.ASCII)
# Records compared at a time, so that a page of a large deck does not load all of it.
_WINDOW = 1000
_START = ("", 0)


def feed(snapshot: Snapshot, since: str | None, limit: int | None) -> Feed:
    if limit is not None and limit < 1:
        raise UsageError(f"--limit {limit}: too small; give 1 or more")
    stream = _since(snapshot, since or "0")
    page = tuple(itertools.islice(stream, limit))
    more = next(stream, None) is not None
    return Feed(changes=page, cursor=page[-1].cursor if more else str(snapshot.change), more=more)


def _since(snapshot: Snapshot, cursor: str) -> Iterator[Change]:
    match = _CURSOR.fullmatch(cursor)
    if not match or int(match[1]) > snapshot.change:
        raise UsageError(f"--since {cursor}: not a cursor of this archive; start again from 0")
    first = int(match[1])
    if match[2] and first:
        yield from _of_change(snapshot, first, (match[2], int(match[3])))
    for number in range(first + 1, snapshot.change + 1):
        yield from _of_change(snapshot, number, _START)


def _of_change(snapshot: Snapshot, number: int, done: tuple[str, int]) -> Iterator[Change]:
    connection = snapshot.connection
    before, after = Snapshot(connection, number - 1), Snapshot(connection, number)
    cause = connection.scalars(select(changes.c.action).where(changes.c.change == number)).one()
    for head in sorted(after.heads(editions.c.change == number), key=lambda head: head.id):
        if head.id < done[0]:
            continue
        earlier = before.find_head(head.id)
        passed = done[1] if head.id == done[0] else 0
        for window in _windows(after, earlier, head, passed):
            old, new = _records(before, earlier, window), _records(after, head, window)
            for entry in sorted(old | new):
                if old.get(entry) != new.get(entry):
                    record = new.get(entry) or old[entry]
                    yield Change(
                        cursor=f"{number}:{record.id}",
                        op="upsert" if entry in new else "delete",
                        cause=cause,
                        changed_at=after.time_of(number),
                        record=record,
                    )


def _windows(after: Snapshot, earlier: Head | None, head: Head, passed: int) -> Iterator[Condition]:
    """The entries that may differ: all if the edition's own facts changed, else those written."""
    number = entries.c.number
    if earlier is None or _frame(earlier) != _frame(head):
        for start in range(passed, head.last_number, _WINDOW):
            yield number.between(start + 1, start + _WINDOW)
        return
    query = select(number).where(
        entries.c.edition == head.id, entries.c.change == after.change, number > passed
    )
    written = sorted(after.connection.scalars(query))
    for start in range(0, len(written), _WINDOW):
        yield number.in_(written[start : start + _WINDOW])


def _frame(head: Head) -> object:
    return head.status, head.operator, head.series, head.valid_from, head.valid_to


def _records(snapshot: Snapshot, head: Head | None, window: Condition) -> dict[int, Record]:
    if head is None or head.status != "current":
        return {}
    where = entries.c.edition == head.id, entries.c.part == "price", entries.c.live, window
    found = snapshot.items(*where)
    return {item.number: snapshot.record(head, item, change) for _, item, change in found}
