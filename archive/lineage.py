"""Keys handed down from one edition to the next.

Two editions are compared by this release's rules, but the key that is handed down is the stored
one. So a release that computes keys differently still carries on the stored histories.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tariffbook.archive.stored import Item
from tariffbook.normalise.keys import digest, plan_keys, record_key, subjects
from tariffbook.normalise.pairing import pair_prices


def with_keys(items: Iterable[Item], forerunners: Iterable[Item]) -> Iterator[Item]:
    """An edition's live prices, keyed as successors of those of the edition before."""
    items, forerunners = list(items), list(forerunners)
    for part in ("price", "text"):
        new, old = (
            sorted((i for i in group if i.live and i.part == part), key=lambda i: i.position)
            for group in (items, forerunners)
        )
        yield from _hand_down(new, old)


def _hand_down(new: Sequence[Item], old: Sequence[Item]) -> Iterator[Item]:
    prices = [item.price for item in new]
    pairs = pair_prices([item.price for item in old], prices)
    fresh = subjects(prices) if len(pairs) < len(new) else []
    keys: set[str] = set()
    slots: set[tuple[str, str]] = set()
    # A price that is new must not pass for the successor of one that was dropped.
    old_slots = {(item.subject, plan) for item in old for plan in plan_keys(item.price)}
    old_keys = {item.key for item in old}
    for index in sorted(pairs):
        before, price = old[pairs[index]], prices[index]
        subject = _unused(before.subject, plan_keys(price), slots)
        key = before.key if before.key not in keys else record_key(subject, price)
        yield replace(new[index], subject=subject, key=_unique(key, keys))
    slots |= old_slots
    keys |= old_keys
    for index, price in enumerate(prices):
        if index not in pairs:
            subject = _unused(fresh[index], plan_keys(price), slots)
            key = _unique(record_key(subject, price), keys)
            yield replace(new[index], subject=subject, key=key)


def _unused(subject: str, plans: Sequence[str], taken: set[tuple[str, str]]) -> str:
    found = next(s for s in _variants(subject) if all((s, plan) not in taken for plan in plans))
    taken.update((found, plan) for plan in plans)
    return found


def _unique(key: str, taken: set[str]) -> str:
    found = next(variant for variant in _variants(key) if variant not in taken)
    taken.add(found)
    return found


def _variants(name: str) -> Iterator[str]:
    yield name
    yield from (digest(f"{name} {repeat}") for repeat in itertools.count(2))
