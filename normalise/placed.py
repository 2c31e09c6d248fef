"""A table's value with all the words that govern it: what geometry hands on to meaning."""

from dataclasses import dataclass

from tariffbook.extract.model import Passage
from tariffbook.normalise.model import Footnote, Price


@dataclass(frozen=True, slots=True, kw_only=True)
class Placed:
    """One value. A cell that holds several, stacked or joined by a plus, gives several of these."""

    value: Passage
    """The part of the cell that is this value's own."""
    price: Price | None
    """None for a value that is no price: "50", "5 GB", "60/1", "24 months", "unlimited"."""
    block: int
    """The table's index in `Document.blocks`."""
    table: int
    page: int
    row: int
    column: int
    plans: tuple[str, ...] = ()
    option: str | None = None
    labels: tuple[Passage, ...] = ()
    """The row's label cells, nearest first, cut down to the lines that pair with this value."""
    headers: tuple[Passage, ...] = ()
    """Column headers, nearest first."""
    corner: tuple[Passage, ...] = ()
    """The headers above the label cells."""
    sections: tuple[Passage, ...] = ()
    """Section rows in force, nearest first."""
    titles: tuple[Passage, ...] = ()
    """The table's caption and the headings above it, nearest first."""
    notes: tuple[Footnote, ...] = ()
    """The footnotes of all of the above, nearest first."""
