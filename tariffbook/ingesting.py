"""Files into the archive: read and checked anywhere, then stored here in the order given.

Storing in order makes the result the same on one machine and on a cluster, and leaves the
workers with nothing that a second run of a task could double.
"""

import dataclasses
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from tariffbook.archive.errors import Conflict
from tariffbook.archive.model import Filing, Outcome
from tariffbook.archive.rows import edition_row
from tariffbook.archive.store import Store
from tariffbook.normalise.model import Hints, Sheet
from tariffbook.normalise.quality import suite
from tariffbook.normalise.quality.report import Report
from tariffbook.reading import NOTICE, PageProgress, read_sheets
from tariffbook.sources.errors import InputError, TariffbookError
from tariffbook.sources.model import Source
from tariffbook.sources.source import open_source

FileProgress = Callable[[str, int, int], None]
"""Called with a file's name, its pages done and its pages in all."""

FILES_IN_FLIGHT = 256
BYTES_IN_FLIGHT = 512 * 1024 * 1024
"""Enough to keep a large cluster busy, while the files that wait stay within memory."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """How files are to be ingested."""

    hints: Hints = dataclasses.field(default_factory=Hints)
    replace: bool = False
    expectations: Path | None = None
    author: str | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Receipt:
    """What became of one file: an outcome for each of its editions, or a refusal."""

    file: str
    outcomes: tuple[Outcome, ...] = ()
    notices: tuple[str, ...] = ()
    refusal: TariffbookError | None = None


@dataclass(frozen=True, slots=True)
class _Checked:
    sheets: tuple[Sheet, ...]
    reports: tuple[Report, ...]


def ingest_paths(
    store: Store,
    paths: Iterable[str | Path],
    order: Order,
    *,
    executor: Executor | None = None,
    progress: FileProgress | None = None,
) -> Iterator[Receipt]:
    """Ingest files and folders. A file that is refused does not stop the others."""
    waiting: deque[tuple[int, Callable[[], Receipt]]] = deque()
    for path in _files(paths):
        try:
            source = open_source(path, encoding=order.hints.encoding)
        except InputError as error:
            waiting.append((0, partial(Receipt, file=str(path), refusal=error)))
        else:
            waiting.append((len(source.data), _begin(store, source, order, executor, progress)))
        while waiting and (
            executor is None
            or len(waiting) >= FILES_IN_FLIGHT
            or sum(size for size, _ in waiting) > BYTES_IN_FLIGHT
        ):
            yield waiting.popleft()[1]()
    yield from (finish() for _, finish in waiting)


def ingest_source(
    store: Store, source: Source, order: Order, progress: FileProgress | None = None
) -> Receipt:
    return _begin(store, source, order, None, progress)()


def reread(
    store: Store, filing: Filing, order: Order, progress: FileProgress | None = None
) -> Receipt:
    """Read a stored original again. The order's hints win over those it was ingested with."""
    given = {name: value for name, value in dataclasses.asdict(order.hints).items() if value}
    order = dataclasses.replace(order, hints=dataclasses.replace(filing.hints, **given))
    source = store.original(filing.editions[0])
    check = partial(_read_and_check, source, order, progress and partial(progress, source.name))
    return _file_away(store, source, check, partial(store.revise, filing.editions[0]), order)


def receipt_rows(receipt: Receipt) -> list[dict[str, Any]]:
    """A row for each edition, or one that says why the file was refused."""
    if receipt.refusal:
        return [{"file": receipt.file, "result": "refused", "message": str(receipt.refusal)}]
    return [
        {"file": receipt.file, "result": outcome.result}
        | {name: value for name, value in edition_row(outcome.edition).items() if name != "file"}
        | {"message": "; ".join(filter(None, (outcome.note, *receipt.notices))) or None}
        for outcome in receipt.outcomes
    ]


def _files(paths: Iterable[str | Path]) -> Iterator[Path]:
    """Files as given; of a folder, all files below it but the hidden ones."""
    for path in map(Path, paths):
        below = sorted(path.rglob("*")) if path.is_dir() else []
        inside = [
            file
            for file in below
            if file.is_file() and not any(p.startswith(".") for p in file.relative_to(path).parts)
        ]
        yield from inside or [path]


def _begin(
    store: Store,
    source: Source,
    order: Order,
    executor: Executor | None,
    progress: FileProgress | None,
) -> Callable[[], Receipt]:
    """Start on a file, and give the function that finishes it."""
    if held := store.held(source.sha256, order.hints):
        outcomes = tuple(Outcome(result="unchanged", edition=edition) for edition in held)
        return partial(Receipt, file=source.name, outcomes=outcomes)
    check: Callable[[], _Checked]
    if executor:
        check = executor.submit(_read_and_check, source, order, None).result
    else:
        check = partial(_read_and_check, source, order, progress and partial(progress, source.name))
    return partial(_file_away, store, source, check, partial(store.add, source), order)


def _file_away(
    store: Store,
    source: Source,
    check: Callable[[], _Checked],
    keep: Callable[..., list[Outcome]],
    order: Order,
) -> Receipt:
    try:
        checked = _contained(source, check)
        reports = _against_earlier(store, checked)
        outcomes = keep(
            checked.sheets,
            reports=reports,
            hints=order.hints,
            replace=order.replace,
            author=order.author,
            reason=order.reason,
        )
    except (InputError, Conflict) as refusal:
        return Receipt(file=source.name, refusal=refusal)
    notices = [f.message for f in checked.sheets[0].findings if f.check == NOTICE]
    for outcome, report in zip(outcomes, reports, strict=True):
        if warned := sum(result.outcome == "warning" for result in report.results):
            command = f"tariffbook check {outcome.edition.id}"
            notices.append(f"warnings from {warned} of its checks; see `{command}`")
    return Receipt(file=source.name, outcomes=tuple(outcomes), notices=tuple(notices))


def _contained(source: Source, check: Callable[[], _Checked]) -> _Checked:
    """A fault of ours on one odd file must not end a batch of thousands."""
    try:
        return check()
    except TariffbookError:
        raise
    except Exception as fault:
        cause = f"tariffbook failed on it ({type(fault).__name__}: {' '.join(str(fault).split())})"
        remedy = "run `tariffbook extract` on it, and report the output as a bug"
        raise InputError(source.name, cause, remedy) from fault


def _against_earlier(store: Store, checked: _Checked) -> list[Report]:
    """The reports with the checks across editions, which warn and never touch a record."""
    held = store.previous(checked.sheets[0].sheet)
    earlier = (held.sheet if held else None, *checked.sheets[:-1])
    return list(map(suite.compare_editions, checked.reports, checked.sheets, earlier))


def _read_and_check(source: Source, order: Order, progress: PageProgress | None) -> _Checked:
    loading = threading.Thread(target=suite.warm_up, daemon=True)

    def on_page(done: int, total: int) -> None:
        # The suite loads while pages are read, and only then: at other times this thread imports
        # too, and two threads that import the same package can deadlock.
        if done < total and loading.ident is None:
            loading.start()
        if progress:
            progress(done, total)
        if done == total and loading.is_alive():
            loading.join()

    sheets = read_sheets(source, order.hints, on_page)
    # An empty edition would end every price of the edition before it.
    if not any(s.prices or s.text_prices or s.allowances or s.unplaced for s in sheets):
        raise InputError(
            source.name,
            "no prices were found in it",
            "see what was read with `tariffbook tables`, or write the prices as JSON",
        )
    checked = [suite.run_suite(sheet, expectations=order.expectations) for sheet in sheets]
    return _Checked(tuple(sheet for sheet, _ in checked), tuple(report for _, report in checked))
