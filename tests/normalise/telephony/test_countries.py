from datetime import date

import pytest

from tariffbook.normalise.telephony.countries import country_codes, find_countries, members


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("Elfenbeinküste", "CI"),
        ("Weißrussland", "BY"),
        ("Weissrussland", "BY"),
        ("Jugoslawien", "RS ME XK"),
        ("ISL. VIRGENES EE. UU.", "VI"),
        ("Korea, South", "KR"),
        ("Congo, Democratic Republic of the", "CD"),
        ("Côte d'Ivoire", "CI"),
        ("Franz. Guyana", "GF"),
        ("Cayman-Inseln", "KY"),
        ("Island", "IS"),
        ("Norfolk Island", "NF"),
        ("Niger, Nigeria", "NE NG"),
        ("Dominica and the Dominican Republic", "DM DO"),
        ("U.S.A.", "US"),
        ("germany", "DE"),
    ],
)
def test_names_as_sheets_print_them(name, codes):
    assert country_codes(name) == tuple(codes.split())


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Ddnemark", "DK"),
        ("GroBbritannien", "GB"),
        ("Tiirkei", "TR"),
        ("Osterreich", "AT"),
        ("Guinea Bisau", "GW"),
        ("Dominikanisch Republik", "DO"),
    ],
)
def test_names_survive_misspelling_and_ocr(name, code):
    assert country_codes(name) == (code,)


@pytest.mark.parametrize("words", ["To go", "Call us", "5 GB", "Bali", "West Indies", "Atlantis"])
def test_other_words_are_no_countries(words):
    assert country_codes(words) == ()


def test_a_known_word_is_never_taken_for_a_misspelt_name():
    assert find_countries("Irlanb")
    assert not find_countries("Irlanb", known=[(0, 6)])


def test_a_part_of_a_country_has_only_its_own_numbers():
    (alaska,) = find_countries("Alaska")
    assert alaska.territory == ((), ("+1907",))


def test_a_language_without_a_vocabulary_still_has_its_names():
    assert country_codes("Paesi Bassi", "it") == ("NL",)


def test_members_of_the_union_depend_on_the_day():
    assert "HR" not in members("eu", date(2013, 6, 30))
    assert {"HR", "GB"} <= set(members("eu", date(2013, 7, 1)))
    assert "GB" not in members("eu", date(2021, 1, 1))
    assert set(members("eea", None)) - set(members("eu", None)) == {"IS", "LI", "NO"}
