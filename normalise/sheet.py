"""From a document's layout to a sheet's meaning."""

from dataclasses import replace
from datetime import date

from tariffbook.extract.model import Document, Paragraph
from tariffbook.normalise.conventions import Conventions, conventions_of, detect_language
from tariffbook.normalise.dates import Order
from tariffbook.normalise.facts.currency import printed_currency, sheet_currency
from tariffbook.normalise.facts.publisher import likely_country, publisher_of
from tariffbook.normalise.facts.title import Title, series_of, title_of
from tariffbook.normalise.facts.validity import validity_of
from tariffbook.normalise.facts.vat import VatStatements, printed_rates
from tariffbook.normalise.footnotes import Footnotes
from tariffbook.normalise.increments import find_increments
from tariffbook.normalise.model import Hints, Price, Sheet, SheetInfo, Vat
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.plans import plans_in, with_variants_set_apart
from tariffbook.normalise.quality.records import check_records
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.running import text_prices
from tariffbook.normalise.tables.pricing import Pricer
from tariffbook.normalise.tables.surroundings import Situated, situate
from tariffbook.normalise.telephony.interpret import interpret
from tariffbook.sources import profiles


def normalise(document: Document, hints: Hints) -> Sheet:
    """All that a document says of prices, checked record by record. Hints win over what is read."""
    sheet, placed = read_prices(document, hints)
    return check_records(interpret(sheet, placed, document))


def read_prices(document: Document, hints: Hints) -> tuple[Sheet, list[Placed]]:
    """The sheet without its destinations, bands and allowances, and the values to find them in."""
    language = hints.language or detect_language(document)
    conventions = conventions_of(document, language)
    words = conventions.words
    printed = printed_currency(document, words)
    vat_rates = printed_rates(document, words)
    vat_rate = vat_rates[0] if len(vat_rates) == 1 else None
    likely = likely_country(language, printed, vat_rate)
    operator, country = publisher_of(document, words, printed, hints, likely)
    usual_rates = [rate for _, rate in profiles.country(country).vat_rates] if country else []
    of_country = profiles.country(country).currency if country else None
    conventions = replace(
        conventions,
        currency=hints.currency or sheet_currency(printed, of_country),
        vat_rates=(vat_rate,) if vat_rate else (*vat_rates, *usual_rates),
        date_order=hints.date_order or _date_order(language, country),
    )
    title = title_of(document, words, operator)
    validity = validity_of(document, conventions, title.heading)
    valid_from = hints.valid_from or validity.start

    tables = list(situate(document, conventions, operator))
    footnotes = Footnotes(document)
    scanned = any(page.ocr for page in document.pages)
    roster = Roster(tables, words, {note.mark for note in footnotes.all} if scanned else None)
    pricer = Pricer(
        roster=roster,
        footnotes=footnotes,
        vat=VatStatements(document, conventions),
        title=title.heading,
        default_plans=_default_plans(title, roster, tables, hints),
        default_increment=_stated_increment(document, tables, conventions, roster),
    )
    placed = [
        _from(valid_from, value) for value in with_variants_set_apart(pricer.place(tables), words)
    ]
    prices = tuple(value.price for value in placed if value.price)
    vat = _sheet_vat(prices, pricer.vat.for_sheet)
    info = SheetInfo(
        operator=operator,
        title=title.text,
        series=series_of(operator, title, hints, words),
        country=country,
        language=language,
        currency=conventions.currency,
        vat=vat,
        vat_rate=vat_rate,
        valid_from=valid_from,
        valid_to=hints.valid_to or validity.end,
    )
    blocks = {table.block for table in tables}
    sheet = Sheet(
        sheet=info,
        prices=prices,
        text_prices=tuple(text_prices(document, blocks, conventions, roster, vat)),
        plans=tuple(plans_in(placed, roster, title, words)),
        footnotes=footnotes.all,
        unplaced=tuple(pricer.unplaced),
        findings=() if hints.valid_from else validity.findings,
        pages=document.pages,
    )
    return sheet, placed


def _date_order(language: str | None, country: str | None) -> Order | None:
    if country == "US":
        return "mdy"
    return None if language in ("en", None) and country in (None, "CA") else "dmy"


def _default_plans(
    title: Title, roster: Roster, tables: list[Situated], hints: Hints
) -> tuple[str, ...]:
    """The plan of the prices whose tables name none."""
    if hints.plan:
        return (hints.plan,)
    if not title.plan or roster.plans:
        return ()
    has_fee = any(
        table.grid.conventions.words.has(content.text, "charge", "base")
        for table in tables
        for content in table.grid.contents
    )
    return (title.plan,) if title.announced or has_fee else ()


def _stated_increment(
    document: Document, tables: list[Situated], conventions: Conventions, roster: Roster
) -> str | None:
    """The increment of calls, if the running text gives one and ties it to no plan or place."""
    words = conventions.words
    captions = {id(caption) for table in tables[1:] if table.headed for caption in table.captions}
    texts = [
        block.text
        for block in document.blocks
        if isinstance(block, Paragraph) and not block.mark and id(block) not in captions
        if words.has(block.text, "increment")
    ]
    stated = {
        step.value for text in texts for step in find_increments(text, words) if not step.of_data
    }
    tied = any(roster.mentions(text) for text in texts)
    return stated.pop() if len(stated) == 1 and not tied else None


def _from(valid_from: date | None, value: Placed) -> Placed:
    """A price that starts with its sheet has no start of its own."""
    if value.price and value.price.starts and value.price.starts == valid_from:
        return replace(value, price=replace(value.price, starts=None))
    return value


def _sheet_vat(prices: tuple[Price, ...], stated: Vat | None) -> Vat | None:
    """None for a sheet that prints net and gross prices alike, unless it states a rule."""
    kinds = {price.vat for price in prices}
    return stated or (kinds.pop() if len(kinds) == 1 else None)
