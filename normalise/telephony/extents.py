"""Prices that hold for messages of some size only, or for some part of a call."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from tariffbook.normalise.vocabulary import Lexicon

_BYTES = {"k": 1024, "m": 1024**2}
_COUNT = r"(?<![\d.,])\d{1,6}(?:[.,]\d)?"
_SIZE = re.compile(rf"({_COUNT})\s?(?:([kKM])(?:[Bo]|b|Byte)\b)?")
_MINUTE = 60


class Sizes(NamedTuple):
    over: int | None
    up_to: int | None


class Part(NamedTuple):
    """Seconds of a call. One that starts at None is "each further minute"."""

    start: int | None
    end: int | None


def sizes_of(texts: Iterable[str], words: Lexicon) -> Sizes | None:
    """The size band that the nearest of some texts gives: "31-70 kB", "over 30 up to 300 KB"."""
    for text in texts:
        found = list(_SIZE.finditer(text))
        last = next((index for index in reversed(range(len(found))) if found[index][2]), None)
        if last is None:
            continue
        upper, unit = found[last], _BYTES[found[last][2].lower()]
        lower = found[last - 1] if last else None
        gap = text[lower.end() : upper.start()].strip() if lower else ""
        if lower and gap in (
            "-",
            "–",
            *(t.text for t in words.find(text, "size") if t.name == "up_to"),
        ):
            start = _number(lower)
            # After 0-30 kB comes 31-70 kB, and a message of 30.5 kB is in the second band.
            start -= start % 10 == 1 and _bound_before(text, lower.start(), words) != "over"
            over = int(start * _BYTES[(lower[2] or upper[2]).lower()])
            return Sizes(over or None, int(_number(upper) * unit))
        if bound := _bound_before(text, upper.start(), words):
            size = int(_number(upper) * unit)
            return Sizes(size, None) if bound == "over" else Sizes(None, size)
    return None


def part_of(texts: Iterable[str], words: Lexicon) -> Part | None:
    """The part of a call that the nearest of some texts names."""
    for text in texts:
        terms = [term for term in words.find(text, "part") if term.name != "seconds"]
        if len({term.name == "first" for term in terms}) != 1:
            continue
        term = terms[0]
        count = int(figure[0]) if (figure := re.search(r"\d{1,4}", term.text)) else 1
        step = (
            1 if any(words.has(word, "part", "seconds") for word in term.text.split()) else _MINUTE
        )
        starts = {"from": (count - 1) * step, "after": count * step, "further": None}
        return Part(0, count * step) if term.name == "first" else Part(starts[term.name], None)
    return None


def _number(match: re.Match[str]) -> Decimal:
    return Decimal(match[1].replace(",", "."))


def _bound_before(text: str, position: int, words: Lexicon) -> str | None:
    before = text[:position].rstrip(" .:")
    if before.endswith(("<", "≤", ">")):
        return "over" if before.endswith(">") else "up_to"
    return next((term.name for term in words.find(text, "size") if term.end == len(before)), None)
