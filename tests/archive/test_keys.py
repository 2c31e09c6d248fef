from dataclasses import replace

import pytest

from tariffbook.extract.model import Box
from tariffbook.normalise.keys import price_key, sheet_keys
from tariffbook.normalise.model import Band, Place
from tariffbook.normalise.pairing import pair_prices
from tests.archive.sheets import price

FEE = price("Rückruf-Gebühr", "1", "Flex", context=("Flex", "Weitere Preise"), per="call")


@pytest.mark.parametrize(
    "change",
    [
        {"amount": None, "increment": "60/1", "status": "review"},
        {"page": 9, "bbox": Box(1, 2, 3, 4), "row": 3, "footnotes": ("7",)},
        {"label": "RUECKRUF GEBUEHR¹²⁾"},
        {"label": "Ruckruf-Gebuhr12)", "context": ("Weltere Preise.",)},
        {"label": "Weitere Preise", "context": ("Rückruf-Gebühr",)},
    ],
)
def test_a_key_ignores_amount_layout_marks_and_ocr_damage(change):
    changed = replace(FEE, **change)
    assert pair_prices([FEE], [changed]) == {0: 0}
    assert price_key(changed) == price_key(FEE)


@pytest.mark.parametrize(
    ("field", "one", "other"),
    [
        ("vat", "included", "excluded"),
        ("offer", True, False),
        ("plans", ("Flex",), ("Flex+",)),
        ("band", Band(name="Day"), Band(name="Night")),
        ("label", "< 2.500 h/a", "≥ 2.500 h/a"),
        ("label", "Meter G 2,5", "Meter G 25"),
        ("label", "Zone 2", "Zone 3"),
        ("destination", Place(countries=("IR",)), Place(countries=("IQ",))),
        ("direction", "in", "out"),
    ],
)
def test_different_prices_have_different_keys_and_are_not_paired(field, one, other):
    a, b = replace(FEE, **{field: one}), replace(FEE, **{field: other})
    assert price_key(a) != price_key(b)
    assert len(set(sheet_keys([a, b]))) == 2
    assert pair_prices([a], [b]) == {}


@pytest.mark.parametrize(
    ("before", "after", "same"),
    [
        ("Monatlicher Grundpreis", "Grundpreis pro Monat", True),
        ("Ersatzkarte", "Ersatz-SIM-Karte", True),
        ("Itemised bill", "Itemised bill by post", True),
        ("Arbeitspreis 2024", "Arbeitspreis 2025", True),
        ("Rufnummernänderung", "Rufnummernmitnahme", False),
        ("Reminder", "Postage", False),
        ("Anrufe zum Festnetz", "Anrufe ins Festnetz", True),
        ("International calls to Poland", "International calls to Peru", False),
        ("Versand einer SMS", "Versand einer MMS", False),
    ],
)
def test_small_rewording_pairs_and_another_fee_does_not(before, after, same):
    old, new = (price(label, "1", service="voice") for label in (before, after))
    assert bool(pair_prices([old], [new])) == same


def test_rows_with_one_label_are_paired_by_their_headings():
    def rows(year, *sections):
        return [price("Unit rate", "1", context=(name, f"Prices {year}")) for name in sections]

    old = rows(2024, "Households", "Heat pumps", "Street lighting", "Zone 2")
    new = rows(2025, "Heat pump", "Car charging", "Households", "Zone 3")
    assert pair_prices(old, new) == {0: 1, 2: 0}


def test_a_price_that_is_understood_keeps_its_key_under_any_words():
    call = price("to landlines", "1", service="voice", destination=Place(domestic=("fixed",)))
    damaged = replace(call, label="t0 1andl;nes ~", context=("Ca11s",))
    assert sheet_keys([call]) == sheet_keys([damaged])
    assert pair_prices([call], [damaged]) == {0: 0}
