"""The archive's answers laid out for a terminal: few columns, and a caption for what rows share."""

import itertools
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from tariffbook.archive.model import Change, Difference, EditionInfo, Entry, Event, History, Record
from tariffbook.archive.rows import entry_row
from tariffbook.captions import amount_text, caveats, percent, unit_text
from tariffbook.cli.options import Format
from tariffbook.cli.output import print_rows
from tariffbook.export.cells import cell_text
from tariffbook.normalise.keys import headings, name_key
from tariffbook.normalise.model import Allowance, Price, Unplaced
from tariffbook.normalise.quality.report import REPORT_COLUMNS, Report

Line = dict[str, Any]

_LABEL_WIDTH = 60
_HEADING_WIDTH = 40
_PLANS_NAMED = 2


def show_records(records: Sequence[Record], plan: str | None = None) -> None:
    naming = _Naming(records, plan)
    lines = [
        {"id": record.id, **naming.of(record, record.price.plans), **_cost(record.price)}
        | {"notes": _notes(record.price), **_spot(record.price)}
        for record in records
    ]
    # An offer's own dates are in its notes, so the caption can be the edition's.
    spans: dict[str, Record] = {}
    for record in sorted(records, key=lambda r: bool(r.price.starts or r.price.ends)):
        spans.setdefault(record.edition, record)
    captions = {
        edition: f"{_series(r)}, {_span(r.valid_from, r.valid_to)} ({r.file})"
        for edition, r in spans.items()
    }
    _show(lines, [captions[record.edition] for record in records])


def show_histories(histories: Sequence[History], plan: str | None) -> None:
    lines, captions = [], []
    lasts = [history.steps[-1].records[-1] for history in histories]
    naming = _Naming(lasts, plan)
    for history, latest in zip(histories, lasts, strict=True):
        what, before = naming.of(latest, history.plans), None
        for step in history.steps:
            record = step.records[0]
            lines.append(
                what
                | {"from": step.valid_from, "to": step.valid_to, **_cost(record.price)}
                | {"change": percent(before, record.price.amount)}
                | {"notes": _notes(record.price), "id": record.id}
            )
            captions.append(_series(latest))
            what, before = dict.fromkeys(what), record.price.amount
    _show(lines, captions)


def show_differences(differences: Sequence[Difference], plan: str | None) -> None:
    lines, captions = [], []
    records = [record for d in differences if (record := d.new or d.old)]
    naming = _Naming(records, plan, excerpt=True)
    for difference, record in zip(differences, records, strict=True):
        old, new = (side.price if side else None for side in (difference.old, difference.new))
        doubted = old and new and old.status != new.status == "accepted"
        notes = (*difference.details, _notes(record.price), "was in review" if doubted else "")
        lines.append(
            {"change": difference.change, **naming.of(record, difference.plans)}
            | {"old": old and _amount(old), "new": new and _amount(new)}
            | {"by": percent(old.amount, new.amount) if old and new else None}
            | {"unit": unit_text(record.price), "notes": ", ".join(filter(None, notes))}
        )
        captions.append(_series(record))
    _show(lines, captions)


def show_editions(editions: Sequence[EditionInfo]) -> None:
    lines = [
        {"id": e.id, "from": e.valid_from, "to": e.valid_to, "prices": e.prices}
        | {"review": e.review or None, "unplaced": e.unplaced or None}
        | {"status": None if e.status == "current" else e.status, "file": e.file}
        | {"recorded": _minute(e.recorded_at)}
        for e in editions
    ]
    _show(lines, [_series(edition) for edition in editions])


def show_entries(entries: Sequence[Entry]) -> None:
    lines = []
    for entry in entries:
        row, value = entry_row(entry), entry.value
        figure = row.get("amount")
        if isinstance(value, Allowance):
            figure = f"{'unlimited' if value.quantity is None else value.quantity} {value.unit}"
        printed = "" if value.raw.replace(",", ".") == str(figure) else _short(value.raw, 30)
        lines.append(
            {"id": entry.id, **_spot(value), "label": _short(row["label"], _HEADING_WIDTH)}
            | {"plans": _plans(row.get("plans", ())), "printed": printed}
            | {"read as": figure, "suggestion": row["suggestion"]}
            | {"status": None if row["status"] == "review" else row["status"]}
            | {"reason": row["reason"], "readings": row["readings"]}
        )
    _show(lines, [f"{entry.file} (edition {entry.edition})" for entry in entries])


def show_reports(
    editions: Sequence[EditionInfo], reports: Sequence[Report], rows: Sequence[list[Line]]
) -> None:
    """What failed, under a count of what passed."""
    for index, (edition, report) in enumerate(zip(editions, reports, strict=True)):
        passed = sum(result.outcome == "passed" for result in report.results)
        tally = f"{passed} of {len(report.results)} checks passed"
        _caption(f"{edition.file} (edition {edition.id}): {tally}", first=not index)
        if failed := [row for row in rows[index] if row["outcome"] != "passed"]:
            lines = [row | {"label": _short(row["label"], _HEADING_WIDTH)} for row in failed]
            print_rows(lines, Format.table, ("id", *REPORT_COLUMNS))
    if not reports:
        _show([])


def show_events(events: Sequence[Event]) -> None:
    _show(
        [
            {"recorded": e.recorded_at, "by": e.author, "action": e.action, "target": e.target}
            | {"what": _altered(e.before, e.after), "reason": e.reason}
            for e in events
        ]
    )


def show_changes(changes: Sequence[Change]) -> None:
    _show(
        [
            {"cursor": c.cursor, "op": c.op, "cause": c.cause}
            | {"label": _short(c.record.price.label, _HEADING_WIDTH)}
            | {"amount": _amount(c.record.price), "unit": unit_text(c.record.price)}
            | {"from": c.record.valid_from, "to": c.record.valid_to}
            for c in changes
        ]
    )


def _show(lines: Sequence[Line], captions: Iterable[str] = ()) -> None:
    captioned = itertools.zip_longest(captions, lines)
    for index, (caption, group) in enumerate(itertools.groupby(captioned, lambda pair: pair[0])):
        if caption:
            _caption(caption, first=not index)
        print_rows([line for _, line in group], Format.table, list(lines[0]))
    if not lines:
        print_rows([], Format.table, ())


def _caption(text: str, *, first: bool) -> None:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    print(printable if first else f"\n{printable}")


class _Naming:
    """The columns that say what a price is for. Headings are long, so they show only if needed."""

    def __init__(
        self, records: Iterable[Record], asked_plan: str | None, *, excerpt: bool = False
    ) -> None:
        """In an `excerpt`, a price may have twins of the same label that are not shown."""
        self.asked_plan, self.excerpt = asked_plan, excerpt
        self.settings: defaultdict[object, set[frozenset[str]]] = defaultdict(set)
        for record in records:
            self.settings[self._look(record)].add(frozenset(headings(record.price)))

    def of(self, record: Record, plans: Sequence[str]) -> Line:
        words = [_short(record.price.label, _LABEL_WIDTH)]
        words += (_short(heading, _HEADING_WIDTH) for heading in self._headings(record))
        return {
            "label": " · ".join(filter(None, words)),
            "plans": "" if self.asked_plan else _plans(plans),
        }

    def _headings(self, record: Record) -> list[str]:
        price, own = record.price, headings(record.price)
        twins = self.settings[self._look(record)] - {frozenset(own)}
        telling = []
        for heading in own:
            if any(heading not in twin for twin in twins):
                telling.append(heading)
                twins = {twin for twin in twins if heading in twin}
        only_band = price.band and name_key(price.band.name) in name_key(price.label.split(",")[0])
        bare = self.excerpt and not (price.service or price.plans)
        return telling or (own[:1] if not price.label or price.visited or only_band or bare else [])

    @staticmethod
    def _look(record: Record) -> object:
        return record.edition, record.price.label, record.price.plans


def _cost(price: Price) -> Line:
    return {"amount": _amount(price), "unit": unit_text(price), "increment": price.increment}


def _amount(price: Price) -> str:
    return _short(amount_text(price), _HEADING_WIDTH)


def _notes(price: Price) -> str:
    return ", ".join(["IN REVIEW"] * (price.status == "review") + caveats(price))


def _plans(plans: Sequence[str]) -> str:
    rest = len(plans) - _PLANS_NAMED
    return ", ".join(plans) if rest <= 1 else f"{', '.join(plans[:_PLANS_NAMED])} +{rest}"


def _spot(value: Price | Allowance | Unplaced) -> Line:
    return {"page": None if value.line else value.page, "line": value.line}


def _series(held: Record | EditionInfo) -> str:
    named = not held.operator or held.operator in held.series
    return held.series if named else f"{held.operator}: {held.series}"


def _span(first: date, last: date | None) -> str:
    return f"{first} to {last}" if last else f"since {first}"


def _minute(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M}Z"


def _altered(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    if not before:
        return " ".join(cell_text(after.get(name)) for name in ("file", "label", "amount")).strip()
    return "; ".join(
        f"{name} {cell_text(before[name]) or 'none'} to {cell_text(after.get(name)) or 'none'}"
        for name in before
    )


def _short(text: str, width: int) -> str:
    short = textwrap.shorten(text, width, placeholder="…")
    return text[: width - 1] + "…" if short == "…" else short
