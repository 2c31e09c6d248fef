"""What a user says about a sheet, checked once for the command line, Python and HTTP alike."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Literal, TypedDict, Unpack

from tariffbook.archive.times import parse_day
from tariffbook.normalise.model import Hints
from tariffbook.sources.errors import UsageError


class HintWords(TypedDict, total=False):
    operator: str | None
    series: str | None
    plan: str | None
    country: str | None
    currency: str | None
    valid_from: date | str | None
    valid_to: date | str | None
    language: str | None
    encoding: str | None
    date_order: str | None


def make_hints(**words: Unpack[HintWords]) -> Hints:
    """Hints from keywords, in which a blank counts as not given."""
    refuse_unknown(words, HintWords.__optional_keys__)
    first = as_day(words.get("valid_from"), "--valid-from")
    last = as_day(words.get("valid_to"), "--valid-to")
    if first and last and last < first:
        raise UsageError(f"--valid-to {last} is before --valid-from {first}; swap them")
    return Hints(
        operator=_given(words.get("operator")),
        series=_given(words.get("series")),
        plan=_given(words.get("plan")),
        country=_country(_given(words.get("country"))),
        currency=_currency(_given(words.get("currency"))),
        valid_from=first,
        valid_to=last,
        language=_given(words.get("language")),
        encoding=_given(words.get("encoding")),
        date_order=_date_order(_given(words.get("date_order"))),
    )


def as_day(day: date | str | None, flag: str) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    if not isinstance(day, str):
        return day
    return parse_day(_given(day), flag)


def refuse_unknown(words: Mapping[str, object], known: frozenset[str]) -> None:
    """A mistyped keyword would otherwise be dropped, and the answer would look right."""
    if unknown := sorted(words.keys() - known):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")


def _given(text: str | None) -> str | None:
    return (text or "").strip() or None


def _country(code: str | None) -> str | None:
    if code is None:
        return None
    from phonenumbers import SUPPORTED_REGIONS

    if code.upper() not in SUPPORTED_REGIONS:
        raise UsageError(f"--country {code}: not a country code; give the ISO one, such as GB")
    return code.upper()


def _currency(code: str | None) -> str | None:
    if code and not re.fullmatch("[A-Za-z]{3}", code):
        raise UsageError(f"--currency {code}: not a currency code; give the ISO one, such as EUR")
    return code and code.upper()


def _date_order(order: str | None) -> Literal["dmy", "mdy"] | None:
    match order:
        case "dmy" | "mdy" | None:
            return order
    raise UsageError(f"--date-order {order}: unknown; give dmy or mdy")
