"""The currency of a sheet, and of an amount on it."""

from collections import Counter

from tariffbook.extract.model import Document
from tariffbook.normalise.amounts import Denomination, currency_terms
from tariffbook.normalise.conventions import passages_of
from tariffbook.normalise.vocabulary import Lexicon

WRITTEN_AS_DOLLARS = frozenset(
    {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP"}
)


def printed_currency(document: Document, words: Lexicon) -> str | None:
    """The most frequent currency: an ISO code, or `dollar` where only a bare $ is printed."""
    votes = Counter(
        code
        for passage in passages_of(document)
        for term in currency_terms(passage.text, words)
        if (code := Denomination.of(term).code)
    )
    dollars = [code for code, _ in votes.most_common() if code in WRITTEN_AS_DOLLARS]
    if dollars:
        votes[dollars[0]] += votes.pop("dollar", 0)
    return votes.most_common(1)[0][0] if votes else None


def sheet_currency(printed: str | None, of_country: str | None) -> str | None:
    if printed == "dollar":
        return of_country if of_country in WRITTEN_AS_DOLLARS else "USD"
    return printed or of_country


def currency_code(denomination: Denomination, of_sheet: str | None) -> str | None:
    if denomination.code == "dollar":
        return sheet_currency("dollar", of_sheet)
    return denomination.code or of_sheet
