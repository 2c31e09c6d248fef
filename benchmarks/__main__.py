"""Each speed target beside its yardstick, both measured in this run: `make bench`.

Name parts to run only those: `python -m benchmarks extract queries`.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import rating
from benchmarks.timing import REPEATS, Run, run_python

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT.parent / "shared/sheets/published/en_cisco_webex_international_rates.pdf"
TARIFFBOOK = ("-m", "tariffbook")
_PDFPLUMBER = """
import sys, pdfplumber
for page in pdfplumber.open(sys.argv[1]).pages:
    page.extract_tables()
    page.close()
"""


class Figure(NamedTuple):
    work: str
    measured: str
    value: float
    target: float


def _ratio(work: str, ours: float, yardstick: float, target: float) -> Figure:
    return Figure(work, f"{ours:.3g} s / {yardstick:.3g} s", ours / yardstick, target)


def _write_lists(folder: Path, count: int, pages: int) -> Path:
    folder.mkdir()
    writes = (f"write_list({str(folder / f'{n}.pdf')!r}, {pages}, {n})" for n in range(count))
    run_python("-c", "\n".join(("from benchmarks.lists import write_list", *writes)))
    return folder


def extract(scratch: Path) -> Iterator[Figure]:
    if not SAMPLE.exists():
        print(f"extract: left out, as {SAMPLE} is missing", file=sys.stderr)
        return
    pairs = [
        (run_python(*TARIFFBOOK, "extract", SAMPLE), run_python("-c", _PDFPLUMBER, SAMPLE))
        for _ in range(REPEATS)
    ]
    ours, theirs = (min(run.wall for run in side) for side in zip(*pairs, strict=True))
    yield _ratio("extract 49 pages / pdfplumber's extract_tables", ours, theirs, 0.5)


def pages(scratch: Path) -> Iterator[Figure]:
    few, many = (
        run_python(*TARIFFBOOK, "extract", _write_lists(scratch / str(n), 1, n) / "0.pdf")
        for n in (50, 500)
    )
    yield _ratio("extract 500 pages / 50 pages", many.wall, few.wall, 12)
    yield Figure("extract 500 pages, peak GB", "", many.megabytes / 1024, 1)


def sheets(scratch: Path) -> Iterator[Figure]:
    def ingest(count: int) -> Run:
        folder = _write_lists(scratch / str(count), count, pages=2)
        return run_python(*TARIFFBOOK, "ingest", folder, "--archive", scratch / f"{count}.db")

    few, many = ingest(10), ingest(100)
    yield _ratio("ingest 100 sheets / 10 sheets", many.wall, few.wall, 12)


def queries(scratch: Path) -> Iterator[Figure]:
    program = "from benchmarks.queries import measure; print(list(measure()))"
    few, many = json.loads(subprocess.check_output([sys.executable, "-c", program], cwd=ROOT))
    yield _ratio("prices among 1 million / among 10,000", many, few, 1.5)


def rate(scratch: Path) -> Iterator[Figure]:
    usual, large = rating.measure(), rating.measure(10 * rating.RECORDS)
    seconds = usual["rate_seconds"]
    yield _ratio("rate 2 million / Polars' read and write", seconds, usual["polars_seconds"], 8)
    yield _ratio("rate 20 million / 2 million", large["rate_seconds"], seconds, 12)
    yield Figure("rate 20 million, peak GB", "", large["rate_megabytes"] / 1024, 2)


def main() -> int:
    parts = {part.__name__: part for part in (extract, pages, sheets, queries, rate)}
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"{', '.join(unknown)}: no such part; choose from {', '.join(parts)}")
    missed = 0
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            for work, measured, value, target in parts[name](Path(scratch)):
                missed += value > target
                verdict = "MISSED" if value > target else "met"
                print(f"{work:48} {measured:>22} {value:6.2f}  at most {target:<4} {verdict}")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
