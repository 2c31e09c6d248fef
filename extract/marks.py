"""Footnote marks as sheets print them: "54)", "a),13)", "(1)", "**", "²"."""

import re

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰ"
_LOWERED = str.maketrans(_RAISED, "0123456789()abcdefgh")
_SIGN = r"\*{1,5}|†{1,3}|‡{1,3}"
_BARE = re.compile(rf"\d{{1,3}}[a-z]?|[A-Za-z]|{_SIGN}|[§¶#]")
_SEPARATORS = re.compile(r"[\s,;/()\[\]]+")
_TRAILING = re.compile(rf"(?:[{_RAISED}]+(?:[,)]+[{_RAISED}]+)*\)?|(?:{_SIGN})\)?)(?=[.,:;]?$)")
_LEADING = re.compile(
    rf"\s*([{_RAISED}]+\)?|\(?(?:{_SIGN})\)?|[(\[]?(?:[1-9]\d{{0,2}}|[A-Za-z])[)\]](?=\s|[^\W\d]|$))\s*"
)
_BRACKETED_AMOUNT = re.compile(r"\(\d+,\d{2,}\)")
_LENGTH_UNIT = re.compile(r"(?<![^\W\d])[kcdmN]?m$")


def parse_marks(printed: str) -> tuple[str, ...]:
    """The bare marks in a printed run of them: "a),54)" gives "a" and "54"."""
    return tuple(_BARE.findall(printed.translate(_LOWERED)))


def is_mark(printed: str) -> bool:
    """Whether raised text can be footnote marks, as "th" and "®" cannot."""
    if _BRACKETED_AMOUNT.fullmatch(printed):
        return False
    parts = [part for part in _SEPARATORS.split(printed.translate(_LOWERED)) if part]
    return bool(parts) and all(_BARE.fullmatch(part) for part in parts)


def is_power(before: str, raised: str) -> bool:
    """Whether a raised figure makes square or cubic metres."""
    return raised.translate(_LOWERED) in ("2", "3") and bool(_LENGTH_UNIT.search(before))


def split_marks(word: str) -> tuple[str, str]:
    """A word and the marks that end it, where the characters alone show them: "0,19⁴³⁾"."""
    found = _TRAILING.search(word)
    if not found:
        return word, ""
    before, marks, after = word[: found.start()], found.group(), word[found.end() :]
    if is_power(before, marks):
        return word, ""
    if marks.endswith(")") and "(" in before:
        if before.endswith("("):
            return before[:-1] + after, f"({marks}"
        return f"{before}){after}", marks[:-1]
    return before + after, marks


def leading_mark(line: str) -> tuple[str, str] | None:
    """The bare mark that opens a line as a footnote's does, and the rest of the line."""
    found = _LEADING.match(line)
    marks = parse_marks(found.group(1)) if found else ()
    return (marks[0], line[found.end() :]) if found and marks else None
