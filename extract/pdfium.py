"""Opening a PDF with PDFium, which only one thread of a process may be inside at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import pypdfium2

from tariffbook.sources.errors import InputError
from tariffbook.sources.limits import check_pages
from tariffbook.sources.model import Source

PDFIUM = threading.RLock()
"""Hold this around every call into PDFium, whichever document it is about."""


@contextmanager
def open_pdf(source: Source) -> Iterator[pypdfium2.PdfDocument]:
    """The document of a PDF source. The lock is not held while the caller has it."""
    with PDFIUM:
        try:
            pdf = pypdfium2.PdfDocument(source.data)
        except pypdfium2.PdfiumError as error:
            if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD:
                raise InputError(
                    source.name, "the PDF is password-protected", "save a copy without the password"
                ) from error
            raise InputError(
                source.name, "the PDF is damaged", "download or export it again"
            ) from error
        pages = len(pdf)
    try:
        check_pages(source.name, pages)
        yield pdf
    finally:
        with PDFIUM:
            pdf.close()
