"""Prices in running text and footnotes. They are kept and compared with the tables, never rated."""

from collections.abc import Container, Iterator

from tariffbook.extract.model import Document, Paragraph
from tariffbook.normalise.amounts import Amount, Denomination
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.facts.currency import currency_code
from tariffbook.normalise.facts.vat import vat_in
from tariffbook.normalise.model import Price, Vat
from tariffbook.normalise.passages import cut
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.units import find_pers, fits, mentions
from tariffbook.normalise.wording import count_words, other_words, sentences

# How many words before an amount may give its unit: "pro MB kostet es 2,50 €".
_UNIT_REACH = 4


def text_prices(
    document: Document,
    tables: Container[int],
    conventions: Conventions,
    roster: Roster,
    vat: Vat | None,
) -> Iterator[Price]:
    """`tables` are the blocks that were read as tables."""
    for index, block in enumerate(document.blocks):
        if isinstance(block, Paragraph) and index not in tables and block.role != "margin":
            offset = 0
            for sentence in sentences(block.text):
                offset = block.text.index(sentence, offset)
                yield from _in_sentence(block, sentence, offset, conventions, roster, vat)


def _in_sentence(
    paragraph: Paragraph,
    sentence: str,
    offset: int,
    conventions: Conventions,
    roster: Roster,
    vat: Vat | None,
) -> Iterator[Price]:
    words = conventions.words
    for run in _runs(sentence, conventions):
        denomination = next((a.denomination for a in reversed(run) if a.denomination), None)
        if denomination is None:
            continue
        per = _per(sentence, run, conventions)
        said = mentions(sentence, words)
        services = [s for s in (*said.services, *said.other_services) if per and fits(per, s)]
        for amount in run:
            own: Denomination = amount.denomination or denomination
            figure = cut(paragraph, offset + amount.start, offset + amount.end)
            yield Price(
                amount=amount.number.scaleb(-2 * own.hundredths),
                currency=currency_code(own, conventions.currency),
                bound=amount.bound,
                per=per,
                service=services[0] if services else None,
                vat=vat_in(sentence, words) or vat,
                plans=roster.anywhere(sentence),
                label=sentence,
                page=paragraph.page,
                line=next((line.number for line in figure.lines), None),
                bbox=figure.box,
                raw=figure.text,
                footnotes=(paragraph.mark,) if paragraph.mark else (),
            )


def _runs(sentence: str, conventions: Conventions) -> list[list[Amount]]:
    """Amounts that are listed together share the currency and unit printed after the last."""
    runs: list[list[Amount]] = []
    for amount in (a for a in conventions.amounts(sentence) if a.is_money):
        between = sentence[runs[-1][-1].end : amount.start] if runs else None
        listed = between is not None and not any(map(str.isdigit, between or ""))
        if (
            listed
            and between is not None
            and not other_words(between, conventions.words.find(between, "link"))
        ):
            runs[-1].append(amount)
        else:
            runs.append([amount])
    return runs


def _per(sentence: str, run: list[Amount], conventions: Conventions) -> str | None:
    pers = find_pers(sentence, conventions.words)
    start, end = run[0].start, run[-1].end
    after = [p for p in pers if p.start >= end and not sentence[end : p.start].strip(" ),")]
    before = [
        p
        for p in pers
        if p.end <= start and count_words(sentence[p.end : start]) <= _UNIT_REACH
        if not any(sign in sentence[max(0, p.start - 2) : start] for sign in "€£$;")
    ]
    return after[0].unit if after else before[-1].unit if before else None
