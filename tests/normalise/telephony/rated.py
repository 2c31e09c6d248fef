"""Reads a sheet from text and rates usage by it, with nothing typed by hand."""

from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from textwrap import dedent

from tariffbook.archive.model import Edition, Record
from tariffbook.extract.read import read_document
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import normalise
from tariffbook.rating.rater import Rater
from tariffbook.rating.terms import Terms
from tariffbook.sources.source import source_from_bytes

SHEETS = Path(__file__).with_name("sheets")


def read(text, **hints):
    source = source_from_bytes("sheet.md", dedent(text).encode())
    return normalise(read_document(source), Hints(**hints))


@cache
def read_file(path, **hints):
    return read((SHEETS / path).read_text(encoding="utf-8"), **hints)


def edition_of(sheet):
    line = {"edition": "e", "operator": sheet.sheet.operator, "series": sheet.sheet.series}
    dates = {
        "valid_from": sheet.sheet.valid_from,
        "valid_to": None,
        "recorded_at": datetime(2024, 1, 1, tzinfo=UTC),
    }
    records = tuple(
        Record(id=f"e-{number}", key=str(number), price=price, **line, **dates)
        for number, price in enumerate(sheet.prices)
    )
    return Edition(id="e", file="sheet.md", sha256="", sheet=sheet, records=records, **dates)


def record(words, day):
    """Usage in few words: "+4312345 61s @CH in", "sms 0171234", "data 2048B 19:30"."""
    row = {"service": "voice", "seconds": 60, "subscriber": "a"}
    time = "10:00"
    for word in words.split():
        if word in ("sms", "mms", "data", "fax", "video"):
            row["service"] = word
        elif word == "in":
            row["direction"] = word
        elif word[0] == "@":
            row["visited"] = word[1:]
        elif word[0] == "~":
            row["network"] = word[1:]
        elif word[-1] in "sB":
            row["seconds" if word[-1] == "s" else "bytes"] = int(word[:-1])
        elif ":" in word:
            time = word
        elif "-" in word:
            day = word
        else:
            row["number"] = word
    return row | {"start": f"{day} {time}:00"}


def assert_charges(sheet, plan, day, cases, options=()):
    """Rates the cases in turn for one subscriber, each with its charge or None for unrated."""
    rater = Rater([edition_of(sheet)], Terms(plan=plan, options=tuple(options)))
    rows = rater.rate_rows([record(words, day) for words, _ in cases])
    wrong = [
        f"{words}: expected {expected}, got {row['charge']} ({row['reason']})"
        for (words, expected), row in zip(cases, rows, strict=True)
        if row["charge"] != (expected and Decimal(expected))
    ]
    assert not wrong, "\n".join(wrong)
