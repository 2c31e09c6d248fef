"""An XLSX workbook as a Document, with a page for each worksheet."""

from dataclasses import replace

from tariffbook.extract.model import Document
from tariffbook.extract.text.grid import Field, Row, split_sheet
from tariffbook.extract.text.reader import document_of
from tariffbook.sources import limits
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source
from tariffbook.sources.workbook import Worksheet, worksheets


def read_workbook(source: Source) -> Document:
    sheets = worksheets(source)
    limits.check_pages(source.name, len(sheets))
    if not any(sheet.cells for sheet in sheets):
        raise InputError(source.name, "the workbook is empty", "export it again")
    pages = [list(split_sheet(_rows(sheet), spans_known=True)) for sheet in sheets]
    notices = tuple(f"the hidden worksheet {s.title!r} was not read" for s in sheets if s.hidden)
    return replace(document_of(source.name, pages), notices=notices)


def _rows(sheet: Worksheet) -> list[Row]:
    """Every row down to the last filled one, without the columns that are there for spacing."""
    used = sorted({cell.col for cell in sheet.cells})
    position = {col: index for index, col in enumerate(used)}
    rows: list[Row] = [[] for _ in range(max((cell.row for cell in sheet.cells), default=0))]
    for cell in sheet.cells:
        down, across = sheet.spans.get((cell.row, cell.col), (1, 1))
        across = sum(col in position for col in range(cell.col, cell.col + across))
        text = cell.text.replace("\n", "\v")
        style = cell.shaded, cell.bold, cell.struck
        rows[cell.row - 1].append(Field(text, cell.row, position[cell.col], across, down, *style))
    return rows
