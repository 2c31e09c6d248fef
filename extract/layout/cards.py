"""Boxes that hold a label above its price, as adverts set them."""

from collections.abc import Sequence
from dataclasses import dataclass

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import holds, unite
from tariffbook.extract.layout.grids import Grid
from tariffbook.extract.layout.phrases import Phrase, extent, group_lines
from tariffbook.extract.layout.spans import Slot
from tariffbook.extract.layout.tables import make_cells
from tariffbook.extract.model import Page, Table

_MAX_LINES = 16
_MAX_PRICES = 3
_CLOSE = 0.8
"""Ems of white space within which a unit or a tax note stands under its price."""
_NOTE_WORDS = 5
_SMALLER = 0.85


@dataclass(slots=True)
class _Entry:
    label: list[Phrase]
    price: list[Phrase]
    """The amount, then the lines that qualify it."""


def is_card(grid: Grid, grids: Sequence[Grid], phrases: Sequence[Phrase]) -> bool:
    lines = group_lines(grid.phrases)
    if not 1 < len(lines) <= _MAX_LINES or any(len(line) > 1 for line in lines):
        return False
    if len(unite((phrase.box.x0, phrase.box.x1) for phrase in grid.phrases)) > 1:
        return False  # A shaded row, its cells centred on each other.
    entries = _entries(grid)
    if not 0 < len(entries) <= _MAX_PRICES or not _stands_out(entries[0]):
        return False
    # A shaded column of a table has its labels outside, level with its prices.
    return not any(
        abs(phrase.y - entry.price[0].y) < 2
        and phrase.x < grid.box.x0
        and not any(holds(other.box, phrase.x, phrase.y) for other in grids)
        for entry in entries
        for phrase in phrases
    )


def build_card(grid: Grid, page: Page) -> Table:
    """A row for each price. With several, the card's title is the header above them all."""
    entries, box = _entries(grid), grid.box
    first = entries[0].label
    if len(entries) > 1 and len(first) > 1 and first[1].size < _SMALLER * first[0].size:
        entries.insert(0, _Entry([], [first.pop(0)]))
    slots = [
        Slot(column, column, row, row, phrases)
        for row, entry in enumerate(entries)
        for column, phrases in enumerate((entry.label, entry.price))
        if phrases
    ]
    xs = [box.x0, (box.x0 + box.x1) / 2, box.x1]
    ys = [box.top, *(extent(entry.price).bottom for entry in entries[:-1]), box.bottom]
    return Table(page=page.info.number, cells=make_cells(slots, xs, ys, page), box=box)


def _entries(grid: Grid) -> list[_Entry]:
    """Each price with the lines that lead up to it; what follows the last is more of its label."""
    lines = sorted(grid.phrases, key=lambda phrase: phrase.y)
    entries: list[_Entry] = []
    label: list[Phrase] = []
    for index, line in enumerate(lines):
        last = not any(cues.is_amount(phrase.text) for phrase in lines[index:])
        if entries and not label and _qualifies(line, entries[-1].price, last=last):
            entries[-1].price.append(line)
        elif cues.is_amount(line.text):
            entries.append(_Entry(label, [line]))
            label = []
        else:
            label.append(line)
    if entries:
        entries[-1].label += label
    return entries


def _stands_out(entry: _Entry) -> bool:
    """Whether a price is set off from a label, and is not just one line of wrapped text."""
    price = entry.price[0]
    above = [label for label in entry.label if label.y < price.y]
    if not above:
        return any(other.size < _SMALLER * price.size for other in entry.label + entry.price)
    spaced = price.box.top - above[-1].box.bottom > _CLOSE * price.size
    return spaced or any((label.bold, label.size) != (price.bold, price.size) for label in above)


def _qualifies(line: Phrase, price: list[Phrase], *, last: bool) -> bool:
    if line.box.top - price[-1].box.bottom > _CLOSE * line.size or len(line.words) > _NOTE_WORDS:
        return False
    alike = last and line.bold == price[-1].bold and not line.text[:1].isdigit()
    return alike or line.text[:1].islower() or line.text.startswith(("/", "("))
