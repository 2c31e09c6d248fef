"""A text file as a Document: its pages, then on each the tables and the text between them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice, takewhile

from tariffbook.extract.model import Block, Document, PageInfo, Paragraph, Table
from tariffbook.extract.text.aligned import find_aligned_tables
from tariffbook.extract.text.grid import (
    Grid,
    Piece,
    TextLine,
    holds_values,
    row_of,
    split_sheet,
    table_of,
)
from tariffbook.extract.text.headings import rank_headings
from tariffbook.extract.text.inline import parse_lines
from tariffbook.extract.text.markup import split_html
from tariffbook.extract.text.notes import settle_notes
from tariffbook.extract.text.prose import paragraphs, starts_note, text_width
from tariffbook.extract.text.ragged import find_ragged_tables
from tariffbook.extract.text.separated import csv_delimiter, find_bar_tables, find_tab_tables
from tariffbook.extract.text.values import has_amount
from tariffbook.sources import limits
from tariffbook.sources.delimited import records
from tariffbook.sources.model import Source
from tariffbook.sources.source import text_of

_MARGIN_LINES = 3
_LONGEST_MARGIN = 300
_Finder = Callable[[Sequence[TextLine]], Iterator[Piece]]
# The surest signs of a table come first; each finder sees only the lines that the others left.
_FINDERS: tuple[_Finder, ...] = (
    find_tab_tables,
    find_bar_tables,
    find_aligned_tables,
    find_ragged_tables,
)


def read_text(source: Source) -> Document:
    text = re.sub(r"\r\n?|[\x85\u2028\u2029]", "\n", text_of(source)).rstrip("\f\n\x1a")
    if delimiter := csv_delimiter(text):
        within_limits = list(records(source.name, text, delimiter))
        rows = [row_of(*record) for record in within_limits]
        return document_of(source.name, [list(split_sheet(rows))])
    limits.check_pages(source.name, text.count("\f") + 1)
    # Counted by their separators and tags, since finding the cells is what takes long.
    limits.check_cells(source.name, sum(map(text.count, "\t|\n")) + text.count("<") // 2)
    pages, first_line = [], 1
    for page in text.split("\f"):
        pages.append(list(split_html(source.name, page, first_line)))
        _check_lines(source.name, pages[-1])
        first_line += page.count("\n")
    margins = _take_margins(pages)
    for finder in _FINDERS:
        pages = [list(_found(finder, page)) for page in pages]
    return document_of(source.name, pages, margins)


def document_of(name: str, pages: list[list[Piece]], margins: Sequence[Paragraph] = ()) -> Document:
    """Pages whose tables have been found, with their text read too."""
    width = text_width([piece for page in pages for piece in page if isinstance(piece, TextLine)])
    blocks: list[Block] = []
    last_grid = None
    for number, page in enumerate(pages, 1):
        for lines, grids in _stretches(page):
            blocks += paragraphs(lines, number, width)
            for grid in grids:
                _check_grid(name, grid)
                opens_page = (
                    bool(blocks) and isinstance(blocks[-1], Table) and blocks[-1].page < number
                )
                table = table_of(grid, number, opens_page and _goes_on(last_grid, grid))
                blocks += [table] if table.cells else []
                last_grid = grid
    blocks = sorted([*margins, *rank_headings(settle_notes(blocks))], key=lambda block: block.page)
    infos = tuple(PageInfo(number=number) for number in range(1, len(pages) + 1))
    return Document(pages=infos, blocks=tuple(blocks))


def _stretches(page: Iterable[Piece]) -> Iterator[tuple[list[TextLine], list[Grid]]]:
    """Runs of lines and runs of grids; one of each pair is empty."""
    for _, group in groupby(page, key=type):
        pieces = list(group)
        yield (
            [piece for piece in pieces if isinstance(piece, TextLine)],
            [piece for piece in pieces if isinstance(piece, Grid)],
        )


def _found(finder: _Finder, page: list[Piece]) -> Iterator[Piece]:
    for lines, grids in _stretches(page):
        yield from grids or finder(lines)


def _goes_on(before: Grid | None, grid: Grid) -> bool:
    if before is None or before.width != grid.width:
        return False
    repeated = [field.text for field in before.rows[0]] == [field.text for field in grid.rows[0]]
    return repeated or holds_values(grid.rows[0])


def _take_margins(pages: list[list[Piece]]) -> list[Paragraph]:
    """Take out the first and last lines that most pages share, whatever their page number."""
    edges = []
    for page in pages:
        filled = [piece for piece in page if not isinstance(piece, TextLine) or piece.text.strip()]
        edges.append((_outermost(filled), _outermost(filled[::-1])))
    counts = Counter(shape for top, foot in edges for shape in {*map(_shape, top + foot)})
    shared = {shape for shape, count in counts.items() if count >= max(2, len(pages) / 2)}
    margins = []
    for number, (page, ends) in enumerate(zip(pages, edges, strict=True), 1):
        own = {line for end in ends for line in takewhile(lambda e: _shape(e) in shared, end)}
        page[:] = [piece for piece in page if not isinstance(piece, TextLine) or piece not in own]
        parsed = (parse_lines(line.text.strip(), line.number) for line in sorted(own))
        margins += [Paragraph(lines=lines, page=number, role="margin") for lines in parsed if lines]
    return margins


def _outermost(pieces: list[Piece]) -> list[TextLine]:
    lines = takewhile(lambda p: isinstance(p, TextLine) and _may_be_margin(p.text), pieces)
    return [line for line in islice(lines, _MARGIN_LINES) if isinstance(line, TextLine)]


def _shape(line: TextLine) -> str:
    """Short numbers count pages at the end of a line; elsewhere they tell headings apart."""
    return re.sub(r"(?:\W*\d{1,4}(?:\D{1,5}\d{1,4})?\W*$)|\s", "", line.text)


def _may_be_margin(text: str) -> bool:
    """A repeated table header, row or footnote is no margin."""
    if len(text) > _LONGEST_MARGIN:
        return False
    tabular = re.search(r"\t|\|", text) or len(re.findall(r"\S  +", text)) > 1
    return not (tabular or has_amount(text) or starts_note(text))


def _check_lines(name: str, page: list[Piece]) -> None:
    for line in page:
        if isinstance(line, TextLine) and len(line.text) > limits.MAX_CELL_CHARACTERS:
            limits.check_cell_length(name, line.number, max(map(len, line.text.split("\t"))))


def _check_grid(name: str, grid: Grid) -> None:
    for row in filter(None, grid.rows):
        limits.check_columns(name, row[0].line, row[-1].col + 1)
        limits.check_cell_length(name, row[0].line, max(len(field.text) for field in row))
