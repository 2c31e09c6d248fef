"""A file's sheets become editions: new ones, replacements, or revisions of those held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from pathlib import PureWindowsPath
from typing import Any, Literal

from sqlalchemy import select

from tariffbook.archive.draft import Draft
from tariffbook.archive.errors import Conflict, Undated
from tariffbook.archive.model import Action, Filing, Outcome
from tariffbook.archive.names import look_alike
from tariffbook.archive.revision import revised_items
from tariffbook.archive.schema import editions, originals, readings
from tariffbook.archive.snapshot import Snapshot
from tariffbook.archive.stored import PARTS, Head, dump, load, series_key, sparse, storable
from tariffbook.archive.succession import settle
from tariffbook.normalise.keys import digest
from tariffbook.normalise.model import Hints, Sheet, SheetInfo
from tariffbook.normalise.quality.report import Report
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source

_ID_LENGTH = 8
_FILED_UNDER = ("operator", "series", "valid_from", "printed_to")

Result = Literal["stored", "replaced", "revised", "unchanged"]


@dataclass(frozen=True, slots=True)
class Reading:
    """A sheet with the place in the archive that it asks for."""

    sheet: Sheet
    report: Report | None
    series: str
    valid_from: date

    @property
    def slot(self) -> tuple[str, date]:
        return series_key(self.sheet.sheet.operator, self.series), self.valid_from


def as_readings(
    file: str, sheets: Sheet | Sequence[Sheet], reports: Sequence[Report]
) -> list[Reading]:
    """Check that sheets can be filed, before the archive is locked for them."""
    sheets = [sheets] if isinstance(sheets, Sheet) else sheets
    if not sheets:
        raise InputError(file, "it holds no sheet", "check that it is the file you meant")
    found = []
    given: Sequence[Report | None] = reports
    for sheet, report in zip(sheets, given or [None] * len(sheets), strict=True):
        info = sheet.sheet
        if info.valid_from is None:
            raise Undated(file, "it does not say from when it holds", "give --valid-from DATE")
        if info.valid_to and info.valid_to < info.valid_from:
            cause = f"it would end on {info.valid_to}, before it starts on {info.valid_from}"
            raise InputError(file, cause, "give --valid-from and --valid-to")
        # With no name at all it gets a series of its own, so that it ends no other sheet.
        series = storable(series_of(info) or PureWindowsPath(file).stem)
        operator = info.operator and storable(info.operator)
        sheet = replace(sheet, sheet=replace(info, series=series, operator=operator))
        found.append(Reading(sheet, report, series, info.valid_from))
    if len({reading.slot for reading in found}) < len(found):
        raise InputError(file, "two of its sheets have one series and date", "split the file")
    return found


def series_of(info: SheetInfo) -> str | None:
    return info.series or info.title or info.operator


def filings(snapshot: Snapshot, heads: Sequence[Head]) -> list[Filing]:
    groups: dict[int, list[Head]] = {}
    for head in heads:
        groups.setdefault(head.filing, []).append(head)
    return [
        Filing(
            file=group[0].file,
            sha256=group[0].sha256,
            hints=load(Hints, snapshot.reading(max(group, key=lambda h: h.reading))["hints"]),
            editions=tuple(head.id for head in group),
        )
        for group in groups.values()
    ]


def siblings(snapshot: Snapshot, head: Head) -> list[Head]:
    """The editions, of any status, that came from one ingest of a file."""
    return snapshot.heads(editions.c.sha256 == head.sha256, editions.c.filing == head.filing)


def covers(held: Hints, given: Hints) -> bool:
    """Whether the given hints say nothing that those held do not."""
    return all(getattr(held, name) == getattr(given, name) for name in sparse(given))


class Clerk:
    """Files the readings of one source as one change."""

    def __init__(self, draft: Draft, source: Source, hints: Hints, *, replace: bool) -> None:
        self.draft, self.source, self.hints, self.replace = draft, source, hints, replace
        self.held = draft.snapshot.heads(editions.c.sha256 == source.sha256)
        self.before: dict[str, Any] = {}
        self.after: dict[str, Any] = {}

    def add(self, new: Sequence[Reading]) -> list[Outcome]:
        slots = {reading.slot for reading in new}
        twins = [head for head in self.held if _slot(head) in slots]
        current = [head for head in self.held if head.status == "current"]
        own = self._read_before(current, slots)
        others = [head for head in current if head not in own and head not in twins]
        note = None
        if others and not twins:
            note = (
                f"the same file is also held as {_describe(others[0])}; "
                f"if that is a mistake, run: tariffbook withdraw {others[0].id}"
            )
        return self._file(new, [*own, *(t for t in twins if t not in own)], revive=True, note=note)

    def revise(self, head: Head, new: Sequence[Reading]) -> list[Outcome]:
        return self._file(new, siblings(self.draft.snapshot, head), revive=False, note=None)

    def _read_before(self, current: list[Head], slots: set[tuple[str, date]]) -> list[Head]:
        """The editions of this file that the new readings take the place of."""
        earlier = filings(self.draft.snapshot, current)
        same = [filing for filing in earlier if filing.hints == self.hints]
        # With no other file to replace, leave to replace means that the first ingest was wrong.
        if not same and self.replace and len(earlier) == 1 and not any(map(self._rival, slots)):
            same = earlier
        return [head for head in current if same and head.id in same[0].editions]

    def _file(
        self, new: Sequence[Reading], own: list[Head], *, revive: bool, note: str | None
    ) -> list[Outcome]:
        paired = _pair(new, own)
        dropped = [head for head in own if head not in paired and head.status != "withdrawn"]
        for head in dropped:
            self.draft.put_head(replace(head, status="withdrawn"))
            note = f"{_describe(head)} is no longer read from this file, and is withdrawn"
        filing = own[0].filing if own else self.draft.change
        filed = [self._put(*pair, filing, revive) for pair in zip(new, paired, strict=True)]
        results = [self._claim(head, result) for head, result in filed]
        snapshot = self.draft.snapshot
        if dropped or any(result != "unchanged" for result, _ in results):
            self._keep_original()
            settle(self.draft)
            ids = " ".join(head.id for head in (*(head for head, _ in filed), *dropped))
            action = _action({result for result, _ in results})
            after = {"file": storable(self.source.name), **self.after}
            snapshot = self.draft.record(action, ids, self.before, after)
        return [
            _outcome(snapshot, snapshot.head(head.id), result, own_note or note)
            for (head, _), (result, own_note) in zip(filed, results, strict=True)
        ]

    def _put(
        self, reading: Reading, held: Head | None, filing: int, revive: bool
    ) -> tuple[Head, Result]:
        draft, sheet = self.draft, reading.sheet
        head = self._head(reading, held, filing)
        revived = revive and head.status != "current"
        if revived or (held and _slot(held) != reading.slot and held.status != "withdrawn"):
            head = replace(head, status="current", claimed=draft.change)
        if head != held:
            draft.put_head(head)
        if held:
            self._note_move(held, head)
        items = revised_items(draft.items(head.id), sheet)
        row = self._reading_row(head, reading)
        altered = draft.put_items(head.id, items)
        if altered or revived or not held or self._differs(held, row["sheet"], reading.report):
            draft.append(readings, [row])
            draft.put_head(replace(head, reading=draft.change, filing=filing))
            draft.recount(head.id, sheet.plans)
            draft.reworded.add(head.id)
            return head, "revised" if held and not revived else "stored"
        return head, "unchanged"

    def _head(self, reading: Reading, held: Head | None, filing: int) -> Head:
        info, change = reading.sheet.sheet, self.draft.change
        facts: dict[str, Any] = {
            "operator": info.operator,
            "series": reading.series,
            "title": info.title and storable(info.title),
            "valid_from": reading.valid_from,
            "printed_to": info.valid_to,
        }
        if held:
            return replace(held, **facts)
        # Without its folders, written with either slash; the audit trail has the whole path.
        file, sha256 = storable(PureWindowsPath(self.source.name).name), self.source.sha256
        # From content alone, so that ids are the same in whatever order sheets arrive.
        id = digest(f"{sha256} {reading.slot[0]} {reading.valid_from}")[:_ID_LENGTH]
        while self.draft.has(id):
            id = digest(id)[:_ID_LENGTH]
        return Head(
            id=id, file=file, sha256=sha256, filing=filing, claimed=change, reading=change, **facts
        )

    def _note_move(self, held: Head, head: Head) -> None:
        for name in _FILED_UNDER:
            if getattr(held, name) != getattr(head, name):
                self.before.setdefault(name, getattr(held, name))
                self.after.setdefault(name, getattr(head, name))

    def _reading_row(self, head: Head, reading: Reading) -> dict[str, Any]:
        emptied: dict[str, Any] = {field: () for field, _ in PARTS.values()}
        return {
            "edition": head.id,
            "source_kind": self.source.kind,
            "encoding": self.source.encoding,
            "hints": dump(self.hints),
            "release": _release(),
            "sheet": dump(replace(reading.sheet, **emptied)),
            "report": reading.report and dump(reading.report),
        }

    def _differs(self, held: Head, sheet: str, report: Report | None) -> bool:
        stored = self.draft.snapshot.reading(held)
        if sheet != stored["sheet"] or not report:
            return bool(sheet != stored["sheet"])
        earlier = load(Report, stored["report"]) if stored["report"] else Report()
        # Another neighbour gives other results across editions, but is no other reading.
        before, after = ([r for r in x.results if r.scope != "edition"] for x in (earlier, report))
        return before != after

    def _claim(self, head: Head, result: Result) -> tuple[Result, str | None]:
        """Refuse, or report, taking a date that another edition holds."""
        rival = head.claimed == self.draft.change and self._rival(_slot(head), head.id)
        if not rival:
            return result, None
        if not self.replace:
            raise Conflict(
                f'{self.source.name}: series "{rival.series}" already has an edition from '
                f"{rival.valid_from} ({rival.file}, {rival.id}); give --replace to put this one "
                "in its place, or another --series or --valid-from to keep both"
            )
        return "replaced", f"it replaces {rival.file} ({rival.id}), which stays on record"

    def _rival(self, slot: tuple[str, date], own_id: str | None = None) -> Head | None:
        heads = (h for h in self.draft.series(slot[0]) if h.status == "current" and h.id != own_id)
        return next((head for head in heads if head.valid_from == slot[1]), None)

    def _keep_original(self) -> None:
        kept = select(originals.c.sha256).where(originals.c.sha256 == self.source.sha256)
        if not self.draft.snapshot.connection.scalar(kept):
            self.draft.append(originals, [{"sha256": self.source.sha256, "data": self.source.data}])


def _pair(new: Sequence[Reading], own: Sequence[Head]) -> list[Head | None]:
    """For each reading, the held edition that it is a reading of."""
    by_slot = {_slot(head): head for head in sorted(own, key=lambda h: h.status == "current")}
    paired = [by_slot.get(reading.slot) for reading in new]
    spare = sorted((head for head in own if head not in paired), key=lambda h: h.valid_from)
    moved = sorted((i for i, h in enumerate(paired) if not h), key=lambda i: new[i].valid_from)
    if len(spare) != len(moved):
        spare = [head for head in spare if head.status != "withdrawn"]
    if len(spare) == len(moved):
        for index, head in zip(moved, spare, strict=True):
            paired[index] = head
    return paired


def _outcome(snapshot: Snapshot, head: Head, result: Result, note: str | None) -> Outcome:
    if result == "stored" and not note and (other := look_alike(snapshot, head)):
        note = (
            f"it starts a new series beside {_describe(other)}; if they are one, "
            f'run: tariffbook reread {head.id} --series "{other.series}"'
        )
    return Outcome(result=result, edition=snapshot.info(head), note=note)


def _action(results: set[Result]) -> Action:
    if "replaced" in results:
        return "replace"
    return "ingest" if "stored" in results else "revise"


def _slot(head: Head) -> tuple[str, date]:
    return head.series_key, head.valid_from


def _describe(head: Head) -> str:
    return f'edition {head.id} of "{head.series}" from {head.valid_from}'


def _release() -> str:
    try:
        return version("tariffbook")
    except PackageNotFoundError:
        return "unknown"
