"""Dates as they stand in a column of a spreadsheet, in an order that is never guessed."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Literal

from tariffbook.sources.errors import InputError

DateOrder = Literal["dmy", "mdy"]

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY_MONTH_NAME = re.compile(r"(?P<day>\d\d?)\W*(?P<month>[^\W\d]+)\W*(?P<year>\d{4}|\d\d)")
_MONTH_NAME_DAY = re.compile(r"(?P<month>[^\W\d]+)\W*(?P<day>\d\d?)\W+(?P<year>\d{4})")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\bde\b|^[^\W\d]+\.?, *")
_TIME_OF_DAY = re.compile(r"(?:T|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M)? ?\S{0,6}$")
_LOCALES = ("en", "de", "de_AT", "es", "fr")
# As spreadsheets read a year of two digits.
_LAST_SHORT_YEAR = 68


def parse_date(text: str, order: DateOrder | None) -> date | None:
    """None for what is no date, or is one only once the order is known. Dots put the day first."""
    parts = _parts(text.strip(), order)
    if parts is None:
        return None
    year, month, day = parts
    if year < 100:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    try:
        return date(year, month, day)
    except ValueError:
        return None


def without_time(text: str) -> str:
    return _TIME_OF_DAY.sub("", text.strip())


def needs_order(text: str) -> bool:
    return parse_date(text, None) is None and any(parse_date(text, o) for o in ("dmy", "mdy"))


def evident_order(texts: Iterable[str]) -> DateOrder | None:
    """The order that some dates prove and none contradicts: 25/04/2006 has the day first."""
    orders: set[DateOrder] = set()
    for text in filter(needs_order, texts):
        # With two digits, the year could be the first number too.
        if re.search(r"\d{4}", text):
            possible: list[DateOrder] = [o for o in ("dmy", "mdy") if parse_date(text, o)]
            orders.update(possible if len(possible) == 1 else ())
    return orders.pop() if len(orders) == 1 else None


def ambiguous_date(name: str, line: int, text: str) -> InputError:
    return InputError(
        name,
        f"the date {text} in line {line} is ambiguous, as day and month could be either way round",
        "give --date-order dmy or --date-order mdy",
    )


def column_order(name: str, dates: dict[str, int], stated: DateOrder | None) -> DateOrder | None:
    """The order of a whole column, given as each date's first line. Raises where it stays open."""
    order = stated or evident_order(dates)
    if order is None and (text := next(filter(needs_order, dates), None)):
        raise ambiguous_date(name, dates[text], text)
    return order


def _parts(text: str, order: DateOrder | None) -> tuple[int, int, int] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
        return (year, month, day) if year >= 1900 else None
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if order == "mdy" and found[2] != ".":
            return year, first, second
        return (year, second, first) if order or found[2] == "." or first == second else None
    text = _FILLER.sub("", text.casefold())
    found = _DAY_MONTH_NAME.fullmatch(text) or _MONTH_NAME_DAY.fullmatch(text)
    if found and found["month"] in _months():
        return int(found["year"]), _months()[found["month"]], int(found["day"])
    return None


@cache
def _months() -> dict[str, int]:
    from babel.dates import get_month_names

    return {"mrz": 3} | {
        name.casefold().rstrip("."): number
        for locale in _LOCALES
        for width in ("wide", "abbreviated")
        for number, name in get_month_names(width, locale=locale).items()
    }
