"""What a price that is given in words points at."""

from collections.abc import Sequence
from dataclasses import replace

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Price, Reference
from tariffbook.normalise.telephony.destinations import domestic
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import tidy


def with_targets(prices: Sequence[Price], reader: Reader) -> list[Price]:
    """Resolves references. A price that only serves as a target prices no call by itself."""
    names = {
        squash(name): name
        for price in prices
        if price.amount is not None and price.reference is None and price.kind in ("usage", "other")
        for name in (price.label, *price.context[:2])
        if not reader.read(tidy(name)).reaches
    }
    references = {
        price.reference: _resolved(price.reference, names, reader)
        for price in prices
        if price.reference
    }
    targets = {squash(found.label): found.label for found in references.values() if found.label}
    resolved = []
    for price in prices:
        own = [targets[key] for key in map(squash, (price.label, *price.context)) if key in targets]
        if price.reference:
            price = replace(price, reference=references[price.reference])
        elif own and price.destination is None and price.visited is None:
            price = replace(price, condition=price.condition or own[0])
        resolved.append(price)
    return resolved


def _resolved(reference: Reference, names: dict[str, str], reader: Reader) -> Reference:
    if label := names.get(squash(reference.text)):
        return replace(reference, to="label", label=label)
    wording = reader.read(tidy(reference.text))
    targets = [reach for reach in wording.reaches if reach.role == "to"]
    as_at_home = reader.words.has(wording.text, "reference", "domestic")
    if wording.case or any("special" in reach.flags for reach in wording.reaches):
        return reference
    if wording.international and "roaming" not in wording.kinds:
        return replace(reference, to="international")
    if "roaming" in wording.kinds and not (
        as_at_home and wording.roaming and _only_abroad(wording.text, reader)
    ):
        return reference
    if any(reach.kinds for reach in targets):
        return replace(reference, to="place", place=domestic(targets))
    return replace(reference, to="domestic") if as_at_home or wording.at_home else reference


def _only_abroad(text: str, reader: Reader) -> bool:
    """Whether roaming prices are named for use abroad only, or in "roam like at home"."""
    wording = reader.read(text)
    like_at_home = any(" " in term.text for term in reader.words.find(text, "reference"))
    return like_at_home and ("and" in wording.kinds or len(text.split()) <= 4)
