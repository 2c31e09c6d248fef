"""Tells which of a table's values are included quantities, and of what."""

import re
from collections.abc import Iterator, Sequence

from tariffbook.normalise.increments import lone_increment
from tariffbook.normalise.model import Service
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.coverage import services_in
from tariffbook.normalise.telephony.quantities import VOLUMES, Quantity, find_quantities, unit_of
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import blank, text_of
from tariffbook.normalise.vocabulary import lexicon

_VOLUME_UNIT = re.compile(r"\b([MG])[Bo]\b")


def included_in(value: Placed, table: Sequence[Placed], reader: Reader) -> Iterator[Quantity]:
    """What a value includes, each quantity with its unit and services."""
    if value.price is None:
        found = _in_value(value, table, reader)
    elif value.price.kind == "recurring":
        found = _in_label(value, table, reader)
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


def _in_label(fee: Placed, table: Sequence[Placed], reader: Reader) -> Iterator[Quantity]:
    """A fee's label may be all that describes what it buys: "1 GB extra data | 5.00"."""
    same = [other for other in table if (other.option, other.plans) == (fee.option, fee.plans)]
    if not fee.labels or not (fee.option or fee.plans):
        return
    if any(other.price is None and any(_in_value(other, table, reader)) for other in same):
        return
    if next(other for other in same if other.labels == fee.labels) is not fee:
        return
    label = without_names("\n".join(map(text_of, fee.labels)), reader)
    for quantity in find_quantities(label, reader.words) if not _is_other(label, reader) else ():
        if services := quantity.services or _services(quantity, (), fee, table):
            yield quantity._replace(services=services)


def _in_value(value: Placed, table: Sequence[Placed], reader: Reader) -> Iterator[Quantity]:
    text = without_names(text_of(value.value), reader)
    labels = [without_names(text_of(label), reader) for label in value.labels]
    headers = [without_names(text_of(header), reader) for header in value.headers]
    heads = [head for head in labels + headers if head]
    if any(_is_other(head, reader) for head in (text, *labels[:1])):
        return
    # Where columns were lost, a row's only value may stand under the wrong header.
    alone = not any(o is not value and (o.page, o.row) == (value.page, value.row) for o in table)
    sure = alone and any(reader.words.has(label, "bundle", "included") for label in labels[:1])
    if any(_is_other(header, reader) for header in headers[:1]) and not sure:
        return
    if lone_increment(text, lexicon(reader.info.language)) or not _is_offered(
        value, [text, *heads], table, reader
    ):
        return
    named = next(filter(None, (services_in(head, reader.words) for head in heads)), ())
    pooled = any(reader.words.has(head, "bundle", "unit") for head in heads)
    for quantity in find_quantities(text, reader.words):
        if pooled and quantity.unit is None:
            quantity = quantity._replace(unit="unit")
        services = quantity.services or _services(quantity, named, value, table)
        if services == ("data",) and quantity.unit is None and quantity.amount is not None:
            # A bare number under a heading such as "Data (GB)".
            unit = _VOLUME_UNIT.search(" ".join(heads))
            quantity, services = (
                (quantity._replace(unit=VOLUMES[unit[1].lower()]), services)
                if unit
                else (quantity, ())
            )
        if services:
            yield quantity._replace(services=services)


def _is_other(head: str, reader: Reader) -> bool:
    """Whether a heading is that of speeds, terms or increments, and of nothing included."""
    said = reader.words.names(head, "bundle")
    return (
        next((name for name in said if name in ("other", "included", "unlimited")), "") == "other"
    )


def _is_offered(value: Placed, texts: list[str], table: Sequence[Placed], reader: Reader) -> bool:
    """Words say that it is included, or it stands for a plan in a row that prices no usage."""
    around = [*texts, *(passage.text for passage in (*value.sections[:1], *value.corner))]
    prices = [
        other.price
        for other in table
        if other.price and (other.page, other.row) == (value.page, value.row)
    ]
    if any(price.kind == "usage" and price.plans == value.plans for price in prices):
        return any(
            reader.words.has(text, "bundle", "included", "unlimited")
            for text in [texts[0], *texts[1 + len(value.labels) :]]
        )
    return bool(value.plans or value.option) or any(
        reader.words.has(text, "bundle", "included", "unlimited") for text in around
    )


def _services(
    quantity: Quantity, named: tuple[Service, ...], value: Placed, table: Sequence[Placed]
) -> tuple[Service, ...]:
    """Those of a quantity that names none itself."""
    if quantity.unit == "unit":
        return tuple(service for service in named if service != "data") or ("voice", "sms")
    if quantity.unit != "minute":
        return named
    # Minutes are time online where all that the same option prices is data.
    priced = {
        o.price.service for o in table if o.price and o.price.service and o.option == value.option
    }
    return ("data",) if value.option and priced == {"data"} else ("voice",)


def _pools(quantity: Quantity) -> Iterator[Quantity]:
    """Data shares no pool with calls or messages."""
    others = tuple(service for service in quantity.services if service != "data")
    if others:
        yield quantity._replace(services=others, unit=quantity.unit or unit_of(others))
    if "data" in quantity.services and (not others or quantity.amount is None):
        yield quantity._replace(services=("data",), unit=quantity.unit or "MB")
