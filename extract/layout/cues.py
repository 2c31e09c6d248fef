"""What the shape of a text says about its place, in any language."""

import re
from collections.abc import Iterable
from functools import lru_cache

_CURRENCY = "€$£¥₣₹₺₽¢"
_CURRENCY_SIGN = re.compile(rf"[{_CURRENCY}]")
_AMOUNT = re.compile(
    rf"(?<![\d.,])\d+(?:(?:[.']\d{{3}})*,|(?:[,']\d{{3}})*\.)(?:\d{{2,6}}(?![.,]?\d)|[-–—])"
    rf"|[{_CURRENCY}] ?\d|\d ?[{_CURRENCY}]|\d(?:p|c| ?ct| [A-Z]{{3}})\b(?<!SMS)(?<!MMS)"
)
# Thousands of a measure, as in the tier "0 - 5.000 kWh", only look like a sum with decimals.
_THOUSANDS = r"\d{1,3}(?:[.,']\d{3})+"
_MEASURED = re.compile(rf"(?<![\d.,])(?:{_THOUSANDS} ?[-–] ?)?{_THOUSANDS} ?(?:[kM]Wh?|m[³3])\b")
_BLANK = re.compile(r"[-–—−†‡#*•✓✔✗×xX]{1,3}|\(?[nN][./]?[aA]\.?\)?")
_YEARS = re.compile(r"(?:19|20)\d\d(?:[-–/]\d{2,4})?")
_BULLET = re.compile(r"[•·▪■□●○◦‣►▶➢➤❖♦◆✓✔☐☒o§*†‡–—-]|\*{2,5}")
_ENUMERATOR = re.compile(r"\(?(?:\d{1,3}|[A-Za-z]|[ivx]{2,4}|\*+)\)|(?:\d{1,2}|[a-z]|[IVX]+)\.")
_LEADER = re.compile(r"[.…·_]+|[-=]{5,}")


def has_currency(text: str) -> bool:
    return bool(_CURRENCY_SIGN.search(text))


def is_currency(text: str) -> bool:
    return len(text) == 1 and text in _CURRENCY


def is_money_unit(text: str) -> bool:
    """Such as "€/month", which never starts a row."""
    return is_currency(text[:1]) and text[1:].lstrip().startswith("/")


@lru_cache(maxsize=8192)
def is_amount(text: str) -> bool:
    """A sum with decimals or a currency, near the start of at most a few words."""
    words = text.split()
    if len(words) > 6:
        return False
    words = _MEASURED.sub(lambda match: re.sub("[.,']", "", match[0]), text).split()
    return bool(_AMOUNT.search(" ".join(words[: 3 if len(words) < 5 else 2])))


@lru_cache(maxsize=8192)
def is_value(text: str) -> bool:
    """What a table's body holds, unlike its labels: a figure with its unit, or a dash for none."""
    if not any(map(str.isdigit, text)):
        return is_blank(text)
    letters = sum(map(str.isalpha, text))
    return letters <= 2 or is_amount(text) or (text[0].isdigit() and text.count(" ") == 1)


def is_blank(text: str) -> bool:
    """A dash, a tick or the like in place of a figure."""
    return bool(_BLANK.fullmatch(text))


def is_figure(text: str) -> bool:
    """One word that is a number and no more."""
    return any(map(str.isdigit, text)) and not any(map(str.isalpha, text))


def is_year(text: str) -> bool:
    return bool(_YEARS.fullmatch(text))


def is_bullet(text: str) -> bool:
    return bool(_BULLET.fullmatch(text))


def is_enumerator(text: str) -> bool:
    return bool(_ENUMERATOR.fullmatch(text))


def is_list_marker(text: str) -> bool:
    return is_bullet(text) or is_enumerator(text)


def is_dots(text: str) -> bool:
    return bool(_LEADER.fullmatch(text))


def is_unfinished(text: str) -> bool:
    """Whether text stops where it cannot end: after a comma, or in the middle of a word."""
    return text.endswith((",", "/", "&", "+")) or (text.endswith("-") and text[-2:-1].isalpha())


def reads_on(above: str, below: str) -> bool:
    """Whether the wording alone shows that a line goes on from the one above."""
    return is_unfinished(above) or below[:1].islower() or below.startswith(("(", "[", "&"))


def dangles(text: str) -> bool:
    """Whether text ends in a word as short as articles and prepositions are: "65p per"."""
    *rest, last = text.split() or [""]
    short = last.islower() and last.isalpha() and len(last) <= 3
    return short and bool(rest) and not is_figure(rest[-1])


def mostly_values(texts: Iterable[str]) -> bool:
    verdicts = [is_value(text) for text in texts]
    return 2 * sum(verdicts) >= len(verdicts) > 0
