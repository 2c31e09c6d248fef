"""Tells which of a table's values are included quantities, and of what."""

import re
from collections.abc import Iterator

from tariffbook.normalise.increments import lone_increment
from tariffbook.normalise.model import Service
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.coverage import services_in
from tariffbook.normalise.telephony.quantities import (
    VOLUMES,
    Quantity,
    Unit,
    find_quantities,
    unit_of,
)
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.rows import Rows
from tariffbook.normalise.telephony.words import blank, text_of
from tariffbook.normalise.vocabulary import lexicon

_VOLUME_UNIT = re.compile(r"\b([MG])[Bo]\b")
_INCLUDED = ("included", "unlimited")


def included_in(value: Placed, table: Rows, reader: Reader) -> Iterator[Quantity]:
    """What a value includes, each quantity with its unit and services."""
    if value.price is None:
        found = [*_in_value(value, table, reader), *_before_slowing(value, table, reader)]
    elif value.price.kind == "recurring":
        found = list(_in_label(value, table, reader))
    else:
        return
    for quantity in found:
        yield from _pools(quantity)


def without_names(text: str, reader: Reader) -> str:
    """The figure in a name such as "Talk 100" is no quantity, but that in "Surf 5 GB" is one."""
    plans = [(t.start, t.end) for t in reader.scanner.scan(text).tokens if t.kind == "plan"]
    bare = [span for span in plans if not _has_unit(text[slice(*span)], reader)]
    return blank(text, bare, " ").strip()


def _has_unit(name: str, reader: Reader) -> bool:
    return any(quantity.unit for quantity in find_quantities(name, reader.words))


def _in_label(fee: Placed, table: Rows, reader: Reader) -> Iterator[Quantity]:
    """A fee's label may be all that describes what it buys: "1 GB extra data | 5.00"."""
    label = without_names("\n".join(map(text_of, fee.labels)), reader)
    quantities = find_quantities(label, reader.words)
    if not quantities or not (fee.option or fee.plans) or _is_other(label, reader):
        return
    same = [other for other in table.of_option(fee.option) if other.plans == fee.plans]
    repeated = next(other for other in same if other.labels == fee.labels) is not fee
    if repeated or any(any(_in_value(o, table, reader)) for o in same if o.price is None):
        return
    for quantity in quantities:
        if services := quantity.services or _services(quantity, (), fee, table):
            yield quantity._replace(services=services)


def _in_value(value: Placed, table: Rows, reader: Reader) -> Iterator[Quantity]:
    text = without_names(text_of(value.value), reader)
    quantities = find_quantities(text, reader.words)
    if not quantities or lone_increment(text, lexicon(reader.info.language)):
        return
    labels = [without_names(text_of(label), reader) for label in value.labels]
    headers = [without_names(text_of(header), reader) for header in value.headers]
    if not _is_offered(value, text, labels, headers, table, reader):
        return
    heads = labels + headers
    named = next(filter(None, (services_in(head, reader.words) for head in heads)), ())
    for quantity in quantities:
        if quantity.unit is None and not quantity.services:
            quantity = quantity._replace(unit=_headed_unit(heads, named, reader))
        services = quantity.services or _services(quantity, named, value, table)
        is_bare_data = (
            services == ("data",) and quantity.unit is None and quantity.amount is not None
        )
        if services and not is_bare_data:
            yield quantity._replace(services=services)


def _before_slowing(speed: Placed, table: Rows, reader: Reader) -> Iterator[Quantity]:
    """A row of speeds "after 20 GB, slowed to" includes those 20 GB, and all data after them."""
    label = " ".join(passage.text for passage in speed.labels[:1])
    if speed is table.at(speed.row)[0] and reader.words.has(label, "bundle", "slows"):
        for quantity in find_quantities(label, reader.words):
            if quantity.services == ("data",):
                yield from (quantity, quantity._replace(amount=None))


def _headed_unit(heads: list[str], named: tuple[Service, ...], reader: Reader) -> Unit | None:
    """That of a bare number under "Data (GB)" or "Units"."""
    if named == ("data",) and (volume := _VOLUME_UNIT.search(" ".join(heads))):
        return VOLUMES[volume[1].lower()]
    if any(reader.words.has(head, "bundle", "unit") for head in heads):
        return "unit"
    return "minute" if named == ("voice",) else None


def _is_other(text: str, reader: Reader) -> bool:
    """Whether a text is about speeds, terms or increments, and about nothing included."""
    said = reader.words.names(text, "bundle")
    return next((name for name in said if name in ("other", *_INCLUDED)), "") == "other"


def _is_offered(
    value: Placed,
    text: str,
    labels: list[str],
    headers: list[str],
    table: Rows,
    reader: Reader,
) -> bool:
    """Words say that it is included, or it stands among a plan's fees."""

    def included(*texts: str) -> bool:
        return any(reader.words.has(each, "bundle", *_INCLUDED) for each in texts)

    row = table.beside(value)
    # Where columns were lost, a row's only value may stand under the wrong header.
    headed = headers[:1] if row or not included(*labels[:1]) else []
    if any(_is_other(each, reader) for each in (text, *labels[:1], *headed)):
        return False
    if any(o.price and o.price.kind == "usage" and o.plans == value.plans for o in row):
        return included(text, *headers)
    around = (passage.text for passage in (*value.sections[:1], *value.corner))
    is_sold = bool(value.plans or value.option) and table.has_fees
    return is_sold or included(text, *labels, *headers, *around)


def _services(
    quantity: Quantity, named: tuple[Service, ...], value: Placed, table: Rows
) -> tuple[Service, ...]:
    """Those of a quantity that names none itself."""
    if quantity.unit == "unit":
        return tuple(service for service in named if service != "data") or ("voice", "sms")
    if quantity.unit != "minute":
        return named
    # Minutes are time online where all that the same option prices is data.
    own = table.of_option(value.option) if value.option else []
    priced = {other.price.service for other in own if other.price and other.price.service}
    return ("data",) if priced == {"data"} else ("voice",)


def _pools(quantity: Quantity) -> Iterator[Quantity]:
    """Data shares no pool with calls or messages."""
    others = tuple(service for service in quantity.services if service != "data")
    if others:
        yield quantity._replace(services=others, unit=quantity.unit or unit_of(others))
    if "data" in quantity.services and (not others or quantity.amount is None):
        yield quantity._replace(services=("data",), unit=quantity.unit or "MB")
