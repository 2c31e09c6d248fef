"""Included quantities as sheets print them: "1.000", "5 GB", "100 mins", "unlimited texts"."""

import re
from decimal import Decimal
from typing import Literal, NamedTuple

from tariffbook.normalise.amounts import parse_number
from tariffbook.normalise.model import Service
from tariffbook.normalise.telephony.coverage import services_in
from tariffbook.normalise.vocabulary import Lexicon

Unit = Literal["minute", "message", "unit", "kB", "MB", "GB"]

_NUMBER = re.compile(r"(?<![\w.,/:€$£-])(\d{1,3}(?:[ '’]\d{3})+|\d+(?:[.,]\d+)?)(?![\d/:%]|[.,]\d)")
_VOLUME = re.compile(r"\s?([kKMG])(?:B|b|o|Byte)\b(?!/s)")
VOLUMES: dict[str, Unit] = {"k": "kB", "m": "MB", "g": "GB"}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_ITEM_END = re.compile(r"[,;+&\n]|\d")
_MINUTES_IN_AN_HOUR = 60
# As in "500 UK minutes": how many words may stand between a number and its unit.
_WORDS_BEFORE_A_UNIT = 2


class Quantity(NamedTuple):
    """`amount` is None for unlimited. What the text does not say is None or empty."""

    amount: Decimal | None
    unit: Unit | None = None
    services: tuple[Service, ...] = ()
    start: int = 0


def find_quantities(text: str, words: Lexicon) -> list[Quantity]:
    """Those with a unit; or the one without, if the text starts with it."""
    found = [_counted(match, words) for match in _NUMBER.finditer(text)]
    for term in words.find(text, "bundle"):
        if term.name == "unlimited":
            end = _ITEM_END.search(text, term.end)
            after = text[term.end : end.start() if end else None]
            before = _ITEM_END.split(text[: term.end])[-1]
            services = services_in(after, words) or services_in(before, words)
            found.append(Quantity(None, None, services, term.start))
    known = [quantity for quantity in found if quantity]
    worded = [quantity for quantity in known if quantity.unit or quantity.services]
    return worded or [quantity for quantity in known if not text[: quantity.start].strip()]


def unit_of(services: tuple[Service, ...]) -> Unit:
    """The unit in which those services are counted where the sheet names none."""
    if "voice" in services:
        return "unit" if len(services) > 1 else "minute"
    return "MB" if "data" in services else "message"


def _counted(match: re.Match[str], words: Lexicon) -> Quantity | None:
    grouped = _THOUSANDS.fullmatch(match[0])
    parsed = parse_number(match[0], "," if grouped and grouped[1] == "." else ".")
    if parsed is None:
        return None
    text, amount, start = match.string, parsed[0], match.start()
    if volume := _VOLUME.match(text, match.end()):
        return Quantity(amount, VOLUMES[volume[1].lower()], ("data",), start)
    end = _ITEM_END.search(text, match.end())
    after = text[match.end() : end.start() if end else None]
    units = [
        t for t in words.find(after, "bundle") if t.name in ("minute", "hour", "message", "unit")
    ]
    if not units or len(after[: units[0].start].split()) > _WORDS_BEFORE_A_UNIT:
        return (
            None
            if words.find(after[:12], "measure") or parsed[1]
            else Quantity(amount, start=start)
        )
    if units[0].name == "hour":
        return Quantity(amount * _MINUTES_IN_AN_HOUR, "minute", (), start)
    if units[0].name == "unit":
        return Quantity(amount, "unit", (), start)
    if units[0].name == "message":
        return Quantity(amount, "message", services_in(after, words) or ("sms",), start)
    pooled = "sms" in services_in(after, words)
    return Quantity(
        amount, "unit" if pooled else "minute", ("voice", "sms") if pooled else (), start
    )
