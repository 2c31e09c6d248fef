"""Spells out the zones that a table names, from the definitions that hold for that table."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tariffbook.extract.model import Document, Table
from tariffbook.normalise.model import Place, Zone
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.countries import continent, members
from tariffbook.normalise.telephony.lists import ZONES, Members
from tariffbook.normalise.telephony.numbers import calling_code
from tariffbook.normalise.telephony.reaches import Reach, ZoneName
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import first_block, text_of, unique
from tariffbook.normalise.telephony.zones import UNNAMED, Definition

_UNIONS = ("eu", "eea")
_SERVICES = frozenset({"voice", "sms", "mms", "data", "video"})
# A list that holds this share of the EU is the sheet's own idea of it.
_MOST_OF_A_UNION = 0.7


class Spot(NamedTuple):
    """What decides which of several definitions of a zone is meant."""

    block: int
    table: int | None = None
    marks: frozenset[str] = frozenset()
    service: str | None = None
    plans: tuple[str, ...] = ()
    roaming: bool = False

    @classmethod
    def of(cls, value: Placed, service: str | None) -> "Spot":
        marks = frozenset(note.mark for note in value.notes)
        return cls(value.block, value.table, marks, service, value.plans)


class Spelt(NamedTuple):
    place: Place
    undefined: tuple[str, ...]
    """Zones that the sheet names but never spells out."""


class _Remit(NamedTuple):
    """What the heading of a definition ties it to."""

    block: int
    services: frozenset[str]
    plans: frozenset[str]
    roaming: bool


class Atlas:
    """A sheet's zones. It notes which tables use each definition."""

    def __init__(
        self,
        definitions: Sequence[Definition],
        placed: Sequence[Placed],
        document: Document,
        reader: Reader,
    ) -> None:
        self._document, self._reader = document, reader
        self._definitions = definitions
        self._plans: dict[int, set[str]] = defaultdict(set)
        self._blocks: dict[int, set[int]] = defaultdict(set)
        self._named: dict[int, set[str]] = {}
        self._unsure: dict[int, set[str]] = defaultdict(set)
        for value in placed:
            self._blocks[value.table].add(value.block)
            self._plans[value.block].update(value.plans)
        self._remits = [self._remit(zone) for zone in definitions]
        self._tables: dict[int, set[int]] = defaultdict(set)
        self._found: dict[tuple[str, Spot], int | None] = {}

    def spell(self, reach: Reach, spot: Spot) -> Spelt:
        """The foreign countries of a reach. The sheet's own is among them if a zone lists it."""
        zones, undefined = self._zones(reach.zones, spot)
        countries = [code for zone in zones for code in zone.members.countries] + reach.countries
        excepted, unknown = self.spell(reach.left_out, spot) if reach.left_out else (Place(), ())
        left_out = excepted.countries
        rest = bool(reach.flags & {"rest", "world"}) or any(
            zone.members.rest_of_world for zone in zones
        )
        place = Place(
            countries=tuple(sorted(set(countries).difference(left_out))),
            prefixes=_beyond(
                [*(p for zone in zones for p in zone.members.prefixes), *reach.parts], countries
            ),
            zones=unique(zone.name for zone in zones),
            rest_of_world=rest,
            except_countries=left_out if rest else (),
        )
        return Spelt(place, (() if "rest" in reach.flags else undefined) + unknown)

    def listed_for(self, spot: Spot) -> Place | None:
        """The countries that a footnote of the spot lists, for a label that names none."""
        index = self._find(UNNAMED, spot)
        if index is None:
            return None
        return Place(countries=tuple(sorted(self._use(index, spot).members.countries)))

    def listed_in(self, table: int) -> set[str]:
        """The countries of all zones that a table names, whether or not it prices them."""
        used = {self._remits[index] for index, tables in self._tables.items() if table in tables}
        return {
            country
            for zone, remit in zip(self._definitions, self._remits, strict=True)
            if remit in used and not self._named_in(table).isdisjoint(zone.keys)
            for country in zone.members.countries
        }

    def unsure_in(self, table: int) -> set[str]:
        """The countries that may or may not be in a continent which the table does not list."""
        return self._unsure[table]

    def _named_in(self, table: int) -> set[str]:
        """The keys of the zones in a table's cells."""
        if table not in self._named:
            blocks = [self._document.blocks[block] for block in self._blocks[table]]
            cells = [cell for block in blocks if isinstance(block, Table) for cell in block.cells]
            tokens = (t for cell in cells for t in self._reader.scanner.scan(text_of(cell)).tokens)
            self._named[table] = {key for t in tokens if t.kind in ZONES for key in t.values}
        return self._named[table]

    def zones(self) -> tuple[Zone, ...]:
        """The definitions that some price uses."""
        return tuple(
            Zone(
                name=zone.name,
                countries=tuple(sorted(zone.members.countries)),
                rest_of_world=zone.members.rest_of_world,
                unresolved=zone.members.unresolved,
                tables=tuple(sorted(self._tables[index])),
                page=zone.page,
            )
            for index, zone in enumerate(self._definitions)
            if index in self._tables
        )

    def _zones(self, names: list[ZoneName], spot: Spot) -> tuple[list[Definition], tuple[str, ...]]:
        """In "Zone 1 (EU)" the number decides, and the region only if the number is unknown."""
        numbered = [name for name in names if name.numbered]
        found = [self._defined(name, spot) for name in numbered]
        if not numbered or (found == [None] and len(names) > 1):
            numbered = [name for name in names if not name.numbered]
            found = [self._defined(name, spot) or self._region(name, spot) for name in numbered]
        undefined = [name.text for name, zone in zip(numbered, found, strict=True) if not zone]
        return [zone for zone in found if zone], unique(undefined)

    def _defined(self, name: ZoneName, spot: Spot) -> Definition | None:
        index = self._find(name.key, spot)
        return None if index is None else self._use(index, spot)

    def _region(self, name: ZoneName, spot: Spot) -> Definition | None:
        if (index := self._find(UNNAMED, spot)) is not None and name.key != "world":
            return self._use(index, spot)
        if name.key in _UNIONS:
            countries = members(name.key, self._reader.info.valid_from)
            for index, zone in enumerate(self._definitions):
                shared = len(set(countries).intersection(zone.members.countries))
                if UNNAMED in zone.keys and shared >= _MOST_OF_A_UNION * len(countries):
                    return self._use(index, spot)
            return Definition(name=name.text, members=Members(countries))
        if name.key == "world":
            return Definition(name=name.text, members=Members(rest_of_world=True))
        return self._continent(name, spot)

    def _continent(self, name: ZoneName, spot: Spot) -> Definition | None:
        """Beside "EU" or a numbered zone, a continent is what that leaves, which nobody knows."""
        known = continent(name.key)
        if known is None or spot.table is None:
            return None
        if any(key in _UNIONS or " " in key for key in self._named_in(spot.table)):
            return None
        surely, perhaps = known
        self._unsure[spot.table].update(perhaps)
        return Definition(name=name.text, members=Members(surely))

    def _use(self, index: int, spot: Spot) -> Definition:
        self._tables[index].update(() if spot.table is None else (spot.table,))
        return self._definitions[index]

    def _find(self, key: str, spot: Spot) -> int | None:
        if (key, spot) not in self._found:
            ranks = {i: self._rank(i, key, spot) for i in range(len(self._definitions))}
            fitting = {index: rank for index, rank in ranks.items() if rank is not None}
            self._found[key, spot] = max(fitting, key=fitting.__getitem__, default=None)
        return self._found[key, spot]

    def _rank(self, index: int, key: str, spot: Spot) -> tuple[int, ...] | None:
        """How surely a definition is the one meant; None if it cannot be."""
        zone, remit = self._definitions[index], self._remits[index]
        exact = key in zone.keys
        if not exact and not any(_same_zone(key, other) for other in zone.keys):
            return None
        start = first_block(self._document, spot.block)
        own, linked = zone.block == start, zone.mark in spot.marks
        sisters = [
            z.block for z, its in zip(self._definitions, self._remits, strict=True) if its == remit
        ]
        distance = min(abs(block - here) for block in sisters for here in (start, spot.block))
        for_others = bool(remit.plans and spot.plans and remit.plans.isdisjoint(spot.plans))
        in_a_table = isinstance(self._document.blocks[zone.block], Table)
        elsewhere = bool(spot.service and remit.services and spot.service not in remit.services)
        # Zones may serve another service where it has none, but a roaming table's only roaming.
        rivals = sum(key in other.keys for other in self._definitions) > 1
        foreign = (remit.roaming and not spot.roaming) if in_a_table else elsewhere and rivals
        if not (own or linked) and (for_others or foreign or key == UNNAMED):
            return None
        same_plans = bool(remit.plans) and remit.plans == frozenset(spot.plans)
        return (
            own,
            linked,
            exact,
            same_plans,
            remit.roaming == spot.roaming,
            not elsewhere,
            -distance,
        )

    def _remit(self, zone: Definition) -> _Remit:
        """Reads the line that leads into a definition, past those of its sister zones."""
        blocks, sisters = self._document.blocks, {zone.block for zone in self._definitions}
        in_a_table = isinstance(blocks[zone.block], Table)
        plans = frozenset(self._plans[zone.block])
        for index in range(zone.block - 1, -1, -1) if zone.mark is None else ():
            block = blocks[index]
            if isinstance(block, Table) or index in sisters or block.mark or block.role == "margin":
                continue
            wording = self._reader.read(text_of(block))
            is_sister = any(name.numbered for reach in wording.reaches for name in reach.zones)
            leads = (
                block.role == "heading"
                or "covered" in wording.kinds
                or self._reader.words.has(wording.text, "place", "zone")
            )
            if leads and not is_sister:
                services = frozenset(self._reader.words.names(wording.text, "bundle")) & _SERVICES
                plans = plans or frozenset(self._reader.scanner.plans_in(wording.text))
                return _Remit(zone.block if in_a_table else index, services, plans, wording.roaming)
        return _Remit(zone.block, frozenset(), plans, roaming=False)


def _same_zone(first: str, second: str) -> bool:
    """Whether two keys are those of "Group 2" and "Country group 2"."""
    (one, _, number), (other, _, its) = first.partition(" "), second.partition(" ")
    return bool(number) and number == its and (one.endswith(other) or other.endswith(one))


def _beyond(parts: list[str], countries: list[str]) -> tuple[str, ...]:
    """The prefixes of those parts whose countries are not there already."""
    codes = tuple(f"+{calling_code(country)}" for country in countries) if parts else ()
    return unique(part for part in parts if not part.startswith(codes))
