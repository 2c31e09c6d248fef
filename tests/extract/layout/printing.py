"""Small PDFs made with reportlab, and their tables in a form that reads like the page."""

import io
import re

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph as Text
from reportlab.platypus import SimpleDocTemplate
from reportlab.platypus import Table as Tabular

from tariffbook.extract.model import Paragraph, Table
from tariffbook.extract.pdf.reader import read_pdf
from tariffbook.sources.source import source_from_bytes

LEFT, ABOVE = "<", "^"
"""In a grid: this place belongs to the cell on its left, or to the one above."""

PROSE = (
    "All prices include value added tax and hold for contracts that were signed after the date on "
    "the cover, while older contracts keep the list that was in force when they began, unless the "
    "customer and the company have agreed on something else in writing."
)
ALL = ((0, 0), (-1, -1))
HEAD = ((0, 0), (-1, 0))


def grid(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]


def text(markup, size=9, align=0, colour=colors.black):
    style = ParagraphStyle(
        "own", fontSize=size, leading=1.2 * size, alignment=align, textColor=colour, spaceAfter=8
    )
    return Text(markup, style)


def heading(title, size=13):
    return text(f"<b>{title}</b>", size)


def tabular(rows, widths, commands=(), *, header=1, align=0, ink=colors.black, **options):
    """A table of a grid, with its spans. `align` is that of the value columns."""
    spans = []
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell not in (LEFT, ABOVE):
                right, bottom = c, r
                while row[right + 1 : right + 2] == [LEFT]:
                    right += 1
                while bottom + 1 < len(rows) and rows[bottom + 1][c] == ABOVE:
                    bottom += 1
                if (right, bottom) != (c, r):
                    spans.append(("SPAN", (c, r), (right, bottom)))

    def content(r, c, cell):
        if cell in (LEFT, ABOVE, ""):
            return ""
        spanning = c > 0 and rows[r][c + 1 : c + 2] == [LEFT]
        own = 1 if spanning else align if c else 0
        return (
            text(f"<b>{cell}</b>", align=own, colour=ink) if r < header else text(cell, align=own)
        )

    data = [[content(r, c, cell) for c, cell in enumerate(row)] for r, row in enumerate(rows)]
    style = [("VALIGN", *ALL, "TOP"), *commands, *spans]
    return Tabular(data, colWidths=widths, style=style, hAlign="LEFT", spaceAfter=10, **options)


def beside(left, right, widths=(235, 235)):
    style = [("VALIGN", *ALL, "TOP"), ("RIGHTPADDING", *ALL, 14)]
    return Tabular([[left, right]], colWidths=widths, style=style, hAlign="LEFT")


def flowed(*story, on_page=lambda canvas, document: None):
    out = io.BytesIO()
    template = SimpleDocTemplate(out, pagesize=A4, leftMargin=50, rightMargin=50)
    template.build(list(story), onFirstPage=on_page, onLaterPages=on_page)
    return out.getvalue()


def drawn(*pages, size=A4, **options):
    """A PDF with a page for each function, which draws on a canvas set to 10 point Helvetica."""
    out = io.BytesIO()
    canvas = Canvas(out, pagesize=size, **options)
    for draw in pages:
        canvas.setFont("Helvetica", 10)
        draw(canvas)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def read(data, **options):
    return read_pdf(source_from_bytes("sheet.pdf", data), **options)


def tables(document):
    return [block for block in document.blocks if isinstance(block, Table)]


def paragraphs(document, role=None):
    found = [block for block in document.blocks if isinstance(block, Paragraph)]
    return [block for block in found if role in (None, block.role)]


def words(document):
    passages = [*paragraphs(document), *(cell for t in tables(document) for cell in t.cells)]
    return [word for passage in passages for word in passage.words]


def as_grid(table):
    height = max(cell.row + cell.row_span for cell in table.cells)
    width = max(cell.col + cell.col_span for cell in table.cells)
    rows = [[""] * width for _ in range(height)]
    for cell in table.cells:
        for r in range(cell.row, cell.row + cell.row_span):
            for c in range(cell.col, cell.col + cell.col_span):
                assert not rows[r][c], "two cells overlap"
                rows[r][c] = LEFT if c > cell.col else ABOVE if r > cell.row else cell.text
    return _plain_sections(rows)


def grids(document):
    return [as_grid(table) for table in tables(document)]


def printed(rows):
    """A grid as it should be read back: without its markup."""
    return _plain_sections(
        [[" ".join(re.sub(r"<[a-z/].*?>", " ", cell).split()) for cell in row] for row in rows]
    )


def _plain_sections(rows):
    # Without rules, nothing shows how far a section row spans.
    return [[row[0]] + [""] * len(row[1:]) if set(row[1:]) <= {"", LEFT} else row for row in rows]
