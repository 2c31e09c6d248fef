"""One row of a rate deck as its prices."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from tariffbook.extract.model import Cell
from tariffbook.normalise.amounts import Denomination, Point, find_amounts
from tariffbook.normalise.decks.columns import MONEY_ROLES, Column, Columns, Row, deck_words
from tariffbook.normalise.increments import find_increments
from tariffbook.normalise.model import Finding, Kind, Place, Price, Reference, SheetInfo
from tariffbook.normalise.telephony.numbers import Dialling, between, find_numbers
from tariffbook.normalise.vocabulary import lexicon
from tariffbook.normalise.wording import other_words, terms

CHECK = "rate_deck"

_KINDS: dict[str | None, Kind] = {"setup": "setup", "initial_cost": "setup", "cap": "cap"}
_PLAIN_AMOUNT = re.compile(r"-?[0-9]{0,9}[.,]?[0-9]{1,15}(?:[eE][-+][0-9]{1,2})?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SECONDS = re.compile(r"([0-9]{1,4})(?:[.,]0+)? ?(?:s|sec|sek|seconds?)?\.?", re.IGNORECASE)
_STEPS = re.compile(r"([0-9]{1,4}) ?[/+*x:-] ?([0-9]{1,4}) ?s?")
_NOTHING = re.compile(r"[-–0.,]*|n/a|any|all", re.IGNORECASE)
_LONGEST_PREFIX = 15


class Billing(NamedTuple):
    first: int | None = None
    step: int | None = None
    per_call: bool = False

    @property
    def increment(self) -> str | None:
        return f"{self.first or self.step}/{self.step}" if self.step else None


@dataclass(frozen=True, slots=True, kw_only=True)
class Deck:
    """What holds for all rows under one header."""

    columns: Columns
    info: SheetInfo
    plans: tuple[str, ...]
    home: Dialling
    as_dialled: bool
    """Whether bare digits are dialled at home, and do not start with a country code."""
    point: Point | None
    legend: Mapping[str, str]
    """What each code in the column of billing methods stands for."""
    increment: str | None
    """The one that the notes give."""
    currency: str | None
    """The one that the user gives."""
    table: int
    page: int


def dialling_text(columns: Columns, row: Row) -> str:
    return columns.text(row, "prefix") or columns.text(row, "number")


def places(deck: Deck, row: Row) -> list[Place]:
    """One for each prefix or number of a row; none if any of them is unreadable."""
    text = re.sub(r"^['^=\"]+|\"$|(?<=\d)\.0$", "", dialling_text(deck.columns, row))
    code = deck.columns.text(row, "country_code").lstrip("+0")
    if re.search(r"\d[eE]\+\d", text):
        return []
    if deck.as_dialled and not code:
        found = find_numbers(text, deck.home, prefixes=bool(deck.columns.all("prefix")))
        return [
            Place(prefixes=(n.digits,)) if n.prefix else Place(numbers=(n.digits,)) for n in found
        ]
    prefixes = [code + digits for part in re.split(r"[,;|/]", text) for digits in _spelt_out(part)]
    prefixes = [re.sub(rf"^(?:00|{deck.home.exit}|011)", "", prefix) for prefix in prefixes]
    if not all(re.fullmatch(rf"[1-9][0-9x]{{0,{_LONGEST_PREFIX}}}", p) for p in prefixes):
        return []
    return [Place(prefixes=(f"+{prefix}",)) for prefix in prefixes]


def _spelt_out(text: str) -> list[str]:
    first, dash, last = re.sub(r"[\s+().]", "", text.lower()).partition("-")
    return (between(first, last) if dash else []) or [(first + last).rstrip("x*%")]


def row_prices(deck: Deck, row: Row, number: int) -> list[Price]:
    """Without their destination. `number` counts the table's rows."""
    billing, doubts = _billing(deck, row)
    doubts += [
        f"{column.title} is {row[column.index].text}, which no price record can hold"
        for column in deck.columns.all("unsupported")
        if column.index in row and not _NOTHING.fullmatch(row[column.index].text)
    ]
    prices = [
        price
        for column in deck.columns.all(*MONEY_ROLES)
        if (price := _price(deck, row, number, column, billing))
    ]
    if not any(price.kind == "usage" for price in prices):
        # With no record at all, a shorter prefix would lend these numbers its price.
        bare = _record(deck, row, number, deck.columns.all("rate")[0])
        prices.insert(0, replace(bare, reference=Reference(text="the deck gives no rate")))
    if any(price.amount and price.kind == "setup" for price in prices):
        prices = _with_initial_cost(deck, prices, billing, doubts)
    return [_doubted(price, *doubts) for price in prices] if doubts else prices


def blocked(price: Price) -> Price:
    return replace(price, amount=None, reference=Reference(text="the destination is blocked"))


def _record(deck: Deck, row: Row, number: int, column: Column) -> Price:
    names = [row[c.index].text for c in deck.columns.all("label") if c.index in row]
    cell = row.get(column.index) or next(iter(row.values()))
    service = column.service or ("sms" if column.per == "message" else "voice")
    usual = "message" if service in ("sms", "mms") else "minute"
    direction = deck.columns.text(row, "direction")
    return Price(
        amount=None,
        per="call" if column.role in _KINDS else column.per or usual,
        service=service,
        vat=column.vat or deck.info.vat,
        plans=deck.plans,
        label=" ".join(dict.fromkeys(names)) or dialling_text(deck.columns, row),
        context=tuple(filter(None, (column.title, deck.info.title))),
        page=deck.page,
        line=cell.lines[0].number,
        raw=cell.text if column.index in row else "",
        table=deck.table,
        row=number,
        column=column.index,
        kind=_KINDS.get(column.role, "usage"),
        direction="in" if direction and deck_words().has(direction, "direction") else "out",
        band=column.band,
    )


def _price(deck: Deck, row: Row, number: int, column: Column, billing: Billing) -> Price | None:
    cell = row.get(column.index)
    if cell is None or cell.text in ("-", "–"):
        return None
    amount, denomination, doubt = _amount(cell, deck.point)
    if column.role != "rate" and amount is not None and amount <= 0:
        return None  # decks write 0 or -1 for "no fee" and "no cap"
    price = _record(deck, row, number, column)
    denomination = denomination or column.denomination
    if amount and denomination and denomination.hundredths:
        amount = amount.scaleb(-2)
    per, increment = price.per, None
    if price.kind == "usage" and billing.per_call:
        per = "call"
    elif price.kind == "usage" and per != "message":
        per = f"{billing.step} seconds" if deck.columns.all("block") and billing.step else per
        increment = billing.increment or deck.increment
    currency = _currency(deck, row, denomination)
    price = replace(price, amount=amount, currency=currency, per=per, increment=increment)
    return _doubted(price, doubt) if doubt else price


def _amount(cell: Cell, point: Point | None) -> tuple[Decimal | None, Denomination | None, str]:
    """Decks mix decimal signs, and no rate has thousands, so a lone sign is a decimal one."""
    text = cell.text
    if _PLAIN_AMOUNT.fullmatch(text):
        grouped = _THOUSANDS.fullmatch(text)
        odd = grouped is not None and point not in (None, grouped[1])
        doubt = f"{text} may be thousands, as the deck's decimal sign is {point!r}" if odd else ""
        return Decimal(text.replace(",", ".")), None, doubt
    found = find_amounts(text, lexicon(None), point or ("," if "," in text else "."))
    known = terms(lexicon(None), text, "currency", "unit", "per_word", "per")
    if len(found) == 1 and found[0].bound == "exact" and not other_words(text, known):
        return found[0].number, found[0].denomination, ""
    return None, None, f"{text[:40]!r} is no amount"


def _currency(deck: Deck, row: Row, denomination: Denomination | None) -> str | None:
    given = deck.columns.text(row, "currency").upper()
    printed = denomination.code if denomination else None
    if printed == "dollar":
        printed = None if (deck.info.currency or "").endswith("D") else "USD"
    listed = {"€": "EUR", "£": "GBP"}.get(given, given if re.fullmatch("[A-Z]{3}", given) else None)
    return deck.currency or listed or printed or deck.info.currency


def _billing(deck: Deck, row: Row) -> tuple[Billing, list[str]]:
    first, method = deck.columns.text(row, "first"), deck.columns.text(row, "method")
    step = deck.columns.text(row, "step") or deck.columns.text(row, "block")
    text = deck.legend.get(method, method)
    billing = _method(text) if method and not step else _steps(first, step)
    if billing is None:
        unread = "/".join(filter(None, (first, step))) or text
        return Billing(), [f"the billing method {unread[:120]!r} is not understood"]
    return billing, []


@lru_cache(maxsize=1024)
def _steps(first: str, step: str) -> Billing | None:
    if both := _STEPS.fullmatch(step):
        return Billing(int(both[1]), int(both[2]))
    if not first and not step:
        return Billing()
    counts = [_SECONDS.fullmatch(text) for text in (first or "0", step)]
    if counts[0] and counts[1]:
        return Billing(int(counts[0][1]), int(counts[1][1])) if int(counts[1][1]) else None
    return None if first else _method(step)


@lru_cache(maxsize=1024)
def _method(text: str) -> Billing | None:
    """A billing method in words. Any word beyond the known ones may change it."""
    said = {term.name: term for term in deck_words().find(text, "method")}
    if not said or other_words(text, said.values()):
        found = find_increments(text, lexicon(None)) if len(text.split()) <= 3 else ()
        return _steps("", found[0].value) if len(found) == 1 and not found[0].of_data else None
    if "call" in said:
        return Billing(per_call=True)
    step = 1 if "second" in said else 60 if "minute" in said else None
    if step is None or "after" not in said:
        return Billing(step, step) if step else None
    after = said["after"].text
    count = int(found_count[0]) if (found_count := re.search("[0-9]{1,4}", after)) else 1
    return Billing(count * (60 if "min" in after.lower() else 1), step)


def _with_initial_cost(
    deck: Deck, prices: list[Price], billing: Billing, doubts: list[str]
) -> list[Price]:
    """An initial cost pays for the initial time, where the deck has a column for that."""
    if not deck.columns.all("initial_cost") or (billing.first or 0) <= 1:
        return prices
    if deck.columns.all("first"):
        return [part for price in prices for part in _after_initial_time(price, billing)]
    if any(price.amount and price.kind == "usage" for price in prices):
        doubts.append(
            f"the deck does not say whether the initial cost pays for the first {billing.first} "
            "seconds or comes on top of them"
        )
    return prices


def _after_initial_time(price: Price, billing: Billing) -> Iterator[Price]:
    if price.kind == "usage" and price.amount:
        yield replace(price, amount=Decimal(0), from_second=0, to_second=billing.first)
        price = replace(price, from_second=billing.first)
    yield price


def _doubted(price: Price, *doubts: str) -> Price:
    findings = (Finding(check=CHECK, severity="review", message=doubt) for doubt in doubts)
    return replace(price, status="review", findings=(*price.findings, *findings))
