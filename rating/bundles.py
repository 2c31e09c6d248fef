"""A tariff's allowances as pools that usage is drawn from."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tariffbook.normalise.keys import name_key
from tariffbook.normalise.model import Allowance, Place
from tariffbook.rating.home import Home
from tariffbook.rating.places import Destination, Fit, as_at_home, place_fit, visited_fit
from tariffbook.rating.tariffs import Layer, Origin, Tariff
from tariffbook.rating.units import Measure, Unit, parse_unit

SECONDS_PER_UNIT = 60
"""A pool of units is kept in seconds, and a message takes a minute's worth."""
_POOLED = Unit("second", SECONDS_PER_UNIT)
_MESSAGES = ("sms", "mms")


class Pool(NamedTuple):
    """Names an allowance through the editions of its series. Pools are drawn in sorted order.

    What costs the subscriber nothing to use goes first, then options, then the narrower one.
    """

    limited: bool
    depth: int
    at_all_times: bool
    owner: str
    booked: str
    unit: str
    services: tuple[str, ...]
    period: str
    ordinal: int = 0


@dataclass(frozen=True, slots=True, eq=False)
class Bundle:
    """An allowance as it holds for a contract."""

    allowance: Allowance
    origin: Origin
    pool: Pool
    extensions: tuple[Allowance, ...] = ()
    doubt: str | None = None

    @property
    def unit(self) -> Unit:
        return parse_unit(self.allowance.unit) or _POOLED

    @property
    def quantity(self) -> int | None:
        """In seconds, bytes or messages."""
        printed = self.allowance.quantity
        return None if printed is None else int(Fraction(printed) * self.unit.size)

    def measure(self, service: str) -> Measure:
        pooled_message = self.allowance.unit == "unit" and service in _MESSAGES
        return "message" if pooled_message else self.unit.measure

    def weight(self, service: str) -> int:
        """What one second, byte or message takes from the pool."""
        return 1 if self.measure(service) == self.unit.measure else SECONDS_PER_UNIT

    def fit(self, service: str, to: Destination | None, visited: str | None, home: Home) -> int:
        """How closely it names some usage; 0 if it does not cover it. `to` is None for data."""
        if service not in self.allowance.services:
            return Fit.NONE
        parts = [part for part in (self.allowance, *self.extensions) if service in part.services]
        if visited:
            zones = [part.visited for part in parts if visited_fit(part.visited, visited)]
            if not zones:
                return Fit.NONE
            if to and any(_within(zone, to) for zone in zones):
                to = as_at_home(to, home)
        elif not self.allowance.at_home:
            return Fit.NONE
        if to is None:
            return Fit.ANYWHERE
        return max(place_fit(part.destination, to, None, home) for part in parts)


def bundles_of(tariff: Tariff) -> list[Bundle]:
    """The tariff's allowances, in the order in which they are used."""
    extensions = [part for part in tariff.allowances if part[0].extends]
    bundles: dict[tuple[object, ...], Bundle] = {}
    seen: Counter[Pool] = Counter()
    for allowance, origin in _inherited(tariff):
        pool = _pool(allowance, origin)
        scope = (pool, allowance.destination, allowance.band, allowance.visited)
        if twin := bundles.get(scope):
            # A sheet may print one allowance twice. It is still one allowance.
            if twin.allowance.quantity != allowance.quantity:
                bundles[scope] = replace(twin, doubt=_conflict(twin, allowance, origin))
            continue
        opened = extensions if origin.holding.layer <= Layer.PACKAGE else []
        opened = [part for part in opened if set(part[0].services) & set(allowance.services)]
        bundles[scope] = Bundle(
            allowance,
            origin,
            pool._replace(ordinal=seen[pool]),
            tuple(part for part, _ in opened),
            next(filter(None, (_waits(*part) for part in [(allowance, origin), *opened])), None),
        )
        seen[pool] += 1
    return sorted(bundles.values(), key=lambda bundle: bundle.pool)


def _inherited(tariff: Tariff) -> list[tuple[Allowance, Origin]]:
    """A plan's allowance replaces that of the plan beneath it, and covers what that one does."""
    own = [part for part in tariff.allowances if not part[0].extends]
    kept: list[tuple[Allowance, Origin]] = []
    for allowance, origin in sorted(own, key=lambda part: -part[1].holding.layer):
        for place, (above, its) in enumerate(kept):
            alike = (above.unit, above.services) == (allowance.unit, allowance.services)
            if alike and name_key(its.holding.plan.based_on or "") == _owner(origin):
                if above.destination is None:
                    band = above.band or allowance.band
                    kept[place] = replace(above, destination=allowance.destination, band=band), its
                break
        else:
            kept.append((allowance, origin))
    return kept


def _owner(origin: Origin) -> str:
    return name_key(origin.holding.plan.name)


def _pool(allowance: Allowance, origin: Origin) -> Pool:
    return Pool(
        limited=allowance.quantity is not None,
        depth=-origin.holding.layer,
        at_all_times=allowance.band is None,
        owner=_owner(origin),
        booked=origin.holding.booked,
        unit=(parse_unit(allowance.unit) or _POOLED).measure,
        services=tuple(sorted(allowance.services)),
        period=allowance.period,
    )


def _within(zone: Place | None, to: Destination) -> bool:
    return zone is not None and (to.country in zone.countries or to.parent in zone.countries)


def _waits(allowance: Allowance, origin: Origin) -> str | None:
    if allowance.status == "accepted":
        return None
    return f"the allowance {origin.id} awaits review; settle it with `tariffbook correct`"


def _conflict(first: Bundle, second: Allowance, origin: Origin) -> str:
    return (
        f"the allowances {first.origin.id} and {origin.id} give {first.allowance.quantity} and "
        f"{second.quantity} for the same usage; reject one with `tariffbook correct`"
    )
