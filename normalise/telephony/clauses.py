"""What a sheet's running text says about its allowances: use abroad, and what follows their end."""

from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.model import Document
from tariffbook.normalise.model import Allowance, Price
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.coverage import SERVICES, services_in
from tariffbook.normalise.telephony.destinations import union
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import running_text


def with_clauses(
    allowances: Sequence[Allowance],
    prices: Sequence[Price],
    document: Document,
    reader: Reader,
    atlas: Atlas,
) -> list[Allowance]:
    found = list(allowances)
    for block, statement in running_text(document) if allowances else ():
        said = set(reader.words.names(statement, "bundle"))
        if (
            "usable" in said
            and "denied" not in said
            and said & {"included", "unlimited", *SERVICES}
        ):
            found = _usable_abroad(found, statement, block, reader, atlas)
        if {"spent", "data"} <= said and "denied" not in said and said & {"stops", "slows"}:
            plans = reader.scanner.plans_in(statement)
            ends = [a for a in found if "data" in a.services and _is_for(a, plans) and a.quantity]
            if "slows" in said:
                found += [_slow(a, statement) for a in ends if not _goes_on(a, found, prices)]
            else:
                found = [
                    replace(a, stops=not _goes_on(a, found, prices)) if a in ends else a
                    for a in found
                ]
    return found


def _usable_abroad(
    allowances: list[Allowance], statement: str, block: int, reader: Reader, atlas: Atlas
) -> list[Allowance]:
    stays = [
        reach for reach in reader.read(statement).reaches if reach.foreign and reach.role == "at"
    ]
    if not stays:
        return allowances
    services, plans = (
        services_in(statement, reader.words) or SERVICES,
        reader.scanner.plans_in(statement),
    )
    widened = []
    for allowance in allowances:
        named = not set(allowance.services).isdisjoint(services) and _is_for(allowance, plans)
        ordinary = allowance.destination is None or allowance.destination.domestic
        if named and ordinary and allowance.visited is None:
            spot = Spot(block, service=allowance.services[0], plans=allowance.plans, roaming=True)
            visited = union([atlas.spell(reach, spot).place for reach in stays])
            allowance = replace(allowance, visited=visited if visited.countries else None)
        widened.append(allowance)
    return widened


def _is_for(allowance: Allowance, plans: list[str]) -> bool:
    return not plans or not set(plans).isdisjoint((*allowance.plans, allowance.option))


def _goes_on(allowance: Allowance, allowances: list[Allowance], prices: Sequence[Price]) -> bool:
    """Whether the sheet has a price, or a further allowance, for the data beyond this one."""
    priced = any(
        price.service == "data"
        and price.kind == "usage"
        and price.visited is None
        and not price.condition
        and price.option == allowance.option
        and (not price.plans or not set(price.plans).isdisjoint(allowance.plans))
        for price in prices
    )
    return priced or any(
        other.quantity is None
        and (other.services, other.plans, other.option)
        == (allowance.services, allowance.plans, allowance.option)
        for other in allowances
    )


def _slow(allowance: Allowance, statement: str) -> Allowance:
    """Data that goes on at a lower speed is data without limit, as far as charges go."""
    return replace(allowance, label=statement, quantity=None)
