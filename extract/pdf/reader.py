"""A PDF to its layout: pages with sound text are read from the file, the others by OCR."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.layout.geometry import centre, holds
from tariffbook.extract.layout.strokes import read_strokes
from tariffbook.extract.model import Box, Document, Page, PageInfo, Word
from tariffbook.extract.pdf.frame import page_frame
from tariffbook.extract.pdf.glyphs import drop_replacement_text, read_glyphs
from tariffbook.extract.pdf.inlays import find_inlays, with_inlays
from tariffbook.extract.pdf.legibility import needs_ocr
from tariffbook.extract.pdf.paths import Drawing, read_drawing
from tariffbook.extract.pdf.runs import find_runs
from tariffbook.extract.pdf.visibility import shown_runs
from tariffbook.extract.pdf.words import make_words
from tariffbook.extract.pdfium import PDFIUM, open_pdf
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source

_UNPRINTED = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP, raw.FPDF_ANNOT_TEXT)


class ForOcr(NamedTuple):
    """A page that must be read from its picture, wholly or in parts."""

    hidden: list[Word]
    """Text that lies unseen in the file, as an earlier OCR leaves it."""
    ink: Page | None = None
    """What the file itself gives, where only `inlays` need OCR."""
    inlays: Sequence[Box] = ()


def read_pdf(
    source: Source,
    *,
    language: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Document:
    report = progress or (lambda done, total: None)
    pages: list[Page] = []
    waiting: dict[int, ForOcr] = {}
    with open_pdf(source) as pdf:
        with PDFIUM:
            total = len(pdf)
        for number in range(1, total + 1):
            try:
                page = read_page(pdf, number)
            except pdfium.PdfiumError as error:
                cause = f"page {number} is damaged"
                raise InputError(source.name, cause, "download or export it again") from error
            if isinstance(page, ForOcr):
                waiting[number] = page
            else:
                pages.append(page)
                report(len(pages), total)
    if not waiting:
        return build_document(pages)

    from tariffbook.extract.ocr.reader import read_pdf_pages

    scans, notices = read_pdf_pages(
        source,
        list(waiting),
        hidden={number: page.hidden for number, page in waiting.items()},
        language=language,
        progress=lambda done, _: report(len(pages) + done, total),
    )
    for scan in scans:
        _, ink, inlays = waiting[scan.info.number]
        pages.append(with_inlays(ink, scan, inlays) if ink else scan)
    return build_document(sorted(pages, key=lambda page: page.info.number), notices)


def read_page(pdf: pdfium.PdfDocument, number: int) -> Page | ForOcr:
    with PDFIUM, closing(_with_annotations(pdf, number)) as page:
        ink, hidden, drawing = _read_ink(page, number)
        if needs_ocr(ink, hidden, drawing):
            return ForOcr(hidden)
        inlays = find_inlays(page, ink, drawing.pictures)
    ink = read_strokes(ink, drawing.slashes)
    return ForOcr(hidden, ink, inlays) if inlays else ink


def _read_ink(page: pdfium.PdfPage, number: int) -> tuple[Page, list[Word], Drawing]:
    """What a page shows, turned so that most of its text is upright, and the text that it hides."""
    bounds, rotation = page.get_bbox(), page.get_rotation()
    glyphs = read_glyphs(page)
    directions = Counter(style.direction for *_, style in glyphs[::5] if not style.hidden)
    upright = max(directions, key=directions.__getitem__, default=rotation)
    matrix, width, height = page_frame(bounds, upright)
    drawing = read_drawing(page, matrix)
    if drop_replacement_text(drawing.texts.keys() - {glyph[3].owner for glyph in glyphs}):
        glyphs = read_glyphs(page)
    runs = list(find_runs(glyphs))
    shown = shown_runs(page, [run for run in runs if not run.style.hidden], drawing, matrix)
    paper = Box(0, 0, width, height)
    words = make_words(shown, matrix, upright)
    ink = Page(
        info=PageInfo(number=number, width=width, height=height, turn=(upright - rotation) % 360),
        words=tuple(word for word in words if word.box and holds(paper, *centre(word.box))),
        rules=tuple(drawing.visible_rules()),
        fills=tuple(drawing.fills),
    )
    seen, as_viewed = set(shown), page_frame(bounds, rotation).matrix
    return ink, make_words((run for run in runs if run not in seen), as_viewed, rotation), drawing


def _with_annotations(pdf: pdfium.PdfDocument, number: int) -> pdfium.PdfPage:
    """The page, with text boxes, form fields and strike-outs made part of its content."""
    page = pdf[number - 1]
    kinds = []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        kinds.append(raw.FPDFAnnot_GetSubtype(annotation))
        raw.FPDFPage_CloseAnnot(annotation)
    if all(kind in _UNPRINTED for kind in kinds):
        return page
    page.render(scale=0.01).close()  # Drawing gives an appearance to annotations that lack one.
    raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
    page.close()
    return pdf[number - 1]
