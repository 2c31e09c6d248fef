"""Billing increments: "60/1", "10-Sekunden-Takt", "per second billing", "100 kB blocks"."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import other_words, starting_at, terms

_PAIR = re.compile(r"(?<![\d/.,])([0-9]{1,3}) ?[/+] ?([0-9]{1,3})(?![\d/]|[.,]\d)")
_COUNT = re.compile(r"(?<![\d/.,])([0-9]{1,4})[ -]{0,2}$")
_STEPS = frozenset({1, 5, 6, 10, 12, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300, 600})
_FIRST_STEPS_NEEDING_NO_WORD = (30, 60)
_SECONDS = {"second": 1, "minute": 60}
# A billing word further than this many characters from a number is about something else.
_REACH = 24


class Increment(NamedTuple):
    value: str
    start: int
    end: int

    @property
    def of_data(self) -> bool:
        return "/" not in self.value


@lru_cache(maxsize=16384)
def find_increments(text: str, words: Lexicon) -> tuple[Increment, ...]:
    """From left to right. Figures beat words, since "60/1" is often explained in words too."""
    found = list(_pairs(text, words))
    found += [
        step
        for step in _with_minimum(list(_steps(text, words)), text, words)
        if not any(f.start <= step.start < f.end for f in found)
    ]
    if all(step.of_data for step in found):
        found += _named(text, words)
    return tuple(sorted(found, key=lambda step: step.start))


def lone_increment(text: str, words: Lexicon) -> str | None:
    """The increment of a cell that holds nothing else."""
    found = find_increments(text, words)
    if len(found) != 1:
        return None
    known = terms(words, text, "increment", "unit", "bound", "per_word", "generic")
    return None if other_words(text, known) else found[0].value


def data_size(text: str, words: Lexicon) -> str | None:
    """ "50 KB" as "50 kB", where a column's header says that it is an increment."""
    for unit in terms(words, text, "unit"):
        if unit.name in ("kB", "MB") and (count := _COUNT.search(text[: unit.start])):
            return f"{count[1]} {unit.name}"
    return None


def duration(text: str, words: Lexicon) -> int | None:
    """The seconds of "30 seconds" or "1 minute"."""
    for unit in terms(words, text, "unit"):
        if unit.name in _SECONDS and (count := _COUNT.fullmatch(text[: unit.start])):
            return int(count[1]) * _SECONDS[unit.name]
    return None


def _pairs(text: str, words: Lexicon) -> Iterator[Increment]:
    for match in _PAIR.finditer(text):
        first, step = int(match[1]), int(match[2])
        if first not in _STEPS or step not in _STEPS or step > first:
            continue
        measure = starting_at(terms(words, text, "unit", "measure"), text, match.end())
        if measure and measure.name != "second" and measure.text != "s":
            continue
        alone = not other_words(text, terms(words, text, "bound", "unit"))
        if alone or first in _FIRST_STEPS_NEEDING_NO_WORD or words.has(text, "increment"):
            yield Increment(f"{first}/{step}", *match.span())


def _steps(text: str, words: Lexicon) -> Iterator[Increment]:
    """A count and a unit beside a billing word."""
    billing = [term for term in terms(words, text, "increment") if term.name != "minimum"]
    if not billing:
        return
    fused = [term._replace(name="second" if term.name == "1/1" else "minute") for term in billing
             if "/" in term.name]  # fmt: skip
    for unit in {term.start: term for term in (*fused, *terms(words, text, "unit"))}.values():
        count = _COUNT.search(text, max(0, unit.start - 7), unit.start)
        near = any(t.start - _REACH < unit.end and unit.start < t.end + _REACH for t in billing)
        if not count or not near or not int(count[1]):
            continue
        if unit.name in _SECONDS:
            seconds = int(count[1]) * _SECONDS[unit.name]
            minimum = seconds == 60 and words.has(text, "increment", "first_minute")
            if seconds in _STEPS and not minimum:
                yield Increment(f"{seconds}/{seconds}", count.start(), unit.end)
        elif unit.name in ("kB", "MB"):
            yield Increment(f"{count[1]} {unit.name}", count.start(), unit.end)


def _with_minimum(steps: list[Increment], text: str, words: Lexicon) -> list[Increment]:
    """ "6 second increments with a 30 second minimum" is the one increment 30/6."""
    if not steps or not words.has(text, "increment", "minimum") or any(s.of_data for s in steps):
        return steps
    durations = {
        int(count[1]) * _SECONDS[unit.name]
        for unit in terms(words, text, "unit")
        if unit.name in _SECONDS and (count := _COUNT.search(text[: unit.start]))
    }
    if len(durations) != 2 or not durations <= _STEPS:
        return steps
    return [Increment(f"{max(durations)}/{min(durations)}", steps[0].start, steps[-1].end)]


def _named(text: str, words: Lexicon) -> list[Increment]:
    named = [term for term in terms(words, text, "increment") if "/" in term.name]
    by_second = [term for term in named if term.name == "1/1"]
    if by_second and words.has(text, "increment", "first_minute"):
        return [Increment("60/1", by_second[0].start, by_second[0].end)]
    return [Increment(term.name, term.start, term.end) for term in named]
