"""Running headers and footers: lines at the edge of the page that come again on other pages."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.phrases import Phrase, group_lines, type_size
from tariffbook.extract.model import Page

_ZONE = 0.13
"""The share of the page's height, at its top and at its foot, in which they are looked for."""
_DRIFT = 6.0
"""Points by which a running line may move between pages, as it does on scans."""
_NUMBER = re.compile(r"\b\d{1,4}\b")


@dataclass(frozen=True, slots=True)
class Leaf:
    """A page, with its edges and phrases found."""

    page: Page
    ruling: Ruling
    phrases: list[Phrase]


def find_running(leaves: Sequence[Leaf]) -> set[Phrase]:
    """The phrases of running lines. A running title still heads the first page."""
    outer = [(leaf, side) for leaf in leaves for side in _outer_lines(leaf)]
    seen: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
    for leaf, side in outer:
        for phrase in (phrase for line in side for phrase in line):
            for wording in _wordings(phrase, leaf):
                seen[wording].append((leaf.page.info.number, phrase.y))

    def pages_with(phrase: Phrase, leaf: Leaf) -> set[int]:
        places = (place for wording in _wordings(phrase, leaf) for place in seen[wording][:50])
        return {leaf.page.info.number} | {n for n, y in places if abs(y - phrase.y) < _DRIFT}

    running: set[Phrase] = set()
    for leaf, side in outer:
        for line in side:
            pages = [pages_with(phrase, leaf) for phrase in line]
            if 2 * sum(len(own) > 1 for own in pages) < len(line) or any(map(_is_content, line)):
                break
            at_top = line[0].y < leaf.page.info.height / 2
            if not (at_top and min(map(min, pages)) == leaf.page.info.number == 1):
                running.update(line)
    return running


def _is_content(phrase: Phrase) -> bool:
    return cues.is_amount(phrase.text) or phrase.words[0].mark or phrase.text.startswith("*")


def _wordings(phrase: Phrase, leaf: Leaf) -> list[str]:
    """The text, and the text with each number counted from the page's own."""
    text, page = phrase.text, leaf.page.info.number
    return [text] + [
        f"{text[: found.start()]}<{int(found.group()) - page}>{text[found.end() :]}"
        for found in _NUMBER.finditer(text[:200])
    ][:4]


def _outer_lines(leaf: Leaf) -> list[list[list[Phrase]]]:
    """The lines of the top and of the foot, each from the edge inwards."""
    height = leaf.page.info.height
    lines = group_lines(leaf.phrases)
    top = [line for line in lines if line[0].y < _ZONE * height]
    foot = [line for line in reversed(lines) if line[0].y > (1 - _ZONE) * height]
    # A table's repeated header, with its caption, leads straight into the rows below.
    count = len(top)
    while 0 < count < len(lines) and _leads_into(lines[count - 1], lines[count]):
        count -= 1
    return [top[:count], foot]


def _leads_into(line: list[Phrase], below: list[Phrase]) -> bool:
    return below[0].y - line[0].y < 2.8 * type_size(line) and (
        len(line) > 1 or len(below) > 1 or line[0].size == below[0].size
    )
