"""An edition's quality report: the stored one, brought up to date where the archive has moved."""

from dataclasses import replace
from pathlib import Path

from tariffbook.archive.corrections import vouched_for
from tariffbook.archive.schema import entries
from tariffbook.archive.snapshot import Snapshot
from tariffbook.archive.stored import Head, load
from tariffbook.normalise.model import Sheet
from tariffbook.normalise.quality.report import Remark, Report, kept


def current_report(snapshot: Snapshot, head: Head, expectations: Path | None) -> Report:
    text = snapshot.reading(head)["report"]
    stored = load(Report, text) if text else None
    before = snapshot.head(head.follows) if head.follows else None
    as_stored = not expectations and not _corrected(snapshot, head)
    if stored and as_stored and _compared_with(snapshot, head, stored, before):
        return stored

    from tariffbook.normalise.quality.suite import compare_editions, run_suite

    sheet = snapshot.edition(head).sheet
    previous = snapshot.edition(before).sheet if before else None
    if stored and as_stored:
        return compare_editions(stored, sheet, previous)
    report = run_suite(sheet, previous, expectations)[1]
    results = [
        replace(result, remarks=kept([_weighed(remark, sheet) for remark in result.remarks]))
        for result in report.results
    ]
    if stored and not expectations:
        # The user's expectations are not kept, so their results stand as they were at ingest.
        # Corrections may have shifted the prices that they point to.
        results += (
            replace(result, remarks=tuple(replace(r, price=None) for r in result.remarks))
            for result in stored.results
            if result.scope == "own"
        )
    return replace(report, results=tuple(results))


def _corrected(snapshot: Snapshot, head: Head) -> bool:
    return bool(snapshot.count(entries.c.edition == head.id, entries.c.correction.is_not(None)))


def _compared_with(snapshot: Snapshot, head: Head, stored: Report, before: Head | None) -> bool:
    """Whether the stored report was made against the edition before, as that now reads."""
    if before is None:
        return stored.previous is None
    then = Snapshot(snapshot.connection, head.reading).head(head.id)
    return (
        (then.follows, stored.previous) == (before.id, before.valid_from)
        and before.reading <= head.reading
        and not _corrected(snapshot, before)
    )


def _weighed(remark: Remark, sheet: Sheet) -> Remark:
    """A doubt about a price that a person has vouched for is no more than a warning."""
    if remark.price is not None and vouched_for(sheet.prices[remark.price]):
        return replace(remark, severity="warning")
    return remark
