"""Scans against their quality, and their cost against one plain Tesseract pass.

The published sample PDFs are printed to images, rung by rung of a ladder of quality, read as any
scan is, and scored by the samples' own scorer. Exits with 1 if an amount is misread or the cost is
past its limit.
"""

import argparse
import io
import json
import os
import runpy
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytesseract
from PIL import Image

from benchmarks.printing import LADDER, Quality, scanned
from tariffbook.extract.ocr.language import named
from tariffbook.extract.read import read_document
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import normalise
from tariffbook.sources.source import source_from_bytes

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
COST_LIMIT = 2.5
QUICK_RUNGS = ("good", "poor", "bad")


@dataclass(frozen=True, slots=True)
class Sample:
    """A published PDF up to its first page with prices, and what is expected of those pages."""

    path: Path
    pages: int
    expected: dict[str, Any]


@dataclass(slots=True)
class Rung:
    """What was measured at one quality."""

    quality: Quality
    scores: list[Any] = field(default_factory=list)
    records: int = 0
    in_review: int = 0
    pages: int = 0
    seconds: float = 0.0
    plain_seconds: float = 0.0


def samples(shared: Path, only: str) -> Iterator[Sample]:
    for labels in sorted((shared / "sheets" / "published").glob("*.expected.json")):
        if only not in labels.name:
            continue
        expected = json.loads(labels.read_text("utf-8"))
        last = min(fact["page"] for fact in expected["prices"])
        facts = [fact for fact in expected["prices"] if fact["page"] == last]
        yield Sample(labels.with_name(expected["files"][0]), last, expected | {"prices": facts})


def cpu_seconds() -> float:
    """Of this process and of the Tesseract processes that it has waited for."""
    return sum(os.times()[:4])


def as_tiff(images: Sequence[Image.Image], dpi: int) -> bytes:
    stored = io.BytesIO()
    copies = [image.copy() for image in images]
    copies[0].save(stored, "TIFF", save_all=True, append_images=copies[1:], dpi=(dpi, dpi))
    return stored.getvalue()


def measure(sample: Sample, rung: Rung, scorer: dict[str, Any]) -> Any:
    """Adds one sample to a rung, and returns its score."""
    pdf = sample.path.read_bytes()
    images = [scanned(pdf, n, rung.quality, seed=n) for n in range(1, sample.pages + 1)]
    source = source_from_bytes(sample.path.stem + ".tif", as_tiff(images, rung.quality.dpi))
    start = cpu_seconds()
    document = read_document(source)
    rung.seconds += cpu_seconds() - start
    sheet = normalise(document, Hints())
    language = named(sheet.sheet.language or "en", frozenset()).tesseract
    for image in images:
        start = cpu_seconds()
        pytesseract.image_to_string(image, language)
        rung.plain_seconds += cpu_seconds() - start
    rung.pages += len(images)
    rung.records += len(sheet.prices)
    rung.in_review += sum(price.status == "review" for price in sheet.prices)
    rung.scores.append(scorer["score"](to_plain(sheet), sample.expected, True))
    return rung.scores[-1]


def row(rung: Rung, figures: dict[str, float]) -> str:
    quality = rung.quality
    cells = (
        f"{quality.name}: {quality.dpi} dpi, {abs(quality.skew):g}°, blur {quality.blur:g} pt, "
        f"noise {quality.noise:g}, JPEG {quality.jpeg}",
        figures["right"],
        figures["unaided"],
        f"{100 * rung.in_review / max(1, rung.records):.1f}",
        figures["wrong"],
        figures["misread"],
        f"{rung.seconds / rung.pages:.1f}",
        f"{rung.plain_seconds / rung.pages:.1f}",
        f"{rung.seconds / rung.plain_seconds:.2f}",
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED, help="the folder of samples")
    parser.add_argument("--full", action="store_true", help="every sample at every quality")
    parser.add_argument("--only", default="", help="only samples whose name holds this text")
    parser.add_argument("--rung", action="append", choices=[quality.name for quality in LADDER])
    parser.add_argument("--verbose", action="store_true", help="each sample's figures and misses")
    options = parser.parse_args(arguments)
    chosen = list(samples(options.shared, options.only))
    if not chosen:
        parser.error(f"there are no such samples under {options.shared}")
    if not (options.full or options.only):
        chosen = chosen[::2]
    names = options.rung or ([quality.name for quality in LADDER] if options.full else QUICK_RUNGS)
    scorer = runpy.run_path(str(options.shared / "tools" / "score_sheets.py"))
    os.environ["OMP_THREAD_LIMIT"] = "1"

    print(
        "| quality | right | unaided | in review | wrong | misread | CPU s a page | plain | ratio |"
    )
    print("| --- " * 9 + "|")
    rungs = [Rung(quality) for quality in LADDER if quality.name in names]
    for rung in rungs:
        for sample in chosen:
            score = measure(sample, rung, scorer)
            if options.verbose:
                print(sample.path.name, scorer["figures"]([score]), *score.notes[:6], sep="\n  ")
        print(row(rung, scorer["figures"](rung.scores)), flush=True)
    ratio = sum(rung.seconds for rung in rungs) / sum(rung.plain_seconds for rung in rungs)
    misread = sum(score.misread for rung in rungs for score in rung.scores)
    print(f"\n{len(chosen)} sheets: {misread} misread; {ratio:.2f} times plain Tesseract")
    return int(misread > 0 or ratio > COST_LIMIT)


if __name__ == "__main__":
    sys.exit(main())
