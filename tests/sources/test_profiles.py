"""Facts about countries and operators, bundled and added by the user."""

from datetime import date
from decimal import Decimal

import pytest

from tariffbook.sources import profiles
from tariffbook.sources.errors import InputError, UsageError


@pytest.fixture
def own_profile(tmp_path, monkeypatch):
    monkeypatch.setenv(profiles.PROFILES_VARIABLE, str(tmp_path))
    return (tmp_path / "own.toml").write_text


@pytest.mark.parametrize(
    ("code", "day", "rate"),
    [
        ("DE", date(2006, 12, 31), "0.16"),
        ("DE", date(2007, 1, 1), "0.19"),
        ("DE", date(2020, 12, 31), "0.16"),
        ("ch", date(2024, 1, 1), "0.081"),
    ],
)
def test_vat_is_exact_on_each_side_of_a_change(code, day, rate):
    assert profiles.country(code).vat_on(day) == Decimal(rate)


def test_a_country_without_a_profile_has_bare_facts():
    japan = profiles.country("JP")
    assert (japan.currency, japan.timezone, japan.vat_rates) == ("JPY", "Asia/Tokyo", ())
    assert profiles.country("BR").timezone is None
    with pytest.raises(UsageError, match="no country code"):
        profiles.country("Germany")


def test_a_shared_alias_needs_its_country():
    assert profiles.operator("vodafone") is None
    assert profiles.operator("vodafone", "es").name == "Vodafone España"


def test_each_operator_owns_networks_of_its_country():
    for operator in profiles.operators():
        known = {network.name for network in profiles.country(operator.country).networks}
        assert set(operator.networks) <= known, operator.name


def test_a_user_adds_to_a_country_and_adds_an_operator(own_profile):
    own_profile("""
        [country.DE]
        vat = { 2031-01-01 = 20.5 }
        networks = [{ name = "Nordfunk", prefixes = ["+49199"] }]

        [country.JP]
        currency = "JPY"

        [[operator]]
        name = "Nordfunk GmbH"
        country = "de"
        aliases = ["nordfunk.example"]
        mailbox = [7070]
        """)
    germany = profiles.country("DE")
    assert [germany.vat_on(date(y, 1, 1)) for y in (2030, 2031)] == [
        Decimal("0.19"),
        Decimal("0.205"),
    ]
    assert {"Nordfunk", "Vodafone"} <= {network.name for network in germany.networks}
    assert profiles.country("JP").timezone == "Asia/Tokyo"
    assert profiles.operator("Nordfunk.example", "DE").mailbox == ("7070",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[country.DE]\ncurency = 'EUR'", "'curency' is none of"),
        ("[country.DE]\ntimezone = 'Berlin'", "no time zone"),
        ("[country.DE]\nvat = { 2031-01-01 = 'high' }", "no number"),
        ("[country.DE]\nnetworks = [{ name = 'N', prefixes = ['0199'] }]", "of the form"),
        ("[country.Germany]\ncurrency = 'EUR'", "no country code"),
        ("[[operator]]\nname = 'N'", "country"),
        ("[country", "line 1|end of document"),
    ],
)
def test_a_faulty_profile_is_named(own_profile, text, cause):
    own_profile(text)
    with pytest.raises(InputError, match=f"own.toml: .*({cause})"):
        profiles.country("DE")
