"""A document's tables, each with the headings, captions and headers that it takes from outside."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from tariffbook.extract.model import Block, Box, Cell, Document, Paragraph, Passage, Table
from tariffbook.normalise.amounts import decimal_point
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.dates import without_dates
from tariffbook.normalise.facts.publisher import is_letterhead
from tariffbook.normalise.passages import box_of
from tariffbook.normalise.tables.cut_rows import with_whole_rows
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.price_lines import as_table
from tariffbook.normalise.tables.settling import LeadIn
from tariffbook.normalise.tables.values import Content
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, other_words, sentences

# A longer paragraph above a table is prose, and what it mentions need not hold for the table.
_CAPTION_WORDS = 32
_CAPTIONS = 3
# In points: how far a column's figures may stick out of the column that they stand under.
_OVERHANG = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class Situated:
    grid: Grid
    block: int
    number: int
    """The same for all parts of a table that runs over pages."""
    headings: tuple[Paragraph, ...]
    captions: tuple[Paragraph, ...]
    """Both nearest first."""
    continues: bool = False
    headed: bool = False
    """A heading stands between it and the table before, so its captions are its own."""
    standing: tuple[str, ...] = ()
    """Sentences below it or at the head of the sheet that give all prices a currency or unit."""

    @property
    def titles(self) -> tuple[Passage, ...]:
        return (*self.captions, *self.headings)


def situate(
    document: Document, conventions: Conventions, operator: str | None
) -> Iterator[Situated]:
    reader = _Surroundings(conventions)
    previous: Block | None = None
    blocks = list(with_whole_rows(document.blocks, conventions))
    for index, block in enumerate(blocks):
        table = block if isinstance(block, Table) else as_table(block, previous, conventions)
        if table:
            yield reader.situated(table, index, _said_below(blocks, index, conventions))
        elif isinstance(block, Paragraph) and not is_letterhead(block.text, operator):
            reader.pass_over(block)
        previous = None if table else block


class _Surroundings:
    """What has been passed since the start of the document, and since its last table."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._headings: list[Paragraph] = []
        self._between: list[Paragraph] = []
        self._headed = False
        self._standing: tuple[str, ...] = ()
        self._last: Situated | None = None
        self._lender: Grid | None = None
        """The last table that had headers of its own."""

    def pass_over(self, paragraph: Paragraph) -> None:
        if paragraph.role == "heading" and not _only_dates(paragraph, self._conventions):
            self._headings = [*(h for h in self._headings if h.level < paragraph.level), paragraph]
            self._between, self._headed = [], True
        elif paragraph.role == "text":
            self._between.append(paragraph)
            if self._last is None:
                self._standing = _standing(paragraph, self._conventions) or self._standing

    def situated(self, table: Table, block: int, below: tuple[str, ...]) -> Situated:
        standing = (*below, *self._standing)
        last, headed = self._last, self._headed
        continues = last is not None and table.continues
        if not continues and not headed:
            # A heading that ends in a colon leads in to one table only.
            self._headings = [h for h in self._headings if not h.text.endswith(":")]
        short = [p for p in self._between[-_CAPTIONS:] if count_words(p.text) <= _CAPTION_WORDS]
        captions = tuple(reversed(short))
        if last and not headed and (continues or (not captions and _has_same_head(table, last))):
            captions = last.captions
        grid = self._grid(table, captions, standing, last if continues else None)
        lenders = dict.fromkeys((self._lender, last.grid) if last and self._lender else ())
        # One column of amounts under a caption may stand below another's by chance.
        apart = headed or bool(short and len(grid.value_columns) == 1)
        if not any(_borrow_headers(grid, g, continues=continues, apart=apart) for g in lenders):
            self._lender = grid
        elif last and not headed:
            captions = captions or last.captions
        self._last = Situated(
            grid=grid,
            block=block,
            number=(last.number if last else 0) + (not continues),
            headings=tuple(reversed(self._headings)),
            captions=captions,
            continues=continues,
            headed=headed,
            standing=standing,
        )
        self._between, self._headed = [], False
        return self._last

    def _grid(
        self,
        table: Table,
        captions: tuple[Paragraph, ...],
        standing: tuple[str, ...],
        continued: Situated | None,
    ) -> Grid:
        # Tables that were pasted in from elsewhere keep their own decimal sign.
        point = decimal_point(cell.text for cell in table.cells) or self._conventions.point
        titles = (*(title.text for title in (*captions, *self._headings[-1:])), *standing)
        headers = {}
        if continued:
            above, row = continued.grid, max(continued.grid.rows, default=0)
            headers = {col: [h.text for h in above.headers(row, col)] for col in range(above.width)}
        return Grid(table, replace(self._conventions, point=point), LeadIn(titles, headers))


def _has_same_head(table: Table, last: Situated) -> bool:
    """Whether a table is a further part of one list, set beside or below the first."""
    ours, theirs = ([c.text for c in t.cells if c.row == 0] for t in (table, last.grid.table))
    return ours == theirs


def _standing(paragraph: Paragraph, conventions: Conventions) -> tuple[str, ...]:
    words = conventions.words
    return tuple(
        sentence
        for sentence in sentences(paragraph.text)
        if words.has(sentence, "price", "all") and count_words(sentence) <= _CAPTION_WORDS // 2
        if any(sign.announced for sign in mentions(sentence, words).currencies)
        or _only_gives_unit(sentence, words)
    )


def _only_gives_unit(sentence: str, words: Lexicon) -> bool:
    """As "All rates are per minute" does."""
    return (
        bool(mentions(sentence, words).pers)
        and len(other_words(sentence, words.find(sentence))) < 2
    )


def _said_below(blocks: list[Block], table: int, conventions: Conventions) -> tuple[str, ...]:
    """Such a sentence under a table is the table's, unless it leads in to the next one."""
    found: list[str] = []
    for block in blocks[table + 1 : table + 2 + _CAPTIONS]:
        if isinstance(block, Table) and block.page == blocks[table].page:
            return ()
        if isinstance(block, Table) or block.role == "heading":
            break
        found += () if block.mark else _standing(block, conventions)
    return tuple(found)


def _only_dates(heading: Paragraph, conventions: Conventions) -> bool:
    dated = any(printed.role for printed in conventions.dates(heading.text))
    return dated and count_words(without_dates(heading.text, conventions.words)) <= 1


def _borrow_headers(grid: Grid, above: Grid, *, continues: bool, apart: bool) -> bool:
    """Gives a table that opens without headers those of the aligned table before it."""
    first = next((row for row, kind in grid.kinds.items() if kind == "data"), None)
    if first is None or grid.header_rows[first] or not above.rows:
        return False
    if continues and grid.width == above.width:
        columns = {col: col for col in range(grid.width)}
    else:
        if not continues and grid.table.page != above.table.page:
            return False
        columns = _aligned(grid, above)
        several = len(above.value_columns) == len(grid.value_columns) > 1
        alike = not apart and (grid.width == above.width or len(above.value_columns) == 1)
        if not grid.value_columns <= columns.keys() or not (continues or several or alike):
            return False
    row = max(above.rows)
    offered = {col: above.headers(row, theirs) for col, theirs in columns.items()}
    if not continues and _has_other_units(grid, offered):
        return False
    grid.borrowed = offered
    return any(offered.values())


def _has_other_units(grid: Grid, headers: dict[int, list[Content]]) -> bool:
    """Whether a row names a unit that the header of one of its prices contradicts."""
    words = grid.conventions.words
    for value in (c for c in grid.contents if c.role == "price" and c.cell.col in headers):
        if grid.header_rows[value.cell.row]:
            continue
        theirs = {per for h in headers[value.cell.col] for per in mentions(h.text, words).pers}
        row = [c for c in grid.across(value.cell.row) if c is value or not grid.is_value(c)]
        ours = {per for content in row for per in mentions(content.text, words).pers}
        if ours and theirs and ours.isdisjoint(theirs):
            return True
    return False


def _aligned(grid: Grid, above: Grid) -> dict[int, int]:
    """Each value column with the one that it stands under."""
    ours, theirs = _extents(grid, box_of), _extents(above, lambda cell: cell.box)
    columns = {}
    for col, (left, right) in ours.items():
        under = [
            c for c, (x0, x1) in theirs.items() if x0 - _OVERHANG < left and right < x1 + _OVERHANG
        ]
        if len(under) == 1:
            columns[col] = under[0]
    return columns if len(set(columns.values())) == len(columns) else {}


def _extents(grid: Grid, box: Callable[[Cell], Box | None]) -> dict[int, tuple[float, float]]:
    extents: dict[int, tuple[float, float]] = {}
    for cell in (content.cell for content in grid.contents):
        if cell.col_span == 1 and cell.col in grid.value_columns and (own := box(cell)):
            left, right = extents.get(cell.col, (own.x0, own.x1))
            extents[cell.col] = (min(left, own.x0), max(right, own.x1))
    return extents
