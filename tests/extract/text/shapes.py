"""Documents reduced to what a test compares."""

from textwrap import dedent

from tariffbook.extract.model import Paragraph, Table
from tariffbook.extract.read import read_document
from tariffbook.sources.source import source_from_bytes


def read(text, encoding="utf-8"):
    data = text if isinstance(text, bytes) else dedent(text).lstrip("\n").encode(encoding)
    return read_document(source_from_bytes("sheet", data))


def tables(document):
    return [block for block in document.blocks if isinstance(block, Table)]


def grid(table):
    """Each row's texts by column, with "" for an empty cell."""
    width = max(cell.col + cell.col_span for cell in table.cells)
    rows = {}
    for cell in table.cells:
        rows.setdefault(cell.row, [""] * width)[cell.col] = cell.text
    return list(rows.values())


def grids(text):
    return [grid(table) for table in tables(read(text))]


def cell(document, text):
    return next(c for table in tables(document) for c in table.cells if c.text == text)


def paragraphs(document, role):
    return [b for b in document.blocks if isinstance(b, Paragraph) and b.role == role]


def notes(document):
    return {note.mark: note.text for note in paragraphs(document, "footnote")}


def doubted(document):
    cells = (c for table in tables(document) for c in table.cells)
    return [c.text for c in cells if any(word.doubt for word in c.words)]
