"""Boxes that hold a label above its price, as adverts set them."""

from collections.abc import Sequence

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import holds
from tariffbook.extract.layout.grids import Grid
from tariffbook.extract.layout.phrases import Phrase, group_lines
from tariffbook.extract.layout.spans import Slot
from tariffbook.extract.layout.tables import make_cells
from tariffbook.extract.model import Page, Table

_MAX_LINES = 14
_MAX_PRICES = 3


def is_card(grid: Grid, grids: Sequence[Grid], phrases: Sequence[Phrase]) -> bool:
    lines = group_lines(grid.phrases)
    if not 1 < len(lines) <= _MAX_LINES or any(len(line) > 1 for line in lines):
        return False
    prices = [phrase for phrase in grid.phrases if cues.is_amount(phrase.text)]
    if not 0 < len(prices) <= min(_MAX_PRICES, len(lines) - 1):
        return False
    if not _stands_out(prices[0], [line[0] for line in lines]):
        return False
    # A shaded column of a table has its labels outside, level with its prices.
    return not any(
        abs(phrase.y - price.y) < 2
        and phrase.x < grid.box.x0
        and not any(holds(other.box, phrase.x, phrase.y) for other in grids)
        for price in prices
        for phrase in phrases
    )


def _stands_out(price: Phrase, lines: list[Phrase]) -> bool:
    """Whether a price is set off from a label, and is not just one line of wrapped text."""
    labels = lines[: lines.index(price)]
    if not labels:
        return price.size > 1.2 * lines[-1].size
    spaced = price.box.top - labels[-1].box.bottom > 0.8 * price.size
    return spaced or any((label.bold, label.size) != (price.bold, price.size) for label in labels)


def build_card(grid: Grid, page: Page) -> Table:
    """A row for each price: what leads up to it, then the price with what qualifies it."""
    phrases = sorted(grid.phrases, key=lambda phrase: phrase.y)
    places = [index for index, phrase in enumerate(phrases) if cues.is_amount(phrase.text)]
    slots: list[Slot] = []
    start = 0
    for row, (place, limit) in enumerate(zip(places, [*places[1:], len(phrases)], strict=True)):
        end = place + 1
        while end < limit and _qualifies(
            phrases[end], phrases[end - 1], last=limit == len(phrases)
        ):
            end += 1
        label = phrases[start:place] + (phrases[end:] if limit == len(phrases) else [])
        if label:
            slots.append(Slot(0, 0, row, row, label))
        elif slots and slots[0].first == 0:
            next(slot for slot in reversed(slots) if slot.first == 0).bottom = row
        slots.append(Slot(1, 1, row, row, phrases[place:end]))
        start = end
    box = grid.box
    ys = [box.top, *(phrases[place].box.bottom for place in places[:-1]), box.bottom]
    cells = make_cells(slots, [box.x0, (box.x0 + box.x1) / 2, box.x1], ys, page)
    return Table(page=page.info.number, cells=cells, box=box)


def _qualifies(phrase: Phrase, above: Phrase, *, last: bool) -> bool:
    """A unit or a tax note stands close under its price."""
    close = phrase.box.top - above.box.bottom < 0.8 * phrase.size and len(phrase.words) <= 4
    alike = last and phrase.bold == above.bold and not phrase.text[:1].isdigit()
    return close and (alike or phrase.text.startswith("/") or cues.reads_on("", phrase.text))
