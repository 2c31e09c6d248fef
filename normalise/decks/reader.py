"""A Document as a rate deck, if that is what it is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

from tariffbook.extract.model import Document, Paragraph, Table
from tariffbook.extract.text.values import has_amount
from tariffbook.normalise.amounts import decimal_point
from tariffbook.normalise.decks.columns import (
    MONEY_ROLES,
    Columns,
    Row,
    columns_of_content,
    columns_of_header,
    deck_words,
)
from tariffbook.normalise.decks.editions import NAME, Entry, editions
from tariffbook.normalise.decks.rows import CHECK, Deck, blocked, dialling_text, places, row_prices
from tariffbook.normalise.facts.vat import vat_in
from tariffbook.normalise.folding import fold
from tariffbook.normalise.increments import find_increments
from tariffbook.normalise.model import Finding, Hints, Plan, Sheet, Unplaced
from tariffbook.normalise.quality.records import check_records
from tariffbook.normalise.sheet import read_prices
from tariffbook.normalise.telephony.numbers import dialling
from tariffbook.normalise.vocabulary import lexicon
from tariffbook.sources.dates import DateOrder, column_order, parse_date, without_time
from tariffbook.sources.errors import InputError

_ROWS_ABOVE_HEADER = 20
# A table with more priced rows that have no prefix is a price list with a column of numbers.
_ROWS_PER_STRAY = 4
_LEGEND = re.compile(r"(\w{1,3}) ?[-–=:] (.+)")


@dataclass
class _Part:
    """The rows under one header."""

    columns: Columns
    page: int
    rows: list[Row] = field(default_factory=list)


def read_deck(document: Document, hints: Hints) -> tuple[Sheet, ...] | None:
    """One sheet for each effective date, oldest first; None if the document is no rate deck."""
    found = _parts(document)
    if found is None:
        return None
    parts, notes = found
    remarks = _remarks(document, notes)
    around = _surroundings(document, remarks, hints)
    unplaced = [item for row in notes for item in _amounts_in(row, parts[0].page)]
    order = column_order(NAME, _dates(parts), hints.date_order)
    entries: list[Entry] = []
    for number, part in enumerate(parts):
        deck = _deck(part, number, around, remarks, hints)
        for index, row in enumerate(part.rows):
            own = _entries(deck, row, index, order)
            entries += own
            unplaced += () if own else [_unreadable(deck, row)]
    findings = (*around.findings, *_warnings(document, parts))
    around = replace(around, unplaced=tuple(unplaced), findings=findings)
    return tuple(map(check_records, _sheets(around, entries, hints)))


def _sheets(around: Sheet, entries: list[Entry], hints: Hints) -> Iterator[Sheet]:
    info = around.sheet
    currencies = {price.currency for entry in entries for price in entry.prices} - {None}
    if len(currencies) == 1:
        info = replace(info, currency=currencies.pop())
    # A date in the title is that of the rows which have none of their own.
    undated = not entries or any(entry.effective is None for entry in entries)
    first = hints.valid_from or (info.valid_from if undated else None)
    lists = list(editions(entries, first)) or [(first, ())]
    for day, prices in lists:
        valid_to = info.valid_to if day == lists[-1][0] else None
        yield replace(around, sheet=replace(info, valid_from=day, valid_to=valid_to), prices=prices)


def _parts(document: Document) -> tuple[list[_Part], list[Row]] | None:
    """The deck's rows by header, and the rows that are notes. None if other tables hold prices."""
    parts: list[_Part] = []
    notes: list[Row] = []
    for table in (block for block in document.blocks if isinstance(block, Table)):
        rows: list[Row] = [
            {cell.col: cell for cell in cells}
            for _, cells in groupby(table.cells, key=lambda cell: cell.row)
        ]
        columns, above, body = _find_header(rows)
        if columns is None and table.continues and parts:
            columns, above, body = parts[-1].columns, [], rows
        if any(map(_has_amount, above)):
            return None
        notes += above
        if columns:
            parts.append(_Part(columns, table.page))
            for row in (row for row in body if not _is_total(columns, row)):
                (parts[-1].rows if _is_dialled(columns, row) else notes).append(row)
    dialled = sum(len(part.rows) for part in parts)
    return (parts, notes) if dialled > _ROWS_PER_STRAY * sum(map(_has_amount, notes)) else None


def _find_header(rows: list[Row]) -> tuple[Columns | None, list[Row], list[Row]]:
    """A table's columns if it is a deck, with the rows above its header and those below."""
    for index, row in enumerate(rows[:_ROWS_ABOVE_HEADER]):
        if columns := columns_of_header(row):
            return columns, rows[:index], rows[index + 1 :]
    columns = columns_of_content(rows)
    return (columns, [], rows) if columns else (None, rows, [])


def _has_amount(row: Row) -> bool:
    return any(has_amount(cell.text) for cell in row.values())


def _remarks(document: Document, notes: list[Row]) -> list[str]:
    text = [block.text for block in document.blocks if isinstance(block, Paragraph)]
    return text + [cell.text for row in notes for cell in row.values()]


def _is_total(columns: Columns, row: Row) -> bool:
    return fold(columns.text(row, "label")).rstrip(":") in deck_words().phrases("row", "total")


def _is_dialled(columns: Columns, row: Row) -> bool:
    text = dialling_text(columns, row) or columns.text(row, "country_code")
    return bool(re.match(r"\W{0,3}\d", text)) and not re.search(r"[^\W\dxX]{2}", text)


def _surroundings(document: Document, remarks: list[str], hints: Hints) -> Sheet:
    """The title, operator, date, currency and VAT, read from the text as on any other sheet."""
    text = tuple(block for block in document.blocks if isinstance(block, Paragraph))
    sheet, _ = read_prices(replace(document, blocks=text), hints)
    info = replace(sheet.sheet, vat=sheet.sheet.vat or vat_in(" | ".join(remarks), lexicon(None)))
    plans = (Plan(name=hints.plan),) if hints.plan else ()
    return Sheet(sheet=info, plans=plans, findings=sheet.findings, pages=sheet.pages)


def _deck(part: _Part, number: int, around: Sheet, remarks: list[str], hints: Hints) -> Deck:
    _check_thousands(part)
    columns = part.columns
    money = [column.index for column in columns.all(*MONEY_ROLES)]
    legend = {found[1]: found[2] for text in remarks if (found := _LEGEND.fullmatch(text))}
    general = {
        increment.value
        for text in remarks
        if not _LEGEND.fullmatch(text)
        for increment in find_increments(text, lexicon(None))
    }
    return Deck(
        columns=columns,
        info=around.sheet,
        plans=tuple(plan.name for plan in around.plans),
        home=dialling(around.sheet.country),
        as_dialled=_is_as_dialled(part),
        point=decimal_point(row[at].text for row in part.rows for at in money if at in row),
        legend=legend,
        increment=general.pop() if len(general) == 1 else None,
        currency=hints.currency,
        table=number,
        page=part.page,
    )


def _check_thousands(part: _Part) -> None:
    """In a column with no long prefix written plainly, 5,999 may be one prefix or two."""
    texts = {dialling_text(part.columns, row): row for row in reversed(part.rows)}
    grouped = [text for text in texts if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text)]
    if grouped and not any(re.search(r"\d{4}", text) for text in texts):
        raise InputError(
            NAME,
            f"{grouped[-1]} in line {_line(texts[grouped[-1]])} may be one prefix or a list",
            "export the column as text, or put a space after the commas of lists",
        )


def _is_as_dialled(part: _Part) -> bool:
    """A deck of national prefixes shows their trunk zero; one of service numbers says "number"."""
    texts = [dialling_text(part.columns, row) for row in part.rows]
    if any(re.match(r"0(?!0|11)", text) for text in texts):
        return not any(re.fullmatch(r"[1-9]\d?", text) for text in texts)
    return not part.columns.all("prefix") and not any(len(text) <= 2 for text in texts)


def _dates(parts: list[_Part]) -> dict[str, int]:
    dates: dict[str, int] = {}
    for part in parts:
        for column in part.columns.all("effective", "until"):
            for cell in (row[column.index] for row in part.rows if column.index in row):
                dates.setdefault(without_time(cell.text), cell.lines[0].number or 0)
    return dates


def _entries(deck: Deck, row: Row, index: int, order: DateOrder | None) -> list[Entry]:
    effective, ends = (_date(deck, row, role, order) for role in ("effective", "until"))
    change = deck_words().first(deck.columns.text(row, "change"), "change")
    prices = [] if change == "removed" else row_prices(deck, row, index)
    prices = list(map(blocked, prices[:1])) if change == "blocked" else prices
    return [
        Entry(
            place=place,
            effective=effective,
            prices=tuple(replace(price, destination=place, ends=ends) for price in prices),
        )
        for place in places(deck, row)
    ]


def _date(deck: Deck, row: Row, role: str, order: DateOrder | None) -> date | None:
    text = deck.columns.text(row, role)
    if not re.search("[1-9]", text):
        return None  # empty, "immediate" or a database's 0000-00-00
    if day := parse_date(without_time(text), order):
        return day
    cause = f"{text[:40]!r} in line {_line(row)} is no date"
    raise InputError(NAME, cause, "write it as 2024-01-31")


def _line(row: Row) -> int | None:
    return next(iter(row.values())).lines[0].number


def _unreadable(deck: Deck, row: Row) -> Unplaced:
    text = dialling_text(deck.columns, row)
    if re.search(r"\d[eE]\+\d", text):
        raise InputError(
            NAME,
            f"the prefix {text} in line {_line(row)} lost digits when a spreadsheet made it "
            "scientific notation",
            "export the column as text",
        )
    reason = f"{text[:40]!r} is no prefix or number"
    return Unplaced(
        raw=deck.columns.text(row, "rate"), reason=reason, page=deck.page, line=_line(row)
    )


def _amounts_in(row: Row, page: int) -> Iterator[Unplaced]:
    for cell in row.values():
        if has_amount(cell.text):
            yield Unplaced(
                raw=cell.text, reason="its row has no prefix", page=page, line=_line(row)
            )


def _warnings(document: Document, parts: list[_Part]) -> list[Finding]:
    unread = {column.title: None for part in parts for column in part.columns.all(None)}
    messages = [*document.notices, *(f"the column {title!r} was not read" for title in unread)]
    if any(
        re.search(r"[T ](?!0?0:00(?::00)?\b)\d\d?:\d\d", part.columns.text(row, "effective"))
        for part in parts
        if part.columns.all("effective")
        for row in part.rows
    ):
        messages.append("rates change at the start of their effective day, whatever time is given")
    return [Finding(check=CHECK, severity="warning", message=message) for message in messages]
