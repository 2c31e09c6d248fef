"""The wordings around a price, each with its axis and the role that its heading gives it."""

from typing import Literal, NamedTuple

from tariffbook.normalise.telephony.reaches import Role
from tariffbook.normalise.telephony.reader import Setting
from tariffbook.normalise.telephony.wording import Wording

Direction = Literal["out", "in"]
Axis = Literal["row", "column", "section", "title"]


class Layer(NamedTuple):
    axis: Axis
    wording: Wording
    role: Role | None = None
    """The role that a heading such as "Calling from" gives to its places."""


def layers_of(setting: Setting) -> list[Layer]:
    """Nearest first."""
    corner = [role for wording in setting.corner for role in wording.axes]
    above = [role for wording in setting.headers for role in wording.axes]
    each = [next(iter(wording.axes), None) for wording in setting.corner]
    if len(each) != len(setting.labels):
        each = [next(iter(corner), None)] * len(setting.labels)
    if len(setting.corner) == 1:
        # A corner such as "From \ To" names the rows first.
        above += corner[1:]
    return [
        *(Layer("row", wording, role) for wording, role in zip(setting.labels, each, strict=True)),
        *(Layer("column", wording, next(iter(above), None)) for wording in setting.headers),
        *(Layer("section", wording) for wording in setting.sections),
        *(Layer("title", wording) for wording in setting.corner + setting.titles),
    ]


def direction_of(setting: Setting) -> Direction | None:
    """A heading that names both ways leaves it open; a label that does so prices calls out."""
    for wording in setting.all:
        if len(ways := wording.kinds & {"incoming", "outgoing"}) == 1:
            return "in" if "incoming" in ways else "out"
        if ways and wording in setting.labels:
            return "out"
    return None
