"""A tariff's prices found by destination, as quickly in a deck of thousands as in a short list."""

from collections import defaultdict

from tariffbook.normalise.model import Place, Price
from tariffbook.rating import places
from tariffbook.rating.places import Destination, Fit
from tariffbook.rating.tariffs import Item, Tariff


class PriceIndex:
    """The prices for one service, direction and visited country, found by destination."""

    def __init__(self, tariff: Tariff, items: list[Item], visited: str | None) -> None:
        self.home, self.visited = tariff.home, visited
        fits = {item: places.visited_fit(item.price.visited, visited) for item in items}
        self.items = _without_rest_of_world({item: fit for item, fit in fits.items() if fit})
        priced = {_where(item): n for n, item in enumerate(self.items) if is_usage(item.price)}
        self.tied = {item: priced.get(_where(item)) for item in self.items}
        self._by_key: dict[str, list[tuple[Item, int]]] = defaultdict(list)
        self._by_country: dict[str | None, list[Item]] = defaultdict(list)
        for item in self.items:
            place = item.price.destination
            for key, fit in places.number_keys(place, self.home).items() if place else ():
                self._by_key[key].append((item, fit))
            for country in place.countries if place else ():
                self._by_country[country].append(item)
            if not place or place.domestic or place.networks or place.rest_of_world or place.local:
                self._by_country[None].append(item)

    def fits(self, to: Destination | None) -> dict[Item, int]:
        """The prices whose place holds a number, each with how closely it names it."""
        if to is None:
            return dict.fromkeys(self.items, Fit.ANYWHERE)
        countries = dict.fromkeys((None, to.country, to.parent))
        fits = {
            item: fit
            for country in countries
            for item in self._by_country.get(country, ())
            if (fit := places.class_fit(item.price.destination, to, self.visited, self.home))
        }
        for start in reversed(places.starts(to.stem)):
            fits.update(self._by_key.get(start, ()))
        return _without_rest_of_world(
            {
                item: fit
                for item, fit in fits.items()
                if not places.is_excepted(item.price.destination, to, self.home)
            }
        )


def is_usage(price: Price) -> bool:
    """A surcharge that names the price it is added to stands for that price as well."""
    return price.kind in ("usage", "other") or (price.kind == "surcharge" and bool(price.reference))


def _where(item: Item) -> tuple[Place | None, Place | None]:
    return item.price.visited, item.price.destination


def _without_rest_of_world(fits: dict[Item, int]) -> dict[Item, int]:
    """A country that a layer names is no part of its rest of the world, at any time or size."""
    named = {
        item.origin.holding.layer
        for item, fit in fits.items()
        if fit >= Fit.PARENT_ZONE and item.price.kind == "usage" and not item.price.offer
    }
    return {
        item: fit
        for item, fit in fits.items()
        if not Fit.REST_OF_WORLD <= fit < Fit.PARENT_ZONE
        or item.price.kind != "usage"
        or item.origin.holding.layer not in named
    }
