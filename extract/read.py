"""From a recognised file to its layout, by the reader for its kind."""

from collections.abc import Callable

from tariffbook.extract.model import Document
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source


def read_document(
    source: Source,
    *,
    language: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Document:
    """`language` guides OCR; `progress` is called with the pages done and their total."""
    # Each reader brings heavy libraries that the others do not need.
    match source.kind:
        case "pdf":
            from tariffbook.extract.pdf.reader import read_pdf

            return read_pdf(source, language=language, progress=progress)
        case "image":
            from tariffbook.extract.ocr.reader import read_image

            return read_image(source, language=language, progress=progress)
        case "xlsx":
            from tariffbook.extract.spreadsheet import read_workbook

            return read_workbook(source)
        case "text":
            from tariffbook.extract.text.reader import read_text

            return read_text(source)
        case "json":
            raise InputError(
                source.name, "JSON holds records and has no layout", "use it with extract or ingest"
            )
        case "parquet":
            raise InputError(
                source.name, "Parquet is read as usage only", "save a rate deck as CSV or XLSX"
            )
