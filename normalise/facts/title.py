"""A sheet's title, the plan that it names, and the series that it makes."""

import re
from typing import Literal, NamedTuple

from tariffbook.extract.model import Document, Paragraph, Table
from tariffbook.normalise.dates import find_dates, without_dates
from tariffbook.normalise.facts.publisher import is_letterhead
from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Hints
from tariffbook.normalise.names import is_name, name_in
from tariffbook.normalise.passages import plain, tidy
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, other_words, says, terms

_OPENING_PARAGRAPHS = 8
_TITLE_WORDS = 16
_PRODUCT_WORDS = 8
_PRICE = re.compile(r"(?<![\d.])\d+[.,]\d\d+(?![\d.])")


class Title(NamedTuple):
    text: str | None = None
    heading: Paragraph | None = None
    plan: str | None = None
    plan_kind: Literal["plan", "package"] = "plan"
    announced: bool = False
    """Whether the sheet calls it a plan. If not, it is one only on a sheet with a recurring fee."""


def title_of(document: Document, words: Lexicon, operator: str | None) -> Title:
    opening = _opening(document)
    candidates = [p for p in opening if 0 < count_words(p.text) <= _TITLE_WORDS]
    candidates = [p for p in candidates if not _is_only(p.text, operator, words)]
    headings = [p for p in candidates if p.role == "heading" and not re.match(r"\d+\. ", p.text)]
    if product := _product(headings or candidates, opening, words):
        return product
    named = [p for p in candidates if says(words, p.text, "title")]
    heading = min(headings, key=lambda p: p.level, default=None)
    if named and (heading is None or not heading.box or named[0].level == heading.level):
        heading = named[0]
    if heading is None:
        return Title()
    lines = (
        line.text for n, line in enumerate(heading.lines) if not (n and words.has(line.text, "vat"))
    )
    text = tidy(" ".join(lines)).rstrip(".")
    index = opening.index(heading)
    if index and _ends_in_plan_word(opening[index - 1].text, words):
        text = f"{tidy(opening[index - 1].text)} {text}"
    elif _ends_in_plan_word(text, words) and opening[index + 1 :]:
        text = f"{text} {tidy(opening[index + 1].text)}"
    return _with_plan(Title(text, heading), words, operator)


def series_of(operator: str | None, title: Title, hints: Hints, words: Lexicon) -> str | None:
    if hints.series:
        return hints.series
    line = hints.plan or without_dates(title.text or "", words)
    if operator and not hints.plan:
        line = line.removeprefix(operator).removesuffix(operator).strip(" -–—:|,")
    if title.plan and not hints.plan and squash(title.plan) not in squash(line):
        line = f"{line} {title.plan}"
    return ": ".join(filter(None, [operator, line])) or None


def _product(candidates: list[Paragraph], opening: list[Paragraph], words: Lexicon) -> Title | None:
    """A statutory summary of one product has a fixed title, so the product's name stands for it."""
    if not any(words.has(paragraph.text, "title", "product") for paragraph in opening):
        return None
    for paragraph in (*sorted(candidates, key=lambda p: p.level), *opening):
        lines = (line.text for line in paragraph.lines if "§" not in line.text)
        text = tidy(" ".join(line for line in lines if not says(words, line, "title", "country")))
        name = re.sub(r"\s*\([^()]*\)$", "", text)
        formal = words.has(name, "company") or find_dates(name, words)
        own_words = other_words(name, terms(words, name, "generic", "service", "date"))
        if own_words and not formal and len(name.split()) <= _PRODUCT_WORDS:
            return Title(text, paragraph, name, announced=True)
    return None


def _opening(document: Document) -> list[Paragraph]:
    """The first page's paragraphs, up to its first table that is no letterhead."""
    found: list[Paragraph] = []
    for block in document.blocks:
        if block.page != document.blocks[0].page or len(found) == _OPENING_PARAGRAPHS:
            break
        if isinstance(block, Table):
            if any(p.role == "heading" for p in found) or any(
                _PRICE.search(c.text) for c in block.cells
            ):
                break
        elif block.role != "footnote":
            found.append(block)
    return found


def _is_only(text: str, operator: str | None, words: Lexicon) -> bool:
    """Whether a line is a letterhead or a date."""
    rest = without_dates(text, words)
    return (
        not squash(rest)
        or is_letterhead(rest, operator)
        or (words.has(text, "company") and not says(words, text, "title", "price"))
    )


def _ends_in_plan_word(text: str, words: Lexicon) -> bool:
    text = text.rstrip(" :")
    last = [t for t in words.find(text, "plan") if t.end == len(text) and t.name != "many"]
    return bool(last) and last[0].name != "option" and says(words, text, "title")


def _with_plan(title: Title, words: Lexicon, operator: str | None) -> Title:
    text = without_dates(title.text or "", words)
    for term in words.find(text, "plan"):
        name = text[term.end :].strip(' :"„“”«»')
        of_title = any(t.start <= term.start < term.end < t.end for t in words.find(text, "title"))
        if term.name in ("one", "package", "list") and not of_title and is_name(name, words):
            kind: Literal["plan", "package"] = "package" if term.name == "package" else "plan"
            return title._replace(plan=name, plan_kind=kind, announced=True)
    product = words.has(text, "title", "product")
    for term in reversed(words.find(text, "title")):
        text = f"{text[: term.start]} {text[term.end :]}"
    found = name_in(plain(text.strip(" -–:|")), words)
    if found and not (operator and squash(found) in squash(operator)):
        return title._replace(plan=found, announced=product)
    return title
