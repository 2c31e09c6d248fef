"""A page's glyphs, straight from PDFium.

This loop runs once for every letter of a sheet, so it asks PDFium for a letter's code and box
alone, and for the rest once per text object.
"""

import ctypes
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from tariffbook.extract.layout.shading import luminance

UNREADABLE = "\ufffd"
_BOLD_NAME = re.compile(rb"bold|black|heavy|demi|fett|[-,]bd|cmbx", re.IGNORECASE)
_NAMELESS = re.compile(rb"(?:^|\+)(?:[FT]\d+|TT\w+)?$")
"""Printer drivers number their fonts, and only the font file still tells the weight."""
_UNPAINTED = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)
_LINE_END_HYPHEN = 2
"""The code that PDFium gives a hyphen at the end of a line."""
_MAX_TILT = 8
"""Degrees off a quarter turn beyond which text is slanting."""
_WATERMARK_SIZE = 24
"""Slanting text this large is a watermark or a stamp, and no part of what it lies across."""


class Style(NamedTuple):
    """What the glyphs of one text object share."""

    size: float
    bold: bool
    hidden: bool
    direction: int
    """The quarter turn, clockwise in degrees, that makes the text upright."""
    baseline: float
    """Measured down the page so turned, from the origin of user space."""
    shade: float
    owner: int
    """The address of the text object."""


Glyph = tuple[str, float, float, Style]
"""A character, and where it starts and ends along its line."""


def _unchecked(function: Any, result: Any = ctypes.c_int) -> Any:
    """The same C function without ctypes' conversion of arguments, which triples its cost."""
    return ctypes.CFUNCTYPE(result)(ctypes.cast(function, ctypes.c_void_p).value or 0)


_code_of = _unchecked(raw.FPDFText_GetUnicode)
_box_of = _unchecked(raw.FPDFText_GetLooseCharBox)
_object_of = _unchecked(raw.FPDFText_GetTextObject, ctypes.c_void_p)


def read_glyphs(page: pdfium.PdfPage) -> list[Glyph]:
    """The glyphs in the order of drawing, with the spaces that the file itself holds."""
    text = page.get_textpage()
    try:
        return _glyphs(text.raw, text.count_chars())
    finally:
        text.close()


def drop_replacement_text(owners: Iterable[int]) -> bool:
    """Strip /ActualText from text objects, and tell whether any had it.

    PDFium gives that text in place of the glyphs, and an edited file can leave a span that stands
    for one tab open around whole paragraphs.
    """
    spans = []
    for owner in owners:
        handle = ctypes.cast(owner, raw.FPDF_PAGEOBJECT)
        for index in range(raw.FPDFPageObj_CountMarks(handle)):
            mark = raw.FPDFPageObj_GetMark(handle, index)
            if raw.FPDFPageObjMark_GetParamValueType(mark, b"ActualText"):
                spans.append((handle, mark))
    for handle, mark in spans:
        raw.FPDFPageObjMark_RemoveParam(handle, mark, b"ActualText")
    return bool(spans)


def _glyphs(text: Any, count: int) -> list[Glyph]:
    glyphs: list[Glyph] = []
    styles = _Styles(text)
    box = raw.FS_RECTF()
    box_pointer = ctypes.byref(box)
    current, style = None, None
    for index in range(count):
        code = _code_of(text, index)
        if code <= 32 and raw.FPDFText_IsGenerated(text, index):
            continue
        _box_of(text, index, box_pointer)
        owner = _object_of(text, index)
        if owner != current:
            current, style = owner, styles.at(index, owner, box) if owner else None
        if style is None:
            continue
        letter = chr(code) if 32 <= code < 127 else _letter(code)
        if style.direction == 0:
            glyphs.append((letter, box.left, box.right, style))
        elif style.direction == 90:
            glyphs.append((letter, box.bottom, box.top, style))
        elif style.direction == 180:
            glyphs.append((letter, -box.right, -box.left, style))
        else:
            glyphs.append((letter, -box.top, -box.bottom, style))
    return glyphs


def _letter(code: int) -> str:
    if code == _LINE_END_HYPHEN:
        return "-"
    if not 0 < code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        return UNREADABLE
    letter = chr(code)
    if letter.isspace():
        return " "
    if 0x80 <= code < 0xA0:
        # Fonts without a character map pass Windows codes through, the euro sign among them.
        return bytes([code]).decode("cp1252", "replace")
    return UNREADABLE if code < 32 else letter


class _Styles:
    """Looks up text objects' styles, and remembers which fonts are bold."""

    def __init__(self, text: Any) -> None:
        self._text = text
        self._matrix = raw.FS_MATRIX()
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        self._colour = [ctypes.c_uint() for _ in range(4)]
        self._bold: dict[bytes, bool] = {}

    def at(self, index: int, owner: int, box: Any) -> Style | None:
        """None for text that is no part of the sheet."""
        matrix, handle = self._matrix, ctypes.cast(owner, raw.FPDF_PAGEOBJECT)
        raw.FPDFText_GetMatrix(self._text, index, matrix)
        raw.FPDFText_GetCharOrigin(self._text, index, self._x, self._y)
        nominal = raw.FPDFText_GetFontSize(self._text, index)
        angle = math.degrees(math.atan2(matrix.b, matrix.a)) + (180 if nominal < 0 else 0)
        direction = round(angle / 90) * 90
        stretch = math.hypot(matrix.a, matrix.b) or 1.0
        size = abs(nominal * (matrix.a * matrix.d - matrix.b * matrix.c)) / stretch
        if abs(angle - direction) > _MAX_TILT and size >= _WATERMARK_SIZE:
            return None
        direction %= 360
        height = box.right - box.left if direction % 180 else box.top - box.bottom
        if height > 4 * size:
            # A Type 3 font keeps its scale in a matrix of its own.
            size = height
        x, y = self._x.value, self._y.value
        baseline = (-y, x, y, -x)[direction // 90]
        mode = raw.FPDFTextObj_GetTextRenderMode(handle)
        bold = mode == raw.FPDF_TEXTRENDERMODE_FILL_STROKE or self._is_bold(handle)
        raw.FPDFPageObj_GetFillColor(handle, *self._colour)
        shade = luminance(*(channel.value for channel in self._colour))
        size = round(size, 2)
        return (
            Style(size, bold, mode in _UNPAINTED, direction, baseline, shade, owner)
            if size
            else None
        )

    def _is_bold(self, handle: Any) -> bool:
        font = raw.FPDFTextObj_GetFont(handle)
        address = bytes(font)
        if address not in self._bold:
            name = ctypes.create_string_buffer(256)
            raw.FPDFFont_GetBaseFontName(font, name, len(name))
            self._bold[address] = (
                _file_is_bold(font)
                if _NAMELESS.search(name.value)
                else bool(_BOLD_NAME.search(name.value))
            )
        return self._bold[address]


def _file_is_bold(font: Any) -> bool:
    """The bold bit of an embedded TrueType font: the lowest of `macStyle` in its `head` table."""
    length = ctypes.c_size_t()
    raw.FPDFFont_GetFontData(font, None, 0, length)
    buffer = (ctypes.c_uint8 * length.value)()
    raw.FPDFFont_GetFontData(font, buffer, length.value, length)
    data = bytes(buffer)
    entry = data.find(b"head", 12, 512)
    place = int.from_bytes(data[entry + 8 : entry + 12]) + 45
    return entry > 0 and place < len(data) and bool(data[place] & 1)
