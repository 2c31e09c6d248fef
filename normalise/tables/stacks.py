"""Pairs the values that are stacked in one cell with the labels stacked beside them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tariffbook.extract.model import Passage
from tariffbook.normalise.passages import cut, is_bulleted, joined, line_spans, of_lines, word_spans
from tariffbook.normalise.tables.values import Entry
from tariffbook.normalise.units import find_pers
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import terms

# A number pattern that follows another with no comma between starts a new line.
_NEXT_NUMBER = re.compile(r"(?:(?<=\.\.\.)|(?<=…)|(?<=[a-zäöü]))\s(?=[0+]\s?\d)")
_SLASH = re.compile(r"\s?/\s?(?=[^\W\d])|\s\((?=[^()]+\)\s*$)")


class Part(NamedTuple):
    """A value's own part of a label, and the parts that lead in to it, nearest first."""

    own: Passage
    leads: tuple[Passage, ...] = ()


def pair(label: Passage, entries: Sequence[Entry], words: Lexicon) -> list[Part] | None:
    """One part of the label for each value, or None if no division of it fits."""
    if parts := _by_height(label, entries):
        return parts
    for starts in _divisions(label, words):
        pieces = _pieces(label, starts)
        if parts := _nested(pieces, len(entries), words) or _by_count(pieces, len(entries)):
            return parts
    return None


def pair_sides(heading: Passage, count: int, words: Lexicon) -> list[Part] | None:
    """The sides of "fixed / mobile" or "net (gross)", for values written in the same way."""
    text = heading.text
    units = {per.start for per in find_pers(text, words)}
    breaks = [
        match for match in _SLASH.finditer(text) if not {match.start(), match.start() + 1} & units
    ]
    if len(breaks) != count - 1:
        return None
    starts = [0, *(match.end() for match in breaks)]
    ends = [*(match.start() for match in breaks), len(text.rstrip(")"))]
    sides = [cut(heading, start, end) for start, end in zip(starts, ends, strict=True)]
    # "Calls to fixed / mobile": the words before the first side's last one belong to all.
    shared = text.rfind(" ", 0, ends[0]) if " " not in sides[-1].text else -1
    leads = (cut(heading, 0, shared),) if shared > 0 else ()
    unit = next((per.start for per in find_pers(text, words) if per.start > starts[-1]), None)
    tail = () if unit is None else (cut(heading, unit, len(text)),)
    return [
        Part(
            side,
            (*(leads if side is not sides[0] else ()), *(tail if side is not sides[-1] else ())),
        )
        for side in sides
    ]


def _by_height(label: Passage, entries: Sequence[Entry]) -> list[Part] | None:
    """By the label line that each value stands level with."""
    levels = []
    for entry in entries:
        box = (entry.figure or entry.passage).box
        if not box or not all(line.box for line in label.lines):
            return None
        middle = (box.top + box.bottom) / 2
        level = [
            i for i, ln in enumerate(label.lines) if ln.box and ln.box.top < middle < ln.box.bottom
        ]
        levels += level[:1]
    if len(set(levels)) != len(entries):
        return None
    lines = label.lines
    if sum(is_bulleted(line.text) for line in lines) == len(entries):
        return None  # bullets divide wrapped items more surely than heights do
    if levels[0] == 0 or levels == list(range(levels[0], levels[0] + len(levels))):
        leads = (of_lines(lines[: levels[0]]),) if levels[0] else ()
        ends = [*levels[1:], len(lines)]
        return [Part(of_lines(lines[a:b]), leads) for a, b in zip(levels, ends, strict=True)]
    starts = [0, *(level + 1 for level in levels[:-1])]
    ends = [*starts[1:], len(lines)]
    return [Part(of_lines(lines[a:b])) for a, b in zip(starts, ends, strict=True)]


def _divisions(label: Passage, words: Lexicon) -> Iterator[list[int]]:
    """Offsets at which items may start, by ever weaker signs."""
    text = label.text
    lines = list(line_spans(label))
    bullets = [start for line, start, _ in lines if is_bulleted(line.text)]
    bands = [term.start for term in terms(words, text, "band")]
    yield bullets
    yield sorted({*bullets, *bands})
    listed = [term.end for term in words.find(text, "link") if term.name == "and"]
    yield [start for start in bullets if start - 1 not in listed]
    if not bullets:
        yield [start for _, start, _ in lines]
    yield _marked_alike(label)
    yield [match.end() for match in _NEXT_NUMBER.finditer(text)]
    yield _charges(text, words)
    yield [
        term.start
        for term in words.find(text, "link")
        if term.name == "to" and not any(0 <= term.start - end <= 1 for end in listed)
    ]


def _marked_alike(label: Passage) -> list[int]:
    """The starts of words that all bear one footnote, as the names of time bands do."""
    marked = [
        (word.text, offset + start)
        for line, offset, _ in line_spans(label)
        for word, start, _ in word_spans(line)
        if word.mark
    ]
    return [start for _, start in marked] if len({mark for mark, _ in marked}) == 1 else []


def _charges(text: str, words: Lexicon) -> list[int]:
    """The starts of "Verbindungspreis pro Minute" and "Monatlicher Aufpreis"."""
    prices = terms(words, text, "price", "charge")
    return [
        next((term.start for term in prices if 0 <= per.start - term.end <= 1), per.start)
        for per in find_pers(text, words)
    ]


def _pieces(label: Passage, starts: list[int]) -> tuple[Passage | None, list[Passage]]:
    ends = [*starts[1:], len(label.text)]
    lead = cut(label, 0, starts[0]) if starts and starts[0] else None
    return lead, [cut(label, start, end) for start, end in zip(starts, ends, strict=False)]


def _by_count(pieces: tuple[Passage | None, list[Passage]], count: int) -> list[Part] | None:
    lead, items = pieces
    if lead is None and len(items) == count + 1 and not is_bulleted(items[0].text):
        lead, items = items[0], items[1:]
    if len(items) != count:
        return None
    return [Part(item, (lead,) if lead else ()) for item in items]


def _nested(
    pieces: tuple[Passage | None, list[Passage]], count: int, words: Lexicon
) -> list[Part] | None:
    """Items of which some only lead in to the time bands that follow them."""
    lead, items = pieces
    is_band = [any(t.start == 0 for t in words.find(item.text, "band")) for item in items]
    leads = (lead,) if lead else ()
    parts, owner = [], None
    for item, band, band_follows in zip(items, is_band, [*is_band[1:], False], strict=False):
        if band and owner:
            parts.append(Part(joined([owner, item]), leads))
        elif band_follows and not band:
            owner = item
        else:
            parts.append(Part(item, leads))
            owner = None
    return parts if len(parts) == count and any(is_band) else None
