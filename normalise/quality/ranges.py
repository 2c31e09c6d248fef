"""Whether an amount is plausible for its unit."""

import re
import tomllib
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from tariffbook.normalise.model import Finding, Price
from tariffbook.normalise.quality.printed import printed
from tariffbook.normalise.quality.report import Severity
from tariffbook.normalise.quality.wording import money

CHECK = "plausible_range"

_VOLUME = re.compile(r"(?:(\d+) )?(kB|MB|GB)")
_MEGABYTES = {"kB": Decimal(1) / 1024, "MB": Decimal(1), "GB": Decimal(1024)}
_NEVER_NEGATIVE = ("second", "minute", "call", "message")


def implausible(price: Price, severity: Severity) -> Finding | None:
    """A finding if no operator would ask this much for the price's unit."""
    if not price.amount or price.per is None or price.kind in ("cap", "minimum_spend"):
        return None
    cost = f"{money(price.amount, price.currency)} per {price.per}"
    if price.amount < 0 and price.kind == "usage" and price.per in _NEVER_NEGATIVE:
        message = f"{cost} is negative; a dash before the amount may have been read as a minus"
        return Finding(check=CHECK, severity=severity, message=message, suggestion=-price.amount)
    ceiling = _ceiling(price.per, price.currency)
    if ceiling is None or price.amount <= ceiling:
        return None
    message = f"{cost} is far above any usual price"
    hundredth = price.amount.scaleb(-2)
    if hundredth > ceiling:
        return Finding(check=CHECK, severity=severity, message=f"{message}; check amount and unit")
    form = printed(price)
    cause = "a decimal comma was lost" if form and not form.decimals else "it is in cents"
    message = f"{message}; if {cause}, it is {money(hundredth)}"
    return Finding(check=CHECK, severity=severity, message=message, suggestion=hundredth)


@cache
def _ceiling(per: str, currency: str | None) -> Decimal | None:
    table = _table()
    scale = next((int(n) for n, codes in table["currencies"].items() if currency in codes), None)
    if scale is None:
        return None
    if volume := _VOLUME.fullmatch(per):
        megabytes = int(volume[1] or 1) * _MEGABYTES[volume[2]]
        return Decimal(table["ceilings"]["MB"]) * megabytes * scale
    return Decimal(table["ceilings"][per]) * scale if per in table["ceilings"] else None


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("ranges.toml").read_text(encoding="utf-8"))
