"""The Python front door. Its rows have the fields of the commands' JSON.

Every command imports this module, so the stages load inside the functions that need them.
"""

import threading
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypedDict, Unpack

from tariffbook.archive import rows
from tariffbook.archive.model import Query
from tariffbook.archive.times import in_utc, parse_moment
from tariffbook.hints import HintWords, as_day, make_hints, refuse_unknown
from tariffbook.normalise.codec import to_python
from tariffbook.sources.errors import UsageError

if TYPE_CHECKING:
    from tariffbook.archive.store import Store
    from tariffbook.rating.rater import Rater
    from tariffbook.rating.terms import Terms
    from tariffbook.rating.usage.form import UsageFormat

Row = dict[str, Any]
Day = date | str
Usage = str | Path | Iterable[Mapping[str, object]]

_RATERS_KEPT = 16


class Filters(TypedDict, total=False):
    known_at: datetime | str | None
    operator: str | None
    series: str | None
    plan: str | None
    service: str | None
    search: str | None
    under: str | None


class RatingWords(TypedDict, total=False):
    plan: str | None
    options: Iterable[str]
    operator: str | None
    subscriptions: str | Path | None
    known_at: datetime | str | None
    net: bool
    whole_call: bool
    timezone: str | None
    sheet_timezone: str | None
    encoding: str | None
    date_order: Literal["dmy", "mdy"] | None
    layout: Literal["csv", "asterisk", "freeswitch"] | None
    clock_change: Literal["earlier", "later"] | None
    decimal: Literal["comma", "point"] | None
    rounded_numbers: bool


def read_sheet(path: str | Path, **hints: Unpack[HintWords]) -> Row:
    """What a sheet says, as `tariffbook extract` prints it. Nothing is stored."""
    from tariffbook.reading import read_sheets
    from tariffbook.sources.source import open_source

    given = make_hints(**hints)
    sheet: Row = to_python(read_sheets(open_source(path, encoding=given.encoding), given)[-1])
    return sheet


class Book:
    """An archive of price sheets, in a SQLite file or at a PostgreSQL URL.

    Only `ingest` creates the archive. Threads may share a book.
    """

    def __init__(self, archive: str | Path = "tariffbook.db") -> None:
        self._location = archive
        self._opened: Store | None = None
        self._raters: dict[object, Rater] = {}
        self._opening = threading.Lock()
        self._rating = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._opening:
            if self._opened:
                self._opened.close()
            self._opened = None

    def ingest(
        self, *paths: str | Path, replace: bool = False, **hints: Unpack[HintWords]
    ) -> list[Row]:
        """Store files and folders. A refused file gives a row whose `result` is "refused"."""
        from tariffbook.ingesting import Order, ingest_paths, receipt_rows

        order = Order(hints=make_hints(**hints), replace=replace)
        receipts = ingest_paths(self._store(create=True), paths, order)
        return _rows(row for receipt in receipts for row in receipt_rows(receipt))

    def sheets(self, **filters: Unpack[Filters]) -> list[Row]:
        """The editions held."""
        return _rows(map(rows.edition_row, self._store().sheets(make_query(None, **filters))))

    def prices(self, on: Day = "today", **filters: Unpack[Filters]) -> list[Row]:
        """The prices in force on a day; with "any", those of all editions."""
        return _rows(map(rows.record_row, self._store().prices(make_query(on, **filters))))

    def history(self, **filters: Unpack[Filters]) -> list[Row]:
        """A row for each stretch of time in which a price stayed the same."""
        return _rows(rows.history_rows(self._store().history(make_query(None, **filters))))

    def diff(self, start: Day, end: Day, **filters: Unpack[Filters]) -> list[Row]:
        """The prices that were added, removed or changed between two days."""
        found = self._store().diff(*_period(start, end), make_query(None, **filters))
        return _rows(map(rows.difference_row, found))

    def changes(self, since: str | None = None, *, limit: int | None = None) -> Row:
        """The `changes` after a cursor, the `cursor` to go on from, and whether there is `more`."""
        feed = self._store().changes(since, limit=limit)
        changes = _rows(map(rows.change_row, feed.changes))
        return {"changes": changes, "cursor": feed.cursor, "more": feed.more}

    def review(self, **filters: Unpack[Filters]) -> list[Row]:
        """What awaits a person, with the reason and any suggestion."""
        return _rows(map(rows.entry_row, self._store().review(make_query(None, **filters))))

    def correct(
        self,
        id: str,
        verdict: Literal["accept", "amend", "reject", "add"],
        *,
        reason: str,
        author: str | None = None,
        **fields: object,
    ) -> Row:
        """Record a person's verdict. `fields` are a price's, such as amount="4.90"."""
        entry = self._store().correct(id, verdict, fields, reason=reason, author=author)
        return _rows([rows.entry_row(entry)])[0]

    def rate(self, usage: Usage, **words: Unpack[RatingWords]) -> list[Row]:
        """A row for each record of a usage file, or for each mapping with its columns."""
        terms, form = _terms(words)
        with self._rating:
            rater = self._rater(terms, _moment(words.get("known_at")))
            if isinstance(usage, str | Path):
                return [row for frame in rater.rate_file(usage, form) for row in frame.to_dicts()]
            return rater.rate_rows(usage, form)

    def bill(self, usage: Usage, start: Day, end: Day, **words: Unpack[RatingWords]) -> list[Row]:
        """A bill for each subscriber. Both days count."""
        terms, form = _terms(words)
        with self._rating:
            rater = self._rater(terms, _moment(words.get("known_at")))
            return _rows(rater.bill(usage, *_period(start, end), form))

    def _store(self, *, create: bool = False) -> "Store":
        from tariffbook.archive.store import Store

        with self._opening:
            self._opened = self._opened or Store(self._location, create=create)
            return self._opened

    def _rater(self, terms: "Terms", known_at: datetime | None) -> "Rater":
        """Loading a plan costs far more than rating a call, so it is kept until a change."""
        from tariffbook.rating.rater import open_rater

        store = self._store()
        key = (terms, known_at, store.last_recorded())
        if key not in self._raters:
            if len(self._raters) == _RATERS_KEPT:
                del self._raters[next(iter(self._raters))]
            self._raters[key] = open_rater(store, terms, known_at)
        return self._raters[key]


def make_query(on: Day | None, **filters: Unpack[Filters]) -> Query:
    """A query from keywords, in which a blank counts as not given."""
    refuse_unknown(filters, Filters.__optional_keys__)
    known_at = _moment(filters.pop("known_at", None))
    texts: dict[str, Any] = {name: text or None for name, text in filters.items()}
    return Query(on=None if on == "any" else as_day(on, "--on"), known_at=known_at, **texts)


def _terms(words: RatingWords) -> tuple["Terms", "UsageFormat"]:
    from tariffbook.rating.terms import Terms
    from tariffbook.rating.usage.form import UsageFormat
    from tariffbook.rating.usage.subscriptions import read_subscriptions

    refuse_unknown(words, RatingWords.__optional_keys__)
    form = UsageFormat(
        encoding=words.get("encoding"),
        date_order=words.get("date_order"),
        timezone=words.get("timezone"),
        layout=words.get("layout"),
        clock_change=words.get("clock_change"),
        decimal=words.get("decimal"),
        rounded_numbers=words.get("rounded_numbers", False),
    )
    subscriptions, options = words.get("subscriptions"), words.get("options", ())
    terms = Terms(
        plan=words.get("plan"),
        options=(options,) if isinstance(options, str) else tuple(options),
        operator=words.get("operator"),
        subscriptions=read_subscriptions(subscriptions, form) if subscriptions else (),
        net=words.get("net", False),
        whole_call=words.get("whole_call", False),
        timezone=words.get("sheet_timezone"),
    )
    return terms, form


def _period(start: Day, end: Day) -> tuple[date, date]:
    first, last = as_day(start, "--from"), as_day(end, "--to")
    if not (first and last):
        raise UsageError("a first and a last day are needed; write each like 2024-03-31")
    return first, last


def _moment(moment: datetime | str | None) -> datetime | None:
    return in_utc(moment) if isinstance(moment, datetime) else parse_moment(moment or None)


def _rows(found: Iterable[object]) -> list[Row]:
    return [to_python(row) for row in found]
