"""A plain rater to hold the engine against: one record, one increment at a time, in Fractions.

It shares no code with the engine, and knows only the kinds of tariff that `drawn.py` makes.
"""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

BERLIN = ZoneInfo("Europe/Berlin")
HOLIDAYS = {date(2024, *day) for day in [(3, 29), (4, 1), (5, 1), (10, 3)]}
VAT = Fraction(119, 100)
SIZES = {"minute": 60, "message": 1, "unit": 60, "kB": 1024, "MB": 1024**2, "50 kB": 51200}
# The narrower band comes first, as the rules have it.
BAND_ORDER = ["Weekend", "Lunch", "Peak", "Night", "Off-peak", None]


@dataclass(frozen=True)
class Record:
    subscriber: str
    start: datetime
    service: str
    number: str | None
    kind: str | None
    """fixed, mobile or service at home; abroad, the country."""
    quantity: int


class NoPrice(Exception):
    pass


def rate_all(editions, records, *, starts=None, net=False, whole_call=False):
    """For each record (charge, billed, included), or None if it is unrated."""
    results, books = {}, {}
    for place, record in sorted(enumerate(records), key=lambda pair: pair[1].start):
        first_day = day_of(record.start)
        book = books.setdefault(
            record.subscriber, Book((starts or {}).get(record.subscriber), first_day)
        )
        sheets = [
            e.sheet for e in editions if e.valid_from <= first_day <= (e.valid_to or first_day)
        ]
        try:
            if not sheets or (book.start and first_day < book.start):
                raise NoPrice
            total, billed, included = rate_one(sheets[0], record, book, whole_call)
            results[place] = half_up(total / VAT if net else total), billed, included
        except NoPrice:
            results[place] = None
    return [results[place] for place in range(len(records))]


class Book:
    """What one subscriber has used."""

    def __init__(self, start, first_day):
        self.start, self.first_day = start, first_day
        self.used, self.days = {}, set()

    def key(self, allowance, day):
        if allowance.period == "4 weeks":
            return allowance.label, (day - (self.start or self.first_day)).days // 28
        turn = min(self.start.day if self.start else 1, monthrange(day.year, day.month)[1])
        return allowance.label, day.year * 12 + day.month - (day.day < turn)

    def left(self, allowance, day):
        if allowance.quantity is None:
            return 10**18
        whole = int(allowance.quantity * SIZES[allowance.unit])
        return max(0, whole - self.used.get(self.key(allowance, day), 0))

    def take(self, allowance, day, wanted, service):
        weight = 60 if allowance.unit == "unit" and service == "sms" else 1
        given = min(wanted, self.left(allowance, day) // weight)
        key = self.key(allowance, day)
        self.used[key] = self.used.get(key, 0) + given * weight
        return given


def rate_one(sheet, record, book, whole_call):
    if not record.quantity:
        return Fraction(), 0, 0
    day, total, included, billed, unpriced = day_of(record.start), Fraction(), 0, 0, False
    opening = best(sheet, record, "usage", record.start, 0)
    for position, size in increments(opening, record):
        at = record.start + timedelta(
            seconds=position * (record.service == "voice" and not whole_call)
        )
        price = best(sheet, record, "usage", at, position if record.service == "voice" else 0)
        extra = price and beside(sheet, price, "surcharge", at)
        rate = price and sum(Fraction(p.amount) / SIZES[p.per] for p in (price, extra) if p)
        left = size
        for allowance in covering(sheet, record, at) if rate != 0 else ():
            left -= book.take(allowance, day, left, record.service)
        if position == 0:
            starts_included = left < size
        unpriced |= bool(left) and price is None
        total, included, billed = total + left * (rate or 0), included + size - left, billed + size
    if unpriced:
        raise NoPrice
    if opening and not starts_included and (setup := beside(sheet, opening, "setup", record.start)):
        total += Fraction(setup.amount)
    if opening and (cap := beside(sheet, opening, "cap", record.start)):
        total = min(total, Fraction(cap.amount))
    if (fee := best(sheet, record, "day_fee", record.start, 0)) and (
        day,
        fee.amount,
    ) not in book.days:
        book.days.add((day, fee.amount))
        total += Fraction(fee.amount)
    return total, billed, included


def increments(price, record):
    if record.service == "sms":
        return [(0, 1)]
    if record.service == "data":
        block = int(price.increment.split()[0]) * 1024 if price else 1024
        return [(0, -(-record.quantity // block) * block)]
    first, step = map(int, ((price and price.increment) or "60/60").split("/"))
    return [(0, first), *((position, step) for position in range(first, record.quantity, step))]


def best(sheet, record, kind, at, position):
    found = [p for p in sheet.prices if (p.kind, p.service) == (kind, record.service)]
    found = [p for p in found if closeness(p.destination, record)]
    if any(closeness(p.destination, record) > 2 for p in found):
        found = [p for p in found if closeness(p.destination, record) != 2]
    found = [p for p in found if holds(p.band, at)]
    found = [p for p in found if (p.from_second or 0) <= position < (p.to_second or position + 1)]
    order = lambda p: (-closeness(p.destination, record), band_place(p), not p.to_second)  # noqa: E731
    return min(found, key=order, default=None)


def beside(sheet, price, kind, at):
    same = [
        p for p in sheet.prices if (p.service, p.destination) == (price.service, price.destination)
    ]
    return min(
        (p for p in same if p.kind == kind and holds(p.band, at)), key=band_place, default=None
    )


def band_place(price):
    return BAND_ORDER.index(price.band and price.band.name)


def closeness(place, record):
    if place is None:
        return record.service == "data" or record.kind in ("fixed", "mobile")
    if prefixes := [len(p) for p in place.prefixes if record.number.startswith(p)]:
        return 10 + max(prefixes)
    if record.kind in (*place.domestic, *place.countries):
        return 3 if place.zones else 4
    return 2 * (place.rest_of_world and record.kind.isupper())


def covering(sheet, record, at):
    found = [a for a in sheet.allowances if record.service in a.services]
    found = [a for a in found if closeness(a.destination, record) and holds(a.band, at)]
    return sorted(found, key=lambda a: (a.quantity is not None, a.band is None))


def holds(band, at):
    if band is None or band.otherwise:
        return True
    local = at.astimezone(BERLIN)
    if local.date() in HOLIDAYS and (band.holidays or band.not_on_holidays):
        return band.holidays
    minute = local.hour * 60 + local.minute
    return any(local.isoweekday() in h.days and h.start <= minute < h.end for h in band.hours)


def day_of(moment):
    return moment.astimezone(BERLIN).date()


def half_up(amount):
    return Decimal(int(amount * 10_000 + Fraction(1, 2))).scaleb(-4)
