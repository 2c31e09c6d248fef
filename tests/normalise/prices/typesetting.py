"""Sets a draft as a PDF, so that it is read through the whole of extraction."""

import io
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Paragraph, SimpleDocTemplate, Spacer, Table

from tariffbook.extract import model

TEXT = ParagraphStyle("text", fontName="Helvetica", fontSize=8.5, leading=10.5)
VALUE = ParagraphStyle("value", TEXT, alignment=1)
HEADING_SIZES = {1: 17, 2: 12, 3: 10}
WIDTH = 500


def pdf_of(document):
    story = []
    for block in document.blocks:
        story += [_table(block) if isinstance(block, model.Table) else _text(block)]
        story += [Spacer(0, 22 if isinstance(block, model.Table) else 7)]
    pdf = io.BytesIO()
    SimpleDocTemplate(pdf, pagesize=A4, leftMargin=40, rightMargin=40, topMargin=40).build(story)
    return pdf.getvalue()


def _text(paragraph):
    if paragraph.role == "heading":
        size = HEADING_SIZES[paragraph.level]
        style = ParagraphStyle(
            "heading", fontName="Helvetica-Bold", fontSize=size, leading=size + 3
        )
        return Paragraph(_markup(paragraph), style)
    mark = f"{paragraph.mark}) " if paragraph.mark else ""
    return Paragraph(mark + _markup(paragraph), TEXT)


def _table(table):
    height = max(cell.row + cell.row_span for cell in table.cells)
    width = max(cell.col + cell.col_span for cell in table.cells)
    rows, style, needs = [[""] * width for _ in range(height)], [], [40] * width
    for cell in table.cells:
        rows[cell.row][cell.col] = Paragraph(_markup(cell), VALUE if cell.col else TEXT)
        last = (cell.col + cell.col_span - 1, cell.row + cell.row_span - 1)
        style += [("SPAN", (cell.col, cell.row), last)] if last != (cell.col, cell.row) else []
        if cell.col_span == 1:
            longest = max(stringWidth(line.text, "Helvetica", 9) for line in cell.lines)
            needs[cell.col] = max(needs[cell.col], min(longest, 220) + 24)
    scale = min(1.2, WIDTH / sum(needs))
    style += [("VALIGN", (0, 0), (-1, -1), "MIDDLE"), ("GRID", (0, 0), (-1, -1), 0.5, colors.grey)]
    return Table(rows, [need * scale for need in needs], style=style, hAlign="LEFT")


def _markup(passage):
    lines = ("".join(map(_word, line.words)).strip() for line in passage.lines)
    return "<br/>".join(lines)


def _word(word):
    if word.mark:
        return f"<super>{word.text})</super>"
    text = f"<strike>{escape(word.text)}</strike>" if word.struck else escape(word.text)
    return f" <b>{text}</b>" if word.bold else f" {text}"
