"""Finds where a sheet spells out its zones: in cells, paragraphs, footnotes and tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from tariffbook.extract.model import Document, Paragraph, Table
from tariffbook.normalise.folding import squash
from tariffbook.normalise.telephony.lists import (
    COUNTRIES_IN_A_LIST,
    PLACES,
    PREPOSITIONS,
    WORDS_IN_A_NAME,
    ZONES,
    Members,
    members_of,
    named_lists,
)
from tariffbook.normalise.telephony.tokens import Scanner
from tariffbook.normalise.telephony.words import first_block, one_line, text_of

UNNAMED = "*"
"""The key of a list with no name of its own: "Countries covered", or a whole footnote."""

_BARE_ID = re.compile(r"\d{1,2}|[A-Z]|[IVX]{2,4}")

_Named = tuple[str, Members]


@dataclass(frozen=True, slots=True, kw_only=True)
class Definition:
    """A zone as it is spelt out at one spot of a sheet."""

    name: str
    members: Members
    keys: tuple[str, ...] = ()
    coined: bool = False
    """Its name is the sheet's own, and so a key too."""
    block: int = 0
    page: int | None = None
    mark: str | None = None
    """That of the footnote in which it stands."""


def find_definitions(document: Document, scanner: Scanner) -> list[Definition]:
    """The countries that a table gives the same zone, row by row, make one definition."""
    found: dict[tuple[int, tuple[str, ...]], Definition] = {}
    for index, block in enumerate(document.blocks):
        if isinstance(block, Table):
            zones = (_definition(*named, scanner) for named in _in_table(block, scanner))
        else:
            zones = (
                replace(z, mark=block.mark) for z in _in_paragraph(document, index, block, scanner)
            )
        for zone in (zone for zone in zones if zone.keys):
            zone = replace(zone, block=first_block(document, index), page=block.page)
            first = found.setdefault((zone.block, zone.keys), zone)
            found[zone.block, zone.keys] = replace(first, members=first.members | zone.members)
    return list(found.values())


def with_zone_word(text: str, heading: str, scanner: Scanner) -> str:
    """Makes "Zone 2" of a cell that holds "2" under a heading that ends with "Zone"."""
    if _BARE_ID.fullmatch(text) and scanner.words.has(heading, "place", "zone"):
        return f"{heading[: scanner.words.find(heading, 'place')[-1].end]} {text}"
    return text


def _definition(name: str, members: Members, scanner: Scanner) -> Definition:
    """With the keys by which labels may refer to it; none if the name is not that of a zone."""
    name = one_line(name).strip(" .:-–")
    tokens, unknown = scanner.scan(name)
    end = next((token.start for token in tokens if token.kind == "including"), len(name))
    keys = [key for t in tokens if t.kind in ZONES and t.start < end for key in t.values]
    keys += [UNNAMED] * any(token.kind == "covered" for token in tokens)
    numbered = any(token.kind == "zone" for token in tokens)
    own_words = unknown or (any(map(str.isdigit, name)) and not numbered)
    plausible = keys or len(members.countries) > 1 or members.rest_of_world
    coined = bool(own_words and plausible) and len(name.split()) <= WORDS_IN_A_NAME
    keys += [squash(name)] * coined
    return Definition(name=name, members=members, keys=tuple(keys), coined=coined)


def _in_paragraph(
    document: Document, index: int, block: Paragraph, scanner: Scanner
) -> list[Definition]:
    """A paragraph that is only a list has its name in the line above, or has none."""
    text = "" if block.role == "margin" else text_of(block)
    if named := list(named_lists(text, scanner)):
        return [_definition(name, members, scanner) for name, members in named]
    members = members_of(text, scanner)
    if members is None or not (len(members.countries) > 1 or members.rest_of_world):
        return []
    above = document.blocks[index - 1] if index else None
    name = text_of(above) if isinstance(above, Paragraph) and _heads(above, block) else ""
    zone = _definition(name, members, scanner)
    if members.countries and not any(t.kind in ZONES for t in scanner.scan(name).tokens):
        zone = replace(zone, keys=tuple(dict.fromkeys((*zone.keys, UNNAMED))))
    return [zone]


def _heads(name: Paragraph, block: Paragraph) -> bool:
    """The paragraph before a list may be the foot of the column to its left, and so another's."""
    lower = name.box and block.box and name.page == block.page and name.box.top > block.box.top + 2
    return block.mark is None and not lower


def _in_table(table: Table, scanner: Scanner) -> Iterator[_Named]:
    """Zones within a cell, beside their countries in a row, or above them in a column."""
    heads: dict[int, str] = {}
    above: dict[int, tuple[str, bool]] = {}
    cells = sorted(table.cells, key=lambda cell: (cell.row, cell.col))
    for _, group in groupby(cells, lambda cell: cell.row):
        printed = {cell.col: text_of(cell) for cell in group}
        row = {c: with_zone_word(t, heads.setdefault(c, t), scanner) for c, t in printed.items()}
        whole, names, lists = _sorted_out(row, scanner)
        priced = any(text and column not in {*names, *lists} for column, text in row.items())
        yield from (zone for named in whole.values() for zone in named)
        above = {c: name for c, name in above.items() if c in lists or not row.get(c)}
        if len(names) == len(lists):
            yield from zip(names.values(), lists.values(), strict=True)
            continue
        for column, members in lists.items():
            # A priced row may simply be the next zone, or the rest of the world.
            if column in above and not (priced and (above[column][1] or members.rest_of_world)):
                yield above[column][0], members
        above |= {column: (name, priced) for column, name in names.items()}


def _sorted_out(
    row: dict[int, str], scanner: Scanner
) -> tuple[dict[int, list[_Named]], dict[int, str], dict[int, Members]]:
    """By column: the cells that hold a zone's name and its list, a name alone, and a list alone."""
    whole, names, lists = {}, {}, {}
    for column, text in row.items():
        if not any(map(str.isalpha, text)):
            continue
        kinds = {token.kind for token in scanner.scan(text).tokens}
        if named := list(named_lists(text, scanner)):
            whole[column] = named
        elif not kinds.isdisjoint(ZONES) and kinds.isdisjoint(PLACES + PREPOSITIONS):
            names[column] = text
        elif (members := members_of(text, scanner)) and members.countries != (
            scanner.info.country,
        ):
            lists[column] = members
    first = min(row)
    long = [c for c, members in lists.items() if len(members.countries) >= COUNTRIES_IN_A_LIST]
    if not names and len(lists) == len(long) == 1 and first < long[0]:
        names[first] = row[first]
    return whole, names, lists
