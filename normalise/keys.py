"""What identifies a price, whatever its amount, its place on the page or its footnote marks."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Place, Price

EVERY_PLAN = ""
"""Stands where a plan's key would, for a price that names no plan."""

_RAISED_MARK = re.compile(r"[⁰¹²³⁴-⁹ᵃ-ᶻ]+⁾")
_PLAIN_MARK = re.compile(r"(?<=[^\W\d])\d{1,2}\)")
# Only where they bear on a number or a name: alone they may be a bullet, or a speck in a scan.
_SIGNS = (
    (re.compile(r"[<≤]=?(?=\s*\d)"), " below "),
    (re.compile(r"[>≥]=?(?=\s*\d)"), " above "),
    (re.compile(r"(?<=\w)\+"), " plus "),
    (re.compile(r"(?<=\d)[.,](?=\d)(?!\d{3}\b)"), " point "),
)
# A plan has one of each as a rule, so it is the same fee under any name.
_PLAN_FEES = ("recurring", "minimum_spend", "activation")


class Identity(NamedTuple):
    """Three descriptions of what a price is for, each stricter than the last. None has plans."""

    meaning: str
    """What was understood, with the label where that is too little to tell prices apart."""
    label: str
    wording: str
    """With label and headings in any order, so that a table may be turned on its side."""


def identity(price: Price) -> Identity:
    meaning = _meaning(price)
    label = skeleton(price.label)
    words = sorted({label, *map(skeleton, headings(price))})
    routed = price.service and (price.destination or price.visited)
    understood = routed or (price.kind in _PLAN_FEES and (price.plans or price.option))
    return Identity(
        meaning if understood else f"{meaning}/{label}",
        f"{meaning}/{label}",
        f"{meaning}/{'/'.join(words)}/{price.starts}/{price.ends}",
    )


def price_key(price: Price) -> str:
    """Equal for two prices that a sheet gives for the same thing in the same words."""
    return record_key(digest(identity(price).wording), price)


def sheet_keys(prices: Sequence[Price]) -> list[str]:
    """The keys that the archive gives to the first edition of a series."""
    return list(map(record_key, subjects(prices), prices))


def subjects(prices: Sequence[Price]) -> list[str]:
    """Name what each price is for, by the loosest description that is unique for its plans.

    The fewer words a name rests on, the less OCR damage or rewording can change it.
    """
    identities = [identity(price) for price in prices]
    counts = Counter(
        (description, plan)
        for price, descriptions in zip(prices, identities, strict=True)
        for description in set(descriptions)
        for plan in plan_keys(price)
    )

    def loosest(price: Price, descriptions: Identity) -> str:
        plans = plan_keys(price)
        unique = (d for d in descriptions if all(counts[d, plan] == 1 for plan in plans))
        return next(unique, descriptions.wording)

    return [digest(loosest(*pair)) for pair in zip(prices, identities, strict=True)]


def record_key(subject: str, price: Price) -> str:
    return digest(" ".join([subject, *sorted(plan_keys(price))]))


def plan_keys(price: Price) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(name_key, price.plans))) or (EVERY_PLAN,)


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A name whatever its case, spacing and umlaut spelling. "Flex+" is not "Flex"."""
    return squash(name.replace("+", "plus")) or name


def headings(price: Price) -> list[str]:
    """The context without column headers that only name the price's plans."""
    plans = plan_keys(price)
    return [heading for heading in price.context if name_key(heading) not in plans]


@lru_cache(maxsize=65536)
def skeleton(text: str) -> str:
    """Letters, digits and telling signs, less footnote marks, with look-alike letters merged."""
    text = _RAISED_MARK.sub("", text)
    if "(" not in text:
        text = _PLAIN_MARK.sub("", text)
    for sign, word in _SIGNS:
        text = sign.sub(word, text)
    return squash(text).replace("i", "l").replace("rn", "m")


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()


def _meaning(price: Price) -> str:
    parts = (
        price.kind,
        price.per,
        price.service,
        price.vat,
        price.currency,
        price.direction == "in",
        _place(price.visited),
        _place(price.destination),
        price.band and skeleton(price.band.name),
        price.over_bytes,
        price.up_to_bytes,
        price.from_second,
        price.to_second,
        price.option and name_key(price.option),
        price.condition and skeleton(price.condition),
        price.offer,
    )
    return "|".join(str(part) if part else "" for part in parts)


def _place(place: Place | None) -> str:
    if place is None:
        return ""
    # A zone stays the same zone when countries join or leave it.
    abroad = map(skeleton, place.zones) if place.zones else place.countries
    members = sorted([*place.domestic, *place.networks, *place.prefixes, *place.numbers, *abroad])
    return f"{','.join(members)};{place.rest_of_world:d};{place.local:d};{place.line}"
