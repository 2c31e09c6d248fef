"""Two contract clauses as commands: indexation and fair-use."""

import re
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from tariffbook.archive.times import parse_day
from tariffbook.cli.options import Format, FormatOption, text_option
from tariffbook.cli.output import print_rows
from tariffbook.sources.errors import InputError, UsageError

_FIGURE = r"\d{1,12}(?:[.,]\d{1,12})?"
_YEAR_AND_INDEX = re.compile(rf'"?(\d{{4}})"?\s*[=:;,\s]\s*"?({_FIGURE})"?[;,]*')


def indexation(
    series: Annotated[
        list[str],
        typer.Argument(metavar="SERIES...", help="YEAR=INDEX pairs, or a file of year and index."),
    ],
    fee: Annotated[str, text_option("The fee when the contract began.", "AMOUNT")],
    start_year: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="When it began; by default the series' second year."),
    ] = None,
    band: Annotated[
        str, typer.Option(metavar="PERCENT", help="Smaller changes are carried forward.")
    ] = "1",
    waive: Annotated[
        list[int] | None, typer.Option(metavar="YEAR", help="An index year whose rise is not made.")
    ] = None,
    form: FormatOption = Format.table,
) -> None:
    """Follow a fixed fee along a consumer price index.

    Example: tariffbook indexation --fee 20.00 2020=100 2021=100.6 2022=101.5
    """
    from tariffbook.rating.indexation import index_fee

    adjustments = index_fee(
        _figure(fee, "--fee"),
        _index(series),
        start_year=start_year,
        tolerance=_figure(band, "--band") / 100,
        waived=waive or (),
    )
    columns = ["year", "index", "base", "change_percent", "action", "effective", "fee"]
    print_rows([asdict(row) for row in adjustments], form, columns + ["credit"] * bool(waive))


def fair_use(
    fee: Annotated[str, text_option("The monthly fee of the plan or option.", "AMOUNT")],
    wholesale: Annotated[str, text_option("The wholesale price of 1 GB, without VAT.", "AMOUNT")],
    vat: Annotated[
        str | None, text_option("The VAT in the fee; 0 if it is net.", "PERCENT")
    ] = None,
    country: Annotated[str | None, text_option("Take the VAT of this country.", "ISO")] = None,
    on: Annotated[str | None, text_option("The day of that VAT rate.", "DATE")] = None,
    included: Annotated[str | None, text_option("The data that the plan includes.", "GB")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Work out how much data a plan must allow in the EU without a surcharge.

    Example: tariffbook fair-use --fee 18.00 --vat 20 --wholesale 6.00
    """
    from tariffbook.rating.fair_use import data_limit

    limit = data_limit(
        _figure(fee, "--fee"),
        _figure(wholesale, "--wholesale"),
        _figure(vat, "--vat") / 100 if vat is not None else _vat_of(country, parse_day(on)),
        None if included is None else _figure(included, "--included"),
    )
    columns = ["fee", "net_fee", "wholesale", "limit_gb", "limit_mb"]
    print_rows([asdict(limit)], form, columns + ["whole_allowance"] * limit.whole_allowance)


def _vat_of(code: str | None, day: date | None) -> Decimal:
    from tariffbook.sources.profiles import country

    rate = country(code).vat_on(day or date.today()) if code else None
    if rate is None:
        raise UsageError("the VAT in the fee is not known; give --vat PERCENT, 0 for a net fee")
    return rate


def _figure(text: str, flag: str) -> Decimal:
    figure = text.strip().removesuffix("%").strip()
    if not re.fullmatch(_FIGURE, figure):
        raise UsageError(f"{flag} {text}: not a number; write it as 19.90 or 19,90")
    return Decimal(figure.replace(",", "."))


def _index(words: list[str]) -> dict[int, Decimal]:
    index: dict[int, Decimal] = {}
    for word in words:
        pair = _YEAR_AND_INDEX.fullmatch(word)
        for year, figure in [(pair[1], pair[2])] if pair else _pairs_in(word):
            value = _figure(figure, year)
            if index.setdefault(int(year), value) != value:
                raise UsageError(f"the series has two values for {year}; keep one")
    return index


def _pairs_in(path: str) -> list[tuple[str, str]]:
    """Lines that begin with no digit are titles and notes."""
    from tariffbook.sources.source import open_source, text_of

    source = open_source(path)
    if source.kind != "text":
        raise InputError(path, "an index series is a text file", "save it as CSV")
    pairs = []
    for number, line in enumerate(map(str.strip, text_of(source).splitlines()), 1):
        if pair := _YEAR_AND_INDEX.fullmatch(line):
            pairs.append((pair[1], pair[2]))
        elif line.lstrip('"')[:1].isdigit():
            raise InputError(path, f"line {number} is no year and index", "write it as 2018,112.0")
    return pairs


COMMANDS = (indexation, fair_use)
