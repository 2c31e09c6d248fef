"""Numbers told apart by their start alone, which is all that CGRateS can do.

Rating knows countries, fixed lines and mobiles from the patterns of phonenumbers. Here those
patterns are followed digit by digit, until all numbers with a start cost the same.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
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
        self._cost_of, self._under = cache(cost_of), cache(self._costs_under)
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
                return _Cover(next(iter(costs)), {})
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
        return next(iter(costs)) if len(costs) == 1 else None

    def _costs(self, prefix: str, stem: str) -> frozenset[Cost | None]:
        """What the numbers with a start may cost."""
        code = calling_code(prefix)
        if code is None:
            return frozenset([self._cost_of(Dialled(stem, None, None, "unknown"))])
        if len(costs := self._under(stem, code)) == 1:
            return costs
        ranges = _possible(code, prefix.removeprefix(f"+{code}"))
        # In North America a range that is not on record is of no known country.
        unknown = len(COUNTRY_CODE_TO_REGION_CODE[code]) if code == _NORTH_AMERICA else 0
        kinds = {(each.place, each.line) for each in ranges} or {(unknown, "unknown")}
        return frozenset(self._cost_of(dialled_in(stem, code, *kind)) for kind in kinds)

    def _costs_under(self, stem: str, code: int) -> frozenset[Cost | None]:
        """The costs of every kind of number under a code, whatever its further digits."""
        places = range(len(COUNTRY_CODE_TO_REGION_CODE[code]))
        return frozenset(
            self._cost_of(dialled_in(stem, code, place, line))
            for place in places
            for line in _LINES
        )


class _Range(NamedTuple):
    """The numbers of one kind in one country."""

    place: int
    """Among the countries of its calling code."""
    line: Line
    leading: "regex.Pattern[str] | None"
    """How all numbers of its country begin, where that sets the country apart."""
    numbers: "regex.Pattern[str]"


@lru_cache(maxsize=100_000)
def _possible(code: int, national: str) -> tuple[_Range, ...]:
    """The ranges in which a number with this start may lie."""
    found = []
    claimed = set()
    for each in _possible(code, national[:-1]) if national else _ranges(code):
        led = each.leading is None or each.leading.match(national, partial=True)
        if led and each.numbers not in claimed and each.numbers.fullmatch(national, partial=True):
            found.append(each)
            # A range that several countries share counts as the first one's.
            if each.leading is None or each.leading.match(national):
                claimed.add(each.numbers)
    return tuple(found)


def _ranges(code: int) -> Iterator[_Range]:
    regions = COUNTRY_CODE_TO_REGION_CODE[code]
    for place, region in enumerate(regions):
        plan = PhoneMetadata.metadata_for_region(region)
        assert plan is not None
        fixed, mobile = _pattern(plan, "fixed_line"), _pattern(plan, "mobile")
        lines: list[tuple[Line, str | None]] = [("unknown", _pattern(plan, s)) for s in SERVICES]
        lines += [("either", fixed)] if fixed == mobile else [("fixed", fixed), ("mobile", mobile)]
        leading = _compiled(plan.leading_digits) if plan.leading_digits and regions[1:] else None
        yield from (_Range(place, line, leading, _compiled(text)) for line, text in lines if text)


def _pattern(plan: PhoneMetadata, kind: str) -> str | None:
    numbers = getattr(plan, kind)
    return numbers.national_number_pattern if numbers else None


@cache
def _compiled(pattern: str) -> "regex.Pattern[str]":
    """The standard `re` cannot say whether a start could still become a match."""
    return regex.compile(pattern)
