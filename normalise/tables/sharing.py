"""Shares a cell's labels and headers out among the several values that it holds."""

import re
from collections.abc import Iterator
from dataclasses import replace

from tariffbook.extract.model import Passage
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.facts.vat import net_and_gross
from tariffbook.normalise.folding import squash
from tariffbook.normalise.passages import cut, is_bulleted
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.stacks import Part, pair, pair_sides
from tariffbook.normalise.tables.values import Entry
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, other_words, terms

UNPAIRED = "its cell stacks several values, which could not be paired with their labels"
UNEXPLAINED = "it is added to another amount, and nothing says for what it is charged"


def shared_out(slot: Slot, conventions: Conventions) -> Iterator[Slot]:
    """One slot for each value of the cell."""
    groups: list[list[Entry]] = []
    for entry in slot.content.entries:
        # "0,45 + 0,65" is one place of a stack, and "+ 0,10 + 0,20" are two.
        if entry.link and groups and not (entry.link == "plus" and groups[-1][0].link):
            groups[-1].append(entry)
        else:
            groups.append([entry])
    places = _places(slot, [group[0] for group in groups], conventions)
    for group, place in zip(groups, places, strict=True):
        yield from _linked(place, group, conventions.words)


def _places(slot: Slot, entries: list[Entry], conventions: Conventions) -> list[Slot]:
    alike = [slot] * len(entries)
    distinct = len({squash(entry.own) for entry in entries}) == len(entries)
    struck = any(word.struck for entry in entries for word in entry.passage.words)
    ranged = [entry.amount.bound for entry in entries if entry.amount] == ["min", "max"]
    worded = all(count_words(entry.own) for entry in entries)
    if len(entries) == 1 or struck or ranged or (distinct and worded):
        return alike
    numbers = [entry.amount.number for entry in entries if entry.amount]
    if len(entries) == len(numbers) == 2 and not any(
        _lists(label, conventions.words) for label in slot.labels
    ):
        vats = net_and_gross(numbers[0], numbers[1], rates=conventions.vat_rates)
        if vats:
            return [replace(slot, vat=vat) for vat in vats]
    for index, label in enumerate(slot.labels):
        parts = pair(label, entries, conventions.words)
        if parts and not any(_is_unit(part.own.text, conventions.words) for part in parts[1:]):
            return [replace(slot, labels=_with_part(slot.labels, index, part)) for part in parts]
    if distinct:
        return alike
    if places := _by_sides(slot, len(entries), conventions.words):
        return places
    if len(numbers) == len(entries) and len(set(numbers)) == 1:
        return alike
    return [replace(slot, doubt=slot.doubt or UNPAIRED)] * len(entries)


def _lists(label: Passage, words: Lexicon) -> bool:
    """Whether a label names several things, whose prices may differ by a rate of VAT by chance."""
    bullets = sum(is_bulleted(line.text) for line in label.lines)
    return max(bullets, len(words.find(label.text, "band"))) > 1


def _is_unit(text: str, words: Lexicon) -> bool:
    """A line such as "ct/kWh" ends the label above it, and names no value of its own."""
    signed = [sign for sign in mentions(text, words).currencies if sign.per]
    return bool(signed) and not other_words(text, terms(words, text, "currency", "unit", "per"))


def _by_sides(slot: Slot, count: int, words: Lexicon) -> list[Slot] | None:
    """Values written as "a / b" or "a (b)" follow a header or label that is written so."""
    text = slot.content.text
    sided = re.search(r"[/(]", text) or count == 2 == len(slot.content.cell.lines)
    if sided and slot.headers and (parts := pair_sides(slot.headers[0], count, words)):
        return [replace(slot, headers=_with_part(slot.headers, 0, part)) for part in parts]
    if "/" in text and slot.labels and (parts := pair_sides(slot.labels[0], count, words)):
        return [replace(slot, labels=_with_part(slot.labels, 0, part)) for part in parts]
    return None


def _linked(slot: Slot, group: list[Entry], words: Lexicon) -> Iterator[Slot]:
    """In "0,55 + 0,75" the label's words from "surcharge" on are the second amount's."""
    added = any(entry.link == "plus" for entry in group[1:])
    charges = words.find(slot.labels[0].text, "charge") if added and slot.labels else ()
    split = next((term.start for term in charges if term.name in ("surcharge", "setup")), 0)
    for entry in (entry for entry in group if entry.kind != "absent"):
        own = replace(slot, entry=entry)
        if split and entry.link == "plus":
            own = replace(own, units=(cut(slot.labels[0], split, len(slot.labels[0].text)),))
        elif split:
            own = replace(own, labels=(cut(slot.labels[0], 0, split), *slot.labels[1:]))
        elif (
            added
            and entry is not group[0]
            and group[0].amount
            and not count_words(slot.content.text)
        ):
            own = replace(own, doubt=own.doubt or UNEXPLAINED)
        yield own


def _with_part(passages: tuple[Passage, ...], index: int, part: Part) -> tuple[Passage, ...]:
    return (*passages[:index], part.own, *part.leads, *passages[index + 1 :])
