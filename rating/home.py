"""What a sheet takes for granted: its country's clock, VAT, numbering and networks."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import SheetInfo
from tariffbook.rating.numbering import DialPlan
from tariffbook.sources import profiles
from tariffbook.sources.model import Country, Operator


@dataclass(frozen=True)
class Home:
    """Profiles are looked up once and travel with the work, as a worker may lack the user's."""

    country: Country | None
    zone: str | None
    operators: dict[str | None, Operator | None]

    @classmethod
    def of(cls, code: str | None, operators: set[str | None], zone: str | None) -> "Home":
        country = profiles.country(code) if code else None
        known = {name: profiles.operator(name, code) if name else None for name in operators}
        return cls(country, zone or (country.timezone if country else None), known)

    @property
    def code(self) -> str | None:
        return self.country.code if self.country else None

    @cached_property
    def dial_plan(self) -> DialPlan:
        return DialPlan(self.code)

    @cached_property
    def ranges(self) -> dict[str, str]:
        """The network to which each range of numbers was first allotted."""
        networks = self.country.networks if self.country else ()
        return {prefix: squash(n.name) for n in networks for prefix in n.prefixes}

    @cached_property
    def networks(self) -> dict[str, str]:
        """The key of each network under each of its names."""
        networks = self.country.networks if self.country else ()
        return {squash(name): squash(n.name) for n in networks for name in (*n.aliases, n.name)}

    def network(self, name: str) -> str:
        return self.networks.get(squash(name), squash(name))

    def own_networks(self, operator: str | None) -> frozenset[str]:
        """Empty where neither a profile nor the operator's name says which they are."""
        if profile := self.operators.get(operator):
            return frozenset(map(self.network, profile.networks))
        return frozenset(filter(None, [self.networks.get(squash(operator or ""))]))

    def mailboxes(self, operator: str | None) -> frozenset[str]:
        profile = self.operators.get(operator)
        numbers = profile.mailbox if profile else ()
        return frozenset(key for n in numbers for key in self.dial_plan.keys(n, whole=True))

    def vat_rate(self, sheet: SheetInfo, day: date) -> Decimal | None:
        """The country's rate on that day, unless the sheet prints one that is not the standard."""
        standard = self.country.vat_on(day) if self.country else None
        then = self.country.vat_on(sheet.valid_from or day) if self.country else None
        if sheet.vat_rate is not None and (standard is None or sheet.vat_rate != then):
            return sheet.vat_rate
        return standard
