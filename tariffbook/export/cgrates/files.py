"""Rating plans as the six CSV files of a CGRateS tariff plan."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction

from tariffbook.export.cgrates.rates import WEEKDAYS, Day, Group, Rate, Week
from tariffbook.normalise.folding import fold
from tariffbook.rating.money import CHARGE_PLACES, round_half_up
from tariffbook.rating.units import KB

ANY = "*any"

_HEADERS = {
    "Destinations.csv": "#ID,Prefix",
    "Timings.csv": "#ID,Years,Months,MonthDays,WeekDays,Time",
    "Rates.csv": "#ID,ConnectFee,Rate,RateUnit,RateIncrement,GroupIntervalStart",
    "DestinationRates.csv": (
        "#ID,DestinationsID,RatesID,RoundingMethod,RoundingDecimals,MaxCost,MaxCostStrategy"
    ),
    "RatingPlans.csv": "#ID,DestinationRatesID,TimingID,Weight",
    "RatingProfiles.csv": "#Tenant,Category,Subject,ActivationTime,RatingPlanID,FallbackSubjects",
}
_RATE_UNITS = {"second": 60, "byte": KB**2, "message": 1}
_WEIGHT, _HOLIDAY_WEIGHT = 10, 20
_PLACES = 12
_NO_NUMBER = "ended"


class TariffPlanFiles:
    """Collects rows. Equal destinations, rates, timings and plans are written once."""

    def __init__(self) -> None:
        self._rows: dict[str, list[Sequence[object]]] = {name: [] for name in _HEADERS}
        self._ids: dict[str, dict[Hashable, str]] = defaultdict(dict)
        self._profiles: dict[tuple[str, str, str], str] = {}
        self._subjects: dict[str, dict[str, str]] = defaultdict(dict)

    def activate(
        self,
        operator: str | None,
        plan: str,
        category: str,
        since: str,
        weeks: Mapping[str, Week],
        holidays: Sequence[date],
    ) -> None:
        """From a time on, these prefixes have these rates and no other has any."""
        tenant = identifier(operator or "") or "cgrates.org"
        profile = (tenant, category, self._subject(tenant, plan))
        if not weeks and profile not in self._profiles:
            return
        # A profile has no end, so a plan that no number matches takes over from the last.
        rows = self._plan_rows(weeks, holidays) if weeks else self._ended()
        rating_plan = self._id("RatingPlans.csv", "RP", rows)
        if self._profiles.get(profile) != rating_plan:
            self._profiles[profile] = rating_plan
            self._rows["RatingProfiles.csv"].append((*profile, since, rating_plan, ""))

    def contents(self) -> Iterator[tuple[str, str]]:
        for name, rows in self._rows.items():
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows([_HEADERS[name].split(","), *rows])
            yield name, text.getvalue()

    def _subject(self, tenant: str, plan: str) -> str:
        subjects = self._subjects[tenant]
        if plan not in subjects:
            name = identifier(plan) or "plan"
            subjects[plan] = f"{name}_{len(subjects)}" if name in subjects.values() else name
        return subjects[plan]

    def _plan_rows(
        self, weeks: Mapping[str, Week], holidays: Sequence[date]
    ) -> list[tuple[object, ...]]:
        prefixes: dict[Week, list[str]] = defaultdict(list)
        for prefix in sorted(weeks):
            prefixes[weeks[prefix]].append(prefix)
        by_timing: dict[tuple[str, int], list[tuple[object, ...]]] = defaultdict(list)
        for week, own in prefixes.items():
            destination = self._destination(own)
            for timing, weight, rate in self._timed(week, holidays):
                by_timing[timing, weight].append(self._destination_rate(destination, rate))
        return [
            (self._id("DestinationRates.csv", "DR", rows), *timing)
            for timing, rows in by_timing.items()
        ]

    def _ended(self) -> list[tuple[object, ...]]:
        nothing = Rate("second", Fraction(), (Group(0, Fraction(), 1),), None)
        rows = [self._destination_rate(self._destination([_NO_NUMBER]), nothing)]
        return [(self._id("DestinationRates.csv", "DR", rows), ANY, _WEIGHT)]

    def _timed(self, week: Week, holidays: Sequence[date]) -> Iterator[tuple[str, int, Rate]]:
        weekdays: dict[Day, list[int]] = defaultdict(list)
        for weekday, day in zip(WEEKDAYS, week.days, strict=True):
            weekdays[day].append(weekday)
        for day, numbers in weekdays.items():
            days = ANY if len(weekdays) == 1 else ";".join(map(str, numbers))
            for minute, rate in day:
                always = days == ANY and len(day) == 1
                yield ANY if always else self._timing(ANY, ANY, ANY, days, minute), _WEIGHT, rate
        for holiday in holidays:
            day = week.holidays[holiday.weekday()]
            for minute, rate in day if day != week.days[holiday.weekday()] else ():
                timing = self._timing(holiday.year, holiday.month, holiday.day, ANY, minute)
                yield timing, _HOLIDAY_WEIGHT, rate

    def _timing(self, year: object, month: object, day: object, weekdays: str, minute: int) -> str:
        time = f"{minute // 60:02}:{minute % 60:02}:00"
        return self._id("Timings.csv", "TM", [(year, month, day, weekdays, time)])

    def _destination(self, prefixes: list[str]) -> str:
        if prefixes == [ANY]:
            return ANY
        return self._id("Destinations.csv", "DST", [(prefix,) for prefix in prefixes])

    def _destination_rate(self, destination: str, rate: Rate) -> tuple[object, ...]:
        unit, suffix = _RATE_UNITS[rate.measure], "s" if rate.measure == "second" else ""
        groups = [
            (
                _decimal(rate.connect_fee if group.start == 0 else Fraction()),
                _decimal(group.price * unit),
                *(f"{quantity}{suffix}" for quantity in (unit, group.increment, group.start)),
            )
            for group in rate.groups
        ]
        cap = ("0", "") if rate.cap is None else (_decimal(rate.cap), "*free")
        return destination, self._id("Rates.csv", "RT", groups), "*middle", CHARGE_PLACES, *cap

    def _id(self, file: str, stem: str, rows: Iterable[tuple[object, ...]]) -> str:
        """The ID of the object that these rows make up, which are written if they are new."""
        ids, content = self._ids[file], tuple(rows)
        if content not in ids:
            ids[content] = f"{stem}_{len(ids) + 1}"
            self._rows[file] += [(ids[content], *row) for row in content]
        return ids[content]


def identifier(name: str) -> str:
    """A name without the signs that CGRateS reads as separators, wildcards or comments."""
    return re.sub(r"\W+", "_", fold(name.replace("+", " plus "))).strip("_")


def _decimal(amount: Fraction) -> str:
    return f"{round_half_up(amount, _PLACES):f}".rstrip("0").rstrip(".")
