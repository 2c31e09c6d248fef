"""What the value cells of a table look like, for text whose cell borders were lost."""

import re
import tomllib
from pathlib import Path

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
CONJUNCTIONS = frozenset(_WORDS["conjunctions"])
SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def _any_of(kind: str) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(_WORDS[kind], key=len, reverse=True)))})"


_CURRENCY = _any_of("currencies")
_NUMBER = r"\d{1,6}(?:[.,'’\u00a0\u202f]\d{3}){0,2}(?:[.,](?:\d{1,6}|[-–]{1,2}))?"
_DECIMAL = r"(?:[1-9]\d{0,2}(?:[.,'’\u00a0\u202f]\d{3})|\d{1,5})[.,](?:\d{2,6}|[-–]{1,2})"
_MARKS = rf"(?: ?(?:[{SUPERSCRIPT_DIGITS}⁾]{{1,8}}|\^\{{[^}}]{{1,20}}\}}|\*{{1,4}}|\d{{1,2}}\)))?"
_UNIT = r"(?:\d{1,4} ?)?[^\W\d_]{1,14}[²³.]?"
_PER = rf"(?: ?/ ?{_UNIT}| {_any_of('per')} {_UNIT}| {_any_of('tails')}){{0,2}}"
_MONEY = rf"(?:\+ ?|-)?(?:{_CURRENCY} ?{_NUMBER}|{_NUMBER} ?{_CURRENCY}|{_DECIMAL})"
_PRICE = rf"(?:{_any_of('qualifiers')} )?{_MONEY}{_MARKS}{_PER}"
_OTHER = (
    rf"(?:{_any_of('qualifiers')} )?\d{{1,3}}/\d{{1,3}}|[-–—](?: ?€)?|{_any_of('values')}"
    rf"|(?P<quantity>{_NUMBER} ?{_any_of('quantities')}"
    rf"|(?:(?<=[):] )|(?<=/\d )|(?<=/\d\d ))\d{{1,3}}(?:[.,]?\d{{3}})?)"
)
_LAST_VALUE = re.compile(rf"(?<!\S)(?:(?P<price>{_PRICE})|{_OTHER}){_MARKS}$", re.IGNORECASE)
_HOURS = re.compile(r"(?<!\S)[0-2]?\d\.[03]0 ?(?:[-–]|[a-zà]{1,3}) ?[0-2]?\d\.[03]0$")
# What OCR makes of a price among others: "059" for 0,59, or "0,55 c/kWh" for cents.
_DAMAGED = re.compile(
    rf"(?<!\S)(?:{_DECIMAL} ?[^\s\d/]{{1,4}}/[^\s\d]{{1,6}}|(?<=\d[.,]\d\d )\d{{3,5}})$"
)
_BARE_NUMBER = re.compile(rf"[+-]?{_NUMBER}|\+?\d[\d ]*|\d[.,]\d+[eE][+-]\d+")
_MEASURE = rf"[1-9]\d{{0,2}}[.,]\d{{3}} (?!(?i:{_CURRENCY}|c)(?![a-z]))[^\W\d]"
_AMOUNT = re.compile(rf"(?<![\w.,])(?!{_MEASURE}){_DECIMAL}(?![.,]?\d)|[€$£] ?\d|\d ?[€$£]")
# No value is longer, and the search from the end of a line must not grow with the line.
_VALUE_CHARACTERS = 64
_MOST_VALUES = 24


def is_value(cell: str) -> bool:
    """Whether a cell holds one value and nothing else."""
    if len(cell) > _VALUE_CHARACTERS:
        return False
    return bool(_BARE_NUMBER.fullmatch(cell) or _LAST_VALUE.match(cell))


def is_price(cell: str) -> bool:
    found = _LAST_VALUE.match(cell) if len(cell) <= _VALUE_CHARACTERS else None
    return bool(found and found["price"])


def is_damaged(value: str) -> bool:
    """Whether one of the values that `peel_values` found is a price that OCR has mangled."""
    return not is_price(value) and has_amount(value) and not _LAST_VALUE.match(value)


def has_amount(text: str) -> bool:
    return _AMOUNT.search(text) is not None


def peel_values(line: str) -> tuple[str, list[str]]:
    """A line's label and the values that end it: "Calls 60/1 0,09 €" has two."""
    label = line.strip()
    values: list[str] = []
    while len(values) < _MOST_VALUES:
        start = max(0, len(label) - _VALUE_CHARACTERS)
        found = _LAST_VALUE.search(label, start) or _DAMAGED.search(label, start)
        if not found or _HOURS.search(label, start):
            break
        if found.groupdict().get("quantity") and any(map(is_price, values)):
            break  # in "Fee for 4 weeks 9,00" it is what the price is for
        if is_price(found[0]) and values and values[0].startswith("+") and found[0][0] != "+":
            values[0] = f"{found[0]} {values[0]}"
        else:
            values.insert(0, found[0])
        label = label[: found.start()].rstrip()
    return label, values
