"""Taking an edition back, and discontinuing a series."""

from dataclasses import replace
from datetime import date

from tariffbook.archive.draft import Draft
from tariffbook.archive.model import EditionInfo, Query
from tariffbook.archive.selection import Selection
from tariffbook.archive.stored import Head
from tariffbook.archive.succession import settle
from tariffbook.sources.errors import UsageError


def withdraw(draft: Draft, edition: str) -> EditionInfo:
    head, snapshot = draft.head(edition), draft.snapshot
    if head.status != "withdrawn":
        draft.put_head(replace(head, status="withdrawn"))
        settle(draft)
        snapshot = draft.record(
            "withdraw", head.id, {"status": head.status}, {"status": "withdrawn"}
        )
    return snapshot.info(snapshot.head(edition))


def end(draft: Draft, series: str, last_day: date | None, operator: str | None) -> EditionInfo:
    """Set the last day of the edition then in force; with None, undo the latest edition's end."""
    heads = _series(draft, series, operator)
    begun = [head for head in heads if last_day is None or head.valid_from <= last_day]
    if not begun:
        raise UsageError(
            f'series "{heads[0].series}": it starts on {heads[0].valid_from}, after {last_day}; '
            "give a later day, or withdraw its editions"
        )
    head, snapshot = begun[-1], draft.snapshot
    next_start = heads[len(begun)].valid_from if len(begun) < len(heads) else None
    held = draft.endings(head.series_key)
    others = [day for day in held if day < head.valid_from or (next_start and day >= next_start)]
    wanted = sorted([*others, last_day] if last_day else others)
    if wanted != held:
        draft.put_endings(head.series_key, wanted)
        settle(draft)
        before, after = {"valid_to": head.valid_to}, {"valid_to": draft.head(head.id).valid_to}
        snapshot = draft.record("end" if last_day else "reopen", head.id, before, after)
    return snapshot.info(snapshot.head(head.id))


def _series(draft: Draft, name: str, operator: str | None) -> list[Head]:
    """The current editions of the one series that a name or an edition's id points to."""
    if head := draft.snapshot.find_head(name):
        heads = [h for h in draft.series(head.series_key) if h.status == "current"]
    else:
        heads = Selection(draft.snapshot, Query(series=name, operator=operator)).heads
    found = {head.series_key: head for head in heads}
    if len(found) > 1:
        listed = ", ".join(f'{head.id} for "{head.series}"' for head in found.values())
        raise UsageError(f'series "{name}": more than one matches; give an edition: {listed}')
    if not found:
        raise UsageError(f'series "{name}": it has no current edition; see `tariffbook sheets`')
    return sorted(heads, key=lambda head: head.valid_from)
