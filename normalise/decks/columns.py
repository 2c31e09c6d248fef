"""What each column of a rate deck holds, by its header or, without one, by its content."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from tariffbook.extract.model import Cell
from tariffbook.normalise.amounts import Denomination
from tariffbook.normalise.model import Band, Service, Vat
from tariffbook.normalise.telephony.countries import country_codes
from tariffbook.normalise.telephony.schedules import find_schedules
from tariffbook.normalise.telephony.words import vocabulary as telephony_words
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon, lexicon

Row = Mapping[int, Cell]

MONEY_ROLES = ("rate", "setup", "initial_cost", "cap")
_DIALLING_ROLES = ("prefix", "number", "country_code")
# In a header that names two things, as "Destination code" does, the earlier role here wins.
_WEAK_ROLES = ("effective", "change", "prefix", "number", "rate", "label", "currency")
_SAMPLE_ROWS = 30


@dataclass(frozen=True, slots=True, kw_only=True)
class Column:
    index: int
    role: str | None
    title: str = ""
    per: str | None = None
    service: Service | None = None
    denomination: Denomination | None = None
    vat: Vat | None = None
    band: Band | None = None


@dataclass(frozen=True, slots=True)
class Columns:
    by_role: Mapping[str | None, Sequence[Column]]

    def all(self, *roles: str | None) -> list[Column]:
        return [column for role in roles for column in self.by_role.get(role, ())]

    def text(self, row: Row, role: str) -> str:
        """What a row has in the first column of a role."""
        columns = self.by_role.get(role)
        cell = row.get(columns[0].index) if columns else None
        return cell.text if cell else ""


@cache
def deck_words() -> Lexicon:
    return lexicon(None, Path(__file__).with_name("vocabularies"))


def columns_of_header(row: Row) -> Columns | None:
    """None unless the row heads a deck, with rates that its words alone tell apart."""
    if len(row) < 2 or any(re.fullmatch(r"[\d.,+]+", cell.text) for cell in row.values()):
        return None
    columns = _grouped([_column(index, cell.text) for index, cell in row.items()])
    rates = columns.all("rate")
    kinds = {(rate.band, rate.vat, rate.service) for rate in rates}
    if not columns.all(*_DIALLING_ROLES) or not rates or len(kinds) < len(rates):
        return None
    # A catalogue has a code and a price too.
    titles = (_spaced(cell.text) for cell in row.values())
    return columns if any(deck_words().has(title, "telephony") for title in titles) else None


def columns_of_content(rows: Sequence[Row]) -> Columns | None:
    """A deck with no header has a prefix, a country's name and a price, in any order."""
    sample = [row for row in rows[:_SAMPLE_ROWS] if len(row) > 1]
    if not sample or any(row.keys() != {0, 1, 2} for row in sample):
        return None
    roles = {}
    for index in range(3):
        texts = [row[index].text for row in sample]
        if all(re.fullmatch(r"\+?[0-9]+", text) for text in texts):
            roles["prefix"] = index
        elif all(re.fullmatch(r"[0-9]+([.,][0-9]+)?", text) for text in texts):
            roles["rate"] = index
        elif 2 * sum(bool(country_codes(text)) for text in texts) >= len(texts):
            roles["label"] = index
    if len(roles) < 3:
        return None
    return _grouped([Column(index=index, role=role) for role, index in roles.items()])


def _grouped(columns: list[Column]) -> Columns:
    by_role: dict[str | None, list[Column]] = {}
    for column in columns:
        by_role.setdefault(column.role, []).append(column)
    return Columns(by_role)


def _spaced(title: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", title)


def _column(index: int, title: str) -> Column:
    text = _spaced(title)
    roles = deck_words().names(text, "column")
    strong = (role for role in roles if role not in _WEAK_ROLES)
    role = next(strong, None) or next((role for role in _WEAK_ROLES if role in roles), None)
    said = mentions(text, lexicon(None))
    if said.currencies and role is None and len(text) <= len("EUR"):
        role = "rate"  # headed by its currency alone
    column = Column(index=index, role=role, title=title)
    if role not in MONEY_ROLES:
        return column
    vat = lexicon(None).first(text, "vat")
    return replace(
        column,
        per=next(iter(said.pers), None),
        service=next(iter(said.services), None),
        denomination=said.currencies[0].denomination if said.currencies else None,
        vat="included" if vat == "included" else "excluded" if vat == "excluded" else None,
        band=_band(text),
    )


def _band(title: str) -> Band | None:
    """Hours as the header gives them. "Peak" alone is a band that cannot be rated."""
    bands = [found.band for found in find_schedules(title, telephony_words(None)) if found.band]
    if len(bands) == 1:
        return bands[0]
    return Band(name=title) if bands or deck_words().has(title, "band") else None
