"""Dialled numbers sorted into classes that no price at hand can tell apart.

The numbering plans come from phonenumbers, but its patterns run in Polars over whole columns.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from typing import Literal, NamedTuple

import polars as pl
from phonenumbers import COUNTRY_CODE_TO_REGION_CODE, PhoneMetadata

WHOLE = "$"
"""Ends the key of a whole number, as against the start of one. Alone, it is no number at all."""

Line = Literal["fixed", "mobile", "either", "unknown"]
_LINES: tuple[Line, ...] = ("unknown", "fixed", "mobile", "either")
SERVICES = ("toll_free", "premium_rate", "shared_cost", "personal_number", "voip", "pager", "uan")
_NO_COUNTRY = "001"
_NORTH_AMERICA = 1
# Under these codes lie separate countries. Under the other shared ones lie a country and its
# islands or enclaves, which are priced with it unless a sheet names them.
_SHARED_BY_EQUALS = (_NORTH_AMERICA, 7)
_MOST_WILDCARDS = 4
_REGIONS_PER_CODE = 32
# These sort before and after every character that can be dialled.
_BEFORE_DIGITS, _AFTER_DIGITS = "!", "~"
_CODES = {f"+{code}": code for code in COUNTRY_CODE_TO_REGION_CODE}


class Dialled(NamedTuple):
    """A class of numbers."""

    stem: str
    """Their longest start that some price, network or country code names."""
    country: str | None
    parent: str | None
    """The country whose calling code they share, if theirs is an island or enclave of it."""
    line: Line


class DialPlan:
    """How numbers are dialled in one country."""

    def __init__(self, country: str | None) -> None:
        plan = PhoneMetadata.metadata_for_region(country) if country else None
        self.code = plan.country_code if plan else None
        self._abroad = (plan and plan.international_prefix) or "00"
        self._trunk = plan.national_prefix if plan else None
        # Elsewhere a number without the trunk prefix is a short code.
        self._bare = plan is not None and (not self._trunk or self.code == _NORTH_AMERICA)
        self._lengths = _lengths(plan) if plan else []

    def full_form(self, number: pl.Expr) -> pl.Expr:
        """Each number with a plus and its country code. Short codes stay as they are."""
        if not self._abroad.isdigit():
            number = number.str.replace(f"^(?:{self._abroad})", "+")
        # How a number begins, how many of its digits give way, and to what.
        forms = [(number.str.starts_with("+"), 0, "")]
        if self._abroad.isdigit():
            forms.append((number.str.starts_with(self._abroad), len(self._abroad), "+"))
        if trunk := self._trunk:
            marked = number.str.starts_with(trunk)
            if not trunk.startswith("0"):  # short codes may begin with a 1 or an 8 as well
                marked &= number.str.len_bytes().is_in([len(trunk) + n for n in self._lengths])
            forms.append((marked, len(trunk), f"+{self.code}"))
        if self._bare:
            forms.append((number.str.len_bytes().is_in(self._lengths), 0, f"+{self.code}"))
        dropped, added = pl.lit(0), pl.lit("")
        for holds, digits, start in reversed(forms):
            dropped = pl.when(holds).then(digits).otherwise(dropped)
            added = pl.when(holds).then(pl.lit(start)).otherwise(added)
        return pl.concat_str(added, number.str.slice(dropped))

    def keys(self, pattern: str, *, whole: bool = False) -> list[str]:
        """Every full form that a sheet's prefix or number stands for."""
        pattern = re.sub(r"[^\d+*#x]", "", pattern.lower())
        if not whole or pattern.count("x") > _MOST_WILDCARDS:
            pattern, whole = pattern.rstrip("x"), False
        forms = [form for digits in _spelt_out(pattern) for form in self._forms(digits)]
        return [form + WHOLE for form in forms] if whole else forms

    def _forms(self, digits: str) -> list[str]:
        if digits.startswith("+"):
            return [digits]
        if leaves := re.match(self._abroad, digits):
            return [f"+{digits[leaves.end() :]}"]
        if self._trunk and digits.startswith(self._trunk):
            national = f"+{self.code}{digits.removeprefix(self._trunk)}"
            return [national] if self._trunk.startswith("0") else [national, digits]
        return [f"+{self.code}{digits}", digits] if self._bare else [digits]


class NumberClasses:
    """Tells numbers apart by the given starts, by country and, where asked, by kind of line."""

    def __init__(self, dial_plan: DialPlan, keys: Iterable[str], *, lines_abroad: bool) -> None:
        self._dial_plan, self._lines_abroad = dial_plan, lines_abroad
        self._keys = {*keys, *_CODES, WHOLE}
        # All numbers with one start lie side by side when sorted, so one binary search over
        # these bounds finds the longest of any number of prefixes.
        self._bounds = sorted({"", *(bound for key in self._keys for bound in _span(key))})

    def classify(self, numbers: pl.Series) -> pl.Series:
        """A code for each number, which `describe` spells out."""
        frame = numbers.fill_null("").to_frame("number")
        frame = frame.select(number=self._dial_plan.full_form(pl.col("number")))
        spans = self._sorted_bounds.search_sorted(frame.to_series(), side="right") - 1
        kinds = self._kinds(frame.with_columns(code=self._codes.gather(spans)))
        return spans.cast(pl.Int64) * (_REGIONS_PER_CODE * len(_LINES)) + kinds

    def describe(self, number_class: int) -> Dialled:
        span, kind = divmod(number_class, _REGIONS_PER_CODE * len(_LINES))
        stem, (place, line) = self._stem(self._bounds[span]), divmod(kind, len(_LINES))
        return dialled_in(stem, calling_code(stem), place, _LINES[line])

    @cached_property
    def _sorted_bounds(self) -> pl.Series:
        return pl.Series(self._bounds, dtype=pl.String)

    @cached_property
    def _codes(self) -> pl.Series:
        """The calling code of each span, where its numbers need a closer look."""
        wanted = {
            code
            for code, regions in COUNTRY_CODE_TO_REGION_CODE.items()
            if regions[0] != _NO_COUNTRY and (len(regions) > 1 or self._needs_lines(code))
        }
        codes = (calling_code(_start_of(bound)) for bound in self._bounds)
        return pl.Series([code if code in wanted else None for code in codes], dtype=pl.UInt16)

    def _needs_lines(self, code: int) -> bool:
        return self._lines_abroad or code == self._dial_plan.code

    def _stem(self, bound: str) -> str:
        start = _start_of(bound)
        if bound + WHOLE in self._keys:
            return bound + WHOLE
        return next((start[:n] for n in range(len(start), 0, -1) if start[:n] in self._keys), "")

    def _kinds(self, frame: pl.DataFrame) -> pl.Series:
        kinds = pl.zeros(frame.height, pl.Int64, eager=True)
        groups = frame.with_row_index("row").drop_nulls("code").partition_by("code", as_dict=True)
        for (code,), group in groups.items():
            kind = _region_and_line(pl.col("number"), code, self._needs_lines(code))
            kinds = kinds.scatter(group["row"], group.with_columns(kind=kind)["kind"])
        return kinds


def dialled_in(stem: str, code: int | None, place: int, line: Line) -> Dialled:
    """The class of numbers in the country that has this place among those of a calling code."""
    regions = COUNTRY_CODE_TO_REGION_CODE.get(code, ()) if code else ()
    if place >= len(regions) or regions[0] == _NO_COUNTRY:
        return Dialled(stem, None, None, "unknown")
    parent = regions[0] if place and code not in _SHARED_BY_EQUALS else None
    return Dialled(stem, regions[place], parent, line)


def _region_and_line(number: pl.Expr, code: int, with_line: bool) -> pl.Expr:
    """The place of a number's country among those of its code, and its kind of line."""
    plans = [_plan(region) for region in COUNTRY_CODE_TO_REGION_CODE[code]]

    def kind(place: int) -> pl.Expr:
        line = _line(number, plans[place]) if with_line else 0
        return pl.lit(place * len(_LINES), pl.Int64) + line

    # An area code that is newer than the library could be in any of two dozen countries.
    found = pl.lit(len(plans) * len(_LINES), pl.Int64) if code == _NORTH_AMERICA else kind(0)
    for place, plan in reversed(list(enumerate(plans)) if len(plans) > 1 else []):
        if plan.leading_digits:
            own = number.str.contains(rf"(?-u)^\+{code}(?:{plan.leading_digits})")
        else:
            own = _fits(number, plan, "fixed_line", "mobile", *SERVICES)
        found = pl.when(own).then(kind(place)).otherwise(found)
    return found


def _line(number: pl.Expr, plan: PhoneMetadata) -> pl.Expr:
    fixed, mobile = (_fits(number, plan, kind).cast(pl.Int64) for kind in ("fixed_line", "mobile"))
    return pl.when(_fits(number, plan, *SERVICES)).then(0).otherwise(fixed + 2 * mobile)


def _fits(number: pl.Expr, plan: PhoneMetadata, *kinds: str) -> pl.Expr:
    ranges = (getattr(plan, kind) for kind in kinds)
    pattern = "|".join(r.national_number_pattern for r in ranges if r and r.national_number_pattern)
    if not pattern:
        return pl.lit(False)
    return number.str.contains(rf"(?-u)^\+{plan.country_code}(?:{pattern})$")


def _plan(region: str) -> PhoneMetadata:
    plan = PhoneMetadata.metadata_for_region(region)
    assert plan is not None
    return plan


def _lengths(plan: PhoneMetadata) -> list[int]:
    """The lengths of national numbers, short codes apart."""
    return list(plan.general_desc.possible_length) if plan.general_desc else []


def calling_code(number: str) -> int | None:
    return _CODES.get(number[:2]) or _CODES.get(number[:3]) or _CODES.get(number[:4])


def _span(key: str) -> tuple[str, str]:
    """The first number that a key covers, and the first after those."""
    if key.endswith(WHOLE):
        return key[:-1], key[:-1] + _BEFORE_DIGITS
    return key, key + _AFTER_DIGITS


def _start_of(bound: str) -> str:
    """Digits whose known prefixes are those of every number from this bound to the next."""
    return bound[:-2] if bound.endswith(_AFTER_DIGITS) else bound.removesuffix(_BEFORE_DIGITS)


def _spelt_out(pattern: str) -> Iterator[str]:
    if "x" not in pattern:
        yield from filter(None, [pattern])
    elif pattern.count("x") <= _MOST_WILDCARDS:
        yield from map("".join, product(*("0123456789" if c == "x" else c for c in pattern)))
