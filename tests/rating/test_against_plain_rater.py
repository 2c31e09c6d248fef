import os
from datetime import date
from random import Random

import pytest

from tariffbook.rating.usage.subscriptions import Subscription
from tests.rating import drawn, plain
from tests.rating.tariffs import rate

SEEDS = int(os.environ.get("RATING_SEEDS", "30"))
STARTS = {"a": date(2024, 1, 31), "b": date(2024, 3, 29), "c": date(2023, 10, 10)}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_engine_agrees_with_the_plain_rater(seed):
    random = Random(seed)
    editions, records = drawn.editions(random), drawn.records(random, 150)
    switches = {"net": seed % 3 == 1, "whole_call": seed % 5 == 2}
    starts = STARTS if seed % 2 else {}
    listed = tuple(Subscription(subscriber=s, plan="Basic", start=day) for s, day in starts.items())

    rows = rate(editions, *map(drawn.row, records), subscriptions=listed, **switches)

    expected = plain.rate_all(editions, records, starts=starts, **switches)
    assert sum(bool(result and result[0]) for result in expected) > 15
    for record, row, result in zip(records, rows, expected, strict=True):
        got = (row["charge"], row["billed"], row["included"]) if row["status"] == "rated" else None
        assert got == result, (record, row)
