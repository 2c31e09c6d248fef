"""The layout model: what stands where on a sheet, whatever the file's format.

Coordinates are points (1/72 inch) from the top left of the page once it is upright and straight.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Box(NamedTuple):
    x0: float
    top: float
    x1: float
    bottom: float


@dataclass(frozen=True, slots=True)
class Reading:
    """What one OCR pass made of a word."""

    engine: str
    text: str
    confidence: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Word:
    """A run of letters without a space, or one footnote mark."""

    text: str
    box: Box | None = None
    """None in sources that have no geometry."""
    size: float = 0.0
    """The font size in points; estimated after OCR."""
    bold: bool = False
    mark: bool = False
    """A raised footnote mark as printed ("54)", "a),13)", "**"), split from the word before."""
    struck: bool = False
    readings: tuple[Reading, ...] = ()
    """Empty unless the word was read by OCR."""
    doubt: str | None = None
    """Why the text cannot be trusted. Ink that no engine could read has an empty text."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """One printed line of a cell or paragraph."""

    text: str
    """The words without their footnote marks."""
    words: tuple[Word, ...] = ()
    marks: tuple[str, ...] = ()
    """Bare footnote marks, one to an entry: "54", "a", "**"."""
    box: Box | None = None
    number: int | None = None
    """The line or row number in a text file or spreadsheet, from 1."""
    bold: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Passage:
    """Lines that belong together. They stay apart so that stacked values can be paired."""

    lines: tuple[Line, ...]
    box: Box | None = None

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines if line.text)

    @property
    def marks(self) -> tuple[str, ...]:
        return tuple(mark for line in self.lines for mark in line.marks)

    @property
    def words(self) -> tuple[Word, ...]:
        return tuple(word for line in self.lines for word in line.words)


@dataclass(frozen=True, slots=True, kw_only=True)
class Cell(Passage):
    """A table cell. Rows and columns count from 0."""

    row: int
    col: int
    row_span: int = 1
    col_span: int = 1
    shaded: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Table:
    """The part of a table that stands on one page. Empty cells may be left out."""

    page: int
    cells: tuple[Cell, ...]
    box: Box | None = None
    spans_known: bool = True
    """False where the format lost merged cells, so a blank may be part of its neighbour."""
    columns_known: bool = True
    """False where the format lost the columns too, so a short row's values have no sure place."""
    continues: bool = False
    """Whether it goes on from the last table of the page before, its header repeated or not."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Paragraph(Passage):
    """Text outside tables. `margin` is a running header or footer."""

    page: int
    role: Literal["heading", "text", "footnote", "margin"] = "text"
    level: int = 0
    """A heading's rank: 1 is the most prominent."""
    mark: str | None = None
    """A footnote's own bare mark, which its lines no longer hold."""


Block = Table | Paragraph


@dataclass(frozen=True, slots=True, kw_only=True)
class PageInfo:
    """A page's size, and how it was turned to give the coordinates of its boxes."""

    number: int
    width: float = 0.0
    height: float = 0.0
    turn: int = 0
    """Quarter turns in degrees, clockwise, applied to the page as a viewer shows it."""
    skew: float = 0.0
    """Further degrees clockwise, about the centre, with the size kept."""
    ocr: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Fill:
    """A shaded rectangle."""

    box: Box
    shade: float
    """0 is black and 1 is white."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    """The ink of a page before any structure is found: the same from a PDF and from a scan."""

    info: PageInfo
    words: tuple[Word, ...]
    rules: tuple[Box, ...] = ()
    """Horizontal and vertical lines, as thin boxes."""
    fills: tuple[Fill, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Document:
    """A sheet's blocks in reading order."""

    pages: tuple[PageInfo, ...]
    blocks: tuple[Block, ...]
    notices: tuple[str, ...] = ()
    """What the user should know about how the file was read."""
