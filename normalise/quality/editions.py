"""The checks of an edition against the one before it.

They only ever warn, and only in the report: which edition is the one before depends on what has
been ingested so far, and a record's status must not.
"""

from collections.abc import Iterator

from tariffbook.normalise.pairing import pair_prices
from tariffbook.normalise.quality.measures import Check, Editions, Measurement
from tariffbook.normalise.quality.wording import listing, money, quote

_JUMP = 2
_VANISHED_PERCENT = 25
_FEWEST_VANISHED = 3
"""Fewer are an ordinary change, however short the sheet."""


def factors(editions: Editions) -> Iterator[Measurement]:
    """How many times dearer or cheaper each price has become."""
    old, new = editions
    for index, before in pair_prices(old.prices, new.prices).items():
        was, now = old.prices[before].amount, new.prices[index].amount
        if not was or not now:
            continue
        factor = max(abs(now / was), abs(was / now))
        message = (
            f"it {'rose' if abs(now) > abs(was) else 'fell'} by a factor of {factor:.1f}, from "
            f"{money(was)} in the edition of {old.sheet.valid_from} to {money(now)}"
        )
        slipped = factor in (10, 100, 1000)
        hint = "; the digits are the same, so check the decimal comma" if slipped else ""
        yield Measurement(factor, message + hint, (index,), suggestion=was if slipped else None)


def vanished_percent(editions: Editions) -> Iterator[Measurement]:
    old, new = editions
    kept = set(pair_prices(old.prices, new.prices).values())
    gone = [price for index, price in enumerate(old.prices) if index not in kept]
    message = (
        f"{len(gone)} of the {len(old.prices)} prices of the edition of {old.sheet.valid_from} "
        f"are gone and have ended ({listing(quote(price.label) for price in gone)}); check that "
        "no page is missing and that both sheets belong to one series"
    )
    many = len(gone) >= _FEWEST_VANISHED
    yield Measurement(100 * len(gone) // len(old.prices) if many else 0, message)


EDITION_CHECKS: tuple[Check[Editions], ...] = (
    Check(
        name="price_jump",
        title=f"No price changed by more than a factor of {_JUMP}",
        measure=factors,
        limit=_JUMP,
    ),
    Check(
        name="prices_vanished",
        title=f"At most {_VANISHED_PERCENT} % of the last edition's prices are gone",
        measure=vanished_percent,
        limit=_VANISHED_PERCENT,
    ),
)
