"""Prices in running text that contradict a table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from tariffbook.normalise.folding import fold
from tariffbook.normalise.model import Price, Sheet
from tariffbook.normalise.quality.measures import Measurement
from tariffbook.normalise.quality.wording import money, quote, spot

_STEM = re.compile(r"\b([^\W\d]{5})")
"""The start of a word: enough to match its inflections and compounds in any of our languages."""
_SHARED_STEMS = 2
_SLIP = Decimal("0.1")
"""One differing digit is a slip only if it changes the amount by at most this share."""


def contradictions(sheet: Sheet) -> Iterator[Measurement]:
    """1 for each price in the text that restates a table's price with another amount."""
    by_unit: dict[str | None, list[Price]] = defaultdict(list)
    for price in sheet.prices:
        if price.amount:
            by_unit[price.per].append(price)
            if price.per is not None:
                by_unit[None].append(price)
    for said in sheet.text_prices:
        if not said.amount:
            continue
        rival = _contradicted(said, said.amount, by_unit[said.per])
        if rival is None:
            yield Measurement(0)
            continue
        unit = f" per {said.per}" if said.per else ""
        message = (
            f"the text says {money(said.amount, said.currency)}{unit}, but the table{spot(rival)} "
            f"gives {money(rival.amount)} for {quote(rival.label)}; the table's price is used"
        )
        yield Measurement(1, message, about=said, suggestion=rival.amount)


def _contradicted(said: Price, amount: Decimal, tabled: list[Price]) -> Price | None:
    """The table's price that the text seems to mean, unless some table bears the text out."""
    alike = [price for price in tabled if _compatible(said, price)]
    if any(price.amount == amount for price in alike):
        return None
    words = _stems(said.label)
    ranked = []
    for price in alike:
        label = _stems(price.label)
        shared = len(words & (label | _stems(" ".join(price.context))))
        named = bool(label) and label <= words and said.per is not None
        other = price.amount or amount
        if _garbled(amount, other) and (shared >= _SHARED_STEMS or named):
            ranked.append((2, -abs(amount - other) if not _shifted(amount, other) else 0, shared))
        elif named and said.kind == price.kind and said.bound == price.bound and not said.offer:
            ranked.append((1, len(label), shared))
        else:
            ranked.append((0, 0, 0))
    best = max(range(len(alike)), key=ranked.__getitem__, default=None)
    return alike[best] if best is not None and ranked[best][0] else None


def _compatible(said: Price, price: Price) -> bool:
    plans = not (said.plans and price.plans) or not set(said.plans).isdisjoint(price.plans)
    return plans and (said.currency or price.currency) == (price.currency or said.currency)


def _garbled(one: Decimal, other: Decimal) -> bool:
    """Whether one amount could be the other with its comma moved or one digit changed."""
    if _shifted(one, other):
        return True
    a, b = f"{one:f}", f"{other:f}"
    one_digit = len(a) == len(b) and sum(x != y for x, y in zip(a, b, strict=True)) == 1
    return one_digit and abs(one - other) <= abs(other) * _SLIP


def _shifted(one: Decimal, other: Decimal) -> bool:
    return one == other * 100 or other == one * 100


@lru_cache(maxsize=4096)
def _stems(text: str) -> frozenset[str]:
    return frozenset(_STEM.findall(fold(text)))
