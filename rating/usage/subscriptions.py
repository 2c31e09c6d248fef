"""Who has which plan and options, and from when to when."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from tariffbook.rating.usage.fields import BLANKS
from tariffbook.rating.usage.files import raw_batches
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.rating.usage.headers import SUBSCRIPTIONS
from tariffbook.sources.dates import DateOrder, column_order, parse_date, without_time
from tariffbook.sources.errors import InputError

_DATES = ("start", "end", "edition")
# A comma between digits is part of a name, as in "Data 1,5 GB".
_OPTION_SEPARATOR = re.compile(r"[;|\n]|,(?!\d)|(?<!\d),")


@dataclass(frozen=True, slots=True, kw_only=True)
class Subscription:
    subscriber: str
    plan: str
    options: tuple[str, ...] = ()
    start: date | None = None
    end: date | None = None
    """The last day, which counts."""
    edition: date | None = None
    """It keeps the prices that were in force on this day."""
    operator: str | None = None
    line: int = 0


def read_subscriptions(path: str | Path, form: UsageFormat) -> tuple[Subscription, ...]:
    """A bad row refuses the whole file, since every charge of its subscriber would be in doubt."""
    name = str(path)
    rows = [
        {column: _cell(column, value) for column, value in row.items()}
        for batch in raw_batches(path, SUBSCRIPTIONS, form)
        for row in batch.iter_rows(named=True)
    ]
    dates = {row[c]: row["line"] for row in reversed(rows) for c in _DATES if row.get(c)}
    order = column_order(name, dict(sorted(dates.items(), key=lambda d: d[1])), form.date_order)
    subscriptions = []
    for row in rows:
        try:
            subscriptions.append(_subscription(row, order))
        except ValueError as error:
            raise InputError(name, f"line {row['line']}: {error}", "correct that line") from None
    _check_overlaps(name, subscriptions)
    return tuple(subscriptions)


def _cell(column: str, value: Any) -> Any:
    if column == "line" or value is None:
        return value
    text = without_time(str(value)) if column in _DATES else str(value).strip()
    return None if text in BLANKS else text


def _subscription(row: dict[str, Any], order: DateOrder | None) -> Subscription:
    if row["fault"]:
        raise ValueError(row["fault"])
    for column in ("subscriber", "plan"):
        if not row[column]:
            raise ValueError(f"{column} is missing")
    start, end, edition = (_date(column, row.get(column), order) for column in _DATES)
    if start and end and end < start:
        raise ValueError(f"it ends on {end}, before it starts on {start}")
    options = map(str.strip, _OPTION_SEPARATOR.split(row.get("options") or ""))
    return Subscription(
        subscriber=row["subscriber"],
        plan=row["plan"],
        options=tuple(dict.fromkeys(filter(None, options))),
        start=start,
        end=end,
        edition=edition,
        operator=row.get("operator"),
        line=row["line"],
    )


def _date(column: str, text: str | None, order: DateOrder | None) -> date | None:
    day = parse_date(text, order) if text else None
    if text and not day:
        raise ValueError(f"{column} {text[:40]!r} is no date")
    return day


def _check_overlaps(name: str, subscriptions: list[Subscription]) -> None:
    ordered = sorted(subscriptions, key=lambda s: (s.subscriber, s.start or date.min))
    for earlier, later in pairwise(ordered):
        overlap = (later.start or date.min) <= (earlier.end or date.max)
        if earlier.subscriber == later.subscriber and overlap:
            raise InputError(
                name,
                f"lines {earlier.line} and {later.line} give {later.subscriber} two "
                "subscriptions at once",
                "end the first on the day before the second starts",
            )
