"""Marks, residue of markup, footnotes and headings."""

import pytest

from tests.extract.text.shapes import doubted, notes, paragraphs, read, tables


def lines(text):
    return tables(read(f"Label\t{text}\nOther\t1,00"))[0].cells[1].lines


@pytest.mark.parametrize(
    ("printed", "text", "marks"),
    [
        ("Funk 70 ^{a),12)}", "Funk 70", ("a", "12")),
        ("0,17⁴¹⁾", "0,17", ("41",)),
        ("Netz ¹⁾ , Festnetz", "Netz, Festnetz", ("1",)),
        ("6,10***", "6,10", ("***",)),
        ("**6,10**", "6,10", ()),
        ("6,10\\*", "6,10", ("*",)),
        ("0,17<sup>3</sup>", "0,17", ("3",)),
        ("0,17$^{3)}$", "0,17", ("3",)),
        ("Minute[^2]", "Minute", ("2",)),
        ("pro Minute2)", "pro Minute", ("2",)),
        ("0,17 2)", "0,17", ("2",)),
        ("(siehe Seite 2)", "(siehe Seite 2)", ()),
        ("Keine ^{7)/12 Monate}", "Keine /12 Monate", ("7",)),
        ("1,90 €/m³", "1,90 €/m³", ()),
        ("*100#", "*100#", ()),
        ("m ax. 2,10", "max. 2,10", ()),
        ("Ver- bindung", "Verbindung", ()),
        ("Fax- und Datendienste", "Fax- und Datendienste", ()),
        ("Ruf\u00adnummer <small>in O ₂</small>", "Rufnummer in O₂", ()),
        ("[Tarif](https://example.org/t) &amp; ﬁx", "Tarif & fix", ()),
        ("< 30 kB", "< 30 kB", ()),
    ],
)
def test_marks_and_markup_leave_the_text(printed, text, marks):
    assert [(line.text, line.marks) for line in lines(printed)] == [(text, marks)]


def test_a_mark_fused_with_an_amount_is_split_off_and_doubted():
    assert doubted(read("Festnetz\t0,172)\nMobil\t0,27")) == ["0,17"]


@pytest.mark.parametrize(
    ("printed", "stacked"),
    [
        ('<ul style="x"> ▪ Festnetz ▪ Mobil', ["▪ Festnetz", "▪ Mobil"]),
        ("Anrufe - im Inland - im Ausland", ["Anrufe", "- im Inland", "- im Ausland"]),
        ("Montag - Freitag", ["Montag - Freitag"]),
        ("a<br/>b", ["a", "b"]),
        ("0,21 0,41 gratis", ["0,21", "0,41", "gratis"]),
        ("- 0,21 0,41", ["-", "0,21", "0,41"]),
        ("+ 0,21 + 0,41", ["+ 0,21", "+ 0,41"]),
        ("0,21 + 0,41", ["0,21 + 0,41"]),
        ("0,21 - 0,41", ["0,21 - 0,41"]),
        ("1 234,50", ["1 234,50"]),
    ],
)
def test_lines_that_were_run_together_are_parted(printed, stacked):
    assert [line.text for line in lines(printed)] == stacked


def test_footnotes_in_each_form():
    document = read("""
        Anruf ^{a)}*\t0,17

        * Nur im Inland.
        - a) Nur werktags,
        nicht am Feiertag.
        ² Auch im Ausland.

        3 Nach Verbrauch des Guthabens

        4Die Taktung ist 60/60.
        [^5]: Bis auf Widerruf.
        """)
    assert notes(document) == {
        "*": "Nur im Inland.",
        "a": "Nur werktags, nicht am Feiertag.",
        "2": "Auch im Ausland.",
        "3": "Nach Verbrauch des Guthabens",
        "4": "Die Taktung ist 60/60.",
        "5": "Bis auf Widerruf.",
    }


LOST = "Anruf ²⁾\t0,17\n\nFußnoten\n\n- Erste.\n- Zweite:\n - tags\n - nachts\n\n- {}) Letzte."


def test_lost_numbers_are_counted_up_to_the_next_known_one():
    assert notes(read(LOST.format(3))) == {
        "1": "Erste.",
        "2": "Zweite: - tags - nachts",
        "3": "Letzte.",
    }


def test_lost_numbers_are_not_guessed_where_the_count_is_off():
    assert notes(read(LOST.format(4))) == {"4": "Letzte."}


def test_an_enumerated_caption_and_a_starred_list_are_no_footnotes():
    document = read("* Ausweis\n* Meldezettel\n\na) Abgehende Anrufe:\n\nZone 1\t0,31")
    assert notes(document) == {}
    assert paragraphs(document, "heading")[-1].text == "Abgehende Anrufe:"


def test_headings_nest_by_their_style():
    document = read("""
        Preisliste Nordfunk

        1. Inland

        1.1 Anrufe
        Die folgenden Preise gelten für alle Anrufe, die der Kunde im Inland führt.

        Preise in € mit Steuer

        Festnetz\t0,17

        2. Ausland
        """)
    assert [(h.text, h.level) for h in paragraphs(document, "heading")] == [
        ("Preisliste Nordfunk", 1),
        ("1. Inland", 2),
        ("1.1 Anrufe", 3),
        ("2. Ausland", 2),
    ]


def test_markdown_headings_keep_their_own_level():
    document = read("Prices\n======\n\n### Calls ###\nSome words follow here.")
    assert [(h.text, h.level) for h in paragraphs(document, "heading")] == [
        ("Prices", 1),
        ("Calls", 3),
    ]


def test_the_sample_list_has_all_its_numbered_notes(shared):
    document = read((shared / "sheets/text/de-2005-price-list.txt").read_bytes())
    assert [mark for mark in notes(document) if mark.isdigit()] == [str(n) for n in range(1, 62)]
