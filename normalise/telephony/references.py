"""What a price that is given in words points at."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Price, Reference
from tariffbook.normalise.telephony.destinations import domestic
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import tidy


def with_targets(prices: Sequence[Price], reader: Reader) -> list[Price]:
    """Resolves references. A price that only serves as a target prices no call by itself."""
    pointers = {squash(price.reference.text) for price in prices if price.reference}
    if not pointers:
        return list(prices)
    names = {
        squash(name.split(",")[0]): name
        for price in prices
        if price.amount is not None and price.reference is None and price.kind in ("usage", "other")
        for name in (price.label, *price.context[:2])
        if squash(name.split(",")[0]) in pointers and not reader.read(tidy(name)).reaches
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
    text = tidy(reference.text)
    if reader.words.has(text, "reference", "like_at_home"):
        return replace(reference, to="domestic")
    wording = reader.read(_at_home(text, reader))
    if wording.case or wording.kinds & {"special", "roaming"}:
        return reference
    if wording.international:
        return replace(reference, to="international")
    targets = [reach for reach in wording.reaches if reach.role == "to"]
    if any(reach.kinds for reach in targets):
        return replace(reference, to="place", place=domestic(targets))
    as_at_home = wording.at_home or reader.words.has(wording.text, "reference", "domestic")
    return replace(reference, to="domestic") if as_at_home else reference


def _at_home(text: str, reader: Reader) -> str:
    """Of "the plan's prices at home and roaming prices abroad", the first half."""
    for joint, token in pairwise(reader.scanner.scan(text).tokens):
        if (joint.kind, token.kind) == ("and", "roaming") and text[joint.start].isalpha():
            return text[: joint.start]
    return text
