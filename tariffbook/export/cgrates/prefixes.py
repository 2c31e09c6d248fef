"""Numbers told apart by their start alone, which is all that CGRateS can do.

Rating knows countries, fixed lines and mobiles from the patterns of phonenumbers. Here those
patterns are followed digit by digit, until all numbers with a start cost the same.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import cache, lru_cache
from typing import Generic, NamedTuple, TypeVar

import regex
from phonenumbers import COUNTRY_CODE_TO_REGION_CODE, PhoneMetadata

from tariffbook.rating.numbering import SERVICES, WHOLE, Dialled, Line, calling_code, dialled_in
from tariffbook.rating.places import starts

Cost = TypeVar("Cost", bound=Hashable)

_DIGITS = "0123456789"
_LINES: tuple[Line, ...] = ("fixed", "mobile", "unknown")
_NORTH_AMERICA = 1
_DEEPEST, _AREA_AND_EXCHANGE = 4, 6
"""Digits after the country code, and after that of North America. Ranges that are still mixed
there mostly differ by the length of their numbers."""
_CODES = tuple(f"+{code}" for code in COUNTRY_CODE_TO_REGION_CODE)


class _Cover(NamedTuple, Generic[Cost]):
    """The costs under one prefix."""

    cost: Cost | None
    """Of every number that no longer prefix names; None if some number has no cost."""
    longer: dict[str, Cost]


class PrefixTable(Generic[Cost]):
    """Prefixes that give each number its cost by longest match, and none to a number without.

    CGRateS falls back on a shorter prefix, so a range with an unpriced number in it is split.
    """

    def __init__(self, keys: Iterable[str], cost_of: Callable[[Dialled], Cost | None]) -> None:
        """`keys` are the stems that prices name; `cost_of` gives None where there is no price."""
        self._keys = {*keys, *_CODES}
        self._cost_of = cache(cost_of)
        self.unsettled: dict[str, set[Cost]] = {}
        """Prefixes that were left out since their numbers have several costs."""
        whole = {key[:-1]: self._only(key[:-1], key) for key in self._keys if key.endswith(WHOLE)}
        self._unpriced = {number for number, cost in whole.items() if cost is None}
        self._branches: dict[str, set[str]] = {}
        for key in {key for key in self._keys if not key.endswith(WHOLE)} | self._unpriced:
            for start in starts(key):
                self._branches.setdefault(start[:-1], set()).add(start[-1])
        self.costs = self._cover("", "").longer
        for number, cost in sorted(whole.items(), key=lambda entry: len(entry[0])):
            if cost is not None:
                self._add_whole(number, cost)

    def _add_whole(self, number: str, cost: Cost) -> None:
        """Longer numbers that merely begin with it keep the cost that they had."""
        around = next((self.costs[start] for start in starts(number) if start in self.costs), None)
        if around == cost:
            return
        self.costs[number] = cost
        if around is not None:
            for digit in _DIGITS:
                self.costs.setdefault(number + digit, around)

    def _cover(self, prefix: str, stem: str) -> _Cover[Cost]:
        stem = prefix if prefix in self._keys else stem
        if prefix in self._unpriced:
            return _Cover(None, {})
        if prefix not in self._branches:
            costs = self._costs(prefix, stem)
            if len(costs) == 1:
                return _Cover(costs.pop(), {})
            code = calling_code(prefix)
            deepest = _AREA_AND_EXCHANGE if code == _NORTH_AMERICA else _DEEPEST
            if len(prefix) - len(f"+{code}") >= deepest:
                self.unsettled[prefix] = {cost for cost in costs if cost is not None}
                return _Cover(None, {})
        following = sorted({*_DIGITS, *self._branches.get(prefix, ())})
        covers = {prefix + digit: self._cover(prefix + digit, stem) for digit in following}
        counts = Counter(cover.cost for cover in covers.values())
        usual = None if None in counts or not prefix else counts.most_common(1)[0][0]
        longer: dict[str, Cost] = {}
        for start, cover in covers.items():
            if cover.cost is not None and cover.cost != usual:
                longer[start] = cover.cost
            longer |= cover.longer
        return _Cover(usual, longer)

    def _only(self, number: str, stem: str) -> Cost | None:
        costs = self._costs(number, stem)
        return costs.pop() if len(costs) == 1 else None

    def _costs(self, prefix: str, stem: str) -> set[Cost | None]:
        """What the numbers with a start may cost."""
        code = calling_code(prefix)
        if code is None:
            return {self._cost_of(Dialled(stem, None, None, "unknown"))}
        places = range(len(COUNTRY_CODE_TO_REGION_CODE[code]))
        kinds: Iterable[tuple[int, Line]] = [(place, line) for place in places for line in _LINES]
        costs = {self._cost_of(dialled_in(stem, code, *kind)) for kind in kinds}
        if len(costs) == 1:
            return costs
        kinds = _kinds(code, prefix.removeprefix(f"+{code}"))
        return {self._cost_of(dialled_in(stem, code, *kind)) for kind in kinds}


@lru_cache(maxsize=100_000)
def _kinds(code: int, national: str) -> frozenset[tuple[int, Line]]:
    """What a number with this start may be: a place among its code's countries, and a line."""
    kinds: set[tuple[int, Line]] = set()
    regions = COUNTRY_CODE_TO_REGION_CODE[code]
    claimed: set[str] = set()
    for place, region in enumerate(regions):
        leading, ranges = _patterns(region)
        if leading and len(regions) > 1 and not leading.match(national, partial=True):
            continue
        for line, numbers in ranges:
            if numbers.pattern not in claimed and numbers.fullmatch(national, partial=True):
                kinds.add((place, line))
        # A range that several countries share counts as the first one's.
        if not leading or leading.match(national):
            claimed.update(numbers.pattern for _, numbers in ranges)
    # Under the shared code of North America an unknown range is of no known country.
    return frozenset(kinds or {(len(regions) if code == _NORTH_AMERICA else 0, "unknown")})


@cache
def _patterns(
    region: str,
) -> tuple["regex.Pattern[str] | None", list[tuple[Line, "regex.Pattern[str]"]]]:
    """A country's leading digits, and the ranges of each kind of line."""
    plan = PhoneMetadata.metadata_for_region(region)
    assert plan is not None

    def pattern(kind: str) -> str | None:
        numbers = getattr(plan, kind)
        return numbers.national_number_pattern if numbers else None

    fixed, mobile = pattern("fixed_line"), pattern("mobile")
    lines: list[tuple[Line, str | None]] = [("unknown", pattern(kind)) for kind in SERVICES]
    lines += [("either", fixed)] if fixed == mobile else [("fixed", fixed), ("mobile", mobile)]
    leading = regex.compile(plan.leading_digits) if plan.leading_digits else None
    return leading, [(line, regex.compile(text)) for line, text in lines if text]
