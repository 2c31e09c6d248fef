"""Telephone numbers and number patterns as sheets print them: 0180..., 09x0, 11 8 33, 0871-0873."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_GROUP = r"\d[\dxX]*(?:(?<=[xX])[yzYZ]+)?|[xX]+[yzYZ]*"
_NUMBER = re.compile(
    rf"(?<![\w,:])(?<![\d,]\.)(?P<digits>(?:\+ ?)?(?:\(\d+\) ?)?\d(?:{_GROUP})?"
    rf"(?:(?:[ \n/-]|[/,] ?-|\) ?| ?\(0\) ?)(?:{_GROUP})(?![^\W\d]{{3}}))*)"
    r"(?P<open> ?(?:\.\.+|\*)|er\b|-(?=[^\W\d]|\s|$))?(?![\w%]|[.,:]\d{1,2}(?!\d)|\.\d)"
)
_TIGHT_COMMA = re.compile(r"(?<=\d{3}),(?=\d{3})")
_LONGEST_NUMBER = 17
_SHORTEST_CODE = 3
# More than any sheet means by "from ... to": such a pair is one number with a dash in it.
_WIDEST_RANGE = 100
_LOWEST_AREA_DIGIT = "5"


class Dialling(NamedTuple):
    """How numbers are dialled in a sheet's country."""

    calling_code: str = ""
    trunk: str = "0"
    exit: str = "00"


class Number(NamedTuple):
    """A number in a text. `digits` is as dialled at home, with + for a foreign one."""

    start: int
    end: int
    digits: str
    prefix: bool


@cache
def dialling(country: str | None) -> Dialling:
    import phonenumbers

    plan = phonenumbers.PhoneMetadata.metadata_for_region(country) if country else None
    if plan is None:
        return Dialling()
    exit_code = plan.preferred_international_prefix or plan.international_prefix or ""
    return Dialling(
        str(plan.country_code),
        plan.national_prefix or "",
        exit_code if exit_code.isdigit() else "00",
    )


def calling_code(country: str) -> str:
    return dialling(country).calling_code


def countries_of(prefix: str) -> tuple[str, ...]:
    """The countries whose calling code is the whole of a prefix such as +420."""
    import phonenumbers

    regions = (
        phonenumbers.region_codes_for_country_code(int(prefix)) if prefix[1:].isdecimal() else ()
    )
    return tuple(region for region in regions if region.isalpha())


def find_numbers(text: str, home: Dialling, *, prefixes: bool = False) -> list[Number]:
    """The numbers in a text whose other figures are struck out.

    With `prefixes`, the text has said that its numbers are the starts of longer ones.
    """
    found = []
    for match in _NUMBER.finditer(_TIGHT_COMMA.sub(";", text)):
        if not match["digits"].isascii():
            continue
        for printed in _separate(match["digits"]):
            pattern = re.sub(
                r"[^\d+x]", "", re.sub("[yz]", "x", printed.lower().replace("(0)", ""))
            )
            pattern = "0" + pattern if printed.startswith("(0)") else pattern
            is_open = prefixes or bool(match["open"]) or "x" in pattern
            if _is_number(pattern, is_open):
                digits = as_dialled(pattern.rstrip("x"), home)
                found.append(Number(*match.span(), digits, is_open or _is_start(digits, home)))
    return found


def as_dialled(digits: str, home: Dialling) -> str:
    """A foreign number with a plus, and one of the sheet's own country without its code."""
    if digits.startswith(home.exit) and len(digits) > len(home.exit):
        digits = "+" + digits.removeprefix(home.exit)
    elif (
        home.trunk == home.calling_code
        and digits.startswith(home.trunk)
        and digits[_SHORTEST_CODE:]
    ):
        digits = f"+{digits}"
    national = digits.removeprefix(f"+{home.calling_code}")
    # Countries that share +1 or +7 are foreign to each other, so these numbers keep their code.
    if len(home.calling_code) > 1 and national not in ("", digits):
        return home.trunk + national
    return digits


def between(first: str, last: str) -> list[str]:
    """All numbers of a range such as 0871 to 0873; none if the two make no range."""
    # The end of a range may be cut short, as in +4915-17.
    if len(last) == 2 and first[-2:-1] == last[0]:
        last = first[:-2] + last
    sign = "+" if first.startswith("+") else ""
    low, high = first.removeprefix(sign), last.removeprefix(sign)
    if not (low.isdecimal() and high.isdecimal() and len(low) == len(high) and low[0] == high[0]):
        return []
    if not 0 < int(high) - int(low) < _WIDEST_RANGE:
        return []
    return [f"{sign}{number:0{len(low)}d}" for number in range(int(low), int(high) + 1)]


def _separate(printed: str) -> Iterator[str]:
    """Parts what only looks like one number: a range, or numbers with nothing but space between."""
    first, dash, last = printed.replace(" ", "").partition("-")
    if dash and (numbers := between(first, last)):
        yield from numbers
        return
    codes = printed.split("-")
    alike = {(len(code), code[:1]) for code in codes} == {(_SHORTEST_CODE, printed[0])}
    if len(codes) > 2 and alike and codes == sorted(codes):
        yield from codes
        return
    first, *endings = re.split(r"[/,] ?-", printed)
    if endings:
        yield from (first, *(f"{first.rpartition('-')[0]}{ending}" for ending in endings))
        return
    if "/" in printed:
        pieces = printed.split("/")
        sizes = {len(piece.replace(" ", "")) for piece in pieces}
        # Otherwise the stroke parts an area code from its number, or is that of an increment.
        if all(piece[0] == printed[0] for piece in pieces) and min(sizes) >= _SHORTEST_CODE:
            yield from pieces
        elif printed[0] in "0+":
            yield printed
        return
    for pieces in (printed.split(), printed.split("\n")):
        if len(pieces) > 1 and all(_stands_alone(piece, pieces[0]) for piece in pieces):
            yield from pieces
            return
    yield printed


def _stands_alone(piece: str, first: str) -> bool:
    digits = piece.replace(" ", "")
    alike = digits[:2] == first.replace(" ", "")[:2] and (digits[:1] == "0" or " " in piece)
    return alike and len(digits) > _SHORTEST_CODE


def _is_number(pattern: str, is_open: bool) -> bool:
    digits = pattern.rstrip("x")
    if len(digits) > _LONGEST_NUMBER or not digits.strip("+0"):
        return False
    return is_open or digits[0] in "+0" or len(digits) >= _SHORTEST_CODE


def _is_start(digits: str, home: Dialling) -> bool:
    """Whether longer numbers start so. Short codes do not, or 2000 would price 20001 too."""
    if digits[0] in "+0":
        return True
    # Without a trunk prefix, as in Spain, service ranges look like short codes: 902.
    return not home.trunk and digits[0] >= _LOWEST_AREA_DIGIT and len(digits) == _SHORTEST_CODE
