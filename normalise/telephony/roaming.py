"""Whether a price is for use abroad, and which of its places is the one that the phone is in."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tariffbook.normalise.telephony.layers import Axis, Layer, direction_of, layers_of
from tariffbook.normalise.telephony.reaches import Reach
from tariffbook.normalise.telephony.reader import Setting


class Stay(NamedTuple):
    layer: Layer
    reach: Reach


def visited_axis(prices: Iterable[tuple[Setting, str | None]]) -> Axis | None:
    """Where a table prints the countries of incoming calls and data, which must be visited ones."""
    found: set[Axis] = set()
    for setting, service in prices:
        if service == "data" or direction_of(setting) == "in":
            layers = [layer for layer in layers_of(setting) if layer.axis != "title"]
            axes = {layer.axis for layer in layers if layer.wording.foreign}
            found |= axes if len(axes) == 1 else set()
    return found.pop() if len(found) == 1 else None


def is_roaming(layers: Sequence[Layer], axis: Axis | None, has_destination: bool) -> bool:
    """The nearest layer that tells decides. Failing that, "in Spain" is enough."""
    on_axis = any(layer.axis == axis and layer.wording.foreign for layer in layers)
    for layer in layers:
        told = _tells(layer, has_destination)
        # Under the column of a visited zone, "national calls" are still made abroad.
        if told is not None and (told or not (on_axis and axis == "column")):
            return told
    cells = [layer.wording for layer in layers if layer.axis in ("row", "column")]
    reaches = [reach for layer in layers for reach in layer.wording.reaches]
    inside = any(reach.foreign and reach.role == "at" for reach in reaches)
    return on_axis or (inside and not any(wording.international for wording in cells))


def stay_of(layers: Sequence[Layer], axis: Axis | None, has_destination: bool) -> Stay | None:
    """The reach with the best claim to say where the phone is."""
    claims = []
    for distance, layer in enumerate(layers):
        in_table = layer.axis != "title"
        for reach in layer.wording.reaches:
            role = reach.role if reach.sure or layer.role is None else layer.role
            in_passing = not in_table and layer.wording.is_sentence and role != "at"
            if not reach.foreign or in_passing or (role == "to" and has_destination):
                continue
            claim = (
                in_table and not has_destination,
                reach.sure or layer.role is not None or role == "from",
                layer.axis == axis,
                in_table and role == "at",
                ("title", "column", "row", "section").index(layer.axis),
                not reach.zones,  # "Germany | Zone 1" is a row for Germany alone
                -distance,
            )
            claims.append((claim, Stay(layer, reach)))
    return max(claims, key=lambda claim: claim[0])[1] if claims else None


def _tells(layer: Layer, has_destination: bool) -> bool | None:
    """True if a layer puts the phone abroad, False if at home, None if it does neither."""
    wording, in_table = layer.wording, layer.axis != "title"
    if wording.at_home and not wording.roaming:
        return False
    named = in_table and wording.foreign
    leaves = any(r.foreign and (r.role or layer.role) == "from" for r in wording.reaches)
    if named and (leaves or layer.role == "at"):
        return True
    if not has_destination and (named or wording.international):
        return True
    if wording.roaming:
        # A heading such as "International calls and roaming" tells nothing.
        both = not in_table and "and" in wording.kinds and wording.international
        return None if both else True
    return False if layer.axis in ("section", "title") and wording.international else None
