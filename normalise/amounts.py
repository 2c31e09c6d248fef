"""Numbers that may be money, read by the convention of their own sheet."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple, cast

from tariffbook.normalise.dates import find_dates
from tariffbook.normalise.vocabulary import Lexicon, Term
from tariffbook.normalise.wording import ending_at, starting_at, terms

Point = Literal[".", ","]
Bound = Literal["exact", "max", "min"]

_SPACES = " \u00a0\u202f\u2009"
_NUMBER = re.compile(
    r"(?P<split>(?<![\d.,])[0-9]{1,3}€[0-9]{2}(?![\d.,]))"  # the French 19€99
    rf"|(?:(?<![\w,.][{_SPACES}])(?<![\w,.])[1-9][0-9]{{0,2}}(?:[{_SPACES}][0-9]{{3}})+"
    rf"(?=[.,][0-9]|[{_SPACES}]?€)|[0-9]+"
    rf"|(?<=[$£])(?=\.[0-9])|(?<!\S)(?=\.[0-9]{{2}})|(?<!\S)[-–—](?=[.,][0-9]{{2}}\b))"
    r"(?:[.,'’][0-9]+)*(?P<dash>[.,][-–—]{1,2}(?!\d))?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*")
_SURE_POINT = re.compile(r"(?<![\d.,])(?:\d+([.,])(?:\d\d|\d{4,6})|0([.,])\d{3})(?![.,]?\d)")
_MINUS = "-−–"
# More digits than any price has, and fewer than Decimal keeps exactly.
_MOST_DIGITS = 15
_RANGE_REACH = 24


class Denomination(NamedTuple):
    """A currency as printed. `code` is None for a bare cent and `dollar` for a bare $."""

    code: str | None
    hundredths: bool

    @classmethod
    def of(cls, term: Term) -> "Denomination":
        code, _, divisor = term.name.partition("/")
        return cls(code or None, bool(divisor))


@dataclass(frozen=True, slots=True, kw_only=True)
class Amount:
    """A number with the signs and words that cling to it. Its span takes these in."""

    number: Decimal
    start: int
    end: int
    point: str | None = None
    """Its decimal sign, if it has one."""
    denomination: Denomination | None = None
    bound: Bound = "exact"
    grouped: bool = False
    """It was read as thousands, but would have three decimals by the other convention."""

    @property
    def is_money(self) -> bool:
        """A whole number with no currency is money only where its heading says so."""
        return bool(self.denomination or self.point)


def decimal_point(texts: Iterable[str]) -> Point | None:
    """The decimal sign of those numbers that can be read in one way only."""
    votes = Counter(m[1] or m[2] for text in texts for m in _SURE_POINT.finditer(text))
    if votes["."] == votes[","]:
        return None
    return "." if votes["."] > votes[","] else ","


def parse_number(printed: str, point: Point) -> tuple[Decimal, str | None] | None:
    """A number and its decimal sign; None if it is malformed or has a leading zero."""
    # An apostrophe groups thousands in Switzerland, and is a decimal sign in Spain.
    digits = re.sub(r"['’](?!\d{3}(?!\d))", ",", re.sub(r"^[-–—]", "0", printed))
    digits = re.sub(rf"[{_SPACES}'’]", "", digits)
    if len(digits) > _MOST_DIGITS or re.match(r"0\d", digits):
        return None
    if digits.isdecimal():
        return Decimal(digits), None
    grouped = _GROUPED.fullmatch(digits)
    if grouped and (grouped[1] != point or digits.count(point) > 1):
        return Decimal(digits.replace(grouped[1], "")), None
    parts = re.fullmatch(r"([\d.,]*)([.,])(\d+)", digits)
    if not parts or parts[2] in parts[1]:
        return None
    if parts[1] and not parts[1].isdecimal() and not _GROUPED.fullmatch(parts[1]):
        return None
    return Decimal(f"{re.sub('[.,]', '', parts[1]) or 0}.{parts[3]}"), parts[2]


def currency_terms(text: str, words: Lexicon) -> list[Term]:
    """The currencies in a text. A mere letter or two count in "5p", "Fr. 5", "p/kWh" and "(p)"."""
    # "30 Sek." are seconds, and only "30 SEK" are crowns.
    units = {unit.start for unit in words.find(text, "unit") if not unit.text.isupper()}
    found = [term for term in terms(words, text, "currency") if term.start not in units]
    letters = [] if words.has(text, "clock") else terms(words, text, "currency_letter")
    for letter in letters:
        before, after = text[: letter.start], text[letter.end :]
        follows = before.rstrip()[-1:].isdigit() and not re.match(r"\.\w", after)
        leads = len(letter.text) > 1 and re.match(r"\.? ?\d|\.?$", after)
        marked = re.match(r"\.? ?/ ?\w\w| per ", after) or (before[-1:], after[:1]) == ("(", ")")
        taken = any(term.start <= letter.start < term.end for term in found)
        if not letter.text.isupper() and (follows or leads or marked) and not taken:
            found.append(letter)
    return sorted(found, key=lambda term: term.start)


@lru_cache(maxsize=32768)
def find_amounts(text: str, words: Lexicon, point: Point) -> tuple[Amount, ...]:
    """The numbers of a text that are no date, time, measure, code or part of a formula."""
    matches = [match for match in _NUMBER.finditer(text) if match[0]]
    if len(matches) > 1 and not currency_terms(text, words):
        # Several whole numbers with no currency are codes, of which one cell can hold thousands.
        matches = [match for match in matches if not match[0].isdecimal()]
    if not matches:
        return ()
    dates = find_dates(text, words)
    matches = [m for m in matches if not any(d.start <= m.start() < d.end for d in dates)]
    amounts = list(_amounts(text, matches, words, point))
    return tuple(_with_ranges(_with_sign(amounts, text), text, words))


def _amounts(
    text: str, matches: list[re.Match[str]], words: Lexicon, point: Point
) -> Iterator[Amount]:
    currencies = currency_terms(text, words)
    # In "€ 5 € 6" each sign leads its number, and in "5 € 6 €" it follows.
    leading = bool(matches and ending_at(currencies, text, matches[0].start(), _SPACES + ".-−"))
    for match in matches:
        amount = _bare_amount(match, point)
        if amount is None:
            continue
        before = ending_at(currencies, text, amount.start, _SPACES + ".-−")
        after = starting_at(currencies, text, amount.end, _SPACES)
        sign = (before or after) if leading else (after or before)
        if sign and not amount.denomination:
            currencies.remove(sign)
            start, end = min(amount.start, sign.start), max(amount.end, sign.end)
            negative = text[sign.end : amount.start].strip() in ("-", "−")
            number = -amount.number if negative else amount.number
            amount = replace(
                amount, number=number, denomination=Denomination.of(sign), start=start, end=end
            )
        elif not amount.denomination and _is_no_money(text, *match.span(), words):
            continue
        yield _with_bound(amount, text, words)


def _bare_amount(match: re.Match[str], point: Point) -> Amount | None:
    start, end = match.span()
    if match["split"]:
        number = Decimal(match[0].replace("€", "."))
        euro = Denomination("EUR", hundredths=False)
        return Amount(number=number, start=start, end=end, point=point, denomination=euro)
    dash = match["dash"] or ""
    printed = match[0].removesuffix(dash)
    parsed = parse_number(printed, point)
    if parsed is None:
        return None
    grouped = not parsed[1] and not dash and bool(re.fullmatch(r"\d+[.,]\d{3}", printed))
    own_point = parsed[1] or dash[:1] or None
    return Amount(number=parsed[0], start=start, end=end, point=own_point, grouped=grouped)


def _is_no_money(text: str, start: int, end: int, words: Lexicon) -> bool:
    """Whether a number is part of a code, a time, a measure, a range of measures or a product."""
    if text[start - 1 : start].isalpha() or text[end : end + 1].isalpha():
        return True
    if re.search(r"(?:\d:|§ ?|\s[x×*] ?)$", text[max(0, start - 3) : start]):
        return True
    if re.match(r":\d| ?\* ?\w", text[end : end + 4]):
        return True
    measures = terms(words, text, "unit", "measure")
    if starting_at(measures, text, end, _SPACES + "-"):
        return True
    upper = _NUMBER.search(text, end, end + _RANGE_REACH)
    ranged = upper and _is_range(text[end : upper.start()], words)
    return bool(upper and ranged and starting_at(measures, text, upper.end(), _SPACES))


def _is_range(between: str, words: Lexicon) -> bool:
    between = between.strip()
    links = words.find(between, "link")
    return between in ("-", "–") or any(t.name == "range" and t.text == between for t in links)


def _with_bound(amount: Amount, text: str, words: Lexicon) -> Amount:
    bounds = terms(words, text, "bound")
    if term := ending_at(bounds, text, amount.start, _SPACES + ".:"):
        # In "0,10 €/min 0,20 €" the word is a unit.
        is_unit = term.text.lower() == "min" and term.start > 0 and text[term.start - 2] not in ",("
        if not is_unit:
            return replace(amount, bound=cast(Bound, term.name), start=term.start)
    term = starting_at(bounds, text, amount.end, _SPACES + "(")
    if term and term.name == "max" and not text[term.end :].strip(" .)"):
        return replace(amount, bound="max")
    return amount


def _with_sign(amounts: list[Amount], text: str) -> list[Amount]:
    """A dash is a minus if it touches the amount, or opens a text that has no other."""
    signed = []
    for amount in amounts:
        before = text[: amount.start]
        touches = before[-1:] in tuple(_MINUS) and not before[:-1].rstrip()[-1:].isdigit()
        touches = touches and before[-2:-1] in ("", " ", "(")
        opens = before.strip() in tuple(_MINUS) and len(amounts) == 1
        if touches or opens:
            amount = replace(amount, number=-amount.number, start=len(before.rstrip()) - 1)
        signed.append(amount)
    return signed


def _with_ranges(amounts: list[Amount], text: str, words: Lexicon) -> list[Amount]:
    """In "0,10 bis 0,80 €" the ends are a floor and a ceiling, and share their currency."""
    for index in range(len(amounts) - 1):
        low, high = amounts[index : index + 2]
        digit = re.compile(r"[\d$£€]").search(text, high.start)
        between = text[low.end : digit.start() if digit else high.start]
        if high.is_money and abs(low.number) < high.number and _is_range(between, words):
            shared = low.denomination or high.denomination
            amounts[index] = replace(low, bound="min", denomination=shared)
            amounts[index + 1] = replace(
                high, bound="max", denomination=high.denomination or shared
            )
    return amounts
