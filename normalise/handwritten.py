"""The JSON that `extract` prints, edited or written by hand, as a Sheet."""

import json
import re
from collections.abc import Container, Iterator
from dataclasses import fields, is_dataclass, replace
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any, get_args, get_type_hints

from tariffbook.extract.model import Cell, Document, Line, Passage, Table
from tariffbook.normalise.codec import from_plain
from tariffbook.normalise.model import Hints, Kind, Plan, Price, Sheet, SheetInfo
from tariffbook.normalise.placed import Placed
from tariffbook.sources import limits, profiles
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source
from tariffbook.sources.source import text_of

_PERIOD = re.compile(r"week|month|quarter|year|\d+ (days|weeks|months)")
_INCREMENT = re.compile(r"\d{1,6}/[1-9]\d{0,5}|[1-9]\d{0,5} (kB|MB|GB)")
_ROUTE = ("destination", "visited", "direction", "band")
_MOST_DIGITS = 15
_REMEDY = "correct it; `tariffbook extract` shows the form"


def read_sheet_json(source: Source, hints: Hints) -> Sheet:
    """What a price leaves out it takes from its sheet, and the sheet from its country."""
    try:
        plain = _parsed(source)
        _check_names(Sheet, plain, "")
        sheet = from_plain(Sheet, {"sheet": {}} | plain)
        if fault := next(_faults(sheet), None):
            raise ValueError(fault)
    except ValueError as error:
        raise InputError(source.name, str(error), _REMEDY) from None
    info = _info(sheet.sheet, hints)
    prices = tuple(
        _completed(price, given.keys(), sheet.sheet, info, hints)
        for price, given in zip(sheet.prices, plain["prices"], strict=True)
    )
    known = {plan.name for plan in sheet.plans}
    named = dict.fromkeys(name for price in prices for name in price.plans if name not in known)
    plans = (*sheet.plans, *(Plan(name=name) for name in named))
    sheet = replace(sheet, sheet=info, prices=prices, plans=plans)
    unrouted = [
        index
        for index, given in enumerate(plain["prices"])
        if prices[index].service and prices[index].label and not given.keys() & set(_ROUTE)
    ]
    return _routed_by_labels(sheet, unrouted) if unrouted else sheet


def _parsed(source: Source) -> dict[str, Any]:
    try:
        # Numbers with decimals go straight to Decimal: 0.1 never passes through a float.
        plain = json.loads(text_of(source), parse_float=Decimal, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        ends = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        if ends:
            raise InputError(source.name, "the JSON is truncated", "save it again") from None
        raise ValueError(f"line {error.lineno} is not valid JSON ({error.msg})") from None
    except (RecursionError, ArithmeticError):
        raise ValueError("the JSON is nested too deeply, or has a number out of range") from None
    if not isinstance(plain, dict) or not isinstance(plain.get("prices"), list):
        _check_names(Sheet, plain if isinstance(plain, dict) else {}, "")
        raise ValueError('the JSON is no object with a list of "prices"')
    return plain


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        names = [name for name, _ in pairs]
        twice = next(name for name in found if names.count(name) > 1)
        raise ValueError(f"the field {twice!r} stands twice in one object")
    for name, value in pairs:
        if isinstance(value, str) and len(value) > limits.MAX_CELL_CHARACTERS * 4:
            raise ValueError(f"the field {name!r} is longer than any sheet's text")
    return found


def _check_names(kind: type, plain: object, path: str) -> None:
    """Refuse a misspelt field by name, since passing it over would change the price."""
    if isinstance(plain, list):
        for index, item in enumerate(plain):
            _check_names(kind, item if not isinstance(item, list) else None, f"{path}{index}.")
    elif isinstance(plain, dict):
        known = _nested_records(kind)
        for name, value in plain.items():
            if name not in known:
                meant = get_close_matches(name.lower(), known, 1)
                hint = f" (did you mean {meant[0]!r}?)" if meant else ""
                raise ValueError(f"{path}{name[:40]} is no known field{hint}")
            if record := known[name]:
                _check_names(record, value, f"{path}{name}.")


@cache
def _nested_records(kind: type) -> dict[str, Any]:
    """A record's fields, each with the kind of record that it holds, if any."""
    return {
        name: next(filter(is_dataclass, (hint, *get_args(hint))), None)
        for name, hint in get_type_hints(kind).items()
    }


def _faults(sheet: Sheet) -> Iterator[str]:
    info = sheet.sheet
    if info.country and info.country not in profiles.country_codes():
        yield f"sheet.country {info.country!r} is no ISO code such as DE"
    if info.vat_rate is not None and not 0 <= info.vat_rate < 1:
        yield "sheet.vat_rate is a fraction: 0.19 for 19 %"
    if info.valid_from and info.valid_to and info.valid_to < info.valid_from:
        yield "sheet.valid_to lies before sheet.valid_from"
    yield from _currency_faults("sheet", info.currency)
    for index, price in enumerate(sheet.prices):
        yield from _price_faults(f"prices.{index}", price)


def _price_faults(path: str, price: Price) -> Iterator[str]:
    yield from _currency_faults(path, price.currency)
    if price.amount is not None and abs(int(price.amount.as_tuple().exponent)) > _MOST_DIGITS:
        yield f"{path}.amount has more than {_MOST_DIGITS} decimals"
    if price.amount and price.amount.adjusted() >= _MOST_DIGITS:
        yield f"{path}.amount has more than {_MOST_DIGITS} digits"
    if price.increment is not None and not _INCREMENT.fullmatch(price.increment):
        yield f"{path}.increment {price.increment[:40]!r} is not of the form 60/1 or 100 kB"
    for name, place in ("destination", price.destination), ("visited", price.visited):
        for code in set(place.countries if place else ()) - profiles.country_codes():
            yield f"{path}.{name}.countries: {code[:40]!r} is no ISO code such as FR"
    for hours in price.band.hours if price.band else ():
        if not set(hours.days) <= set(range(1, 8)) or not 0 <= hours.start < hours.end <= 1440:
            yield f"{path}.band.hours needs days from 1 to 7, and minutes from 0 up to 1440"


def _currency_faults(path: str, currency: str | None) -> Iterator[str]:
    if currency is not None and not re.fullmatch("[A-Z]{3}", currency):
        yield f"{path}.currency {currency[:40]!r} is no ISO code such as EUR"


def _info(written: SheetInfo, hints: Hints) -> SheetInfo:
    shared = {field.name for field in fields(SheetInfo)} & {field.name for field in fields(Hints)}
    info = replace(written, **{name: value for name in shared if (value := getattr(hints, name))})
    if info.country and not info.currency:
        info = replace(info, currency=profiles.country(info.country).currency)
    return info


def _completed(
    price: Price, given: Container[str], written: SheetInfo, info: SheetInfo, hints: Hints
) -> Price:
    follows_sheet = price.currency in (None, written.currency)
    return replace(
        price,
        currency=info.currency if follows_sheet else price.currency,
        vat=price.vat if "vat" in given else info.vat,
        plans=price.plans or ((hints.plan,) if hints.plan and not price.option else ()),
        kind=price.kind if "kind" in given else _kind(price),
    )


def _routed_by_labels(sheet: Sheet, indices: list[int]) -> Sheet:
    """Read where these prices hold from their words: "Calls to France" is no price at home."""
    from tariffbook.normalise.telephony.interpret import interpret

    bare = replace(sheet, prices=tuple(sheet.prices[index] for index in indices))
    placed = [_as_table_row(price, row) for row, price in enumerate(bare.prices)]
    cells = (Cell(lines=value.labels[0].lines, row=value.row, col=0) for value in placed)
    document = Document(pages=(), blocks=(Table(page=1, cells=tuple(cells)),))
    read = interpret(bare, placed, document).prices
    prices = list(sheet.prices)
    for index, price in zip(indices, read, strict=True):
        prices[index] = replace(prices[index], **{name: getattr(price, name) for name in _ROUTE})
    return replace(sheet, prices=tuple(prices))


def _as_table_row(price: Price, row: int) -> Placed:
    value, label, *context = (
        Passage(lines=(Line(text=text),)) for text in (price.raw, price.label, *price.context)
    )
    return Placed(
        value=value,
        price=price,
        plans=price.plans,
        labels=(label,),
        sections=tuple(context),
        block=0,
        table=row,
        page=1,
        row=row,
        column=1,
    )


def _kind(price: Price) -> Kind:
    if price.per and _PERIOD.fullmatch(price.per):
        return "recurring"
    if price.service:
        return "day_fee" if price.per == "day" else "usage"
    return "other"
