"""What can still be known of a table whose format lost its merged cells or its columns.

A value is right for the column that it stands in, unless its row has slipped. A blank beside or
below it may be part of the same merged cell or may be empty, so that is a guess for review.
"""

import re

from tariffbook.extract.model import Passage
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.values import Content
from tariffbook.normalise.wording import says

BLANK = "its cell is blank and may have been merged with the one that holds this amount"
SLIPPED = "a label stands in a column of prices, so the row's values may have slipped"
SHORT = "the row has fewer values than the table has columns"

# Columns with these in their headers price different things and seldom share a cell.
_OWN_MEANING = ("service", "calling", "vat", "per", "charge", "price", "currency", "increment")


def columns_of(grid: Grid, row: int, content: Content, slipped: int) -> list[tuple[int, bool]]:
    """The columns that a value holds for, each with whether that is a guess."""
    cell = content.cell
    spanned = [c for c in range(cell.col, cell.col + cell.col_span) if c in grid.value_columns]
    columns = [(col - slipped, False) for col in spanned or [cell.col]]
    lost = not grid.table.spans_known or _is_centred(grid, row, content)
    if not lost or not grid.table.columns_known or not grid.is_value(content):
        return columns
    heads = grid.headers(row, cell.col - slipped)
    taken = [c.cell.col for c in grid.across(row) if c.cell.col >= grid.first_value + slipped]
    for col in range(grid.first_value + slipped, grid.width):
        owner = max((c for c in taken if c <= col), default=min(taken, default=None))
        theirs = grid.headers(row, col - slipped)
        blank = owner == cell.col != col and theirs != heads
        if blank and _may_share(grid, heads) and _may_share(grid, theirs):
            columns.append((col - slipped, True))
    return columns


def slip(grid: Grid, row: int, values: list[Content]) -> int:
    """By how many columns a second label has pushed a row's values to the right."""
    if grid.table.spans_known or not _has_several_columns(grid, row):
        return 0
    ahead = [c for c in grid.across(row) if grid.first_value <= c.cell.col < values[0].cell.col]
    # A column with no header over it is that of the units, even if some row has a price there.
    return sum(
        c.role == "text" or (c.role == "unit" and bool(grid.headers(row, c.cell.col)))
        for c in ahead
        if c.cell.col in grid.value_columns
    )


def short_row(grid: Grid, row: int) -> str | None:
    filled = all(grid.at(row, col) for col in range(1, grid.width))
    return (
        None if grid.table.columns_known or filled or not _has_several_columns(grid, row) else SHORT
    )


def _has_several_columns(grid: Grid, row: int) -> bool:
    return len({tuple(grid.headers(row, col)) for col in grid.value_columns}) > 1


def value_above(grid: Grid, row: int) -> Content | None:
    """The price above a row that looks like its neighbours but has none: it may be merged."""
    if grid.table.spans_known or len(grid.value_columns) != 1 or len(grid.rows[row]) != 1:
        return None
    text = grid.rows[row][0].text
    upper = max(
        (r for r, kind in grid.kinds.items() if r < row and kind != "section"), default=None
    )
    if upper is None or grid.kinds[upper] != "data" or text.endswith(":"):
        return None
    if upper < row - 1 and not (row - 1 in grid.rows and value_above(grid, row - 1)):
        return None
    lower = min(
        (r for r, kind in grid.kinds.items() if r > row and kind != "section"), default=upper
    )
    neighbours = [grid.rows[r][0].text for r in (upper, lower)]
    dialled = all(re.search(r"\b0\d{3}", t) for t in (text, neighbours[0]))
    numbered = re.match(r"(\w+) \d+:", text)
    listed = numbered and any(other.startswith(numbered[1]) for other in neighbours)
    value = grid.at(upper, grid.first_value)
    return value if value and grid.is_value(value) and (dialled or listed) else None


def increments_down(grid: Grid, row: int, column: int) -> list[Passage]:
    """The increments that rows of their own give a column, the nearest above first."""
    found = []
    for other in grid.rows_of["attribute"]:
        content = grid.at(other, column)
        if not content and not grid.table.spans_known:
            left = [c for c in grid.rows[other] if grid.first_value <= c.cell.col < column]
            content = left[-1] if left else None
        if content and content.role == "increment":
            found.append(((other > row, abs(other - row)), content.cell))
    return [cell for _, cell in sorted(found, key=lambda entry: entry[0])]


def _is_centred(grid: Grid, row: int, content: Content) -> bool:
    """A row's only value in the middle of its columns: with no rules, it may be all of theirs."""
    columns = sorted(grid.value_columns)
    alone = all(other is content or other.cell.col < grid.first_value for other in grid.across(row))
    middle = columns[len(columns) // 2] if len(columns) % 2 and len(columns) > 1 else None
    return alone and content.cell.col_span == 1 and content.cell.col == middle


def _may_share(grid: Grid, heads: list[Content]) -> bool:
    words = grid.conventions.words
    return bool(heads) and (
        "," in heads[0].text or not any(says(words, heads[0].text, g) for g in _OWN_MEANING)
    )
