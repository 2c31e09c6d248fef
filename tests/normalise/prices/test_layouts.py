"""Sheets of invented publishers, in the layouts and wordings that real ones use.

Each file in sheets/ is a draft, then `---`, then every record that it must give and no other.
"""

from pathlib import Path

import pytest

from tariffbook.extract.read import read_document
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import read_prices
from tariffbook.sources.source import source_from_bytes
from tests.normalise.prices.drafts import document_of, sheet_of
from tests.normalise.prices.typesetting import pdf_of

SHEETS = sorted(Path(__file__).with_name("sheets").glob("*.txt"))


def described(sheet):
    info = sheet.sheet
    facts = (info.operator, info.country, info.language, info.currency, info.valid_from)
    lines = [" | ".join(str(fact or "-") for fact in facts)]
    for price in sheet.prices:
        fields = [
            price.bound != "exact" and price.bound,
            "reference" if price.amount is None else str(price.amount),
            price.per and f"per {price.per}",
            price.service,
            price.increment,
            {"included": "gross", "excluded": "net"}.get(price.vat),
            price.kind,
            price.plans and f"[{', '.join(price.plans)}]",
            price.option and f"with {price.option}",
            price.struck and "struck",
            price.offer and "offer",
            price.offer_months and f"for {price.offer_months} months",
            price.ends and f"until {price.ends}",
            price.condition and "conditional",
            price.status == "review" and "REVIEW",
        ]
        lines.append(f"{' '.join(filter(None, fields))}: {price.label}")
    return lines + [f"unplaced: {entry.raw}" for entry in sheet.unplaced]


@pytest.mark.parametrize("path", SHEETS, ids=lambda path: path.stem)
def test_sheet_gives_exactly_its_records(path):
    draft, expected = path.read_text(encoding="utf-8").split("\n---\n")
    assert described(sheet_of(draft)) == expected.splitlines()


@pytest.mark.parametrize("path", SHEETS, ids=lambda path: path.stem)
def test_sheet_gives_the_same_records_as_a_pdf(path):
    draft, expected = path.read_text(encoding="utf-8").split("\n---\n")
    document = read_document(source_from_bytes("sheet.pdf", pdf_of(document_of(draft))))
    assert sorted(described(read_prices(document, Hints())[0])) == sorted(expected.splitlines())
