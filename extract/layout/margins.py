"""Running headers and footers: lines at the edge of the page that come again on other pages."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.phrases import Phrase, group_lines, type_size
from tariffbook.extract.model import Page

_ZONE = 0.13
"""The share of the page's height, at its top and at its foot, in which they are looked for."""
_DRIFT = 12.0
"""Points by which a running line may move between pages, as it does on scans."""
_BEFORE, _AFTER = (-2, -1), (1, 2)
"""The pages compared: left and right pages may each have their own line."""
_ROW_PITCH = 3.2
"""Ems between the baselines of a header and a row, at the most."""
_NUMBER = re.compile(r"\b\d{1,4}\b")


@dataclass(frozen=True, slots=True)
class Leaf:
    """A page, with its edges and phrases found."""

    page: Page
    ruling: Ruling
    phrases: list[Phrase]


def find_running(leaves: Sequence[Leaf]) -> set[Phrase]:
    """The phrases of running lines. A running title still heads the page on which it starts."""
    outer = [(leaf.page.info, side) for leaf in leaves for side in _outer_lines(leaf)]
    seen: defaultdict[tuple[int, str], list[float]] = defaultdict(list)
    for info, side in outer:
        for phrase in (phrase for line in side for phrase in line):
            for wording in _wordings(phrase.text, info.number):
                seen[info.number, wording].append(phrase.y)

    def comes_again(line: list[Phrase], page: int, steps: Sequence[int]) -> bool:
        repeated = sum(
            any(
                abs(y - phrase.y) < _DRIFT
                for wording in _wordings(phrase.text, page)
                for step in steps
                for y in seen.get((page + step, wording), ())
            )
            for phrase in line
        )
        return 2 * repeated >= len(line)

    running: set[Phrase] = set()
    for info, side in outer:
        for line in side:
            if any(map(_is_content, line)):
                continue
            at_top = line[0].y < info.height / 2
            if not comes_again(line, info.number, _BEFORE if at_top else _BEFORE + _AFTER):
                break
            running.update(line)
    return running


def _is_content(phrase: Phrase) -> bool:
    return cues.is_amount(phrase.text) or phrase.words[0].mark or phrase.text.startswith("*")


def _wordings(text: str, page: int) -> list[str]:
    """The text, and the text with each of its first numbers counted from the page's own."""
    return [text] + [
        f"{text[: found.start()]}<{int(found.group()) - page}>{text[found.end() :]}"
        for found in islice(_NUMBER.finditer(text), 4)
    ]


def _outer_lines(leaf: Leaf) -> list[list[list[Phrase]]]:
    """The lines of the top and of the foot, each from the edge inwards."""
    height = leaf.page.info.height
    lines = group_lines(leaf.phrases)
    count = sum(line[0].y < _ZONE * height for line in lines)
    # A table's repeated header, with its caption, leads straight into the rows below.
    while 0 < count < len(lines) and _leads_into(lines[count - 1], lines[count]):
        count -= 1
    foot = [line for line in reversed(lines) if line[0].y > (1 - _ZONE) * height]
    # Rows of a table can repeat as well, but a footer has at most a left, a middle and a right.
    return [list(takewhile(lambda line: len(line) <= 3, side)) for side in (lines[:count], foot)]


def _leads_into(line: list[Phrase], below: list[Phrase]) -> bool:
    close = below[0].y - line[0].y < _ROW_PITCH * type_size(line)
    return close and (len(line) > 1 or len(below) > 1 or line[0].size == below[0].size)
