"""Prices in running text that contradict a table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache

from tariffbook.normalise.folding import fold, squash
from tariffbook.normalise.model import Price, Sheet
from tariffbook.normalise.quality.measures import Measurement
from tariffbook.normalise.quality.wording import money, quote, spot

_STEM = re.compile(r"\b([^\W\d]{5})")
"""The start of a word: enough to match its inflections and compounds in any of our languages."""
_SHARED_STEMS = 2
_SHORTEST_NAME = 7
"""Letters. A shorter label, such as "SMS", stands in sentences about other things."""
_SLIP = Decimal("0.1")
"""One differing digit is a slip only if it changes the amount by at most this share."""


def contradictions(sheet: Sheet) -> Iterator[Measurement]:
    """1 for each price in the text that restates a table's price with another amount."""
    tables = _Tables(sheet.prices if sheet.text_prices else ())
    amounts_in = Counter(said.label for said in sheet.text_prices)
    for said in sheet.text_prices:
        if not said.amount:
            continue
        # Of several amounts in one sentence, any may belong to the label that it names.
        rival = tables.named(said) if amounts_in[said.label] == 1 else None
        rival = rival or tables.garbled(said, said.amount)
        if rival is None:
            yield Measurement(0)
            continue
        unit = f" per {said.per}" if said.per else ""
        message = (
            f"the text says {money(said.amount, said.currency)}{unit}, but the table{spot(rival)} "
            f"gives {money(rival.amount)} for {quote(rival.label)}; the table's price is used"
        )
        yield Measurement(1, message, about=said, suggestion=rival.amount)


class _Tables:
    """The tables' prices, found by label and by amount."""

    def __init__(self, prices: Iterable[Price]) -> None:
        self._by_name: dict[str, list[Price]] = defaultdict(list)
        self._by_amount: dict[Decimal, list[Price]] = defaultdict(list)
        for price in prices:
            if price.amount:
                self._by_amount[price.amount].append(price)
                if len(name := squash(price.label)) >= _SHORTEST_NAME:
                    self._by_name[name].append(price)

    def named(self, said: Price) -> Price | None:
        """The price whose whole label is in the sentence, unless such a one has its amount."""
        sentence = squash(said.label)
        names = [name for name in self._by_name if name in sentence]
        if any(name not in max(names, key=len) for name in names):
            return None  # it speaks of several things
        named = _alike(said, (price for name in names for price in self._by_name[name]))
        if said.offer or said.bound != "exact" or any(p.amount == said.amount for p in named):
            return None
        return max(named, key=lambda price: len(price.label), default=None)

    def garbled(self, said: Price, amount: Decimal) -> Price | None:
        """The price with like words of which the amount is a slip, unless a table bears it out."""
        if _alike(said, self._by_amount.get(amount, ())):
            return None
        words = _stems(said.label)
        for meant in _slips(amount):
            alike = _alike(said, self._by_amount.get(meant, ()))
            # A slip keeps the number of printed digits.
            alike = [p for p in alike if _digits(p) == _digits(said)]
            shared = {p: len(words & _stems(" ".join((p.label, *p.context)))) for p in alike}
            if shared and max(shared.values()) >= _SHARED_STEMS:
                return max(shared, key=shared.__getitem__)
        return None


def _alike(said: Price, prices: Iterable[Price]) -> list[Price]:
    """Those that nothing in the text's price rules out."""
    return [
        price
        for price in prices
        if said.per in (None, price.per)
        and (said.currency or price.currency) == (price.currency or said.currency)
        and not (said.plans and price.plans and set(said.plans).isdisjoint(price.plans))
    ]


def _slips(amount: Decimal) -> list[Decimal]:
    """The amount with its comma moved, and then with one digit changed, the nearest first."""
    text = f"{amount:f}"
    places = [at for at, character in enumerate(text) if character.isdigit()]
    changed = {Decimal(f"{text[:at]}{d}{text[at + 1 :]}") for at in places for d in range(10)}
    near = [other for other in changed if 0 < abs(other - amount) <= abs(other) * _SLIP]
    near.sort(key=lambda other: (abs(other - amount), other))
    return [amount.scaleb(-2), amount.scaleb(2), *near]


def _digits(price: Price) -> int:
    return len(price.amount.as_tuple().digits) if price.amount else 0


@lru_cache(maxsize=4096)
def _stems(text: str) -> frozenset[str]:
    return frozenset(_STEM.findall(fold(text)))
