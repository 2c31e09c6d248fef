"""The text of a cell or paragraph as lines of words, with markup and footnote marks taken out."""

import html
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from tariffbook.extract.marks import parse_marks
from tariffbook.extract.model import Line, Word
from tariffbook.extract.text.values import CONJUNCTIONS, SUPERSCRIPT_DIGITS

BULLETS = "▪■•●◦□▫►▶‣"
SUPERSCRIPT_MARK = rf"⁽?(?:[{SUPERSCRIPT_DIGITS}]+⁾?|[ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ]⁾)"

# Markup of every kind is first turned into these switches, which no sheet can hold.
_BOLD, _UNBOLD, _STRUCK, _UNSTRUCK, _MARK, _UNMARK, _SPLIT = map(chr, range(0xFDD0, 0xFDD7))
_SWITCHES = f"{_BOLD}-{_SPLIT}"
_INVISIBLE = re.compile(
    rf"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\u00ad\u200b-\u200d\u2060\ufeff{_SWITCHES}]"
)
_PLAIN = re.compile(r"[A-Za-zÀ-ÿ]{2}[A-Za-zÀ-ÿ]*(?: [A-ZÀ-Þ][A-Za-zÀ-ÿ]*)*|[-+0-9.,:/]*")
_VARIANT_FORM = re.compile("[ﬀ-ﬆ！-～]")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,17})?[eE][+-][0-9]{2}")
_TAG = re.compile(
    r"<(/?)(a|b|big|br|center|del|div|em|font|h[1-6]|i|li|mark|ol|p|s|small|span|strike|strong"
    r"|sub|sup|u|ul)(?:\s[^<>]*)?/?>",
    re.IGNORECASE,
)
_TAG_SWITCHES = {
    **dict.fromkeys(("b", "strong"), (_BOLD, _UNBOLD)),
    **dict.fromkeys(("s", "del", "strike"), (_STRUCK, _UNSTRUCK)),
    **dict.fromkeys(("br", "div", "li", "ol", "p", "ul"), ("\v", "\v")),
    "sup": (_MARK, _UNMARK),
}
_MARKUP = (
    (r"\$\s?(\^\{[^{}]{1,40}\})\s?\$", r"\1"),
    (r"\^\{([^{}]{1,40})\}", rf"{_MARK}\1{_UNMARK}"),
    (r"\[\^(\w{1,8})\]:?", rf"{_MARK}\1{_UNMARK}"),
    (r"!?\[([^\[\]]{0,200})\]\([^()\s]{1,500}\)", r"\1"),
    (r"(?<![\w*\\])(\*\*|__)(?![\s*_])(.{1,500}?)(?<![\s\\])\1", rf"{_BOLD}\2{_UNBOLD}"),
    (r"~~(?!\s)(.{1,200}?)~~", rf"{_STRUCK}\1{_UNSTRUCK}"),
    (r"(?<![\w*\\])([*_])(?=[^\W\d_])([^*_\n]{1,300}?)(?<=[^\s\\])\1(?![\w*])", r"\2"),
    (r"\\([*_$|#.+()\[\]~-])", r"\1"),
    (rf"(?:(?<!\bm)(?<!\b[ck]m)|(?![²³])){SUPERSCRIPT_MARK}", rf"{_MARK}\g<0>{_UNMARK}"),
    (
        rf"(?<=[^\s*\v])(?: ?\*{{2,4}}| ?[†‡]{{1,3}}|\*| \*$)\)?(?=$|[\s,.:;{_SWITCHES}])",
        rf"{_MARK}\g<0>{_UNMARK}",
    ),
    (r" (?=[₀-₉])", ""),
    # A lone consonant is no word, unless it is a unit after a number or a digit's placeholder.
    (r"(?<![\w'’./-])(?<!\d )([bcdfghklmnprtvw]) (?=[a-zäöü]{2,4}\.)", r"\1"),
)
_REWRITES = tuple((re.compile(pattern, re.MULTILINE), into) for pattern, into in _MARKUP)
_BROKEN_WORD = re.compile(r"(?<=[a-zäöüß]{2})- ([a-zäöüß]+)")
_BEFORE_BRACKET = re.compile(
    r"(?:(?P<amount>\d[.,]\d\d)\d{1,2}|(?<=[^\W\d_]|[ .€,:])(?<!\d[.,])\d{1,2}"
    r"|(?<= )[a-z]|(?<=[^\W\d_]{3})[a-d])$"
)
_TOKEN = re.compile(rf"{_MARK}[^{_UNMARK}]{{0,60}}{_UNMARK}|[{_SWITCHES}]|[^\s{_SWITCHES}]+")
_RAISED = re.compile(r"(?:\(?(?:\d{1,3}|[A-Za-z]\d?|\*+|[†‡]+)(?:\)|(?=,|\s|$))[,\s]*)+")
_BULLET = re.compile(rf"(?<=\S)\s+(?=[{BULLETS}])")
_DASH_BULLET = re.compile(r"(?<=\S)\s+(?=[-–] [^\W\d_])")
_DASHED_ITEMS = re.compile(r" [-–] [a-zäöü].{1,400}? [-–] [a-zäöü]|: [-–] [^\W\d_]")
_AMOUNT = r"(?:[€$£] ?)?\d{1,4}[.,]\d{2,5}(?: ?€)?"
_STACKED_SUMS = re.compile(rf"({_AMOUNT}(?: ?\+ ?{_AMOUNT})?|[-–])(?: +|$)")
_STACKED_SURCHARGES = re.compile(rf"(\+ ?{_AMOUNT}|[-–])(?: +|$)")
_FUSED_MARK = "a footnote number is fused with the amount, so its last digits are unsure"


def parse_lines(text: str, number: int, doubt: str | None = None) -> tuple[Line, ...]:
    """`number` is that of the text's first line in its file. A vertical tab breaks a line too."""
    lines = []
    for offset, shown, words, marks in _parsed(text):
        if doubt:
            words = tuple(word if word.mark else replace(word, doubt=doubt) for word in words)
        bold = words[0].bold and all(word.bold or word.mark for word in words)
        lines.append(Line(text=shown, words=words, marks=marks, number=number + offset, bold=bold))
    return tuple(lines)


def marks_in(text: str) -> list[str]:
    return [mark for *_, marks in _parsed(text) for mark in marks]


@lru_cache(maxsize=16384)
def _parsed(text: str) -> list[tuple[int, str, tuple[Word, ...], tuple[str, ...]]]:
    if _SCIENTIFIC.fullmatch(text):
        text = _written_out(text)
    if _PLAIN.fullmatch(text):
        return [(0, text, tuple(Word(text=word) for word in text.split()), ())] if text else []
    parsed = []
    style = _Style()
    for offset, line in enumerate(_switched(text).split("\n")):
        for part in _parts(line):
            if words := tuple(style.words(part)):
                marks = tuple(m for word in words if word.mark for m in parse_marks(word.text))
                parsed.append((offset, _shown(words), words, marks))
    return parsed


def _written_out(text: str) -> str:
    """A spreadsheet's 1.7E-01 as 0.17. One that has lost digits, like 4.93E+11, stays as it is."""
    value = Decimal(text.replace(",", "."))
    if value.adjusted() >= len(value.as_tuple().digits):
        return text
    return f"{value:f}".replace(".", "," if "," in text else ".")


def _switched(text: str) -> str:
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = _VARIANT_FORM.sub(lambda form: unicodedata.normalize("NFKC", form[0]), text)
    text = _TAG.sub(lambda tag: _TAG_SWITCHES.get(tag[2].lower(), ("", ""))[bool(tag[1])], text)
    text = re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)
    for pattern, into in _REWRITES:
        text = pattern.sub(into, text)
    text = _BROKEN_WORD.sub(lambda rest: rest[0] if rest[1] in CONJUNCTIONS else rest[1], text)
    return _raise_flat_marks(text) if ")" in text else text


def _raise_flat_marks(text: str) -> str:
    """Find marks that were set down on the line ("Minute1)") by their unopened bracket."""
    pieces = re.split(rf"({_MARK}[^{_UNMARK}]*{_UNMARK}|[()])", text)
    depth = 0
    for index, piece in enumerate(pieces):
        if piece == "(":
            depth += 1
        elif piece == ")" and depth:
            depth -= 1
        elif piece == ")":
            before = pieces[index - 1]
            if found := _BEFORE_BRACKET.search(before, max(0, len(before) - 8)):
                cut = found.end("amount") if found["amount"] else found.start()
                unsure = _SPLIT if found["amount"] else ""
                pieces[index - 1] = f"{before[:cut]}{unsure}{_MARK}{before[cut:]}"
                pieces[index] = f"){_UNMARK}"
    return "".join(pieces)


def _parts(line: str) -> Iterator[str]:
    """The printed lines that a converter ran together."""
    for part in line.split("\v"):
        part = part.strip()
        if part.startswith(("- ", "– ")) or _DASHED_ITEMS.search(part):
            part = _DASH_BULLET.sub("\v", part)
        for item in _BULLET.sub("\v", part).split("\v"):
            yield from _stack(item)


def _stack(text: str) -> list[str]:
    """Amounts that stood one above the other, or the text alone if it is no such stack."""
    pattern = _STACKED_SURCHARGES if text.lstrip("-– ").startswith("+") else _STACKED_SUMS
    values, end = [], 0
    while found := pattern.match(text, end):
        values.append(found[1])
        end = found.end()
    rest = text[end:]
    is_range = [value in "-–" for value in values] == [False, True, False]
    if len(values) < 2 or is_range or (rest and not rest.isalpha()):
        return [text]
    return [*values, rest]


class _Style:
    """The type style in force, which runs on from one line to the next."""

    def __init__(self) -> None:
        self.bold = self.struck = False

    def words(self, text: str) -> Iterator[Word]:
        for token in _TOKEN.finditer(text):
            piece = token[0]
            if piece in (_BOLD, _UNBOLD):
                self.bold = piece == _BOLD
            elif piece in (_STRUCK, _UNSTRUCK):
                self.struck = piece == _STRUCK
            elif piece.startswith(_MARK):
                yield from self._raised(re.sub(f"[{_SWITCHES}]", "", piece))
            elif piece not in (_UNMARK, _SPLIT):
                doubt = _FUSED_MARK if text.startswith(_SPLIT, token.end()) else None
                yield Word(text=piece, bold=self.bold, struck=self.struck, doubt=doubt)

    def _raised(self, text: str) -> Iterator[Word]:
        """Marks, and whatever a converter raised with them by mistake."""
        text = unicodedata.normalize("NFKC", text).strip()
        if marks := _RAISED.match(text):
            yield Word(text=marks[0].replace(" ", ""), mark=True)
        for rest in text[marks.end() if marks else 0 :].split():
            yield Word(text=rest, bold=self.bold, struck=self.struck)


def _shown(words: tuple[Word, ...]) -> str:
    text = " ".join(word.text for word in words if not word.mark)
    return re.sub(r" (?=[,.:;)]{1,2}(?: |$))", "", text)
