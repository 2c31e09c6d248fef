"""Short lines that call some calls free: emergency numbers, or a network for an offer's time.

They hold no amount and so are no prices. As allowances without limit they are still honoured.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tariffbook.extract.model import Document
from tariffbook.normalise.dates import find_dates
from tariffbook.normalise.model import Allowance, Place
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.destinations import domestic
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import running_text
from tariffbook.normalise.vocabulary import lexicon

# A longer sentence mostly has terms of its own.
_WORDS_IN_A_BANNER = 12


def free_calls(placed: Sequence[Placed], document: Document, reader: Reader) -> Iterator[Allowance]:
    """An offer holds for the plans of its own cell, or of the table next to its line."""
    for index, statement in running_text(document):
        if free := _banner(statement, reader):
            beside = (value for value in placed if abs(value.block - index) == 1)
            plans = tuple(dict.fromkeys(plan for value in beside for plan in value.plans))
            block = document.blocks[index]
            if plans or not free.ends:
                yield replace(
                    free, plans=plans if free.ends else (), page=block.page, bbox=block.box
                )
    for value in (value for value in placed if value.price is None):
        if free := _banner(value.value.text, reader):
            priced = {v.price.service for v in placed if v.block == value.block and v.price}
            yield replace(
                free,
                services=("video",) if priced == {"video"} else free.services,
                plans=value.plans,
                option=value.option,
                page=value.page,
                bbox=value.value.box,
            )


def _banner(text: str, reader: Reader) -> Allowance | None:
    pricing = lexicon(reader.info.language)
    if len(text.split()) > _WORDS_IN_A_BANNER or not pricing.has(text, "value", "free"):
        return None
    wording, said = reader.read(text), set(reader.words.names(text, "bundle"))
    if wording.roaming or wording.case or said & {"denied", "sms", "mms", "data"}:
        return None
    ends = next(
        (found.last_day for found in find_dates(text, pricing) if found.role == "until"), None
    )
    numbers = tuple(number for reach in wording.reaches for number in reach.numbers)
    place = domestic([reach for reach in wording.reaches if reach.role != "from"])
    if numbers and "emergency" in said:
        place = Place(numbers=numbers)
    elif not ends or place.domestic not in (("mailbox",), ("on_net",)):
        return None
    return Allowance(
        label=text,
        quantity=None,
        unit="minute",
        services=("voice",),
        destination=place,
        ends=ends,
        raw=text,
    )
