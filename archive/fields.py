"""A person's values for the fields of a price or an allowance, checked and made JSON."""

import dataclasses
import difflib
import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from tariffbook.normalise.codec import from_plain, to_plain
from tariffbook.normalise.model import Allowance, Price
from tariffbook.sources.errors import UsageError

_SET_BY_VERDICT = ("status", "findings")
_FIGURES = ("amount", "quantity")
_FIGURE = re.compile(r"-?\d{1,15}([.,]\d{1,15})?", re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
_FORMS = {
    "currency": (re.compile(r"[A-Z]{3}"), "EUR"),
    "increment": (re.compile(r"[1-9]\d*/[1-9]\d*|[1-9]\d*(\.\d+)? (kB|MB|GB)"), "60/1 or 100 kB"),
}


def checked_fields(value: Price | Allowance, given: Mapping[str, object]) -> dict[str, Any]:
    """Take JSON values, records, or text as typed: "4,90", "A; B" for a list, "" for none."""
    plain = to_plain(value)
    names = [name for name in plain if name not in _SET_BY_VERDICT]
    defaults = {field.name: field.default for field in dataclasses.fields(value)}
    changes = {}
    for name, wanted in given.items():
        if name not in names:
            near = difflib.get_close_matches(name, names, n=1)
            remedy = f"did you mean {near[0]}?" if near else f"choose from {', '.join(names)}"
            raise UsageError(f"{name}: no field that can be set; {remedy}")
        changes[name] = _plain(name, wanted, plain[name], defaults[name])
    try:
        result = from_plain(type(value), plain | changes)
    except ValueError as fault:
        raise UsageError(f"{fault}; docs/records.md lists what each field takes") from None
    return {name: to_plain(getattr(result, name)) for name in changes}


def _plain(name: str, wanted: object, held: object, default: object) -> object:
    if isinstance(wanted, str):
        wanted = wanted.strip()
    if wanted is None or wanted in ("", "null"):
        return None if default is dataclasses.MISSING else to_plain(default)
    if name in _FIGURES:
        return _figure(name, wanted)
    if name in _FORMS and not _FORMS[name][0].fullmatch(str(wanted)):
        raise UsageError(f"{name} {wanted}: not understood; write it like {_FORMS[name][1]}")
    if not isinstance(wanted, str):
        return to_plain(wanted)
    if wanted.startswith(("{", "[")) and not isinstance(held, str):
        try:
            return json.loads(wanted)
        except ValueError as fault:
            raise UsageError(f"{name}: not valid JSON ({fault}); check the quotes") from None
    if isinstance(held, list):
        return [part.strip() for part in wanted.split(";") if part.strip()]
    return wanted


def _figure(name: str, wanted: object) -> str:
    if isinstance(wanted, float):
        raise UsageError(f'{name} {wanted}: a float is not exact; give text, as "{wanted}"')
    text = format(wanted, "f") if isinstance(wanted, Decimal) else str(wanted)
    if not _FIGURE.fullmatch(text) or (name == "quantity" and text.startswith("-")):
        raise UsageError(f"{name} {text}: not a plain number; write it like 4.90, with no unit")
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
        raise UsageError(f"{name} {text}: the comma is ambiguous; write {readings}")
    return text.replace(",", ".")
