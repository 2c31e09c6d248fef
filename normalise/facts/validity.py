"""The days from and until which a sheet says that it holds."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from tariffbook.extract.model import Document, Paragraph, Table
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.dates import PrintedDate
from tariffbook.normalise.model import Finding
from tariffbook.normalise.wording import count_words, says, sentences

# A date in a longer sentence is usually that of a law or an offer.
_SHORT_WORDS = 12
_STATEMENT_WORDS = 25
_LAST_RANK = 6
_PART_END = re.compile(r" [·•|–-] ")


class Validity(NamedTuple):
    start: date | None = None
    end: date | None = None
    findings: tuple[Finding, ...] = ()


class _Line(NamedTuple):
    text: str
    opening: bool
    """It stands above the first prices, or in a page's margin."""
    title: bool = False
    in_table: bool = False
    heading: bool = False


def validity_of(document: Document, conventions: Conventions, title: Paragraph | None) -> Validity:
    ranked = [
        (rank, printed, line)
        for line in _lines(document, conventions, title)
        for printed in conventions.dates(line.text)
        if (rank := _rank(printed, line, conventions)) is not None
    ]
    if not ranked:
        return Validity()
    best = min(rank for rank, _, _ in ranked)
    equals = [(printed, line) for rank, printed, line in ranked if rank == best]
    # Columns of old and new prices each have a date, and the sheet is the later one's.
    latest = max(equals, key=lambda entry: entry[0].day or date.min)
    printed, line = latest if equals[0][1].in_table else equals[0]
    if printed.day is None:
        shown = line.text[printed.start : printed.end]
        message = f"the date {shown} can be read day first or month first; give --valid-from"
        return Validity(
            findings=(Finding(check="ambiguous_date", severity="warning", message=message),)
        )
    ends = [
        later.last_day
        for later in conventions.dates(line.text)
        if later.start >= printed.end and count_words(line.text[printed.end : later.lead]) <= 1
        if later.role == "until" or line.text[printed.end : later.start].strip() in ("-", "–")
    ]
    return Validity(printed.day, next((end for end in ends if end and end >= printed.day), None))


def _rank(printed: PrintedDate, line: _Line, conventions: Conventions) -> int | None:
    """Lower for a date that is more surely the sheet's own; None if it is not."""
    size = count_words(line.text)
    short = size <= _SHORT_WORDS or line.title
    if printed.role == "from" and (line.opening or line.in_table) and size <= _STATEMENT_WORDS:
        return 1 if line.in_table else 0
    about_prices = says(conventions.words, line.text, "price", "title")
    opens = (
        count_words(re.split(r"[·•|,–]", line.text[: printed.lead])[-1]) <= 2
        or line.heading
        or about_prices
    )
    if printed.role == "since" and line.opening and short and opens:
        return 2
    if printed.role == "since" and line.in_table and size <= 4:
        return 2
    if printed.role == "from" and size <= _STATEMENT_WORDS and (about_prices or size <= 4):
        return 3
    if printed.role == "since" and line.opening and about_prices and size <= _STATEMENT_WORDS:
        return 3
    if printed.role == "as_of" and (line.opening or size <= 4) and size <= _STATEMENT_WORDS:
        return 4
    if printed.role is None and line.title:
        return 5
    alone = not count_words(
        line.text[: printed.start] + _PART_END.split(line.text[printed.end :])[0]
    )
    titled = short and says(conventions.words, line.text, "title")
    return _LAST_RANK if printed.role is None and line.opening and (alone or titled) else None


def _lines(
    document: Document, conventions: Conventions, title: Paragraph | None
) -> Iterator[_Line]:
    opening = True
    for block in document.blocks:
        if isinstance(block, Table):
            texts = [cell.text for cell in block.cells if cell.row <= 2]
            yield from (_Line(text, opening=False, in_table=True) for text in texts if opening)
            for _, cells in groupby(block.cells if opening else (), key=lambda cell: cell.row):
                row = [cell.text for cell in cells]
                opening = opening and not any(
                    a.is_money for t in row for a in conventions.amounts(t)
                )
                if opening and len(row) <= 2:
                    yield _Line(" ".join(row), opening=True)
        elif block.role != "footnote":
            early = opening or block.role == "margin"
            yield from (
                _Line(s, early, block is title, heading=block.role == "heading" or block is title)
                for s in sentences(block.text)
            )
            yield from (
                _Line(line.text, early) for line in block.lines if count_words(line.text) <= 4
            )
