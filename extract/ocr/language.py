"""Tells a sheet's language from a few of its lines, and finds Tesseract's data for it."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from tariffbook.sources.errors import UsageError

CLEAR_LEAD = 3
"""How many more signs than any other a language needs before no further line is read."""


@dataclass(frozen=True, slots=True)
class Language:
    code: str
    tesseract: str
    words: frozenset[str] = frozenset()
    endings: tuple[str, ...] = ()


@cache
def _known() -> tuple[Language, ...]:
    table = tomllib.loads(files(__package__).joinpath("languages.toml").read_text("utf-8"))
    return tuple(
        Language(
            code,
            entry["tesseract"],
            frozenset(entry["signs"].split()),
            tuple(sign[1:] for sign in entry["signs"].split() if sign.startswith("-")),
        )
        for code, entry in table.items()
    )


def named(name: str, installed: frozenset[str]) -> Language:
    """The language that a user asks for, by ISO code or by Tesseract's own name for it."""
    name = name.lower()
    for language in _known():
        if name in (language.code, language.tesseract):
            return language
    if set(name.split("+")) <= installed:
        return Language(name, name)
    choices = ", ".join(language.code for language in _known())
    raise UsageError(
        f'--language "{name}" is not known; give one of {choices}, or a language that '
        "`tesseract --list-langs` shows"
    )


def detect(lines: Iterable[str]) -> Language | None:
    """The likeliest language. Lines are drawn only until it is clear: each costs a reading."""
    counts = dict.fromkeys(_known(), 0)
    for line in lines:
        for word in re.findall(r"[^\W\d]+", line.lower()):
            for language in counts:
                ends = len(word) > 5 and word.endswith(language.endings)
                counts[language] += word in language.words or ends
        second, first = sorted(counts.values())[-2:]
        if first - second >= CLEAR_LEAD:
            break
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def data_for(language: Language | None, installed: frozenset[str]) -> tuple[str | None, str | None]:
    """The Tesseract data to read with, if any, and what the user should be told about that."""
    if language and set(language.tesseract.split("+")) <= installed:
        return language.tesseract, None
    usable = [known.tesseract for known in _known() if known.tesseract in installed]
    if not usable:
        lack = "has no data for a Latin script" if installed else "is not installed"
        return None, (
            f"Tesseract {lack}, so RapidOCR alone read the scan and more goes to review; "
            "install Tesseract for a second, independent reading"
        )
    other = "eng" if "eng" in usable else usable[0]
    if language is None:
        return other, None
    return other, (
        f'Tesseract has no data for "{language.tesseract}" and read the scan with "{other}", '
        f"so accents may be lost; install tesseract-ocr-{language.tesseract}"
    )
