"""Dates as sheets print them, with the words that say what they are for."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Literal

from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import ending_at, terms

Order = Literal["dmy", "mdy"]

_YEAR = r"(?:19[89]\d|20[0-6]\d)"
_ISO = re.compile(rf"(?<![\d-])({_YEAR})-(\d\d)-(\d\d)(?!\d)")
_NUMERIC = re.compile(
    rf"(?<![\d.,/])(\d\d?)([./-]) ?(\d\d?)\2(?: ?({_YEAR})|(\d\d))(?![\d/]|[.,]\d)"
)
_MONTH_YEAR = re.compile(rf"(?<![\d.,/])(\d\d?)[./]({_YEAR})(?![\d/]|[.,]\d)")
_DAY_BEFORE = re.compile(r"(?<![\d.,])(\d\d?)(?:\.|[^\W\d]{1,2}|°)? ?(?:[a-z]{2} |-)?$")
_YEAR_AFTER = re.compile(
    rf"\.?(?: (\d\d?)(?:[a-z]{{2}})?,?)?,?[ -](?:[a-z]{{2,3}} )?({_YEAR})(?!\d)"
)
_WITHOUT_YEAR = re.compile(
    r"(?<![\d.])(?P<day>\d\d?)"
    r"(?:\.(?P<number>\d\d?)\.|(?:\.|[a-z]{2})? (?:[a-z]{2} )?(?P<name>[^\W\d]+))$"
)
# Two-digit years from here on are of the last century.
_CENTURY_PIVOT = 80


@dataclass(frozen=True, slots=True)
class PrintedDate:
    day: date | None
    """None where day and month could be either way round."""
    start: int
    end: int
    whole_month: bool = False
    role: str | None = None
    """`from`, `since`, `as_of` or `until`, by the words before it."""
    lead: int = 0
    """Where those words start."""

    @property
    def last_day(self) -> date | None:
        if self.day is None or not self.whole_month:
            return self.day
        return self.day.replace(day=calendar.monthrange(self.day.year, self.day.month)[1])


@lru_cache(maxsize=8192)
def find_dates(text: str, words: Lexicon, order: Order | None = "dmy") -> tuple[PrintedDate, ...]:
    """The dates that have a year. `order` settles those such as 03/04/2006."""
    found: list[PrintedDate] = []
    for printed in (*_numeric(text, order), *_spelt(text, words)):
        if not any(printed.start < other.end and other.start < printed.end for other in found):
            dated = _with_role(printed, text, words)
            # Without a word before it, 2.1980 is an amount.
            if dated.role or not re.fullmatch(r"\d+\.\d+", text[dated.start : dated.end]):
                found.append(dated)
    found += [start for last in found if (start := _start_of_period(last, text, words))]
    return tuple(sorted(found, key=lambda printed: printed.start))


def without_dates(text: str, words: Lexicon) -> str:
    """A title less its dates, their lead-in words and any bare year."""
    for printed in reversed(find_dates(text, words)):
        text = f"{text[: printed.lead]} {text[printed.end :]}"
    text = re.sub(rf"\b(?:Q[1-4][ /])?{_YEAR}(?:/\d{{2,4}})?\b", " ", text)
    return " ".join(re.sub(r"\([\s–-]*\)", " ", text).split()).strip(" ,.:;|–—-")


def _numeric(text: str, order: Order | None) -> Iterator[PrintedDate]:
    for match in _ISO.finditer(text):
        if day := _date(int(match[1]), int(match[2]), int(match[3])):
            yield PrintedDate(day, *match.span())
    for match in _NUMERIC.finditer(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4] or match[5])
        if not match[4]:
            year += 1900 if year >= _CENTURY_PIVOT else 2000
        european, american = _date(year, second, first), _date(year, first, second)
        if match[2] == "." and order != "mdy":
            american = None
        if european and american and european != american:
            yield PrintedDate(order and {"dmy": european, "mdy": american}[order], *match.span())
        elif european or american:
            yield PrintedDate(european or american, *match.span())
    for match in _MONTH_YEAR.finditer(text):
        if day := _date(int(match[2]), int(match[1]), 1):
            yield PrintedDate(day, *match.span(), whole_month=True)


def _spelt(text: str, words: Lexicon) -> Iterator[PrintedDate]:
    for month in terms(words, text, "month"):
        after = _YEAR_AFTER.match(text, month.end)
        if not after:
            continue
        before = (
            None if after[1] else _DAY_BEFORE.search(text, max(0, month.start - 9), month.start)
        )
        number = after[1] or (before and before[1])
        if day := _date(int(after[2]), int(month.name), int(number or 1)):
            start = before.start() if before else month.start
            yield PrintedDate(day, start, after.end(), whole_month=not number)


def _start_of_period(last: PrintedDate, text: str, words: Lexicon) -> PrintedDate | None:
    """In "1. Januar bis 31. Dezember 2025" the first day shares the year of the last."""
    before = text[: last.lead].rstrip(" –-")
    printed = _WITHOUT_YEAR.search(before)
    if (
        not printed
        or not last.day
        or not (last.role == "until" or text[len(before) : last.lead].strip())
    ):
        return None
    month = printed["number"] or words.first(printed["name"], "month")
    day = _date(last.day.year, int(month), int(printed["day"])) if month else None
    if day is None or day > last.day:
        return None
    return _with_role(PrintedDate(day, *printed.span()), text, words)


def _with_role(printed: PrintedDate, text: str, words: Lexicon) -> PrintedDate:
    position = printed.start
    found = terms(words, text, "date")
    while term := ending_at([t for t in found if t.end <= position], text, position):
        roles = [t.name for t in found if t.start == term.start and t.name != "filler"]
        if roles:
            return replace(printed, role=roles[0], lead=term.start)
        position = term.start
    return replace(printed, lead=printed.start)


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
