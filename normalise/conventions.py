"""How one sheet writes: what has to be known before any of its prices can be read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from tariffbook.extract.model import Document, Paragraph, Passage, Table
from tariffbook.normalise.amounts import Amount, Denomination, Point, decimal_point, find_amounts
from tariffbook.normalise.dates import Order, PrintedDate, find_dates
from tariffbook.normalise.spelling import word_key
from tariffbook.normalise.vocabulary import LANGUAGES, Lexicon, lexicon

_USUAL_POINT: dict[str | None, Point] = {"en": ".", None: "."}
# Prose of any trade has the word "call" in it somewhere.
_PROSE_LETTERS = 200
# A paragraph this short may be a header that was not tied to its table.
_HEADER_LETTERS = 40


@dataclass(frozen=True, slots=True, kw_only=True)
class Conventions:
    words: Lexicon
    point: Point
    point_shown: bool = True
    """False where no number of the sheet shows its decimal sign, so it is the language's."""
    date_order: Order | None = "dmy"
    telephony: bool = False
    """Whether the sheet sells calls, so that a price per minute is a call's."""
    in_cents: bool = False
    """Whether its tables give some prices in hundredths, so that a bare figure may be either."""
    currency: str | None = None
    vat_rates: tuple[Decimal, ...] = ()
    """The one printed rate, else the printed ones and those that the sheet's country has had."""

    def amounts(self, text: str) -> tuple[Amount, ...]:
        return find_amounts(text, self.words, self.point)

    def dates(self, text: str) -> tuple[PrintedDate, ...]:
        return find_dates(text, self.words, self.date_order)


def passages_of(document: Document) -> Iterator[Passage]:
    for block in document.blocks:
        yield from block.cells if isinstance(block, Table) else (block,)


def detect_language(document: Document) -> str | None:
    """The language with the most common words on the sheet."""
    printed = Counter(word for p in passages_of(document) for word in p.text.split())
    keys: Counter[str] = Counter()
    for word, count in printed.items():
        keys[word_key(word)] += count
    votes = {
        language: sum(keys[word_key(w)] for w in lexicon(language).phrases("language", "words"))
        for language in LANGUAGES
    }
    best, second = sorted(votes, key=votes.__getitem__, reverse=True)[:2]
    return best if votes[best] > votes[second] else None


def conventions_of(document: Document, language: str | None) -> Conventions:
    words = lexicon(language)
    cells = [c.text for block in document.blocks if isinstance(block, Table) for c in block.cells]
    prose = [block.text for block in document.blocks if isinstance(block, Paragraph)]
    # Running text has section numbers and clock times, which tables seldom have.
    point = decimal_point(cells) or decimal_point(prose)
    energy = any(words.has(text, "unit", "kWh") for text in cells)
    return Conventions(
        words=words,
        point=point or _USUAL_POINT.get(language, ","),
        point_shown=point is not None,
        in_cents=any(
            Denomination.of(term).hundredths
            for text in (*cells, *(text for text in prose if len(text) <= _HEADER_LETTERS))
            for term in words.find(text, "currency")
        ),
        telephony=not energy
        and any(
            words.has(text, "service", "voice", "sms") or words.has(text, "calling")
            for text in (*prose, *cells)
            if len(text) <= _PROSE_LETTERS or len(words.names(text, "service")) > 1
        ),
    )
