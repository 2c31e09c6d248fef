"""The audit trail: who changed what, when and why."""

import json
from datetime import UTC

from sqlalchemy import select

from tariffbook.archive.model import Event
from tariffbook.archive.schema import changes, entries
from tariffbook.archive.snapshot import Snapshot


def events(snapshot: Snapshot, target: str | None) -> list[Event]:
    """All changes, oldest first, or those that bear on one edition or record."""
    query = select(changes).where(changes.c.change <= snapshot.change).order_by(changes.c.change)
    if target is not None and snapshot.find_head(target):
        query = query.where(changes.c.target.contains(target))
    elif target is not None:
        head, item, _ = snapshot.item(target)
        written = select(entries.c.change).where(
            entries.c.edition == head.id, entries.c.number == item.number
        )
        query = query.where(changes.c.change.in_(written) | (changes.c.target == head.id))
    return [
        Event(
            number=row.change,
            recorded_at=row.recorded_at.replace(tzinfo=UTC),
            action=row.action,
            target=row.target,
            author=row.author,
            reason=row.reason,
            before=json.loads(row.before),
            after=json.loads(row.after),
        )
        for row in snapshot.connection.execute(query)
    ]
