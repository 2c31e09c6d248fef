"""Finds where a sheet spells out its zones: in cells, paragraphs, footnotes and tables."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from tariffbook.extract.model import Cell, Document, Paragraph, Table
from tariffbook.normalise.folding import squash
from tariffbook.normalise.telephony.tokens import Scanner, Token
from tariffbook.normalise.telephony.words import blank, brackets, one_line, text_of

UNNAMED = "*"
"""The key of a list with no name of its own: "Countries covered", or a whole footnote."""

_BARE_ID = re.compile(r"\d{1,2}|[A-Z]|[IVX]{2,4}")
_AMOUNT = re.compile(r"\d[.,]\d|\d\s?[€$£p]|[€$£]\s?\d")
_NAME_START = re.compile(r"(?<=[^\W\d]{4})\.\s+|\)\.\s+|[;•▪■]\s*")
_ITEM = re.compile(r"[^,;]+")
_LIST_END = re.compile(r"(?<=[^\W\d]{5})\.\s|(?<=[A-Z)]{1}\))\.\s|\.$")
_PLACES = ("country", "part", "home", "rest")
_ZONES = ("zone", "region")
# A longer text before a colon is a sentence, unless it holds the word for a zone.
_WORDS_IN_A_NAME = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Definition:
    """A zone as it is spelt out at one spot of a sheet."""

    name: str
    keys: tuple[str, ...]
    coined: bool = False
    """Its name is the sheet's own, and so a key too."""
    countries: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()
    rest_of_world: bool = False
    unresolved: tuple[str, ...] = ()
    block: int = 0
    page: int | None = None
    mark: str | None = None
    """That of the footnote in which it stands."""


class _Members(NamedTuple):
    countries: tuple[str, ...]
    prefixes: tuple[str, ...]
    rest_of_world: bool
    unresolved: tuple[str, ...]


def find_definitions(document: Document, scanner: Scanner) -> list[Definition]:
    found: list[Definition] = []
    for index, block in enumerate(document.blocks):
        if isinstance(block, Table):
            own, mark = _in_table(block, scanner), None
        else:
            own, mark = _in_paragraph(document, index, block, scanner), block.mark
        found += [replace(zone, block=index, page=block.page, mark=mark) for zone in own]
    return _merged(found, document)


def with_zone_word(text: str, heading: str, scanner: Scanner) -> str:
    """Makes "Zone 2" of a cell that holds "2" under a heading that ends with "Zone"."""
    if _BARE_ID.fullmatch(text) and scanner.words.has(heading, "place", "zone"):
        return f"{heading[: scanner.words.find(heading, 'place')[-1].end]} {text}"
    return text


def _in_paragraph(
    document: Document, index: int, block: Paragraph, scanner: Scanner
) -> Iterator[Definition]:
    text = text_of(block)
    if block.role == "margin":
        return
    if named := list(_in_text(text, scanner)):
        yield from named
    elif (members := _members(text, scanner)) and (
        len(members.countries) > 1 or members.rest_of_world
    ):
        above = document.blocks[index - 1] if index else None
        name = text_of(above) if isinstance(above, Paragraph) and block.mark is None else ""
        if zone := _definition(name, members, scanner, unnamed=bool(members.countries)):
            yield zone


def _in_text(text: str, scanner: Scanner) -> Iterator[Definition]:
    """Each "name: list" of a text, in which a list ends where the next name starts."""
    if not any(token.kind in _PLACES for token in scanner.scan(text).tokens):
        return
    pieces = _with_colons(text, scanner).split(":")
    name = pieces[0]
    for number, piece in enumerate(pieces[1:], 2):
        cut = len(piece) if number == len(pieces) else _name_start(piece, scanner)
        if members := _members(piece[:cut], scanner):
            if zone := _definition(name[_name_start(name, scanner) :], members, scanner):
                yield zone
            name = piece[cut:]
        else:
            # As in "Zone: Europe: France, Spain" and "Zone 1: EU: France, Spain".
            name = f"{name} {piece}" if len(piece.split()) <= _WORDS_IN_A_NAME else piece


def _with_colons(text: str, scanner: Scanner) -> str:
    """Puts a colon where a list follows its zone after a bracket, a dash, a verb or nothing."""
    tokens = [token for token in scanner.scan(text).tokens if token.kind != "idle"]
    colons = []
    for index, token in enumerate(tokens):
        if token.kind not in _ZONES or (token.kind == "zone" and len(token.values) > 1):
            continue
        later = tokens[index + 1 : index + 5]
        first = next((t for t in later if t.kind in ("country", "part", "rest")), None)
        between = {t.kind for t in later if first and t.start < first.start}
        gap = text[token.end : first.start] if first else ":"
        linked = between <= {"pause", "comprises", "covered"} or (
            between == {"including"} and token.kind == "zone"
        )
        if first and linked and not set(gap) & set(":,"):
            colons.append((token.end, first.start))
    for start, end in reversed(colons):
        closing = ")" if text[start:end].count(")") > text[start:end].count("(") else ""
        text = f"{text[:start]}{closing}: {text[end:]}"
    return text


def _name_start(piece: str, scanner: Scanner) -> int:
    """Where, in the text before a colon, the name starts."""
    plain = blank(piece, brackets(piece))
    start = max((match.end() for match in _NAME_START.finditer(plain.rstrip(". "))), default=0)
    terms = [t for t in scanner.words.find(piece) if t.name == "zone" or t.group == "region"]
    first = next((t.start for t in terms if t.start >= start and plain[t.start] != "|"), len(piece))
    pauses = [plain.rfind(pause, start, first) + len(pause) for pause in (", ", ". ", "\n")]
    return max(start, *(pause for pause in pauses if pause > start + 1), 0)


def _members(text: str, scanner: Scanner) -> _Members | None:
    """The countries of a text that is a list of them."""
    text = text[: end.start()] if (end := _LIST_END.search(blank(text, brackets(text)))) else text
    tokens, unknown = scanner.scan(text)
    places = _listed(text, tokens)
    if not places:
        return None
    items = [match.span() for match in _ITEM.finditer(blank(text, brackets(text)))]
    strange = [
        one_line(text[start:end])
        for start, end in items
        if any(start <= word < end for word, _ in unknown)
        and not any(start <= token.start < end for token in tokens if token.kind in _PLACES)
    ]
    lead = text[: places[0].start].split(",")[-1].split()
    led = any(
        t.kind in ("to", "from", "at", "within", *_ZONES) and t.start < places[0].start
        for t in tokens
    )
    if len(strange) > len(places) or len(lead) > 2 or (led and len(places) < 3):
        return None
    return _Members(
        tuple(dict.fromkeys(v for t in places if t.kind in ("country", "home") for v in t.values)),
        tuple(dict.fromkeys(v for t in places if t.kind == "part" for v in t.values)),
        any(token.kind == "rest" for token in places),
        tuple(strange),
    )


def _listed(text: str, tokens: tuple[Token, ...]) -> list[Token]:
    """The places of a list, less those after an "except"."""
    places, excepted_to = [], 0
    for token in tokens:
        if token.kind == "except":
            around = [end for start, end in brackets(text) if start < token.start < end]
            excepted_to = around[0] if around else len(text)
        elif token.kind in _PLACES and token.start >= excepted_to:
            if token.kind != "home" or token.values:
                places.append(token)
    return places


def _definition(
    name: str, members: _Members, scanner: Scanner, unnamed: bool = False
) -> Definition | None:
    name = one_line(name).strip(" .:-–")
    tokens = scanner.scan(name).tokens
    end = next((token.start for token in tokens if token.kind == "including"), len(name))
    keys = [key for t in tokens if t.kind in _ZONES and t.start < end for key in t.values]
    if any(token.kind == "covered" for token in tokens) or (unnamed and not keys):
        keys.append(UNNAMED)
    free = scanner.scan(name).unknown or (
        any(map(str.isdigit, name)) and not any(" " in key for key in keys)
    )
    short = len(name.split()) <= _WORDS_IN_A_NAME and (
        keys or len(members.countries) > 1 or members.rest_of_world
    )
    coined = bool(short and free) and squash(name) not in map(squash, keys)
    keys += [squash(name)] * coined
    return (
        Definition(name=name, keys=tuple(keys), coined=coined, **members._asdict())
        if keys
        else None
    )


def _in_table(table: Table, scanner: Scanner) -> Iterator[Definition]:
    """Zones within a cell, beside their countries in a row, or above them in a column."""
    heads: dict[int, str] = {}
    above: dict[int, tuple[str, bool]] = {}
    cells = sorted(table.cells, key=lambda cell: (cell.row, cell.col))
    for _, group in groupby(cells, lambda cell: cell.row):
        row = [(cell, text_of(cell)) for cell in group]
        priced = any(_AMOUNT.search(text) for _, text in row)
        names: list[tuple[Cell, str]] = []
        lists: list[tuple[Cell, _Members]] = []
        for cell, printed in row:
            text = with_zone_word(printed, heads.setdefault(cell.col, printed), scanner)
            if not any(map(str.isalpha, text)):
                continue
            if named := list(_in_text(text, scanner)):
                yield from named
                above.pop(cell.col, None)
            elif _is_zone_name(text, scanner):
                names.append((cell, text))
            elif (members := _members(text, scanner)) and members.countries != (
                scanner.info.country,
            ):
                lists.append((cell, members))
        if not names and len(lists) == 1 and len(lists[0][1].countries) > 2:
            names = [(cell, text) for cell, text in row[:1] if cell.col < lists[0][0].col]
        if len(names) == len(lists):
            pairs = [(name, members) for (_, name), (_, members) in zip(names, lists, strict=True)]
        else:
            # Between rows that both have prices, one zone simply follows another.
            pairs = [
                (above[c.col][0], m)
                for c, m in lists
                if c.col in above and not (priced and above[c.col][1])
            ]
            above |= {cell.col: (name, priced) for cell, name in names}
        yield from filter(None, (_definition(name, members, scanner) for name, members in pairs))


def _is_zone_name(text: str, scanner: Scanner) -> bool:
    kinds = {token.kind for token in scanner.scan(text).tokens}
    return not kinds.isdisjoint(_ZONES) and kinds.isdisjoint((*_PLACES, "to", "from", "at"))


def _merged(definitions: list[Definition], document: Document) -> list[Definition]:
    """One definition for the countries that a table gives the same zone row by row."""
    groups: dict[tuple[int, tuple[str, ...]], list[Definition]] = defaultdict(list)
    for zone in definitions:
        groups[first_block(document, zone.block), zone.keys].append(zone)
    return [
        replace(
            zones[0],
            block=block,
            countries=tuple(dict.fromkeys(code for zone in zones for code in zone.countries)),
            prefixes=tuple(dict.fromkeys(prefix for zone in zones for prefix in zone.prefixes)),
            rest_of_world=any(zone.rest_of_world for zone in zones),
            unresolved=tuple(dict.fromkeys(name for zone in zones for name in zone.unresolved)),
        )
        for (block, _), zones in groups.items()
    ]


def first_block(document: Document, index: int) -> int:
    """The block with which a table starts, if it runs over pages; else the block itself."""
    for earlier in range(index - 1, -1, -1):
        block = document.blocks[index]
        if not (isinstance(block, Table) and block.continues):
            break
        if isinstance(document.blocks[earlier], Table):
            index = earlier
    return index
