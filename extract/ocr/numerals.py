"""The numbers in a reading, in a form in which two engines' readings can be compared."""

import re
from itertools import pairwise

NUMBER = re.compile(r"(?:^[-.,])?\d+(?:[.,:/'-]\d+)*")
PLAIN_SIGNS = str.maketrans("–—−’‘`´‚ı", "---'''',i")

_DECIMAL_POINT = re.compile(r"\.(?=\d)(?!\d{3}\b)")
"""A point that cannot group thousands, so that a comma in its place gives the same number."""
_WITH_TWINS = re.compile(
    r"""(?<![^\W\d]) (?=[lIO.,]*\d) (?: [\dlIO]+[.,][\dlIO]+ | [lI]+\d+ )  # l1,9O  l5
    | \b [\dlI]+ (?= p\b | ,- )                                          # 1lp  l,-
    """,
    re.VERBOSE,
)
"""A number in which an l, I or O stands for the digit that many fonts print just like it."""
_TWINS = str.maketrans("lIO", "110")
_STRAY_LETTER = re.compile(
    r"""\d[.,][OoSB](?![a-zäöü]{2}) | \d[Oo]\d | \d[.,]\d+o\b | \bo[.,]\d  # 0,S5  1O5  0,1o  o,15
    | ^[Oo](?:p|c|ct|€)$ | ^[€£$][Oo]$                                   # Op  £O
    """,
    re.VERBOSE,
)


def numbers_in(text: str) -> tuple[str, ...]:
    """The numbers of a text with their separators: what two readings must share."""
    plain = _DECIMAL_POINT.sub(",", _twins_as_digits(text.translate(PLAIN_SIGNS)).replace(" ", ""))
    # Tesseract reads a section sign as an 8.
    return tuple(NUMBER.findall(re.sub(r"§(?=\d)", "8", plain)))


def has_letter_for_digit(text: str) -> bool:
    return _twins_as_digits(text) != text or bool(_STRAY_LETTER.search(text))


def drops_a_repeat(text: str, full: str) -> bool:
    """RapidOCR's one confident slip: it runs two equal digits together, "080" for "0800"."""
    short, long = ("".join(numbers_in(each)) for each in (text, full))
    return any(
        a == b and long[:i] + long[i + 1 :] == short for i, (a, b) in enumerate(pairwise(long))
    )


def _twins_as_digits(text: str) -> str:
    return _WITH_TWINS.sub(lambda found: found[0].translate(_TWINS), text)
