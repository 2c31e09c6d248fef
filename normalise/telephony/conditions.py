"""Keeps a price whose words were not understood from pricing usage that is not its own."""

from dataclasses import replace

from tariffbook.normalise.model import Place
from tariffbook.normalise.telephony.lists import COUNTRIES_IN_A_LIST
from tariffbook.normalise.telephony.reader import Setting
from tariffbook.normalise.telephony.routes import Route
from tariffbook.normalise.telephony.wording import Wording


def with_condition(route: Route, setting: Setting, service: str | None) -> Route:
    """Gives a route its condition, or marks it as loose if only some of its words are unknown."""
    to = route.destination
    if route.condition or (_is_dialled(to) and route.visited is None):
        return route
    if case := _case(setting):
        return replace(route, condition=case)
    if _is_dialled(to):
        return route
    has_destination = service != "data" and route.direction != "in"
    if has_destination and (special := _special(route, setting)):
        return replace(route, condition=special.text, nearby="nearby" in special.kinds)
    unknown = [wording for wording in setting.cells if _is_unclear(wording)]
    general = to is None or (
        to.rest_of_world and not any(w.foreign or w.international for w in setting.cells)
    )
    own = [wording for wording in unknown if wording in setting.labels or not setting.labels]
    if route.visited:
        own = [wording for wording in own if "to" in wording.kinds and not wording.reaches]
        if has_destination and not (to and to.countries) and (national := _national(setting)):
            return replace(route, condition=national)
    if own and general and service != "data":
        return replace(route, condition=own[0].text)
    placeless = to is None and route.visited is None
    loose = bool(unknown) or (placeless and any(w.unknown for w in setting.sections[:1]))
    aimed = any(reach.role == "to" for wording in setting.cells for reach in wording.reaches)
    return replace(route, loose=loose, aimed=aimed and to is not None)


def _case(setting: Setting) -> str | None:
    """The words that tie a value to something which usage records do not show."""
    wordings = (*_governing(setting), setting.option)
    return next((wording.text for wording in wordings if wording and wording.case), None)


def _governing(setting: Setting) -> tuple[Wording, ...]:
    """Far headings and the sheet's own title are left out: they may name all that it holds."""
    titles = [title for title in setting.titles[:-1] if not title.is_sentence]
    telling = [title for title in titles if title.case or title.unknown or title.foreign]
    return (*setting.table, *(title for title in telling[:1] if "and" not in title.kinds))


def _special(route: Route, setting: Setting) -> Wording | None:
    """Words for numbers that are no ordinary ones, where the numbers are not given."""
    placed = route.destination is not None and any(wording.reaches for wording in setting.labels)
    for wording in setting.cells if placed else (*_governing(setting), *setting.titles[:1]):
        flags = {flag for reach in wording.reaches for flag in reach.flags}
        named = any(
            reach.kinds or reach.foreign or "home" in reach.flags for reach in wording.reaches
        )
        among_others = named and any(reach.joined or reach.listed for reach in wording.reaches)
        nearby = "nearby" in flags and route.visited is None
        if ("special" in flags or nearby) and not among_others:
            return wording
    return None


def _national(setting: Setting) -> str | None:
    """Abroad, "national calls" may go to either country."""
    for wording in setting.labels[:1] + setting.headers[:1]:
        if any(r.flags == {"home"} and r.role != "to" and not r.foreign for r in wording.reaches):
            return wording.text
    return None


def _is_dialled(place: Place | None) -> bool:
    return place is not None and bool(place.prefixes or place.numbers) and not place.countries


def _is_unclear(wording: Wording) -> bool:
    """Unknown words in a list of countries are names of countries, and no further terms."""
    countries = sum(len(reach.countries) for reach in wording.reaches)
    return bool(wording.unknown) and countries < COUNTRIES_IN_A_LIST
