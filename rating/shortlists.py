"""The prices and allowances of a tariff that bear on some usage, whatever the time of day."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Place, Price, Reference
from tariffbook.rating import places
from tariffbook.rating.bundles import Bundle, bundles_of
from tariffbook.rating.places import Destination, Fit
from tariffbook.rating.price_index import PriceIndex, is_usage
from tariffbook.rating.tariffs import Item, Tariff
from tariffbook.rating.units import parse_unit
from tariffbook.sources.limits import MAX_RECORD_BYTES

Scope = Literal["domestic", "international", "special numbers", "roaming", "received"]

CALLS = ("voice", "video", "fax")
_RATED_KINDS = ("usage", "setup", "surcharge", "cap", "day_fee")
_LONGEST_CHAIN = 4
"""Of references; a longer one is taken for a circle."""


class Usage(NamedTuple):
    """What a record is, apart from its time and quantity."""

    service: str
    direction: str
    visited: str | None
    to: Destination | None
    """None for data and for what is received."""
    size: int | None = None
    """Of an MMS: any number of bytes in its size band."""


class Match(NamedTuple):
    item: Item
    rank: tuple[int, ...]
    """Higher is more specific."""
    place: int | None
    """Equal for a usage price and the fees printed beside it. None for a fee on its own."""
    referred: "Shortlist | None"


@dataclass(frozen=True, slots=True)
class Shortlist:
    tariff: Tariff | None = field(default=None, repr=False)
    service: str = ""
    scope: Scope = "domestic"
    matches: tuple[Match, ...] = ()
    bundles: tuple[Bundle, ...] = ()
    counts: bool = False
    """Towards the minimum spend."""
    free: bool = False
    """It costs nothing unless a price says so."""
    missing: str = ""
    """What to say if no price matches."""
    refusal: str | None = None
    rivals: "tuple[Shortlist, ...]" = ()
    """The other readings of the number, and what to say if they cost something else."""
    doubt: str = ""


class Matcher:
    """Draws up the shortlists of one tariff."""

    def __init__(self, tariff: Tariff) -> None:
        self._tariff, self._home = tariff, tariff.home
        self._bundles = bundles_of(tariff)
        self._minimums = [i.price for i in tariff.items if i.price.kind == "minimum_spend"]
        named = [item.price.destination for item in tariff.items]
        named += [allowance.destination for allowance, _ in tariff.allowances]
        self._knows_on_net = any(place and "on_net" in place.domestic for place in named)
        self._indexes: dict[tuple[str, str, str | None], PriceIndex] = {}
        self._items: dict[tuple[str, str, bool], list[Item]] = defaultdict(list)
        for item in tariff.items:
            price = item.price
            if price.kind in _RATED_KINDS and price.service and not price.condition:
                for service in dict.fromkeys((price.service, *price.also)):
                    direction = "out" if service == "data" else price.direction or "out"
                    self._items[service, direction, price.visited is not None].append(item)

    def shortlist(self, readings: list[Usage], depth: int = 0) -> Shortlist:
        """The shortlist of a record's first reading, with those of the others as its rivals."""
        if self._tariff.refusal:
            return Shortlist(refusal=self._tariff.refusal)
        if not self._knows_on_net:
            # Without a word on its own network, a sheet's "other networks" are all there are.
            readings = [usage for usage in readings if not _is_on_net_twin(usage, readings)]
        first, *others = (self._shortlist(usage, depth) for usage in readings)
        rivals = tuple(dict.fromkeys(other for other in others if other != first))
        return replace(first, rivals=rivals, doubt=_doubt(readings)) if rivals else first

    def _shortlist(self, usage: Usage, depth: int) -> Shortlist:
        scope, counts = self._scope(usage), self._counts(usage)
        free = usage.direction == "in" and usage.visited is None
        if free and usage.service in CALLS:
            return Shortlist(self._tariff, usage.service, scope, free=True)
        index = self._index(usage)
        fits = {item: fit for item, fit in index.fits(usage.to).items() if _fits_size(item, usage)}
        matches = tuple(
            Match(
                item,
                (*_rank(item, index.items[item], fit), _size_rank(item, usage)),
                index.tied[item],
                self._referred(item, usage, depth),
            )
            for item, fit in fits.items()
        )
        missing = _missing(usage, self._tariff) if _may_lack_price(matches) else ""
        bundles = self._covering(usage, fits)
        return Shortlist(
            self._tariff, usage.service, scope, matches, bundles, counts, free, missing
        )

    def _index(self, usage: Usage) -> PriceIndex:
        key = usage.service, usage.direction, usage.visited
        if key not in self._indexes:
            items = self._items.get((usage.service, usage.direction, bool(usage.visited)), [])
            self._indexes[key] = PriceIndex(self._tariff, items, usage.visited)
        return self._indexes[key]

    def _covering(self, usage: Usage, fits: dict[Item, int]) -> tuple[Bundle, ...]:
        if usage.direction == "in":
            return ()
        # A hotline or mailbox with a price of its own is no ordinary number, whatever its range.
        best = max((fit for item, fit in fits.items() if is_usage(item.price)), default=0)
        least = Fit.MAILBOX if best >= Fit.NUMBER - 1 else Fit.ANYWHERE
        return tuple(
            bundle
            for bundle in self._bundles
            if (fit := bundle.fit(usage.service, usage.to, usage.visited, self._home)) >= least
            and (best != Fit.MAILBOX or fit >= Fit.MAILBOX or fit == Fit.ANYWHERE)
        )

    def _scope(self, usage: Usage) -> Scope:
        if usage.visited:
            return "roaming"
        if usage.to is None:
            return "received" if usage.direction == "in" else "domestic"
        if usage.to.country not in (None, self._home.code):
            return "international"
        return "special numbers" if usage.to.kind == "service" else "domestic"

    def _counts(self, usage: Usage) -> bool:
        def counted(minimum: Price) -> bool:
            if minimum.counts is None:
                return True
            if usage.direction == "in" and minimum.counts.destination:
                return False
            services, place = minimum.counts.services, minimum.counts.destination
            if services and usage.service not in services:
                return False
            if place is None or usage.to is None:
                return place is None or not usage.visited
            return not usage.visited and places.place_fit(place, usage.to, None, self._home) > 0

        return any(map(counted, self._minimums))

    def _referred(self, item: Item, usage: Usage, depth: int) -> Shortlist | None:
        reference = item.price.reference
        if reference is None or reference.to == "outside" or depth >= _LONGEST_CHAIN:
            return None
        if reference.to == "label":
            return self._labelled(reference, usage, depth)
        readings = self._redirected(reference, usage)
        if not readings or usage in readings:
            return None
        referred = self.shortlist(readings, depth + 1)
        # Only usage that is priced as at home draws on what is included at home.
        return referred if reference.to == "domestic" else _without_bundles(referred)

    def _redirected(self, reference: Reference, usage: Usage) -> list[Usage]:
        """The usage from home whose price a reference stands for."""
        at_home, to = usage._replace(visited=None), usage.to
        if reference.to == "place":
            members = places.members(reference.place or Place(), self._home)
            return [at_home._replace(direction="out", to=member) for member in members]
        if reference.to == "international":
            return [at_home]
        if to and to.kind == "service":
            ordinary = places.members(Place(domestic=("fixed", "off_net")), self._home)
            return [at_home._replace(to=member) for member in ordinary]
        at_home = at_home._replace(to=to and places.as_at_home(to, self._home))
        # For a fax sent at home, the domestic price can only be that of a call.
        return [at_home._replace(service="voice") if at_home == usage else at_home]

    def _labelled(self, reference: Reference, usage: Usage, depth: int) -> Shortlist | None:
        wanted = squash(reference.label or reference.text)
        priced = [
            item
            for item in self._tariff.items
            if item.price.reference != reference
            and item.price.kind in ("usage", "other")
            and item.price.service in (None, usage.service)
        ]
        found = [item for item in priced if squash(item.price.label) == wanted] or [
            item for item in priced if wanted in map(squash, item.price.context)
        ]
        matches = tuple(
            Match(item, _rank(item, 0, 0), None, self._referred(item, usage, depth + 1))
            for item in found
        )
        missing = f'"{reference.text}" has no price at this time; add it with `tariffbook correct`'
        return Shortlist(self._tariff, usage.service, matches=matches, missing=missing)


def _is_on_net_twin(usage: Usage, readings: list[Usage]) -> bool:
    """Whether a reading differs from another only by being on-net."""
    to = usage.to
    return bool(to and to.on_net and usage._replace(to=to._replace(on_net=False)) in readings)


def _rank(item: Item, visited: int, fit: int) -> tuple[int, ...]:
    """A number named in full keeps its price under any option; otherwise layers come first."""
    return fit >= Fit.NUMBER - 1, item.origin.holding.layer, visited, fit, item.origin.named


def _fits_size(item: Item, usage: Usage) -> bool:
    over, up_to = item.price.over_bytes, item.price.up_to_bytes
    if usage.size is None:
        return True
    return (not over or usage.size > over) and (up_to is None or usage.size <= up_to)


def _size_rank(item: Item, usage: Usage) -> int:
    """Of "up to 30 kB" and "up to 300 kB", a small message takes the first."""
    return 0 if usage.size is None else -(item.price.up_to_bytes or MAX_RECORD_BYTES)


def _without_bundles(shortlist: Shortlist) -> Shortlist:
    rivals = tuple(map(_without_bundles, shortlist.rivals))
    return replace(shortlist, bundles=(), rivals=rivals)


def _may_lack_price(matches: tuple[Match, ...]) -> bool:
    """Words that name the destination would keep equal shortlists apart, so they are spared."""
    prices = (match.item.price for match in matches)
    return not any(p.kind == "usage" and parse_unit(p.per) and _always(p) for p in prices)


def _always(price: Price) -> bool:
    return price.band is None and not price.from_second and price.to_second is None


def _missing(usage: Usage, tariff: Tariff) -> str:
    to, home = usage.to, tariff.home.code
    words = ["received"] if usage.direction == "in" else []
    remedy = "add it with `tariffbook correct`, or ingest the sheet that has it"
    if all(item.origin.holding.plan.kind != "plan" for item in tariff.items):
        remedy = "name the base tariff beneath it with --option"
    if to and to.country not in (None, home):
        words.append(f"to {to.country}")
    elif to and to.kind != "service":
        words.append(
            f"to a domestic {to.kind} number" if to.kind != "mailbox" else "to the mailbox"
        )
    elif to:
        words.append("to this short code or special number")
        if not to.stem.startswith("+"):
            remedy = "add it with `tariffbook correct`, or write the number with its + or 0"
        if home is None and not to.stem.startswith("+"):
            remedy = "write it with a + and its country code, or ingest the sheet with --country"
    if usage.visited:
        words.append(f"in {usage.visited}")
    if usage.size is not None:
        words.append("of this size")
    return f"{tariff.contract.plan} has no price for {' '.join([usage.service, *words])}; {remedy}"


def _doubt(readings: list[Usage]) -> str:
    if len({usage.to and usage.to.kind for usage in readings}) > 1:
        return (
            "the number may be fixed or mobile, which are priced apart; check it, "
            "or add a price for its prefix with `tariffbook correct`"
        )
    return (
        "the price depends on the number's network, which is not known; "
        "give a known name, on_net or off_net in the network column"
    )
