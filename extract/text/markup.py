"""HTML, whole or as tables inside other text, as grids and lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from html.parser import HTMLParser

from tariffbook.extract.text.grid import Field, Grid, Piece, Row, TextLine
from tariffbook.sources import limits

_DOCUMENT = re.compile(r"<(?:!doctype html|html|body)[\s>]", re.IGNORECASE)
_TABLE_TAG = re.compile(r"<(/?)table[\s>]", re.IGNORECASE)
_UNSEEN = {"script", "style", "template", "noscript", "nav", "title", "svg", "select"}
_INLINE = {"b", "strong", "s", "del", "strike", "sup"}
_BLOCKS = {
    *("p", "div", "li", "ul", "ol", "dl", "dt", "section", "article", "header", "footer"),
    *("blockquote", "pre", "hr", "caption", "h1", "h2", "h3", "h4", "h5", "h6"),
}
_HIDDEN = re.compile(r"display\s*:\s*none")
_VOID = {"br", "hr", "img", "input", "meta", "link", "col", "wbr", "source"}


def split_html(name: str, text: str, first_line: int) -> Iterator[Piece]:
    """A page's lines, with whatever HTML it holds already read."""
    if _DOCUMENT.search(text, 0, 2000) or re.match(r"\s*<(h[1-6]|p|div)[\s>].*</\1>", text):
        yield from _Reader(name, first_line).read(text)
        return
    done = depth = 0
    for tag in _TABLE_TAG.finditer(text):
        if not tag[1] and not depth:
            yield from _lines(text[done : tag.start()], first_line)
            first_line += text.count("\n", done, tag.start())
            done = tag.start()
        elif tag[1] and depth == 1:
            yield from _Reader(name, first_line).read(text[done : tag.end()])
            first_line += text.count("\n", done, tag.end())
            done = tag.end()
        depth = max(0, depth + (-1 if tag[1] else 1))
    rest = text[done:]
    yield from _Reader(name, first_line).read(rest) if depth else _lines(rest, first_line)


def _lines(text: str, first_line: int) -> Iterator[TextLine]:
    for number, line in enumerate(text.split("\n"), first_line):
        yield TextLine(number, line if line.strip(" ") else "")


@dataclass
class _OpenTable:
    rows: list[Row] = field(default_factory=list)
    cell: Field | None = None
    next_col: int = 0
    taken_until: dict[int, int] = field(default_factory=dict)
    """For each column, the first row that no cell from above reaches."""


class _Reader(HTMLParser):
    def __init__(self, name: str, first_line: int) -> None:
        super().__init__()
        self._name, self._first_line = name, first_line
        self._pieces: list[Piece] = []
        self._tables: list[_OpenTable] = []
        self._text: list[str] = []
        self._text_line = first_line
        self._unseen: list[str] = []
        self._struck: list[str] = []
        self._counters: list[int | None] = []
        self._preformatted = False

    def read(self, text: str) -> list[Piece]:
        self.feed(text.replace("<![", "<!-["))  # the parser raises on a malformed section
        self.close()
        while self._tables:
            self._close_table()
        self._end_line()
        return self._pieces

    @property
    def _line(self) -> int:
        return self._first_line + self.getpos()[0] - 1

    @property
    def _in_cell(self) -> bool:
        return bool(self._tables) and self._tables[-1].cell is not None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: value or "" for key, value in attrs}
        style = given.get("style", "")
        if self._unseen:
            self._unseen += [tag] if tag == self._unseen[0] else []
        elif tag in _UNSEEN or (_HIDDEN.search(style) and tag not in _VOID):
            self._unseen.append(tag)
        elif tag == "table":
            self._open_table()
        elif tag in ("tr", "td", "th") and self._tables:
            self._open_row() if tag == "tr" else self._open_cell(given, header=tag == "th")
        else:
            self._open_text(tag, given)
        if "line-through" in style and not self._unseen:
            self._struck.append(tag)
            self._text.append("<s>")

    def handle_endtag(self, tag: str) -> None:
        if self._unseen:
            if tag == self._unseen[0]:
                self._unseen.pop()
            return
        if self._struck and self._struck[-1] == tag:
            self._struck.pop()
            self._text.append("</s>")
        if tag in _INLINE:
            self._text.append(f"</{tag}>")
        elif tag == "table" and self._tables:
            self._close_table()
        elif tag in ("td", "th", "tr") and self._tables:
            self._close_cell()
        elif (tag in _BLOCKS and tag != "dt") or tag == "dd":
            self._break(paragraph=tag not in ("li", "dd"))
            self._preformatted &= tag != "pre"
            if tag in ("ul", "ol") and self._counters:
                self._counters.pop()

    def handle_data(self, data: str) -> None:
        if self._unseen:
            return
        if not self._text:
            self._text_line = self._line
        if self._preformatted and not self._in_cell:
            self._pieces += _lines(escape(data, quote=False), self._line)
        elif self._text or data.strip():
            self._text.append(re.sub(r"[ \t\n]+", " ", data).replace("<", "&lt;"))

    def _open_text(self, tag: str, given: dict[str, str]) -> None:
        if tag in _BLOCKS or tag == "br":
            self._break(paragraph=tag not in ("br", "li", "dt"))
        if not self._text:
            self._text_line = self._line
        self._preformatted |= tag == "pre"
        if tag in _INLINE:
            self._text.append(f"<{tag}>")
        elif tag == "dd":
            self._text.append("\t")
        elif tag in ("ul", "ol"):
            self._counters.append(_whole(given.get("start", ""), 999) if tag == "ol" else None)
        elif tag == "li":
            self._text.append(self._bullet())
        elif re.fullmatch("h[1-6]|caption", tag) and not self._in_cell:
            self._text.append("#" * (6 if tag == "caption" else int(tag[1])) + " ")

    def _bullet(self) -> str:
        number = self._counters[-1] if self._counters else None
        if number is None:
            return "• "
        self._counters[-1] = number + 1
        return f"{number}. "

    def _break(self, paragraph: bool) -> None:
        if self._in_cell:
            self._text += ["\v"] if self._text else []
        elif self._text not in (["• "], []) or paragraph:
            self._end_line()
            self._pieces += [TextLine(self._line, "")] if paragraph else []

    def _end_line(self) -> None:
        if text := "".join(self._text).strip():
            self._pieces.append(TextLine(self._text_line, text))
        self._text = []

    def _open_table(self) -> None:
        if self._in_cell:
            # The outer table only lays out the page, so its cell is text around this one.
            self._tables[-1].cell = None
            self._text = [part.replace("\v", " ") for part in self._text]
        self._end_line()
        self._tables.append(_OpenTable())

    def _open_row(self) -> None:
        self._close_cell()
        self._tables[-1].rows.append([])
        self._tables[-1].next_col = 0

    def _open_cell(self, given: dict[str, str], header: bool) -> None:
        self._close_cell()
        table = self._tables[-1]
        if not table.rows:
            table.rows.append([])
        row, col = len(table.rows) - 1, table.next_col
        while table.taken_until.get(col, 0) > row:
            col += 1
        across = _whole(given.get("colspan", ""), 100)
        down = _whole(given.get("rowspan", ""), 10_000)
        limits.check_columns(self._name, self._line, col + across)
        table.taken_until.update(dict.fromkeys(range(col, col + across), row + down))
        table.next_col = col + across
        table.cell = Field("", self._line, col, across, down, bold=header)

    def _close_cell(self) -> None:
        table = self._tables[-1]
        if table.cell is None:
            self._end_line()
            return
        if text := "".join(self._text).strip():
            table.rows[-1].append(table.cell._replace(text=text))
        table.cell, self._text = None, []

    def _close_table(self) -> None:
        self._close_cell()
        rows = self._tables.pop().rows
        if any(len(row) > 1 for row in rows):
            self._pieces.append(Grid(rows, spans_known=True))
        else:
            for cell in (cell for row in rows for cell in row):
                self._pieces += [TextLine(cell.line, part) for part in [*cell.text.split("\v"), ""]]


def _whole(text: str, most: int) -> int:
    """A span or a list's start: 1 unless it is a sound number."""
    return max(1, min(int(text), most)) if re.fullmatch(r"[0-9]{1,9}", text.strip()) else 1
