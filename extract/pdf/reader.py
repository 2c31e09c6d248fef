"""A PDF to its layout: pages with sound text are read from the file, the others by OCR."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.layout.geometry import centre, holds
from tariffbook.extract.layout.strokes import read_strokes
from tariffbook.extract.model import Box, Document, Page, PageInfo, Word
from tariffbook.extract.pdf.frame import page_frame
from tariffbook.extract.pdf.glyphs import read_glyphs
from tariffbook.extract.pdf.legibility import needs_ocr
from tariffbook.extract.pdf.paths import read_drawing
from tariffbook.extract.pdf.words import make_words
from tariffbook.sources.errors import InputError
from tariffbook.sources.limits import check_pages
from tariffbook.sources.model import Source

_DAMAGED = "download or export it again"


class Illegible(NamedTuple):
    """A page for OCR, with the text that lies hidden under its picture."""

    hidden: list[Word]


def read_pdf(
    source: Source,
    *,
    language: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Document:
    report = progress or (lambda done, total: None)
    pages: list[Page] = []
    hidden: dict[int, list[Word]] = {}
    with closing(open_pdf(source)) as pdf:
        total = len(pdf)
        for number in range(1, total + 1):
            page = _read_numbered(source, pdf, number)
            if isinstance(page, Illegible):
                hidden[number] = page.hidden
            else:
                pages.append(page)
                report(len(pages), total)
    if not hidden:
        return build_document(pages)

    from tariffbook.extract.ocr.reader import read_pdf_pages

    scanned, notices = read_pdf_pages(
        source,
        list(hidden),
        hidden=hidden,
        language=language,
        progress=lambda done, _: report(len(pages) + done, total),
    )
    return build_document(sorted(pages + scanned, key=lambda page: page.info.number), notices)


def open_pdf(source: Source) -> pdfium.PdfDocument:
    try:
        pdf = pdfium.PdfDocument(source.data)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            cause, remedy = "the PDF is password-protected", "save a copy without the password"
        else:
            cause, remedy = "the PDF is damaged, cut short or has no pages", _DAMAGED
        raise InputError(source.name, cause, remedy) from None
    check_pages(source.name, len(pdf))
    return pdf


def _read_numbered(source: Source, pdf: pdfium.PdfDocument, number: int) -> Page | Illegible:
    try:
        with closing(pdf[number - 1]) as page:
            return read_page(page, number)
    except pdfium.PdfiumError:
        raise InputError(source.name, f"page {number} is damaged", _DAMAGED) from None


def read_page(page: pdfium.PdfPage, number: int) -> Page | Illegible:
    """A page's ink, turned so that most of its text is upright."""
    glyphs = read_glyphs(page)
    shown = [glyph for glyph in glyphs if not glyph[3].hidden]
    bounds, rotation = page.get_bbox(), page.get_rotation()
    directions = Counter(glyph[3].direction for glyph in shown[::8])
    upright = max(directions, key=directions.__getitem__, default=rotation)
    matrix, width, height = page_frame(bounds, upright)
    paper = Box(0, 0, width, height)
    words = [
        w for w in make_words(shown, matrix, upright) if w.box and holds(paper, *centre(w.box))
    ]
    drawing = read_drawing(page, matrix)
    ink = Page(
        info=PageInfo(number=number, width=width, height=height, turn=(upright - rotation) % 360),
        words=tuple(words),
        rules=tuple(drawing.visible_rules()),
        fills=tuple(drawing.fills),
    )
    unseen = [glyph for glyph in glyphs if glyph[3].hidden]
    hidden = make_words(unseen, page_frame(bounds, rotation).matrix, rotation)
    if needs_ocr(ink, hidden, drawing):
        return Illegible(hidden)
    return read_strokes(ink, drawing.slashes)
