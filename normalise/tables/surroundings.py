"""A document's tables, each with the headings, captions and headers that it takes from outside."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tariffbook.extract.model import Cell, Document, Line, Paragraph, Passage, Table
from tariffbook.normalise.amounts import decimal_point
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.dates import without_dates
from tariffbook.normalise.passages import cut, of_lines
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.settling import LeadIn
from tariffbook.normalise.units import find_pers, mentions
from tariffbook.normalise.wording import count_words, other_words, sentences

# A longer paragraph above a table is prose, and what it mentions need not hold for the table.
_CAPTION_WORDS = 32
_CAPTIONS = 3
_LINE_LABEL_WORDS = 8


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
    standing: tuple[str, ...] = ()
    """A sentence at the head of the sheet that says in what currency all prices are."""

    @property
    def titles(self) -> tuple[Passage, ...]:
        return (*self.captions, *self.headings)


def situate(document: Document, conventions: Conventions) -> Iterator[Situated]:
    headings: list[Paragraph] = []
    between: list[Paragraph] = []
    standing: tuple[str, ...] = ()
    headed = False
    last: Situated | None = None
    lender: Grid | None = None
    for index, block in enumerate(document.blocks):
        table = block if isinstance(block, Table) else _price_lines(block, conventions)
        if table is None:
            assert isinstance(block, Paragraph)
            if block.role == "heading" and not _only_dates(block, conventions):
                headings = [*(h for h in headings if h.level < block.level), block]
                between, headed = [], True
            elif block.role == "text":
                between.append(block)
                standing = standing if last else _standing(block, conventions) or standing
            continue
        if not table.continues and not headed:
            # A heading that ends in a colon leads in to one table only.
            headings = [heading for heading in headings if not heading.text.endswith(":")]
        point = decimal_point(cell.text for cell in table.cells)
        own = replace(conventions, point=point) if point else conventions
        continues = bool(last and table.continues)
        short = [p for p in between[-_CAPTIONS:] if count_words(p.text) <= _CAPTION_WORDS]
        captions = tuple(reversed(short))
        titles = (*(title.text for title in (*captions, *headings[-1:])), *standing)
        grid = Grid(table, own, _lead_in(last if continues else None, titles))
        lenders = dict.fromkeys((last.grid, lender) if last and lender else ())
        if any(_borrow_headers(grid, g, continues=continues, headed=headed) for g in lenders):
            captions = captions or (last.captions if last and not headed else ())
        else:
            lender = grid
        if last and continues and not headed:
            captions = last.captions
        last = Situated(
            grid=grid,
            block=index,
            number=(last.number if last else 0) + (not continues),
            headings=tuple(reversed(headings)),
            captions=captions,
            continues=continues,
            standing=standing,
        )
        between, headed = [], False
        yield last


def _lead_in(continued: Situated | None, titles: tuple[str, ...]) -> LeadIn:
    if continued is None:
        return LeadIn(titles=titles)
    grid, row = continued.grid, max(continued.grid.rows, default=0)
    headers = {col: [head.text for head in grid.headers(row, col)] for col in range(grid.width)}
    return LeadIn(titles=tuple(title.text for title in continued.titles), headers=headers)


def _standing(paragraph: Paragraph, conventions: Conventions) -> tuple[str, ...]:
    words = conventions.words
    return tuple(
        sentence
        for sentence in sentences(paragraph.text)
        if words.has(sentence, "price", "all") and count_words(sentence) <= _CAPTION_WORDS // 2
        if any(sign.announced for sign in mentions(sentence, words).currencies)
    )


def _only_dates(heading: Paragraph, conventions: Conventions) -> bool:
    dated = any(printed.role for printed in conventions.dates(heading.text))
    return dated and count_words(without_dates(heading.text, conventions.words)) <= 1


def _borrow_headers(grid: Grid, above: Grid, *, continues: bool, headed: bool) -> bool:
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
        several = len(above.value_columns) > 1 and len(grid.value_columns) > 1
        if not grid.value_columns <= columns.keys() or not (continues or several or not headed):
            return False
    row = max(above.rows)
    grid.borrowed = {col: above.headers(row, theirs) for col, theirs in columns.items()}
    return any(grid.borrowed.values())


def _aligned(grid: Grid, above: Grid) -> dict[int, int]:
    """Each value column with the one that it stands under."""
    ours, theirs = _extents(grid), _extents(above)
    columns = {}
    for col, (left, right) in ours.items():
        under = [c for c, (x0, x1) in theirs.items() if x0 < (left + right) / 2 < x1]
        if len(under) == 1:
            columns[col] = under[0]
    return columns if len(set(columns.values())) == len(columns) else {}


def _extents(grid: Grid) -> dict[int, tuple[float, float]]:
    extents: dict[int, tuple[float, float]] = {}
    for content in grid.contents:
        cell = content.cell
        if cell.box and cell.col_span == 1 and cell.col in grid.value_columns:
            left, right = extents.get(cell.col, (cell.box.x0, cell.box.x1))
            extents[cell.col] = (min(left, cell.box.x0), max(right, cell.box.x1))
    return extents


def _price_lines(paragraph: Paragraph, conventions: Conventions) -> Table | None:
    """Lines such as "Grundpreis: 9,99 € im Monat" are a table without rules or columns."""
    if paragraph.role not in ("text", "heading") or not paragraph.lines:
        return None
    rows = [_price_line(line, conventions) for line in paragraph.lines]
    if not all(rows):
        return None
    cells = [
        Cell(lines=part.lines, box=part.box, row=row, col=col)
        for row, parts in enumerate(rows)
        for col, part in enumerate(parts)
    ]
    return Table(page=paragraph.page, cells=tuple(cells), box=paragraph.box)


def _price_line(line: Line, conventions: Conventions) -> tuple[Passage, ...]:
    text, words = line.text, conventions.words
    amounts = [amount for amount in conventions.amounts(text) if amount.denomination]
    if not amounts or re.search(r"\w{6}[.!?]$|[€\d]\.$|:$", text):
        return ()
    label, value = text[: amounts[0].start], text[amounts[0].start :]
    parted = re.search(r"(?::|\.{3,}|…|\s[–-])\s*$", label)
    named = words.has(label, "price") or words.has(label, "charge") or find_pers(text, words)
    limit = _LINE_LABEL_WORDS if parted else _LINE_LABEL_WORDS // 2 if named else 0
    if not 0 < count_words(label) <= limit or other_words(value, words.find(value)):
        return ()
    whole = of_lines([line])
    return cut(whole, 0, len(label)), cut(whole, len(label), len(text))
