"""Settles what a cell cannot say of itself: whether a bare number or a few words are a price."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.folding import squash
from tariffbook.normalise.tables.cells import Cells
from tariffbook.normalise.tables.values import Content, Role, as_price, as_whole_number, read_cell
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, other_words, says, terms

# A longer label only mentions a quantity; it does not ask for one.
_ASKING_WORDS = 7
_SOLD_BY = ("minute", "call", "message", "MB", "GB", "kWh")
_YEARS = range(1990, 2070)
_DITTO = frozenset({'"', "″", "〃", "„", "“", "”", '-"-', "dto.", "dito"})
_BARE_FIGURES = re.compile(r"[\dOoIl€£$.,' ]*\d[\dOoIl€£$.,' ]*")


@dataclass(frozen=True, slots=True)
class LeadIn:
    """What stands before a table: its titles, and the headers of the part that it continues."""

    titles: tuple[str, ...] = ()
    headers: dict[int, list[str]] = field(default_factory=dict)


def asks_money(text: str, words: Lexicon) -> bool:
    return says(words, text, "price", "charge", "vat") or bool(mentions(text, words).currencies)


def settle_numbers(cells: Cells, conventions: Conventions, lead_in: LeadIn) -> Iterator[Content]:
    """A number without a currency is money or not by the words above and beside it."""
    numbers = _Numbers(cells, conventions, lead_in)
    return (numbers.settled(content) for content in cells.contents)


def settle_words(
    cells: Cells, conventions: Conventions, value_columns: frozenset[int], continues: bool
) -> Iterator[Content]:
    """Words in a column of prices may point to another price, or say that there is none to pay."""
    words, first_value = conventions.words, min(value_columns, default=1)
    cited = {
        squash(e.passage.text) for c in cells.contents for e in c.entries if e.kind == "reference"
    }
    first_priced = min((c.cell.row for c in cells.contents if c.role == "price"), default=None)
    for content in cells.contents:
        cell = content.cell
        labels = [c.text for c in cells.across(cell.row) if c.cell.col < first_value]
        opening = cell.row == cells.contents[0].cell.row and not continues
        if not value_columns and cell.col and content.role == "text":
            asked = any(says(words, label, "price") for label in labels)
            points = asked and not opening and says(words, content.text, "reference")
            yield as_price(content, "reference") if points else content
        elif not labels or cell.col not in value_columns:
            yield content
        elif content.role == "absent" and words.has(content.text, "value", "nothing"):
            charged = any(says(words, label, "charge") for label in labels)
            yield as_price(content, "free") if charged else content
        elif content.role == "text" and not opening and first_priced is not None:
            points = squash(content.text) in cited or _points(
                content, cells, labels, first_priced, words
            )
            yield as_price(content, "reference") if points else content
        else:
            yield content


def _points(
    content: Content, cells: Cells, labels: list[str], first_priced: int, words: Lexicon
) -> bool:
    text, cell = content.text, content.cell
    if words.has(text, "value", "absent") or cells.repeats_header(content):
        return False
    if says(words, text, "reference"):
        return not (cell.row < first_priced and mentions(text, words).currencies)
    row = cells.across(cell.row)
    among_prices = any(c.role == "price" for c in row)
    heads_column = mentions(text, words).currencies or says(words, text, "vat")
    set_apart = not among_prices and (cell.shaded or cell.lines[0].bold or len(row) > 2)
    if cell.row < first_priced or heads_column or set_apart:
        return False
    if says(words, text, "price"):
        return among_prices or count_words(text) > 1
    heads = cells.texts_above(cell.row, cell.col)[:1]
    described = any(says(words, label, "attribute", "quantity") for label in labels)
    return any(says(words, head, "price") for head in heads) and not described and not among_prices


def _measured_columns(cells: Cells, words: Lexicon) -> set[int]:
    """Columns that have more speeds, sizes and shares than anything that may be a price."""
    surplus = Counter[int]()
    for content in cells.contents:
        measured = content.role == "quantity" and says(words, content.text, "measure")
        surplus[content.cell.col] += measured - (content.role == "price")
    return {col for col, count in surplus.items() if count > 0}


class _Numbers:
    def __init__(self, cells: Cells, conventions: Conventions, lead_in: LeadIn) -> None:
        self._cells, self._conventions, self._lead_in = cells, conventions, lead_in
        self._words = conventions.words
        prices = [content for content in cells.contents if content.role == "price"]
        self._measured_columns = _measured_columns(cells, conventions.words)
        self._priced_columns = {content.cell.col for content in prices}
        signs = Counter[int]()
        self._partly_signed: set[int] = set()
        for content in prices:
            for amount in (entry.amount for entry in content.entries if entry.amount):
                signs[content.cell.col] += 1 if amount.denomination else -1
                self._partly_signed |= {content.cell.col} if amount.denomination else set()
        # An amount in a label says nothing of how the table prints its prices.
        self._signed_columns = {col for col, surplus in signs.items() if surplus > 0 and col}
        printed = (mentions(title, self._words).currencies for title in lead_in.titles)
        self._rates = any(mentions(title, self._words).pers for title in lead_in.titles)
        self._announced = any(sign.announced for signs in printed for sign in signs)
        self._about_money = self._speaks_of_money()

    def settled(self, content: Content) -> Content:
        heading = next(iter(self._cells.texts_above(content.cell.row, content.cell.col)), "")
        if (
            content.role in ("price", "wordy")
            and content.cell.col
            and self._is_only(heading, "remark")
        ):
            return replace(content, role="text")
        if content.role == "price" and self._is_only(heading, "index"):
            return replace(content, role="unsure", entries=())
        if self._numbers_a_header(content):
            return replace(content, role="text", entries=())
        if content.text in _DITTO and (above := self._above_ditto(content)):
            return self.settled(
                read_cell(replace(content.cell, lines=above.cell.lines), self._conventions)
            )
        if content.role == "text" and self._points_elsewhere(content):
            return as_price(content, "reference")
        if content.role == "unread":
            return (
                content
                if self._may_be_price(content)
                else replace(content, role="text", entries=())
            )
        bare = all(entry.amount and not entry.amount.denomination for entry in content.entries)
        figures = content.role == "price" or _BARE_FIGURES.fullmatch(content.text)
        if content.role not in ("price", "quantity", "text") or not bare or not figures:
            return content
        row, col = content.cell.row, content.cell.col
        heads = self._cells.texts_above(row, col) or self._lead_in.headers.get(col, [])
        beside = [c for c in self._cells.across(row) if c.role in ("text", "unit", "wordy")]
        labels = [c.text for c in beside if c.cell.col < col][-2:]
        units = [c.text for c in beside if c.role == "unit" and abs(c.cell.col - col) == 1]
        nearest = [*units, *heads[:1], *labels[-1:]]
        if heads and not other_words(heads[0], terms(self._words, heads[0], "generic", "bound")):
            nearest += heads[1:2]  # "von" and "bis" are what the header above them says
        counts = any(map(self._asks_quantity, nearest))
        counts = counts or self._is_measured(content, heads)
        if content.role == "price":
            numbering = not col and beside and not any(asks_money(h, self._words) for h in heads)
            signed = any(mentions(text, self._words).currencies for text in (*units, *labels))
            quantity = (counts and not signed) or numbering
            if quantity:
                return replace(content, role="quantity", entries=())
            asked = signed or units or any(asks_money(text, self._words) for text in labels)
            apart = not asked and self._is_apart_from_prices(col, heads)
            apart = apart or not self._about_money
            role: Role = "text" if count_words(content.text) else "unsure"
            return replace(content, role=role, entries=()) if apart else content
        if counts or not (col or units) or (not units and any(map(self._describes, nearest))):
            return content
        price = as_whole_number(content, self._conventions)
        if price and self._about_money and self._is_money(content, heads, nearest):
            return price
        unsure = labels and col in self._priced_columns and not self._is_header_row(content)
        plain = not price or col not in self._signed_columns
        return replace(content, role="unsure") if unsure and plain else content

    def _is_money(self, content: Content, heads: list[str], nearest: list[str]) -> bool:
        """Whether the words around a whole number ask for an amount."""
        words, col = self._words, content.cell.col
        across = self._cells.across(content.cell.row)
        numbers = [other.text for other in across if other.text.isdecimal()]
        if len(numbers) > 1 and numbers == [str(index + 1) for index in range(len(numbers))]:
            return False  # the numbers of zones
        head = heads[0] if heads else ""
        if asks_money(head, words):
            return True
        if says(words, head, "code"):
            return False
        rated = says(words, head, "service", "calling") or mentions(head, words).pers or self._rates
        if self._announced and head and rated and not self._signed_columns:
            return True
        if any(other.role == "price" for other in across) and col not in self._signed_columns:
            return col in self._priced_columns
        asked = any(asks_money(text, words) for text in nearest)
        zero = content.text == "0" and col in self._priced_columns
        return asked or zero or any(mentions(text, words).currencies for text in heads)

    def _is_only(self, header: str, group: str) -> bool:
        """Whether a header opens with a word of this group and has no word for price."""
        found = self._words.find(header, group)
        return bool(found) and found[0].start == 0 and not says(self._words, header, "price")

    def _numbers_a_header(self, content: Content) -> bool:
        """As "2025" and "Stufe 1 ct/kWh" do above a column of prices."""
        cell, amounts = content.cell, self._conventions.amounts(content.text)
        below = (self._cells.at(cell.row + cell.row_span + step, cell.col) for step in (0, 1))
        if len(amounts) != 1 or amounts[0].point or content.role == "text":
            return False
        priced = [e.amount for c in below if c and c.role == "price" for e in c.entries if e.amount]
        if not priced or not self._is_header_row(content):
            return False
        worded = amounts[0].denomination and count_words(content.text[: amounts[0].start])
        named = worded or (amounts[0].number in _YEARS and not amounts[0].grouped)
        return bool(named) and not (amounts[0].denomination and priced[0].denomination)

    def _above_ditto(self, content: Content) -> Content | None:
        above = (
            self._cells.at(row, content.cell.col) for row in range(content.cell.row - 1, -1, -1)
        )
        return next((other for other in above if other and other.text not in _DITTO), None)

    def _speaks_of_money(self) -> bool:
        """False for a table of statistics, which has no currency and no word of prices."""
        words, conventions = self._words, self._conventions
        texts = [content.text for content in self._cells.contents]
        texts += [text for headers in self._lead_in.headers.values() for text in headers]
        around = [*texts, *self._lead_in.titles]
        if self._partly_signed or any(mentions(text, words).currencies for text in around):
            return True
        if any(says(words, text, "charge", "vat", "implied_per") for text in texts):
            return True
        if any(per in _SOLD_BY for text in around for per in mentions(text, words).pers):
            return True
        if any(map(self._asks_quantity, self._lead_in.titles)):
            return False
        signs = (
            any(says(words, t, "price") for t in around),
            conventions.telephony,
            conventions.currency,
        )
        return sum(map(bool, signs)) >= 2

    def _is_measured(self, content: Content, heads: list[str]) -> bool:
        """Whether the next cell holds the number's measure, such as % or kWh."""
        after = self._cells.at(content.cell.row, content.cell.col + content.cell.col_span)
        if after is not None and after.text == "%":
            return True
        if after is None or any(asks_money(text, self._words) for text in (after.text, *heads)):
            return False
        measures = terms(self._words, after.text, "measure", "unit")
        measured = (
            bool(measures) and measures[0].start == 0 and not other_words(after.text, measures)
        )
        return measured and not any(
            asks_money(c.text, self._words) for c in self._cells.across(content.cell.row)
        )

    def _points_elsewhere(self, content: Content) -> bool:
        """Whether words beside prices, under the header of one, refer to another price."""
        cell, words = content.cell, self._words
        if not cell.col or not says(words, content.text, "reference"):
            return False
        heads = self._cells.texts_above(cell.row, cell.col) or self._lead_in.headers.get(
            cell.col, []
        )
        priced_row = any(other.role == "price" for other in self._cells.across(cell.row))
        return priced_row and any(map(self._heads_price, heads))

    def _heads_price(self, header: str) -> bool:
        words = self._words
        return asks_money(header, words) or says(
            words, header, "service", "calling", "per", "per_word"
        )

    def _is_apart_from_prices(self, col: int, heads: list[str]) -> bool:
        """A column of bare figures, such as an index, where the prices have their currency."""
        others = bool(self._signed_columns) or col in self._measured_columns
        bare = col not in self._partly_signed and others
        return bare and bool(heads) and not any(map(self._heads_price, heads))

    def _may_be_price(self, content: Content) -> bool:
        heads = self._cells.texts_above(content.cell.row, content.cell.col)[:1]
        priced = content.cell.col in self._priced_columns or not self._priced_columns
        return priced or any(asks_money(head, self._words) for head in heads)

    def _is_header_row(self, content: Content) -> bool:
        """Whether nothing priced stands above it, as with "1 2 3" over the columns."""
        cell = content.cell
        above = (self._cells.at(row, cell.col) for row in range(cell.row - 1, -1, -1))
        return not any(other and other.role == "price" for other in above)

    def _asks_quantity(self, text: str) -> bool:
        found = terms(self._words, text, "quantity")
        if text == "%":
            return True
        asking = [term for term in found if not text[: term.start].rstrip()[-1:].isdigit()]
        return (
            bool(asking)
            and count_words(text) <= _ASKING_WORDS
            and not asks_money(text, self._words)
        )

    def _describes(self, text: str) -> bool:
        """Whether it heads what a plan includes."""
        said = mentions(text, self._words)
        priced = said.currencies or says(self._words, text, "charge", "price")
        return says(self._words, text, "attribute") and not priced
