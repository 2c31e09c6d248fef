"""Whether prices include VAT, as said of a column, a table, a page or the whole sheet."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import cast

from tariffbook.extract.model import Document, Paragraph, Table
from tariffbook.normalise.conventions import Conventions, passages_of
from tariffbook.normalise.model import Vat
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.vocabulary import Lexicon, Term
from tariffbook.normalise.wording import count_words, other_words, says, sentences, terms

_PERCENT = re.compile(r"(?<![\d.,])(\d\d?(?:[.,]\d\d?)?) ?%")
# How many characters may stand between the name of the tax and its rate.
_RATE_REACH = 30
_STATEMENT_WORDS = 30
# "VAT will be added at the prevailing rate" names no prices, and so means all.
_BARE_WORDS = 4
# Amounts that differ by only a few units of their last digit fit any rate by chance.
_LEAST_STEPS = 20
_SHORT_STATEMENT_WORDS = 6


def vat_in(text: str, words: Lexicon) -> Vat | None:
    """What a header or label says, if it says one thing."""
    return _only(_sense(term, words) for term in terms(words, text, "vat"))


def _sense(term: Term, words: Lexicon) -> Vat:
    """The gaps in a phrase for "included" may hold a word that turns it round."""
    return "excluded" if words.has(term.text, "vat_lead", "excluded") else cast(Vat, term.name)


def vat_of_sentence(sentence: str, words: Lexicon) -> Vat | None:
    """Also where a list of levies stands between "including" and the name of the tax."""
    if words.has(sentence, "vat"):
        return vat_in(sentence, words)
    taxes = [term for term in words.find(sentence, "tax") if term.name == "vat"]
    leads = [t for t in words.find(sentence, "vat_lead") if taxes and t.end <= taxes[0].start]
    return cast(Vat, leads[-1].name) if leads else None


def vat_leading_in(text: str, words: Lexicon) -> Vat | None:
    """What a section says of the rows below it, which its last sentence does."""
    return vat_in(sentences(text)[-1], words)


def net_and_gross(
    first: Decimal, second: Decimal, *, rates: Iterable[Decimal]
) -> tuple[Vat, Vat] | None:
    """Which of two amounts is net, if they differ by one of the rates to within their rounding."""
    net, gross = sorted((first, second))
    step = max(Decimal(1).scaleb(int(amount.as_tuple().exponent)) for amount in (net, gross))
    fits = any(abs(net * (1 + rate) - gross) <= step for rate in rates)
    if not fits or step * _LEAST_STEPS > gross - net:
        return None
    return ("excluded", "included") if first == net else ("included", "excluded")


def printed_rates(document: Document, words: Lexicon) -> tuple[Decimal, ...]:
    rates: set[Decimal] = set()
    for text in {passage.text for passage in passages_of(document) if "%" in passage.text}:
        for tax in (term for term in words.find(text, "tax") if term.name == "vat"):
            near = _PERCENT.finditer(
                text, max(0, tax.start - _RATE_REACH // 2), tax.end + _RATE_REACH
            )
            rates.update(Decimal(match[1].replace(",", ".")) / 100 for match in near)
    return tuple(sorted(rates))


class VatStatements:
    """The sentences outside tables that speak of prices in general."""

    def __init__(self, document: Document, conventions: Conventions) -> None:
        self._blocks, self._conventions = document.blocks, conventions
        self._said: dict[int, list[Vat]] = {}
        self._by_page: dict[int, list[Vat]] = defaultdict(list)
        cited = {mark for passage in passages_of(document) for mark in passage.marks}
        for index, block in enumerate(document.blocks):
            note = block.text if isinstance(block, Paragraph) and block.mark in cited else None
            if note and not conventions.words.has(note, "price", "all"):
                continue  # it holds for the prices that it marks
            texts = [block.text] if isinstance(block, Paragraph) else _lone_cells(block)
            if said := [vat for text in texts for vat in self._statements(text)]:
                self._said[index] = said
                self._by_page[block.page] += said
        self.for_sheet = _only(vat for said in self._said.values() for vat in said)
        self._by_table: dict[int, Vat | None] = {}

    def for_table(self, table: Situated) -> Vat | None:
        if table.block not in self._by_table:
            self._by_table[table.block] = next(filter(None, self._candidates(table)), None)
        return self._by_table[table.block]

    def _candidates(self, table: Situated) -> Iterator[Vat | None]:
        words, page = self._conventions.words, table.grid.table.page
        yield _only(self._said.get(table.block, ()))
        if not table.continues:
            for caption in table.captions:
                yield (vat_leading_in(caption.text, words) if self._leads_in(caption) else None)
                yield _only(self._statements(caption.text))
            yield from (vat_in(heading.text, words) for heading in table.headings[:1])
        yield next((said[0] for said in self._following(table.block)), None)
        yield _only(self._by_page.get(page, ()))
        yield from (vat_in(heading.text, words) for heading in table.headings)
        yield self.for_sheet
        before = [index for index in self._said if index < table.block]
        after = [i for i in self._said if i > table.block and self._blocks[i].page == page]
        if before and table.continues:
            yield self._said[before[-1]][-1]
        if after and not before:
            yield self._said[after[0]][0]

    def _leads_in(self, caption: Paragraph) -> bool:
        if self._conventions.words.has(caption.text, "print"):
            return False  # it speaks of the prices in brackets or in bold
        short = count_words(caption.text) <= _SHORT_STATEMENT_WORDS
        return caption.text.endswith(":") or (short and not caption.text.endswith("."))

    def _following(self, table: int) -> Iterator[list[Vat]]:
        """Statements directly below a table, up to the next heading or table."""
        for index in range(table + 1, len(self._blocks)):
            block = self._blocks[index]
            if isinstance(block, Table) or block.role == "heading":
                return
            if block.page != self._blocks[table].page:
                return
            if index in self._said and (len(self._said[index]) > 1 or not block.text.endswith(":")):
                yield self._said[index]

    def _statements(self, text: str) -> Iterator[Vat]:
        words = self._conventions.words
        for whole in sentences(text) if says(words, text, "vat", "tax") else ():
            sentence = _without_aside(whole, words)
            vat = vat_of_sentence(sentence, words)
            priced = any(amount.denomination for amount in self._conventions.amounts(sentence))
            if vat and not priced and _is_general(sentence, words):
                yield vat


def _without_aside(sentence: str, words: Lexicon) -> str:
    """Less the clause about the prices that are in brackets or in bold."""
    printed = words.find(sentence, "print")
    cuts = [
        m.start()
        for m in re.finditer(r"[,;(]", sentence)
        if printed and m.start() < printed[0].start
    ]
    return sentence[: max(cuts, default=0)] if printed else sentence


def _is_general(sentence: str, words: Lexicon) -> bool:
    """Whether a sentence speaks of all prices."""
    found = terms(words, sentence, "vat")
    subjects = [
        term
        for term in words.find(sentence, "price")
        if not any(vat.start <= term.start < vat.end for vat in found)
    ]
    # "Gross prices include VAT" says nothing of the prices that are not called gross.
    explains = bool(found) and not words.has(found[0].text, "tax") and words.has(sentence, "tax")
    if explains and len(found) > 1 and not (subjects and subjects[0].start < found[0].start):
        return False
    if sentence.endswith(":"):
        return bool(subjects) and words.has(sentence, "tax")
    bare = (
        bool(found)
        and (words.has(sentence, "tax") or len(found[0].text.split()) > 1)
        and len(other_words(sentence, words.find(sentence))) <= _BARE_WORDS
    )
    short = count_words(sentence) <= _STATEMENT_WORDS
    single = any(term.name == "one" and term.start < found[0].start for term in subjects if found)
    return (bare and not single) or (short and any(term.name == "all" for term in subjects))


def _lone_cells(table: Table) -> list[str]:
    """Rows of one cell, which sheets use for such sentences too, less a lead-in to further rows."""
    sizes = Counter(cell.row for cell in table.cells if cell.text)
    lone = [cell.text for cell in table.cells if sizes[cell.row] == 1]
    last = max(sizes, default=0)
    footer = [cell.text for cell in table.cells if cell.row == last and sizes[last] == 1]
    leading = [" ".join(sentences(text)[:-1]) for text in lone if text.endswith(":")]
    return [*leading, *footer]


def _only(said: Iterable[Vat]) -> Vat | None:
    different = set(said)
    return different.pop() if len(different) == 1 else None
