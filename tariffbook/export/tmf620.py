"""Prices as TM Forum TMF620 ProductOfferingPrice resources."""

import json
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from typing import Any, BinaryIO
from zoneinfo import ZoneInfo

from tariffbook.archive.model import Edition, Record
from tariffbook.export.model import Omission, never_billed
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.model import Price
from tariffbook.sources.profiles import country

_QUANTITY = re.compile(r"(?:(\d+(?:\.\d+)?) )?(.+)")
_PERIODS = ("day", "week", "month", "quarter", "year")
_USAGE_KINDS = ("usage", "setup", "surcharge", "cap", "day_fee")
_DESCRIPTIVE = ("plans", "service", "also", "vat", "kind", "option")
_BINDING = {
    "increment": "increment",
    "direction": "direction",
    "destination": "destination",
    "visited": "visited place",
    "band": "time band",
    "over_bytes": "size band",
    "up_to_bytes": "size band",
    "from_second": "part of a call",
    "to_second": "part of a call",
    "condition": "condition",
    "counts": "usage that counts",
    "offer": "precedence of an offer",
    "offer_months": "months of an offer",
}
"""The fields that limit when a price holds, for which the standard has no place."""


def write_tmf620(
    records: Sequence[Record], editions: Sequence[Edition], stream: BinaryIO
) -> list[Omission]:
    zones = {edition.id: _time_zone(edition) for edition in editions}
    resources, omissions = [], []
    for record in records:
        if reason := _why_not(record.price):
            omissions.append(Omission.of(record, "left out", reason))
            continue
        resources.append(_json(_resource(record, zones[record.edition])))
        if limits := _limits(record.price):
            reason = f"only a characteristic value holds its {', '.join(limits)}"
            omissions.append(Omission.of(record, "in part", reason))
    stream.write(("[\n" + ",\n".join(resources) + "\n]\n").encode())
    return omissions


def _why_not(price: Price) -> str | None:
    if reason := never_billed(price):
        return reason
    if price.amount is None or price.reference:
        return "it refers to another price"
    if price.currency is None:
        return "its currency is not known"
    return None


def _limits(price: Price) -> list[str]:
    limits = [
        name
        for field, name in _BINDING.items()
        if getattr(price, field) not in (None, "out", False)
    ]
    if price.kind in ("cap", "minimum_spend"):
        limits.append(f"being a {price.kind.replace('_', ' ')}")
    return list(dict.fromkeys(limits))


def _resource(record: Record, zone: tzinfo) -> dict[str, Any]:
    price = record.price
    period = {"startDateTime": _midnight(record.valid_from, zone)}
    if record.valid_to and record.valid_to < date.max:
        period["endDateTime"] = _midnight(record.valid_to + timedelta(days=1), zone)
    return {
        "@type": "ProductOfferingPrice",
        "id": record.id,
        "name": price.label or next(iter(price.context), record.series),
        "description": " / ".join((record.series, *reversed(price.context))),
        "version": record.edition,
        "lifecycleStatus": "Launched",
        "lastUpdate": record.recorded_at.isoformat(),
        "validFor": period,
        "isBundle": False,
        "price": {"unit": price.currency, "value": price.amount},
        **_charging(price),
        "prodSpecCharValueUse": list(_characteristics(price)),
    }


def _charging(price: Price) -> dict[str, Any]:
    quantity = _QUANTITY.fullmatch(price.per or "")
    if quantity is None or price.per == "once":
        return {"priceType": "usage" if price.kind in _USAGE_KINDS else "oneTime"}
    count, unit = Decimal(quantity[1] or 1), quantity[2]
    if unit.removesuffix("s") in _PERIODS and price.kind not in _USAGE_KINDS:
        return {
            "priceType": "recurring",
            "recurringChargePeriodType": unit.removesuffix("s"),
            "recurringChargePeriodLength": int(count),
        }
    return {"priceType": "usage", "unitOfMeasure": {"amount": count, "units": unit}}


def _characteristics(price: Price) -> Iterator[dict[str, Any]]:
    for field in (*_DESCRIPTIVE, *_BINDING):
        if not (value := to_plain(getattr(price, field))):
            continue
        if isinstance(value, dict):
            value = {name: part for name, part in value.items() if part}
        values = value if isinstance(value, list) else [value]
        yield {"name": field, "productSpecCharacteristicValue": [{"value": v} for v in values]}


def _time_zone(edition: Edition) -> tzinfo:
    code = edition.sheet.sheet.country
    name = country(code).timezone if code else None
    return ZoneInfo(name) if name else UTC


def _midnight(day: date, zone: tzinfo) -> str:
    return datetime.combine(day, time(), zone).isoformat()


def _json(value: object) -> str:
    """The standard wants amounts as numbers, which `json` writes only by way of a float."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{name}": {_json(item)}' for name, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_json, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
