"""What the archive hands out, as the flat rows that the CLI, the API and exports print."""

import dataclasses
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from tariffbook.archive.model import (
    Change,
    Difference,
    Edition,
    EditionInfo,
    Entry,
    Event,
    History,
    Record,
)
from tariffbook.normalise.model import Finding, Unplaced
from tariffbook.normalise.quality.report import Report, report_rows

Row = dict[str, Any]


def record_row(record: Record) -> Row:
    return {
        "id": record.id,
        "key": record.key,
        "operator": record.operator,
        "series": record.series,
        "valid_from": record.valid_from,
        "valid_to": record.valid_to,
        **_fields(record.price),
        "edition": record.edition,
        "file": record.file,
        "recorded_at": record.recorded_at,
    }


def history_rows(histories: Iterable[History]) -> list[Row]:
    """A row for each step: the record that began it, with the dates of the whole step."""
    return [
        record_row(step.records[0])
        | {
            "key": history.key,
            "plans": history.plans,
            "valid_from": step.valid_from,
            "valid_to": step.valid_to,
            "ids": tuple(record.id for record in step.records),
        }
        for history in histories
        for step in history.steps
    ]


def difference_row(difference: Difference) -> Row:
    old, new = difference.old, difference.new
    record = new or old
    assert record
    price = record.price
    return {
        "change": difference.change,
        "label": price.label,
        "plans": difference.plans,
        "old": old and old.price.amount,
        "new": new and new.price.amount,
        "details": difference.details,
        **{name: getattr(price, name) for name in ("currency", "per", "vat", "context")},
        "status": "review"
        if any(r and r.price.status == "review" for r in (old, new))
        else "accepted",
        "operator": record.operator,
        "series": record.series,
        "key": record.key,
        "old_id": old and old.id,
        "new_id": new and new.id,
    }


def edition_row(edition: EditionInfo) -> Row:
    return _fields(edition)


def entry_row(entry: Entry) -> Row:
    value = entry.value
    row = {"id": entry.id, "part": entry.part, "label": "", **_fields(value)}
    if isinstance(value, Unplaced):
        row |= {"status": "unplaced", "suggestion": None, "readings": ()}
    else:
        doubts = _doubts(entry)
        row |= {
            "reason": "; ".join(finding.message for finding in doubts),
            "suggestion": suggestion(entry),
            "readings": tuple(dict.fromkeys(text for f in doubts for text in f.readings)),
        }
    if entry.rejected:
        row["status"] = "rejected"
    return row | {"edition": entry.edition, "file": entry.file}


def suggestion(entry: Entry) -> Decimal | None:
    return next((f.suggestion for f in _doubts(entry) if f.suggestion is not None), None)


def check_rows(edition: Edition, report: Report) -> list[Row]:
    """A report's rows, each with the id of the record that it is about."""
    remarks = [remark for result in report.results for remark in result.remarks or (None,)]
    ids = [None if not r or r.price is None else edition.records[r.price].id for r in remarks]
    return [
        {"edition": edition.id, "file": edition.file, "id": id, **row}
        for id, row in zip(ids, report_rows(report), strict=True)
    ]


def event_row(event: Event) -> Row:
    return _fields(event)


def change_row(change: Change) -> Row:
    head = {name: getattr(change, name) for name in ("cursor", "op", "cause", "changed_at")}
    return head | record_row(change.record)


def _doubts(entry: Entry) -> list[Finding]:
    findings = () if isinstance(entry.value, Unplaced) else entry.value.findings
    return [finding for finding in findings if finding.severity == "review"]


def _fields(record: Any) -> Row:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
