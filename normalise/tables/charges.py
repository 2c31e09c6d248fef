"""What kind of charge a price is, and for how long it holds."""

import re
from dataclasses import replace

from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.model import Kind, Price
from tariffbook.normalise.tables.inheritance import Layers, is_call_setup
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.units import PERIODS, find_pers
from tariffbook.normalise.vocabulary import Lexicon, Term
from tariffbook.normalise.wording import count_words, opens_phrase, other_words, terms

# A charge that is named later than this in its label belongs to something that is named before.
_OPENING_WORDS = 3
_MONTHS = {"month": 1, "year": 12}


def kind_of(price: Price, slot: Slot, layers: Layers, words: Lexicon) -> Kind:
    named = {name for text in layers.near for name in words.names(text, "charge")}
    if "cap" in named and price.per in ("call", None):
        return "cap"
    if price.per == "day" and ("day_fee" in named or price.service) and "base" not in named:
        return "day_fee"
    if price.per in PERIODS:
        if "minimum_spend" in named:
            return "minimum_spend"
        return "recurring" if price.option or _is_owed("base", price, layers, words) else "fee"
    if price.per == "once":
        for_each = any(words.has(text, "per_word", "each") for text in layers.labels)
        return (
            "activation" if _is_owed("activation", price, layers, words) and not for_each else "fee"
        )
    connects = any(words.has(text, "charge", "activation") for text in layers.headers[:1])
    if price.per == "call" and (connects or is_call_setup(layers, words)):
        return "setup"
    if price.service or price.per:
        opens = any(_opens_with("surcharge", text, words) for text in layers.near)
        return "surcharge" if slot.entry.link == "plus" or (opens and price.service) else "usage"
    return "other" if price.amount is None or "base" in named else "fee"


def with_lifetime(price: Price, slot: Slot, layers: Layers, conventions: Conventions) -> Price:
    """Marks offers and struck-out list prices, and reads the dates and months that they last."""
    words = conventions.words
    entries = slot.content.entries
    struck = [
        any(word.struck for word in (entry.figure or entry.passage).words)
        or entry.link == "instead"
        for entry in entries
    ]
    own_struck = struck[entries.index(slot.entry)]
    offer = any(struck) and not own_struck
    offer = offer or any(entry.link == "then" for entry in entries[entries.index(slot.entry) + 1 :])
    months = None
    if price.per in PERIODS or price.amount == 0:
        texts = layers.own if slot.entry.link == "then" else layers.near
        months = next(filter(None, (_first_months(text, words) for text in texts)), None)
    offer = offer and (price.per in PERIODS or any(struck))
    price = replace(price, struck=own_struck, offer=offer or bool(months), offer_months=months)
    for text in (*layers.own, *layers.headers, *layers.labels[:1]):
        for printed in conventions.dates(text):
            if printed.role == "until" and not price.ends:
                price = replace(
                    price, ends=printed.last_day, offer=price.offer or text in layers.own
                )
            elif printed.role in ("from", "since") and not price.starts:
                price = replace(price, starts=printed.day)
    return price


def _first_months(text: str, words: Lexicon) -> int | None:
    for term in words.find(text, "offer"):
        if term.name == "first_months":
            counts = re.findall(r"\d+", term.text)
            periods = [_MONTHS[name] for name in words.names(term.text, "unit") if name in _MONTHS]
            if counts or periods:
                return int(counts[-1] if counts else 1) * (periods[0] if periods else 1)
    return None


def _opens_with(charge: str, text: str, words: Lexicon) -> bool:
    found = words.find(text, "charge")
    return any(t.name == charge and count_words(text[: t.start]) < _OPENING_WORDS for t in found)


def _is_owed(charge: str, price: Price, layers: Layers, words: Lexicon) -> bool:
    """Whether everyone on the plan pays it: a "Monthly charge" column may list mere extras."""
    if any(_opens_with(charge, text, words) for text in (*layers.own, *layers.labels)):
        return True
    headed = any(_opens_with(charge, text, words) for text in (*layers.headers, *layers.outer))
    variant = any(re.match(r"\d", text) or opens_phrase(text, words) for text in layers.labels[:1])
    return _is_only_a_plan(price, layers, words) or (headed and (variant or not layers.labels))


def _is_only_a_plan(price: Price, layers: Layers, words: Lexicon) -> bool:
    """Whether the row says no more than whose price it is and how often it is due."""
    if not price.plans and not price.option:
        return False
    for text in layers.labels:
        known = [Term("per", per.unit, per.start, per.end, "") for per in find_pers(text, words)]
        plain = terms(words, text, "currency", "vat", "offer", "plan", "unit")
        whole = [term for term in terms(words, text, "price") if len(term.text) < len("gebühren")]
        if other_words(text, [*known, *plain, *whole]):
            return False
    return True
