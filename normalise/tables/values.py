"""What one cell holds, and its values one by one where it holds several."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

from tariffbook.extract.model import Cell, Passage
from tariffbook.normalise.amounts import Amount, currency_terms
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.increments import lone_increment
from tariffbook.normalise.passages import BULLETS, cut, line_spans
from tariffbook.normalise.units import find_pers
from tariffbook.normalise.vocabulary import Term
from tariffbook.normalise.wording import count_words, other_words, says, terms

Role = Literal[
    "price",
    "wordy",  # a text with an amount in it
    "unread",  # ink that OCR could not read
    "unsure",  # figures among prices that may be none
    "absent",  # a dash, "not available"
    "quantity",
    "increment",
    "unit",
    "text",
]
EntryKind = Literal["amount", "free", "included", "reference", "unread", "absent", "other"]

# With more words than these that no vocabulary knows, a cell is a text that mentions an amount.
MOST_UNKNOWN_WORDS = 3
_DASH = re.compile(r"[-–—/x✗✘×]{1,3}\s*[€£$]?|[€£$]\s*[-–—]")
_BREAK = re.compile(rf";|,\s|\s[/|]\s|\s[{BULLETS}]\s|\(|/(?=\s*$)")
_FORMULA = re.compile(
    r"\d[.,]\d+ ?[×*] ?[^\W\d]|\d[.,]\d+ x [^\W\d]|[^\W\d]{3} [x×*] \d+[.,]\d+ ?[-+–)]"
)
_HOURS_OR_DAYS = re.compile(
    r"[012]?\d\.[03]0 ?[-–] ?[012]?\d\.[03]0|(?:[0-3]?\d\.[01]?\d\.[ –-]*){1,2}"
)
_BULLET_LINE = re.compile(rf"^[{BULLETS}]\s+(?=\D)")


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """One value of a cell, with the words of the cell that are its own."""

    passage: Passage
    kind: EntryKind
    amount: Amount | None = None
    figure: Passage | None = None
    """The amount alone."""
    own: str = ""
    """The passage less the amount's number."""
    link: str | None = None
    """The word that joins it to the value before: `plus`, `then` or `instead`."""

    @property
    def is_price(self) -> bool:
        return self.kind not in ("absent", "other")


@dataclass(frozen=True, slots=True, eq=False)
class Content:
    cell: Cell
    text: str
    role: Role
    entries: tuple[Entry, ...] = ()


class _Anchor(NamedTuple):
    start: int
    end: int
    kind: EntryKind
    amount: Amount | None = None


def read_cell(cell: Cell, conventions: Conventions) -> Content:
    text = cell.text.strip()
    anchors = _anchors(cell, conventions)
    if any(anchor.kind != "absent" for anchor in anchors):
        entries = _entries(cell, anchors, conventions)
        wordy = any(len(unknown_words(e, conventions)) > MOST_UNKNOWN_WORDS for e in entries)
        return Content(cell, text, "wordy" if wordy else "price", entries)
    if _is_unread(cell):
        return Content(cell, text, "unread", (Entry(passage=cell, kind="unread", figure=cell),))
    return Content(cell, text, "absent" if anchors else _role(text, conventions))


def as_whole_number(content: Content, conventions: Conventions) -> Content | None:
    """The cell as a price if it is a lone whole number: for where its headings ask for money."""
    amounts = conventions.amounts(content.cell.text)
    if len(amounts) != 1 or content.text[amounts[0].start : amounts[0].end] != content.text:
        return None
    anchor = _Anchor(amounts[0].start, amounts[0].end, "amount", amounts[0])
    return replace(content, role="price", entries=_entries(content.cell, [anchor], conventions))


def as_price(content: Content, kind: EntryKind) -> Content:
    """The cell as a price without an amount of its own."""
    return replace(content, role="price", entries=(Entry(passage=content.cell, kind=kind),))


def unknown_words(entry: Entry, conventions: Conventions) -> list[str]:
    if entry.kind == "reference" or not entry.own:
        return []
    return other_words(entry.own, conventions.words.find(entry.own))


def _is_unread(cell: Cell) -> bool:
    """Ink that OCR could not read, or doubted figures that make no number."""
    doubted = [word for word in cell.words if word.doubt and not word.mark]
    return (
        count_words(cell.text) <= 1
        and any(not word.text or re.search(r"[\d€£$]", word.text) for word in doubted)
        and not re.fullmatch(r"[^\W\d]{3,}.*|\d+/\d+.*|\d+ ?[^\W\d]{2,}.*", cell.text)
    )


def _role(text: str, conventions: Conventions) -> Role:
    words = conventions.words
    if lone_increment(text, words) and not re.fullmatch(r"\d+ ?\w\w", text):
        return "increment"
    values = words.find(text, "value")
    if values and values[0].name in ("absent", "nothing") and count_words(text) <= 3:
        return "absent"
    if values and values[0].start == 0 and values[0].name in ("unlimited", "present"):
        return "quantity"
    unknown = other_words(text, terms(words, text, "unit", "measure", "bound", "link", "value"))
    if re.search(r"\d", text) and not unknown:
        return "quantity"
    pers = [Term("per", per.unit, per.start, per.end, "") for per in find_pers(text, words)]
    signs = [*currency_terms(text, words), *pers]
    bare = [t for t in terms(words, text, "unit") if t.name != "message" and t.text == text]
    if bare or (signs and not other_words(text, [*signs, *terms(words, text, "vat")])):
        return "unit"
    return "text"


def _anchors(cell: Passage, conventions: Conventions) -> list[_Anchor]:
    text = cell.text
    if _FORMULA.search(text) or _HOURS_OR_DAYS.fullmatch(text):
        return []
    anchors = [
        _Anchor(amount.start, amount.end, "amount", amount)
        for amount in conventions.amounts(text)
        if amount.is_money
    ]
    if all(not anchor.amount or not anchor.amount.denomination for anchor in anchors):
        # Without a currency, a figure among words is a section number or a version.
        foreign = [a for a in anchors if a.amount and a.amount.point != conventions.point]
        anchors = [a for a in anchors if a not in foreign or a.end - a.start == len(text)]
    for line, start, end in line_spans(cell):
        if _DASH.fullmatch(line.text.strip()):
            anchors = [_unsigned(a, start, end) for a in anchors] + [_Anchor(start, end, "absent")]
    anchors += _free_anchors(cell, anchors, conventions)
    anchors.sort(key=lambda anchor: anchor.start)
    return _with_references(text, anchors, conventions)


def _unsigned(anchor: _Anchor, start: int, end: int) -> _Anchor:
    """A dash on a line of its own is an empty place in a stack, and no minus sign."""
    if anchor.amount and start <= anchor.start < end < anchor.end:
        amount = replace(anchor.amount, number=abs(anchor.amount.number), start=end + 1)
        return anchor._replace(start=end + 1, amount=amount)
    return anchor


def _free_anchors(cell: Passage, amounts: list[_Anchor], conventions: Conventions) -> list[_Anchor]:
    """Words for nothing to pay, where they are a value and not part of a sentence."""
    text, words = cell.text, conventions.words
    whole_lines = {(start, end) for _, start, end in line_spans(cell)}
    found = []
    for term in words.find(text, "value"):
        if term.name not in ("free", "included"):
            continue
        before, after = text[: term.start], text[term.end :]
        known = [*words.find(text, "date"), *words.find(text, "offer"), term]
        alone = not amounts and not other_words(text, known) and term.name == "free"
        alone = alone or not (before + after).strip(" .!")
        stacked = (term.start, term.end) in whole_lines or (amounts and not count_words(before))
        opens = (
            not before and re.match(r" ?[,(]| [A-ZÄÖÜ]", after) and _points_on(after, conventions)
        )
        if alone or (term.name == "free" and ((stacked and amounts) or opens)):
            found.append(
                _Anchor(term.start, term.end, "free" if term.name == "free" else "included")
            )
    return found


def _with_references(text: str, anchors: list[_Anchor], conventions: Conventions) -> list[_Anchor]:
    """Adds the words before a plus, and a pointer to another price that follows a value."""
    words = conventions.words
    if not anchors:
        return anchors
    first, last = anchors[0], anchors[-1]
    before = text[: first.start].rstrip()
    if before.endswith("+") and count_words(before):
        anchors = [_Anchor(0, len(before.rstrip("+ ")), "reference"), *anchors]
    after = text[last.end :]
    plus = _link(after, conventions)
    if plus and plus.name == "plus" and _points_on(after[plus.end :], conventions):
        return [*anchors, _Anchor(last.end + plus.end, len(text), "reference")]
    follows = re.match(r" [^\W\d]", after) and not plus and not find_pers(after, words)
    points = (
        _points_on(after, conventions) if last.kind == "free" else words.has(after, "reference")
    )
    return (
        [*anchors, _Anchor(last.end + 1, len(text), "reference")] if follows and points else anchors
    )


def _points_on(text: str, conventions: Conventions) -> bool:
    return says(conventions.words, text, "reference", "price")


def _entries(cell: Passage, anchors: list[_Anchor], conventions: Conventions) -> tuple[Entry, ...]:
    text = cell.text
    words_lead = bool(count_words(text[: anchors[0].start]))
    edges, links = [0], [_link(text[: anchors[0].start], conventions)]
    for left, right in pairwise(anchors):
        links.append(_link(text[left.end : right.start], conventions))
        offset = links[-1].start if links[-1] else None
        edges.append(
            _edge(cell, left.end, right.start, words_lead, conventions)
            if offset is None
            else left.end + offset
        )
    entries = []
    for anchor, start, end, link in zip(
        anchors, edges, [*edges[1:], len(text)], links, strict=True
    ):
        own = f"{text[start : anchor.start]} {text[anchor.end : end]}"
        entries.append(
            Entry(
                passage=cut(cell, start, end),
                kind=anchor.kind,
                amount=anchor.amount,
                figure=cut(cell, anchor.start, anchor.end),
                own=_BULLET_LINE.sub("", own.strip()),
                link=link.name if link else None,
            )
        )
    return _sharing_last(entries, conventions)


def _sharing_last(entries: list[Entry], conventions: Conventions) -> tuple[Entry, ...]:
    """In "0,12 / 0,22 €/Min." the currency and the unit are printed once for both."""
    last = entries[-1]
    pers = find_pers(last.own, conventions.words)
    if not last.amount or last.link == "plus":
        return tuple(entries)
    for index, entry in enumerate(entries[:-1]):
        if entry.amount and not count_words(entry.own):
            shared = entry.amount.denomination or last.amount.denomination
            own = last.own[pers[0].start : pers[0].end] if pers else entry.own
            entries[index] = replace(
                entry, amount=replace(entry.amount, denomination=shared), own=own
            )
    return tuple(entries)


def _link(between: str, conventions: Conventions) -> Term | None:
    taxes = conventions.words.find(between, "vat")
    for link in reversed(conventions.words.find(between, "link")):
        if link.name in ("plus", "then", "instead") and not any(
            t.start == link.start for t in taxes
        ):
            return link
    return None


def _edge(cell: Passage, start: int, end: int, words_lead: bool, conventions: Conventions) -> int:
    """Where one value's words end and the next one's begin."""
    breaks = [first for _, first, _ in line_spans(cell) if start < first <= end]
    between = cell.text[start:end]
    if between.count("(") > between.count(")"):
        return start + between.rindex("(")
    words_lead = words_lead or between.rstrip().endswith(":")
    breaks = breaks or [start + match.start() for match in _BREAK.finditer(between)]
    if breaks:
        return breaks[0] if words_lead else breaks[-1]
    if not words_lead:
        return end
    pers = [per for per in find_pers(between, conventions.words) if per.start <= 1]
    return start + (pers[0].end if pers else 0)
