"""Documents from a plain draft, so that a test shows the sheet that it is about.

# Heading            `##` and `###` for lower ranks
[3] text             a footnote; `^3` after a word is its mark
a | b | c            a table row: `<` joins a cell to its left, `^` to the one above
one // two           lines of a cell; `**bold**` and `~~struck~~` hold for a line and a word
0,45?0,43            a word that OCR read in two ways; `?` alone is ink with no reading
===                  a new page; a table directly after it continues the one before
"""

import re
from dataclasses import replace

from tariffbook.extract.model import Cell, Document, Line, PageInfo, Paragraph, Reading, Table, Word
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import read_prices


def sheet_of(draft, *, ocr=False, spans_known=True, **hints):
    return read_prices(document_of(draft, ocr=ocr, spans_known=spans_known), Hints(**hints))[0]


def fields(sheet, *names):
    return [
        tuple(str(price.amount) if name == "amount" else getattr(price, name) for name in names)
        for price in sheet.prices
    ]


def document_of(draft, *, ocr=False, spans_known=True):
    blocks = []
    pages = re.split(r"\n\s*===\n", draft.strip())
    for page, text in enumerate(pages, 1):
        for index, match in enumerate(re.finditer(r"(?:^.*\|.*\n?)+|^.*\S.*$", text, re.M)):
            chunk = match[0].strip()
            if "|" in chunk:
                continues = page > 1 and index == 0
                cells = _cells(chunk)
                blocks.append(
                    Table(page=page, cells=cells, continues=continues, spans_known=spans_known)
                )
            else:
                blocks.append(_paragraph(chunk, page))
    infos = tuple(PageInfo(number=number + 1, ocr=ocr) for number in range(len(pages)))
    return Document(pages=infos, blocks=tuple(blocks))


def _paragraph(text, page):
    if heading := re.match(r"(#+) (.*)", text):
        return Paragraph(lines=_lines(heading[2]), page=page, role="heading", level=len(heading[1]))
    if note := re.match(r"\[(\S+)\] (.*)", text):
        return Paragraph(lines=_lines(note[2]), page=page, role="footnote", mark=note[1])
    return Paragraph(lines=_lines(text), page=page)


def _cells(rows):
    cells, origin = {}, {}
    for row, line in enumerate(rows.splitlines()):
        for col, text in enumerate(part.strip() for part in line.split("|")):
            if text in ("<", "^"):
                key = origin[row, col] = origin[(row, col - 1) if text == "<" else (row - 1, col)]
                cells[key] = replace(
                    cells[key], row_span=row - key[0] + 1, col_span=col - key[1] + 1
                )
            elif text:
                origin[row, col] = row, col
                cells[row, col] = Cell(lines=_lines(text), row=row, col=col)
    return tuple(cells.values())


def _lines(text):
    lines = []
    for part in (part.strip() for part in text.split(" // ")):
        bold = part.startswith("**")
        words = tuple(w for token in part.strip("*").split() for w in _words(token, bold))
        printed = " ".join(word.text for word in words if word.text and not word.mark)
        marks = tuple(word.text for word in words if word.mark)
        lines.append(Line(text=printed, words=words, marks=marks, bold=bold))
    return tuple(lines)


def _words(token, bold):
    text, *marks = token.split("^")
    word = Word(text=text.strip("~"), bold=bold, struck=text.startswith("~~"))
    if "?" in text:
        first, second = text.split("?")
        readings = (Reading("tesseract", first), Reading("rapidocr", second)) if first else ()
        word = replace(word, text=first, readings=readings, doubt="the readings differ")
    return [word, *(Word(text=mark, mark=True) for mark in marks)]
