"""Rates usage from tariff-plan files by CGRateS' rules, in fractions, knowing nothing of ours."""

import csv
from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction

FIELDS = {
    "Destinations": 2,
    "Timings": 6,
    "Rates": 6,
    "DestinationRates": 7,
    "RatingPlans": 4,
    "RatingProfiles": 6,
}


class TariffPlan:
    def __init__(self, folder, zone):
        self.zone = zone
        self.tables = {name: defaultdict(list) for name in FIELDS}
        for name, count in FIELDS.items():
            with open(folder / f"{name}.csv", encoding="utf-8", newline="") as file:
                for row in csv.reader(line for line in file if not line.startswith("#")):
                    assert len(row) == count
                    self.tables[name][row[0]].append(row[1:])
        self._by_prefix = {}

    def cost(self, subject, category, number, start, usage):
        """None where CGRateS would find no price."""
        priced = self._priced(subject, category, number, start)
        if not priced:
            return None
        if usage == 0:
            return Fraction()
        total, position, cap = Fraction(), 0, None
        while position < usage:
            moment = start + timedelta(seconds=position if category == "call" else 0)
            rates, method, decimals, most, _ = self._in_force(priced, moment.astimezone(self.zone))
            groups = self.tables["Rates"][rates]
            if position == 0:
                total, cap = Fraction(groups[0][0]), Fraction(most) or None
            _, price, unit, step, _ = [g for g in groups if _units(g[4]) <= position][-1]
            total += Fraction(price) * _units(step) / _units(unit)
            position += _units(step)
        assert method == "*middle"
        scale = 10 ** int(decimals)
        return Fraction(int(min(total, cap or total) * scale + Fraction(1, 2)), scale)

    def _priced(self, subject, category, number, start):
        active = [
            (datetime.fromisoformat(since), plan)
            for rows in self.tables["RatingProfiles"].values()
            for kind, who, since, plan, _ in rows
            if (kind, who) == (category, subject) and datetime.fromisoformat(since) <= start
        ]
        prefixes = self._prefixes(max(active)[1]) if active else {}
        starts = [number[:length] for length in range(len(number), 0, -1)]
        return next((prefixes[start] for start in [*starts, "*any"] if start in prefixes), None)

    def _prefixes(self, plan):
        if plan not in self._by_prefix:
            found = self._by_prefix[plan] = defaultdict(list)
            for rates, timing, weight in self.tables["RatingPlans"][plan]:
                for destination, *rate in self.tables["DestinationRates"][rates]:
                    rows = self.tables["Destinations"].get(destination, [[destination]])
                    for (prefix,) in rows:
                        found[prefix].append((int(weight), timing, rate))
        return self._by_prefix[plan]

    def _in_force(self, priced, moment):
        begun = []
        for weight, timing, rate in priced:
            always = ["*any"] * 4 + ["00:00:00"]
            *lists, time = always if timing == "*any" else self.tables["Timings"][timing][0]
            today = (moment.year, moment.month, moment.day, moment.isoweekday())
            pairs = zip(lists, today, strict=True)
            on_the_day = all(ns == "*any" or str(n) in ns.split(";") for ns, n in pairs)
            if on_the_day and time <= f"{moment:%H:%M:%S}":
                begun.append((weight, time, rate))
        return max(begun)[2]


def _units(text):
    return int(text.removesuffix("s"))
