"""Seeded tariffs and usage, crowded around the times at which something changes."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from tariffbook.normalise.model import Band, Hours, Place
from tests.rating import tariffs as made
from tests.rating.plain import BERLIN, Record
from tests.rating.tariffs import FIXED, MOBILE, OFF_PEAK, PEAK, WEEKDAYS, WEEKEND

LUNCH = Band(name="Lunch", hours=(Hours(days=WEEKDAYS, start=720, end=780),), not_on_holidays=True)
# It ends in the hour that summer time skips in March and repeats in October.
NIGHT = Band(name="Night", hours=(Hours(days=(*WEEKDAYS, 6, 7), start=60, end=150),))
PLACES = [
    *(None, FIXED, MOBILE, made.EUROPE, made.WORLD, Place(countries=("FR",))),
    *(Place(prefixes=(prefix,)) for prefix in ("0180", "01805", "+336")),
]
NUMBERS = [
    *[(made.BERLIN, "fixed"), (made.VODAFONE, "mobile"), (made.O2, "mobile")] * 2,
    *[("01805123456", "service"), ("01802123456", "service"), ("09001234567", "service")],
    *[(made.PARIS, "FR"), (made.PARIS_MOBILE, "FR"), ("+4315123456", "AT"), (made.TOKYO, "JP")],
]
SECOND_EDITION = date(2024, 4, 10)
EDGES = [
    *(datetime(2024, m, d, h, tzinfo=UTC) for m, d in [(3, 31), (10, 27)] for h in (0, 1)),
    *(datetime(2024, 10, 27, h, 30, tzinfo=UTC) for h in (0, 1)),
    *(
        datetime(2024, month, day, hour, tzinfo=BERLIN).astimezone(UTC)
        for month, day in [(3, 28), (3, 29), (4, 1), (4, 2), (4, 10), (4, 30), (5, 1), (10, 25)]
        for hour in (0, 8, 12, 13, 18, 20)
    ),
]


def editions(random):
    """Two editions with the same allowances, but not in the same quantities."""
    shape = random.random()
    last = SECOND_EDITION - timedelta(days=1)
    return [
        made.edition(*_prices(random), *_allowances(random, shape), **days)
        for days in (
            {"valid_from": date(2024, 3, 28), "valid_to": last},
            {"valid_from": SECOND_EDITION},
        )
    ]


def _amount(random):
    return Decimal(random.choice([0, *[random.randrange(1, 30_000)] * 9])).scaleb(
        -random.choice([2, 4, 5])
    )


def _prices(random):
    for place in random.sample(PLACES, 6):
        increment = random.choice([None, "60/1", "1/1", "10/10", "30/6", "90/60"])
        common = {"destination": place, "increment": increment}
        bands = random.choice(
            [[None], [PEAK, OFF_PEAK], [PEAK, LUNCH, WEEKEND, OFF_PEAK], [NIGHT, OFF_PEAK], [PEAK]]
        )
        for band in bands:
            yield made.price(_amount(random), band=band, **common)
            if random.random() < 0.25:
                yield made.price(
                    _amount(random), band=band, to_second=random.choice([45, 60]), **common
                )
            if random.random() < 0.25:
                yield made.price(
                    _amount(random), band=band, kind="setup", per="call", destination=place
                )
        for kind, per in ("surcharge", "minute"), ("cap", "call"):
            if random.random() < 0.2:
                yield made.price(_amount(random), kind=kind, per=per, destination=place)
    for place in random.sample(PLACES, 4):
        yield made.price(_amount(random), service="sms", per="message", destination=place)
    block = f"{random.choice([1, 10, 100])} kB"
    yield made.price(
        _amount(random), service="data", per=random.choice(["MB", "50 kB"]), increment=block
    )
    yield made.price("0.49", service="data", kind="day_fee", per="day")


def _allowances(random, shape):
    period = "4 weeks" if shape * 100 % 1 < 0.4 else "month"
    quantity = random.randrange(1, 12)
    if shape < 0.4:
        yield made.allowance(
            quantity, label="a", unit="unit", services=("voice", "sms"), period=period
        )
    elif shape < 0.8:
        yield made.allowance(quantity, label="a", destination=FIXED, period=period)
        yield made.allowance(quantity, label="b", unit="message", services=("sms",))
    if shape * 10 % 1 < 0.5:
        yield made.allowance(None if shape < 0.2 else quantity, label="c", band=WEEKEND)
    yield made.allowance(quantity, label="d", unit="MB", services=("data",), period=period)


def records(random, count):
    return [_record(random) for _ in range(count)]


def _record(random):
    offset = random.choice(
        [0, -1, -59, -60, -61, random.randrange(-400, 400), random.randrange(9999)]
    )
    start = random.choice(EDGES[:6] if random.random() < 0.25 else EDGES) + timedelta(
        seconds=offset
    )
    who, service = random.choice("abcd"), random.choice(["voice"] * 4 + ["sms", "data"])
    if service == "data":
        return Record(
            who, start, service, None, None, random.choice([0, 1, random.randrange(2**22)])
        )
    seconds = random.choice(
        [0, 1, 60, 61, *(random.randrange(n) for n in (99, 99, 300, 300, 2000))]
    )
    return Record(
        who, start, service, *random.choice(NUMBERS), seconds if service == "voice" else 1
    )


def row(record):
    column = {"voice": "seconds", "data": "bytes"}.get(record.service)
    fields = {"subscriber": record.subscriber, "start": record.start.isoformat()}
    fields |= {"service": record.service, "number": record.number}
    return fields | {"seconds": None, "bytes": None} | ({column: record.quantity} if column else {})
