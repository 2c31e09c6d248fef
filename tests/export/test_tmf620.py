import io
import json
from datetime import date
from decimal import Decimal

import pytest

from tariffbook.archive.model import Query
from tariffbook.export.feeds import write_prices
from tariffbook.export.model import Target
from tariffbook.sources.errors import UsageError


@pytest.fixture(scope="module")
def catalogue(store):
    stream = io.BytesIO()
    exported = write_prices(store, Query(on=date(2023, 4, 1)), Target.tmf620, stream)
    resources = json.loads(stream.getvalue(), parse_float=Decimal)
    return {resource["name"]: resource for resource in resources}, exported.omissions


def test_a_recurring_fee(catalogue):
    fee = catalogue[0]["Grundpreis"]
    assert (fee["price"]["unit"], repr(fee["price"]["value"])) == ("EUR", "Decimal('8.40')")
    period = fee["recurringChargePeriodLength"], fee["recurringChargePeriodType"]
    assert (fee["priceType"], period) == ("recurring", (4, "week"))
    assert fee["validFor"] == {
        "startDateTime": "2023-03-01T00:00:00+01:00",
        "endDateTime": "2023-10-01T00:00:00+02:00",
    }


def test_usage_and_one_time_prices(catalogue):
    resources = catalogue[0]
    assert resources["Daten"]["unitOfMeasure"] == {"amount": 50, "units": "kB"}
    assert [resources[n]["priceType"] for n in ("Daten", "Ersatzkarte")] == ["usage", "oneTime"]
    required = {"name", "priceType", "lastUpdate", "lifecycleStatus", "@type"}
    assert all(required <= resource.keys() for resource in resources.values())


def test_what_has_no_field_is_a_characteristic_and_is_listed(catalogue):
    resources, omissions = catalogue
    values = {
        use["name"]: [entry["value"] for entry in use["productSpecCharacteristicValue"]]
        for use in resources["Festnetz Tag"]["prodSpecCharValueUse"]
    }
    assert (values["increment"], values["destination"]) == (["60/1"], [{"domestic": ["fixed"]}])
    (omission,) = (o for o in omissions if o.label == "Festnetz Tag")
    assert omission.reason.endswith("increment, destination, time band")


def test_what_cannot_be_billed_is_left_out(catalogue):
    resources, omissions = catalogue
    left_out = {o.label for o in omissions if o.effect == "left out"}
    assert left_out == {"Japan", "Satellit", "Behörden", "Frei-MMS"}
    assert not left_out & resources.keys()


def test_prices_in_running_text_are_refused(store):
    with pytest.raises(UsageError, match="never billed"):
        write_prices(store, Query(running_text=True), Target.tmf620, io.BytesIO())
