"""Each usage column from its text. A clean column costs one pass; only odd values cost more."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import ceil
from typing import NamedTuple

import polars as pl

from tariffbook.normalise.folding import squash
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.rating.usage.headers import spellings
from tariffbook.sources import limits, profiles

BLANKS = ("", "-", "–", "NULL", "null", "N/A", "n/a", "\\N", "None", "NaN", "nan")

_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,5}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)
_ISO_DURATION = re.compile(r"PT(?=\d)(?:(\d{1,4})H)?(?:(\d{1,6})M)?(?:(\d{1,8}(?:\.\d{1,9})?)S)?")
_QUANTITY = re.compile(r"(\d[\d.,'’ \u00a0\u202f]{0,30}?)\s*([a-z]*)\.?", re.ASCII)
_GROUPED = {
    "point": re.compile(r"(\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?"),
    "comma": re.compile(r"(\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?"),
}
_SECONDS = {"": 1, "s": 1, "sec": 1, "sek": 1, "min": 60, "h": 3600}
_BYTES = {"": 1, "b": 1, "bytes": 1, "kb": 1024, "mb": 1024**2, "gb": 1024**3}
_DIALLED = r"^\+?[0-9*#]{1,32}$"
_SCIENTIFIC = r"^\+?[1-9](?:[.,][0-9]{1,17})?[eE]\+?[0-9]{1,2}$"
_SHOWN_CHARACTERS = 40


class Parsed(NamedTuple):
    values: pl.Series
    faults: pl.Series | None = None
    """None where no row has a fault."""


def trimmed(column: pl.Series) -> pl.Series:
    """Without surrounding space, and null where nothing is left."""
    column = column.str.strip_chars()
    empty = column == ""
    return column.set(empty.fill_null(False), None) if empty.any() else column


def shown(column: pl.Series) -> pl.Expr:
    """Values as a message quotes them."""
    return pl.format("'{}'", pl.lit(column).cast(pl.String).str.slice(0, _SHOWN_CHARACTERS))


def services(column: pl.Series) -> Parsed:
    return _by_value(column, partial(_term, "services"), pl.String())


def directions(column: pl.Series) -> Parsed:
    return _by_value(column, partial(_term, "directions"), pl.String())


def networks(column: pl.Series) -> Parsed:
    return _by_value(column, str, pl.String())


def countries(column: pl.Series) -> Parsed:
    return _by_value(column, _country, pl.String())


def seconds(column: pl.Series, form: UsageFormat) -> Parsed:
    return _counts(column, partial(_duration, form=form), limits.MAX_CALL_SECONDS)


def byte_counts(column: pl.Series, form: UsageFormat) -> Parsed:
    return _counts(column, partial(_quantity, units=_BYTES, form=form), limits.MAX_RECORD_BYTES)


def numbers(column: pl.Series, form: UsageFormat) -> Parsed:
    """Digits as dialled, without the punctuation that people and spreadsheets add."""
    if column.str.contains(_DIALLED).all():
        return Parsed(column)
    text = column.str.strip_chars(" \t\u00a0'\"=\u202a\u202c\u202d")
    is_float = text.str.contains(_SCIENTIFIC).fill_null(False)
    floats = _by_value(text.set(~is_float, None), partial(_float_digits, form=form), pl.String())
    digits = (
        text.str.replace(r"^(?i:tel|sips?):([^@;]*).*", "$1")
        .str.replace(r"^([1-9][0-9]*)[.,]00?$", "$1")
        .str.replace(r"^(\(?(?:\+|00)[0-9]{1,3}\)?)\s*\(0\)", "$1")
        .str.replace_all(r"[\s()\[\]./\p{Pd}]", "")
        .zip_with(~is_float, floats.values)
    )
    sound = digits.str.contains(_DIALLED).fill_null(False)
    odd = ~sound & text.is_not_null() & ~text.is_in(BLANKS)
    fault = pl.when(odd).then(pl.format("number {} is no phone number", shown(column)))
    faults = pl.select(pl.coalesce(pl.lit(floats.faults), fault)).to_series()
    return Parsed(digits.set(~sound, None), faults)


def _by_value(column: pl.Series, parse: Callable[[str], object], dtype: pl.DataType) -> Parsed:
    """Parse each distinct text once. `parse` raises ValueError with what is wrong with it."""
    values: dict[str, object] = {}
    faults: dict[str, str] = {}
    for text in column.unique().drop_nulls():
        try:
            values[text] = None if text.strip() in BLANKS else parse(text.strip())
        except ValueError as error:
            faults[text] = f"{column.name} '{text[:_SHOWN_CHARACTERS]}' {error}"
    if not faults and all(text == value for text, value in values.items()):
        return Parsed(column.cast(dtype))
    return Parsed(
        _mapped(column, values, dtype),
        _mapped(column, dict(faults), pl.String()) if faults else None,
    )


def _mapped(column: pl.Series, values: dict[str, object], dtype: pl.DataType) -> pl.Series:
    old, new = (
        pl.Series(list(values), dtype=pl.String),
        pl.Series(list(values.values()), dtype=dtype),
    )
    return column.replace_strict(old, new, default=None, return_dtype=dtype)


def _counts(column: pl.Series, parse: Callable[[str], int], most: int) -> Parsed:
    values, faults = column.cast(pl.Int64, strict=False), None
    if values.null_count() > column.null_count():
        odd = column.set(values.is_not_null(), None)
        mended, faults = _by_value(odd, lambda text: min(parse(text), most + 1), pl.Int64())
        values = values.fill_null(mended)
    outside = ~values.is_between(0, most).fill_null(True)
    if not outside.any():
        return Parsed(values, faults)
    message = f"{column.name} {{}} is negative or past the limit of {most:,}"
    fault = pl.when(outside).then(pl.format(message, shown(column)))
    faults = pl.select(pl.coalesce(pl.lit(faults), fault)).to_series()
    return Parsed(values.set(outside, None), faults)


def _term(topic: str, text: str) -> str:
    for term, names in spellings(topic).items():
        if squash(text) in names:
            return term
    raise ValueError(f"is none of {', '.join(spellings(topic))}")


def _country(text: str) -> str:
    code = {"UK": "GB", "EL": "GR"}.get(text.upper(), text.upper())
    if code in profiles.country_codes():
        return code
    from babel.core import get_global

    from tariffbook.normalise.telephony.countries import country_codes

    if len(code) == 3 and code.isalpha():
        codes = tuple(get_global("territory_aliases").get(code, ()))
    else:
        codes = country_codes(text) if len(text) <= _SHOWN_CHARACTERS else ()
    if len(codes) != 1:
        raise ValueError("is no country; give its two ISO letters")
    return str(codes[0])


def _duration(text: str, form: UsageFormat) -> int:
    """1:01 is a minute and a second. A second that has begun counts."""
    if clock := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        hours, minutes, rest = (Fraction(part.replace(",", ".")) for part in clock.groups("0"))
        return ceil(3600 * hours + 60 * minutes + rest)
    return _quantity(text, _SECONDS, form)


def _quantity(text: str, units: dict[str, int], form: UsageFormat) -> int:
    if re.match(_SCIENTIFIC, text):
        return int(_exact_digits(text, "export the column without rounding"))
    found = _QUANTITY.fullmatch(text.lower())
    if not found or found[2] not in units:
        raise ValueError("is no quantity")
    digits = re.sub(r"['’ \u00a0\u202f](?=\d{3}(?!\d))", "", found[1])
    readings = {
        ceil(Fraction(f"{re.sub('[.,]', '', number[1])}.{number[2] or 0}") * units[found[2]])
        for decimal, pattern in _GROUPED.items()
        if form.decimal in (None, decimal) and (number := pattern.fullmatch(digits))
    }
    if len(readings) > 1:
        raise ValueError(
            "is ambiguous, as it may have decimals or thousands; "
            "give --decimal comma or --decimal point"
        )
    if not readings:
        raise ValueError("is no quantity")
    return readings.pop()


def _float_digits(text: str, form: UsageFormat) -> str:
    if form.rounded_numbers:
        return f"+{Decimal(text.replace(',', '.')):.0f}"
    remedy = "export the column as text, or give --rounded-numbers to rate it by its first digits"
    return _exact_digits(text, remedy)


def _exact_digits(text: str, remedy: str) -> str:
    """The whole number in 4.93012E+5, if every digit of it is there."""
    value = Decimal(text.replace(",", "."))
    if value.as_tuple().exponent != 0:
        raise ValueError(f"lost digits when a spreadsheet made it scientific notation; {remedy}")
    return f"{value:f}"
