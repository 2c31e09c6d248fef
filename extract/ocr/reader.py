"""Reads the pages of a scan side by side."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain

import cv2

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.model import Document, Page, Word
from tariffbook.extract.ocr import tesseract
from tariffbook.extract.ocr.engine import EngineError
from tariffbook.extract.ocr.language import data_for, detect, named
from tariffbook.extract.ocr.page import read_page
from tariffbook.extract.ocr.pictures import ImagePages, Picture, pdf_picture
from tariffbook.extract.ocr.survey import Survey, survey
from tariffbook.extract.pdfium import open_pdf
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source

Progress = Callable[[int, int], None]

MOST_WORKERS = 4
"""A page in work takes about 150 MB."""
LANGUAGE_PAGES = 2
"""The pages that tell the language: the first may be a cover."""


def read_image(
    source: Source, *, language: str | None = None, progress: Progress | None = None
) -> Document:
    """The layout of a PNG, JPEG or TIFF."""
    images = ImagePages(source)
    numbers = range(1, images.count + 1)
    return build_document(*_read(source, numbers, images.picture, {}, language, progress))


def read_pdf_pages(
    source: Source,
    numbers: Sequence[int],
    *,
    hidden: Mapping[int, Sequence[Word]],
    language: str | None = None,
    progress: Progress | None = None,
) -> tuple[list[Page], tuple[str, ...]]:
    """Some pages of a PDF as read from their pictures, and notices for the user.

    `hidden` has, by page, the words of a text layer that an earlier OCR left.
    """
    with open_pdf(source) as pdf:
        return _read(
            source, numbers, lambda n: pdf_picture(source, pdf, n), hidden, language, progress
        )


def _read(
    source: Source,
    numbers: Sequence[int],
    picture: Callable[[int], Picture],
    hidden: Mapping[int, Sequence[Word]],
    language: str | None,
    progress: Progress | None,
) -> tuple[list[Page], tuple[str, ...]]:
    installed = tesseract.installed_languages()
    asked = named(language, installed) if language else None
    progress = progress or (lambda done, total: None)
    progress(0, len(numbers))
    # The engines and OpenCV let go of the interpreter's lock, so threads are enough; unlike
    # processes, they can be started from a web server's thread and from a daemonic worker.
    cv2.setNumThreads(1)
    workers = _workers()

    def look(shown: Picture) -> Survey:
        with _blaming(source, shown.number):
            return survey(shown)

    def read(page: Survey | Picture) -> Page:
        found = page if isinstance(page, Survey) else look(page)
        with _blaming(source, found.info.number):
            return read_page(found, data, hidden.get(found.info.number, ()))

    def sample(found: Survey) -> Iterator[str]:
        with _blaming(source, found.info.number):
            yield from found.sample_lines()

    pages = []
    with ThreadPoolExecutor(workers, thread_name_prefix="ocr") as pool:
        first = list(pool.map(look, map(picture, numbers[: max(LANGUAGE_PAGES, workers)])))
        lines = (line for found in first[:LANGUAGE_PAGES] for line in sample(found))
        data, notice = data_for(asked or (detect(lines) if installed else None), installed)
        waiting: Iterator[Survey | Picture] = chain(first, map(picture, numbers[len(first) :]))
        for page in _in_order((pool.submit(read, page) for page in waiting), workers + 1):
            pages.append(page)
            progress(len(pages), len(numbers))
    return pages, (notice,) if notice and any(page.words for page in pages) else ()


def _workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)


def _in_order(started: Iterable[Future[Page]], ahead: int) -> Iterator[Page]:
    """The results of tasks that start as they are drawn, with only so many pictures held."""
    waiting: deque[Future[Page]] = deque()
    for task in started:
        waiting.append(task)
        if len(waiting) >= ahead:
            yield waiting.popleft().result()
    for task in waiting:
        yield task.result()


@contextmanager
def _blaming(source: Source, number: int) -> Iterator[None]:
    """A page that fails refuses the whole file, since a sheet with a page lost looks complete."""
    try:
        yield
    except (EngineError, cv2.error) as error:
        cause = error if isinstance(error, EngineError) else "its picture cannot be straightened"
        raise InputError(
            source.name,
            f"page {number} could not be read: {cause}",
            "nothing was taken from the file; check the OCR installation or scan that page again",
        ) from error
