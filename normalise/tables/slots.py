"""A value's place in its table, with the cells that govern it there."""

from dataclasses import dataclass

from tariffbook.extract.model import Passage
from tariffbook.normalise.model import Vat
from tariffbook.normalise.tables.values import Content, Entry


@dataclass(frozen=True, slots=True, kw_only=True)
class Slot:
    """A value at one row and column. A merged cell fills several."""

    entry: Entry
    content: Content
    row: int
    column: int
    labels: tuple[Passage, ...] = ()
    headers: tuple[Passage, ...] = ()
    corner: tuple[Passage, ...] = ()
    sections: tuple[Passage, ...] = ()
    """These four nearest first."""
    earlier_headers: tuple[Passage, ...] = ()
    """Headers further up the column, which later ones have replaced."""
    units: tuple[Passage, ...] = ()
    """Words that give this value its unit before any other: a unit cell, half of a label."""
    remarks: tuple[Passage, ...] = ()
    quantities: tuple[Passage, ...] = ()
    increments: tuple[Passage, ...] = ()
    """Cells that give its row, its section or its column an increment, nearest first."""
    vat: Vat | None = None
    """Known from the other amount of its cell."""
    doubt: str | None = None
    """Why its place is not sure."""
