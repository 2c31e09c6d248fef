"""A stored original as the browser shows it: a page, a close crop, or lines of text."""

import io
from functools import lru_cache

from PIL import Image, ImageDraw

from tariffbook.archive.errors import NotFound
from tariffbook.extract.model import Box, PageInfo
from tariffbook.extract.render import page_image
from tariffbook.normalise.model import Sheet
from tariffbook.sources.model import Source
from tariffbook.sources.source import text_of

PAGE_WIDTH = 1500
"""Pixels: sharp at half of a wide, dense screen, and the same cost whatever the paper's size."""
_CROP_PAGE_WIDTH = 3000
_CROP_MARGIN = 2.5
"""Around the value, in heights of a line of text."""
_LINE_POINTS = 12
_FRAME = "#d97706"


def page_info(sheet: Sheet, number: int | None) -> PageInfo | None:
    """The page's geometry, if it has any."""
    return next((page for page in sheet.pages if page.number == number and page.width), None)


def page_picture(source: Source, sheet: Sheet, number: int) -> bytes:
    return _jpeg(_rendered(source, _drawn(sheet, number), PAGE_WIDTH))


def crop_picture(source: Source, sheet: Sheet, number: int | None, box: Box | None) -> bytes:
    info = _drawn(sheet, number)
    if box is None:
        raise NotFound("it has no spot on a page; open its sheet instead")
    image = _rendered(source, info, _CROP_PAGE_WIDTH)
    scale = image.width / info.width
    line = min(box.bottom - box.top, _LINE_POINTS) * scale
    x0, top, x1, bottom = (side * scale for side in box)
    across, down, gap = 2 * _CROP_MARGIN * line, _CROP_MARGIN * line / 2, line / 3
    left, upper = max(0, x0 - across), max(0, top - down)
    crop = image.crop((left, upper, min(image.width, x1 + across), bottom + down))
    frame = (x0 - left - gap, top - upper - gap, x1 - left + gap, bottom - upper + gap)
    ImageDraw.Draw(crop).rounded_rectangle(frame, gap, outline=_FRAME, width=3)
    return _jpeg(crop)


def text_lines(source: Source, first: int, last: int) -> list[tuple[int, str]]:
    """Numbered lines of a text original; none of any other kind."""
    lines = text_of(source).replace("\r\n", "\n").split("\n") if source.kind == "text" else []
    return list(enumerate(lines, 1))[max(0, first - 1) : last]


def text_excerpt(source: Source, number: int) -> list[tuple[int, list[str]]]:
    """A line with its neighbours and the first lines of its block, each split at its tabs."""
    lines = text_lines(source, 1, number + 1)
    start = max((n for n, text in lines if n < number and not text.strip()), default=0) + 1
    wanted = {start, start + 1, *range(max(start, number - 2), number + 2)}
    return [(n, text.split("\t")) for n, text in lines if n in wanted and text.strip()]


def _drawn(sheet: Sheet, number: int | None) -> PageInfo:
    if info := page_info(sheet, number):
        return info
    raise NotFound(f"the sheet has no picture of a page {number}; open it from the list of sheets")


@lru_cache(maxsize=4)
def _rendered(source: Source, info: PageInfo, width: int) -> Image.Image:
    """Kept because a reviewer goes through the doubts of one page in a row."""
    return page_image(source, info, max(1, round(72 * width / max(info.width, info.height / 1.5))))


def _jpeg(image: Image.Image) -> bytes:
    content = io.BytesIO()
    image.save(content, "JPEG", quality=88)
    return content.getvalue()
