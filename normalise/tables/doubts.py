"""The findings that send a value to review because it may be misread or misplaced."""

import re
from collections.abc import Iterable, Iterator

from tariffbook.extract.model import Passage, Word
from tariffbook.normalise.amounts import Denomination
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.model import Finding
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.units import PERIODS, find_pers
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words

# More words than these around an amount make a sentence.
_MOST_WORDS_BESIDE = 8
_MOST_WORDS_AS_LABEL = 12


def reading_doubts(slot: Slot, increment: Passage | None, page: int) -> Iterator[Finding]:
    """What OCR was unsure of in the amount, its increment, or the numbers that it prices."""
    if slot.entry.kind == "unread":
        words = [word for word in slot.entry.passage.words if word.doubt]
        yield _finding(
            "unread_value", "the cell has ink that could not be read as an amount", words, page
        )
        return
    figure = slot.entry.figure or slot.entry.passage
    unread = [word for word in slot.content.cell.words if not word.text]
    places = [
        ("amount", [*figure.words, *unread, *_figures([slot.entry.passage], digits=1)]),
        ("increment", list(increment.words) if increment else []),
        ("number", _figures((*slot.labels, *slot.sections), digits=2)),
        ("label", [word for label in slot.labels if not label.text for word in label.words]),
    ]
    for what, words in places:
        if doubted := [word for word in dict.fromkeys(words) if word.doubt and not word.mark]:
            message = f"the {what} is in doubt: {doubted[0].doubt}"
            yield _finding(f"doubtful_{what}", message, doubted, page)


def meaning_doubts(
    slot: Slot, denominations: list[Denomination], conventions: Conventions, page: int
) -> Iterator[Finding]:
    entry = slot.entry
    if slot.doubt:
        yield _finding("uncertain_place", slot.doubt, (), page)
    if entry.amount and len({denomination.hundredths for denomination in denominations}) > 1:
        message = "its headings leave open whether it is in whole units or in hundredths"
        yield _finding("uncertain_currency", message, (), page)
    if entry.amount and entry.amount.grouped:
        in_cents = any(denomination.hundredths for denomination in denominations)
        if in_cents or not conventions.point_shown:
            message = "the sheet does not show whether its separator marks thousands or decimals"
            yield _finding("uncertain_separator", message, (), page)
    if entry.amount and any(t.start == 0 for t in conventions.words.find(entry.own, "scale")):
        yield _finding("scaled_amount", "the amount is in thousands or millions", (), page)
    # A box that holds a label, a price and perhaps a list of features has no label beside it.
    in_box = not slot.labels and len(entry.passage.lines) > 1
    most = _MOST_WORDS_BESIDE if slot.labels else _MOST_WORDS_AS_LABEL
    if entry.kind != "reference" and not in_box and count_words(entry.own) > most:
        message = "the amount stands in a sentence, which may limit it or speak of another price"
        yield _finding("amount_in_sentence", message, (), page)


def period_doubts(slot: Slot, per: str | None, words: Lexicon, page: int) -> Iterator[Finding]:
    """A row that says "per month" under a header in €/year may be under the wrong header."""
    label = slot.labels[0].text if slot.labels and per in PERIODS and not slot.units else ""
    # With figures in it, "per year" is more likely that of a consumption.
    if re.search(r"\d", label) or find_pers(slot.entry.own, words):
        return
    leads = {term.start for term in words.find(label, "per_word")}
    said = {p.unit for p in find_pers(label, words) if p.start in leads or p.unit == "once"}
    if per not in said and (other := said & {*PERIODS, "once"}):
        message = f"its header makes it per {per}, and its label per {min(other)}"
        yield _finding("uncertain_unit", message, (), page)


def example_doubts(slot: Slot, table: Situated) -> Iterator[Finding]:
    """A worked example, an index or a column of differences prints money that nobody is charged."""
    words = table.grid.conventions.words
    titles = table.titles[:1] if table.headed or table.captions else ()
    above = (*slot.headers, *slot.sections, *slot.corner, *titles)
    texts = (passage.text for passage in above)
    if any(
        words.has(text, "example") and count_words(text) <= _MOST_WORDS_BESIDE for text in texts
    ):
        message = (
            "its heading speaks of an example, an index or a difference, so it may be no price"
        )
        yield _finding("example_amount", message, (), table.grid.table.page)


def _figures(passages: Iterable[Passage], digits: int) -> list[Word]:
    return [w for p in passages for w in p.words if len(re.findall(r"\d", w.text)) >= digits]


def _finding(check: str, message: str, words: Iterable[Word], page: int) -> Finding:
    readings = (f"{reading.engine}: {reading.text}" for word in words for reading in word.readings)
    return Finding(
        check=check,
        severity="review",
        message=message,
        readings=tuple(dict.fromkeys(readings)),
        page=page,
    )
