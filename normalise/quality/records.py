"""The checks of single records. They are plain functions, so `extract` can afford them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from tariffbook.normalise.model import Finding, Price, Sheet
from tariffbook.normalise.quality import columns, ranges, vat
from tariffbook.normalise.quality.findings import attach, renewed
from tariffbook.normalise.quality.printed import media

REQUIRED = "required_fields"

RECORD_CHECKS = {
    REQUIRED: "Each price has an amount or a reference, a currency, and words that name it",
    ranges.CHECK: "Each amount is plausible for its unit",
    columns.LOST_COMMA: "No amount has lost its decimal comma",
    columns.ODD_DECIMALS: "Each amount read by OCR has the decimals of its column",
    columns.OUTLIER: "No amount stands far above the rest of its column",
    vat.CHECK: "Net and gross agree at the VAT of the sheet's date",
}


def check_records(sheet: Sheet) -> Sheet:
    """The sheet with findings and statuses from the record checks. No amount is ever changed."""
    medium = media(sheet)
    taxed = vat.check_vat(sheet, medium)
    marks = {note.mark for note in sheet.footnotes}
    misfits = dict(columns.misfits(sheet.prices, medium, marks))
    has_currency = any(price.currency for price in sheet.prices)

    found: dict[int, list[Finding]] = defaultdict(list)
    for index, price in enumerate(sheet.prices):
        # Where the counterpart bears out the digits, only the unit is left to doubt.
        misfit = None if index in taxed.confirmed else misfits.get(index)
        out_of_range = ranges.implausible(price, "review")
        doubt = misfit if misfit and misfit.severity == "review" else out_of_range or misfit
        for finding in filter(None, (*_missing(price, has_currency), doubt)):
            found[index].append(finding)
    for index, finding in taxed.findings:
        found[index].append(finding)

    # Prices in running text are never billed, so nothing about them waits for a person.
    in_text = {
        index: [remark]
        for index, price in enumerate(sheet.text_prices)
        if (remark := ranges.implausible(price, "warning"))
    }
    overall = filter(None, (taxed.wrong_rate, None if has_currency else _no_currency(sheet)))
    return replace(
        sheet,
        prices=attach(sheet.prices, found, RECORD_CHECKS),
        text_prices=attach(sheet.text_prices, in_text, RECORD_CHECKS),
        findings=renewed(sheet.findings, tuple(overall), RECORD_CHECKS),
    )


def _missing(price: Price, has_currency: bool) -> Iterator[Finding]:
    # Ink that could not be read has its own, better reason.
    explained = any(f.severity == "review" and f.check != REQUIRED for f in price.findings)
    if price.amount is None and price.reference is None and not explained:
        message = "it has neither an amount nor a reference to another price"
        yield Finding(check=REQUIRED, severity="review", message=message)
    if not (price.label.strip() or price.context or price.plans or price.destination):
        message = "no label, heading or plan says what this amount is for"
        yield Finding(check=REQUIRED, severity="review", message=message)
    if price.amount and price.currency is None and has_currency:
        message = "it has no currency, though other prices of the sheet have one"
        yield Finding(check=REQUIRED, severity="warning", message=message)
    if price.amount and price.kind == "usage" and price.per is None:
        message = "the sheet does not say what unit this is the price of, so it rates nothing"
        yield Finding(check=REQUIRED, severity="warning", message=message)


def _no_currency(sheet: Sheet) -> Finding | None:
    if not any(price.amount for price in sheet.prices):
        return None
    message = "the sheet names no currency; give it with --currency"
    return Finding(check=REQUIRED, severity="warning", message=message)
