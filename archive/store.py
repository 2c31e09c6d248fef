"""The archive's one door: every query and every change goes through `Store`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Self

from tariffbook.archive import corrections, filing, history, retiring, schema, trail
from tariffbook.archive.backup import copy_archive
from tariffbook.archive.checking import current_report
from tariffbook.archive.database import Database
from tariffbook.archive.draft import Draft
from tariffbook.archive.errors import NotFound
from tariffbook.archive.feed import feed
from tariffbook.archive.model import (
    Difference,
    Edition,
    EditionInfo,
    Entry,
    Event,
    Feed,
    Filing,
    History,
    Outcome,
    Page,
    Query,
    Record,
    Verdict,
)
from tariffbook.archive.selection import Selection
from tariffbook.archive.snapshot import Snapshot, entry
from tariffbook.archive.stored import series_key
from tariffbook.normalise.model import Hints, Price, Sheet, SheetInfo
from tariffbook.normalise.quality.report import Report
from tariffbook.sources.errors import UsageError
from tariffbook.sources.model import Source

EVERYTHING = Query()
NO_HINTS = Hints()
_EDITIONS = schema.editions.c


class Store:
    """An archive in a SQLite file or a PostgreSQL database. Threads may share one.

    Each change is one transaction, and each query sees the archive as of one change.
    """

    def __init__(self, location: str | Path, *, create: bool = False) -> None:
        self._database = Database(location, create=create)
        self.name = self._database.name
        """The location without its password."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def add(
        self,
        source: Source,
        sheets: Sheet | Sequence[Sheet],
        *,
        hints: Hints = NO_HINTS,
        reports: Sequence[Report] = (),
        replace: bool = False,
        author: str | None = None,
        reason: str | None = None,
    ) -> list[Outcome]:
        """Store a file and all that was read from it, or nothing."""
        readings = filing.as_readings(source.name, sheets, reports)
        with self._changing(author, reason) as draft:
            return filing.Clerk(draft, source, hints, replace=replace).add(readings)

    def revise(
        self,
        edition: str,
        sheets: Sheet | Sequence[Sheet],
        *,
        hints: Hints | None = None,
        reports: Sequence[Report] = (),
        replace: bool = False,
        author: str | None = None,
        reason: str | None = None,
    ) -> list[Outcome]:
        """Record a new reading of an edition's original, keeping ids and corrections.

        The reading may have another date, operator or series, which sets a wrong one right.
        """
        source = self.original(edition)
        readings = filing.as_readings(source.name, sheets, reports)
        hints = hints or self.filings(edition)[0].hints
        with self._changing(author, reason) as draft:
            clerk = filing.Clerk(draft, source, hints, replace=replace)
            return clerk.revise(draft.head(edition), readings)

    def correct(
        self,
        id: str,
        verdict: Verdict,
        fields: Mapping[str, object] | None = None,
        *,
        reason: str,
        author: str | None = None,
    ) -> Entry:
        """Accept, amend or reject an entry, or add a price.

        To add, name the edition, an unplaced amount that becomes the price, or a price to copy.
        """
        with self._changing(author, _required(reason)) as draft:
            return corrections.correct(draft, id, verdict, fields or {})

    def withdraw(self, edition: str, *, reason: str, author: str | None = None) -> EditionInfo:
        """Take an edition back: its series goes on as if it had never been ingested."""
        with self._changing(author, _required(reason)) as draft:
            return retiring.withdraw(draft, edition)

    def end(
        self,
        series: str,
        last_day: date | None,
        *,
        operator: str | None = None,
        reason: str,
        author: str | None = None,
    ) -> EditionInfo:
        """Discontinue a series, given by name or by any of its editions. None reopens it."""
        with self._changing(author, _required(reason)) as draft:
            return retiring.end(draft, series, last_day, operator)

    def copy(self, location: str | Path) -> int:
        """Copy all history into a new archive, and return the number of changes."""
        with Store(location, create=True) as target:
            return copy_archive(self._database, target._database)

    def held(self, sha256: str, hints: Hints = NO_HINTS) -> list[EditionInfo]:
        """The editions of a file that need not be read again, as the hints say nothing new."""
        with self._at() as snapshot:
            heads = snapshot.heads(_EDITIONS.sha256 == sha256, _EDITIONS.status == "current")
            known = [f for f in filing.filings(snapshot, heads) if filing.covers(f.hints, hints)]
            return [snapshot.info(h) for h in heads if any(h.id in f.editions for f in known)]

    def previous(self, info: SheetInfo, known_at: datetime | None = None) -> Edition | None:
        """The edition that a sheet follows in its series."""
        series = filing.series_of(info)
        if series is None or info.valid_from is None:
            return None
        with self._at(known_at) as snapshot:
            heads = snapshot.heads(
                _EDITIONS.series_key == series_key(info.operator, series),
                _EDITIONS.valid_from < info.valid_from,
                _EDITIONS.status == "current",
            )
            return snapshot.edition(max(heads, key=lambda h: h.valid_from)) if heads else None

    def filings(self, edition: str | None = None) -> list[Filing]:
        """The files of all current editions with their hints, or the file of one edition."""
        with self._at() as snapshot:
            if edition is None:
                return filing.filings(snapshot, Selection(snapshot, EVERYTHING).heads)
            return filing.filings(snapshot, filing.siblings(snapshot, snapshot.head(edition)))

    def original(self, edition: str) -> Source:
        with self._at() as snapshot:
            return snapshot.original(snapshot.head(edition))

    def prices(self, query: Query = EVERYTHING) -> list[Record]:
        """By operator, series and date, and then in the order of the sheet."""
        with self._at(query.known_at) as snapshot:
            return Selection(snapshot, query).records()

    def page(self, query: Query = EVERYTHING, *, offset: int = 0, limit: int = 50) -> Page:
        with self._at(query.known_at) as snapshot:
            return Selection(snapshot, query).page(offset, limit)

    def record(self, id: str, known_at: datetime | None = None) -> Record:
        with self._at(known_at) as snapshot:
            head, item, change = snapshot.item(id)
            if not isinstance(item.value, Price):
                raise NotFound(f"{id}: it is no price; `tariffbook prices` lists their ids")
            return snapshot.record(head, item, change)

    def entry(self, id: str, known_at: datetime | None = None) -> Entry:
        with self._at(known_at) as snapshot:
            return entry(*snapshot.item(id)[:2])

    def history(self, query: Query = EVERYTHING) -> list[History]:
        """The whole history of each price that the query finds in any edition."""
        with self._at(query.known_at) as snapshot:
            return history.histories(snapshot, query)

    def diff(
        self, start: date | str, end: date | str, query: Query = EVERYTHING
    ) -> list[Difference]:
        """What differs between two dates, or two editions of a series given by id."""
        with self._at(query.known_at) as snapshot:
            return history.differences(snapshot, start, end, query)

    def sheets(self, query: Query = EVERYTHING, *, everything: bool = False) -> list[EditionInfo]:
        """The current editions; with `everything`, the replaced and withdrawn ones too."""
        with self._at(query.known_at) as snapshot:
            return list(map(snapshot.info, Selection(snapshot, query, everything=everything).heads))

    def edition(self, id: str, known_at: datetime | None = None) -> Edition:
        with self._at(known_at) as snapshot:
            return snapshot.edition(snapshot.head(id))

    def editions(
        self,
        *,
        operator: str | None = None,
        plan: str | None = None,
        known_at: datetime | None = None,
    ) -> list[Edition]:
        """All current editions of an operator's series, or of those that name a plan."""
        with self._at(known_at) as snapshot:
            heads = Selection(snapshot, Query(operator=operator, plan=plan)).heads
            return list(map(snapshot.edition, heads))

    def plans(self, query: Query = EVERYTHING) -> list[str]:
        with self._at(query.known_at) as snapshot:
            heads = Selection(snapshot, query).heads
        return list(dict.fromkeys(plan for head in heads for plan in head.plans))

    def operators(self, known_at: datetime | None = None) -> list[str]:
        with self._at(known_at) as snapshot:
            heads = Selection(snapshot, EVERYTHING).heads
        return list(dict.fromkeys(head.operator for head in heads if head.operator))

    def review(self, query: Query = EVERYTHING, *, unplaced: bool = True) -> list[Entry]:
        """The prices and allowances in review, and the amounts that became no price."""
        with self._at(query.known_at) as snapshot:
            return Selection(snapshot, query).waiting(unplaced=unplaced)

    def report(
        self, edition: str, *, known_at: datetime | None = None, expectations: Path | None = None
    ) -> Report:
        """An edition's quality report, with the checks against the edition now before it."""
        with self._at(known_at) as snapshot:
            return current_report(snapshot, snapshot.head(edition), expectations)

    def log(self, target: str | None = None, known_at: datetime | None = None) -> list[Event]:
        """The audit trail, whole or of one edition or record."""
        with self._at(known_at) as snapshot:
            return trail.events(snapshot, target)

    def changes(self, since: str | None = None, *, limit: int | None = None) -> Feed:
        """What a copy of `prices()` must apply to catch up from a cursor, or from nothing."""
        with self._at() as snapshot:
            return feed(snapshot, since, limit)

    def last_recorded(self) -> datetime | None:
        """The time of the latest change. As `known_at`, it pins the present state for good."""
        with self._at() as snapshot:
            return snapshot.time_of(snapshot.change) if snapshot.change else None

    @contextmanager
    def _at(self, known_at: datetime | None = None) -> Iterator[Snapshot]:
        with self._database.reading() as connection:
            yield Snapshot.at(connection, known_at)

    @contextmanager
    def _changing(self, author: str | None, reason: str | None) -> Iterator[Draft]:
        with self._database.writing() as connection:
            yield Draft(connection, author, reason)


def _required(reason: str) -> str:
    if not reason.strip():
        raise UsageError("the audit trail needs a reason; give --reason TEXT")
    return reason.strip()
