"""Whether aligned text is a table, or only prose, a list or the scale of a chart."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border, own_phrases
from tariffbook.extract.layout.edges import Ruling, coverage
from tariffbook.extract.layout.phrases import Phrase, are_aligned, extent, group_lines, type_size
from tariffbook.extract.layout.prose import find_prose
from tariffbook.extract.layout.strips import FULL_WIDTH

_LEGIBLE = re.compile(r"[a-z]{4}|[A-Z]*[AIOU][A-Z]{2,}[AEIOU]|\d\d[.,:/]?\d")
"""A word in small letters, one in capitals, or a number: hatching reads as H, I, l and 4."""
_SENTENCE = 4
"""With more words to a line in every column, the columns are those of a page."""
_SET_APART = 2.0
"""Ems between a label and a lone price, more than any space in a sentence."""

Lines = Sequence[Sequence[Phrase]]
Columns = list[list[Phrase]]


def is_table(lines: Lines, gutters: Sequence[Border], ruling: Ruling) -> bool:
    phrases = [phrase for line in lines for phrase in line]
    columns = own_phrases(phrases, gutters)
    if not gutters or _is_scale(columns[0]):
        return False
    if _has_prices(lines, columns):
        return True
    rows = [line for line in lines if len(line) > 1]
    if len(rows) < 2 or not _is_aligned(columns):
        return False
    rules = _count_rules(phrases, ruling)
    if any(
        len(column) > 1 and cues.mostly_values(p.text for p in column) for column in columns[1:]
    ):
        dense = 2 * sum(map(len, rows)) > len(rows) * len(columns) and 3 * len(rows) > len(lines)
        labelled = any(not phrase.is_value for phrase in phrases)
        return labelled and dense and (len(rows) > 2 or rules > 1)
    if rules >= min(3, len(lines)) or _are_keys(columns[0]):
        return True
    headed = all(phrase.bold for phrase in rows[0]) and not all(p.bold for p in rows[1])
    keyed = all(row[0].bold and not row[0].is_value and not row[1].bold for row in rows)
    if all(sum(len(p.words) for p in column) > _SENTENCE * len(column) for column in columns):
        return False
    wordy = any(map(find_prose, columns))
    return len(rows) > 2 and (headed or keyed or (len(columns) > 2 and len(rows) > 3 and not wordy))


def _are_keys(labels: list[Phrase]) -> bool:
    """Labels that lead on with dots or a colon, or that count: "Zone 1", "Zone 2"."""
    if all(label.led or label.text.endswith(":") for label in labels):
        return True
    words = [label.text.split() for label in labels]
    counted = all(len(own) == 2 and len(own[1]) <= 2 and own[0] == words[0][0] for own in words)
    return counted and len(labels) > 1


def is_scrawl(phrases: Sequence[Phrase]) -> bool:
    """Whether OCR has made letters of hatching. Even a badly scanned table has labels or sums."""
    if not any(word.readings for phrase in phrases for word in phrase.words):
        return False
    lines = group_lines(phrases)
    legible = sum(any(_LEGIBLE.search(phrase.text) for phrase in line) for line in lines)
    return 2 * legible < len(lines) and sum(cues.is_amount(p.text) for p in phrases) < 2


def _has_prices(lines: Lines, columns: Columns) -> bool:
    """Labels with amounts set apart are a table however few they are."""
    prices = [p for column in columns[1:] for p in column if cues.is_amount(p.text)]
    prices += [p for p in columns[0] if cues.has_currency(p.text) and p.is_value and lines[2:]]
    labels = [p for column in columns for p in column if not cues.is_amount(p.text)]
    if not prices or not labels:
        return False
    rows = [line for line in lines if not line[0].is_value]
    if sum(sum(cues.is_amount(p.text) for p in row) > 1 for row in rows) > 1:
        return True  # However ragged they are, such rows are no sentences.
    if len(prices) > 1 and _is_aligned(columns):
        return 3 * len(prices) >= min(len(lines), 12) or len(columns) == 2
    price = prices[0]
    before = [
        label for label in labels if label.x < price.x and abs(label.y - price.y) < price.size
    ]
    if not before or len(lines) > 4 or len(columns) > 5:
        return False
    return before[-1].led or price.box.x0 - before[-1].box.x1 > _SET_APART * price.size


def _is_aligned(columns: Columns) -> bool:
    """Whether most phrases line up with a neighbour in their column, or with its header."""
    pairs = [pair for column in columns[1:] for pair in pairwise(column)]
    return len(pairs) < len(columns) or 2 * sum(are_aligned(*pair) for pair in pairs) >= len(pairs)


def _count_rules(phrases: Sequence[Phrase], ruling: Ruling) -> int:
    box, size = extent(phrases), type_size(phrases)
    rules = ruling.across_between(box.top - size, box.bottom + size)
    return len({round(r.at / size) for r in rules if coverage([r], box.x0, box.x1) > FULL_WIDTH})


def _is_scale(column: list[Phrase]) -> bool:
    """A chart's axis counts down in equal steps, which no list of sizes or years does."""
    figures = [phrase.text for phrase in column if cues.is_figure(phrase.text)]
    places = max((len(text.partition(".")[2]) for text in figures), default=0)
    digits = [text.partition(".") for text in figures]
    numbers = [
        int("".join(filter(str.isdecimal, whole + part.ljust(places, "0")))[:18] or 0)
        for whole, _, part in digits
    ]
    steps = {above - below for above, below in pairwise(numbers[:4])}
    dated = any(map(cues.is_year, figures[:2]))
    sparse = len(numbers) > 3 and column[1].y - column[0].y > _SET_APART * column[0].size
    return sparse and len(steps) == 1 and steps.pop() > 0 and not dated
