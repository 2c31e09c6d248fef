"""Small price sheets of an invented operator, drawn as PDFs and turned into scans."""

import io
from pathlib import Path

import pypdfium2
import reportlab
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from tariffbook.extract.model import Table
from tariffbook.extract.read import read_document
from tariffbook.sources.source import source_from_bytes

WIDTH, HEIGHT = 420, 298
"""A6 on its side, which costs a quarter of an A4 page to read."""
SIZE = 10
COLUMNS = (30, 230, 310, 390)
TOP, PITCH = 70, 22

# Embedded fonts print the same on every machine.
_FONTS = Path(reportlab.__file__).parent / "fonts"
for _name, _file in {"plain": "Vera", "bold": "VeraBd", "italic": "VeraIt"}.items():
    pdfmetrics.registerFont(TTFont(_name, str(_FONTS / f"{_file}.ttf")))

ROWS = (
    ("Leistung", "Kiesel 40", "Kiesel 90"),
    ("Grundpreis für den Monat", "12,90", "21,45"),
    ("Gespräche ins Festnetz pro Minute", "0,27", "0,18"),
    ("SMS in alle Netze", "0,13", "0,06"),
)
TITLE = "Preise für die Tarife der Moorfunk GmbH"


def write(canvas, x, baseline, text, font="plain", size=SIZE):
    """Text from the top left. What follows a ^ is raised as a footnote mark."""
    text, _, mark = text.partition("^")
    canvas.setFont(font, size)
    canvas.drawString(x, HEIGHT - baseline, text)
    x += canvas.stringWidth(text)
    canvas.setFont(font, 0.66 * size)
    canvas.drawString(x + 0.3, HEIGHT - baseline + 0.36 * size, mark)


def baseline_of(row):
    return TOP + row * PITCH + 15


def sheet(rows=ROWS, title=TITLE, shades=(), ruled=True, font="plain", extra=None):
    """A PDF with one table. `shades` gives the ground and the ink of its first rows."""
    stored = io.BytesIO()
    canvas = Canvas(stored, (WIDTH, HEIGHT), invariant=True)
    write(canvas, COLUMNS[0], 45, title, "bold", 14)
    for number, row in enumerate(rows):
        ground, ink = shades[number] if number < len(shades) else (1, 0)
        canvas.setFillGray(ground)
        foot = HEIGHT - TOP - (number + 1) * PITCH
        canvas.rect(COLUMNS[0], foot, COLUMNS[-1] - COLUMNS[0], PITCH, stroke=0, fill=1)
        canvas.setFillGray(ink)
        for x, text in zip(COLUMNS, row, strict=False):
            write(canvas, x + 5, baseline_of(number), text, font if number else "bold")
    canvas.setFillGray(0)
    if ruled:
        canvas.setLineWidth(0.6)
        canvas.grid(COLUMNS, [HEIGHT - TOP - row * PITCH for row in range(len(rows) + 1)])
    if extra:
        extra(canvas)
    canvas.save()
    return stored.getvalue()


def printed(pdf, dpi=200):
    with pypdfium2.PdfDocument(pdf) as document:
        return document[0].render(scale=dpi / 72, grayscale=True).to_pil().copy()


def stored(image, form="PNG", dpi=200, **options):
    file = io.BytesIO()
    if dpi:
        options["dpi"] = dpi if isinstance(dpi, tuple) else (dpi, dpi)
    image.save(file, form, **options)
    return file.getvalue()


def scan_pdf(image, hidden=()):
    """A PDF that holds only a picture, and under it any (x, baseline, text) of an earlier OCR."""
    file = io.BytesIO()
    canvas = Canvas(file, (WIDTH, HEIGHT))
    canvas.drawImage(ImageReader(image), 0, 0, WIDTH, HEIGHT)
    for x, baseline, text in hidden:
        line = canvas.beginText(x, HEIGHT - baseline)
        line.setTextRenderMode(3)
        line.setFont("plain", SIZE)
        line.textOut(text)
        canvas.drawText(line)
    canvas.save()
    return file.getvalue()


def joined(*pdfs):
    file = io.BytesIO()
    with pypdfium2.PdfDocument.new() as whole:
        for pdf in pdfs:
            with pypdfium2.PdfDocument(pdf) as part:
                whole.import_pages(part)
        whole.save(file)
    return file.getvalue()


def read(data, **options):
    return read_document(source_from_bytes("sheet", data), **options)


def cells(document, page=1):
    (table,) = (b for b in document.blocks if isinstance(b, Table) and b.page == page)
    return {(cell.row, cell.col): cell for cell in table.cells}


def grid(document, page=1):
    found = cells(document, page)
    rows = sorted({row for row, _ in found})
    return tuple(tuple(found[key].text for key in sorted(found) if key[0] == row) for row in rows)


def words(document):
    return [
        word
        for block in document.blocks
        for passage in (block.cells if isinstance(block, Table) else (block,))
        for word in passage.words
    ]


def doubts(document):
    return {word.text: word.doubt for word in words(document) if word.doubt and not word.mark}
