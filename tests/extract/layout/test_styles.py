"""Each kind of content in each style of table must come back as the grid it was set from."""

import random
from dataclasses import replace

import pypdfium2
import pytest
from reportlab.lib import colors

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.model import Box
from tariffbook.extract.pdf.reader import read_page
from tests.extract.layout.printing import (
    ALL,
    HEAD,
    PROSE,
    flowed,
    grid,
    grids,
    heading,
    paragraphs,
    printed,
    read,
    tables,
    tabular,
    text,
)

CONTENTS = {
    "list": (
        """
        Leistung | Preis
        Anschlusspreis einmalig | 34,90 €
        Ersatzkarte | 12,50 €
        Rufnummernmitnahme | kostenlos
        Papierrechnung je Monat | 1,50 €
        """,
        (260, 100),
        1,
    ),
    "wrapped": (
        """
        Service | Charge | Notes
        Calls to landlines and mobiles once the allowance is used up | 65p | One minute minimum
        Voicemail | Free | From home only
        Directory enquiries | £3.65 | Plus the access charge of your plan, billed by the second
        Picture messages sent to any mobile network or to an email address | £0.83 | Up to 300 KB
        """,
        (190, 80, 160),
        1,
    ),
    "plans": (
        """
        Tarif | Amsel S | Drossel M | Fink XL
        Monatlicher Grundpreis | 8,99 € | 17,99 € | 36,99 €
        Datenvolumen | 3 GB | 15 GB | unbegrenzt
        Telefonie | 0,09 €/Min. | Flat | Flat
        Mindestlaufzeit | 1 Monat | 24 Monate | 24 Monate
        """,
        (160, 95, 95, 95),
        1,
    ),
    "two header rows": (
        """
        Zielland | Festnetz | < | Mobilfunk | <
        ^ | netto | brutto | netto | brutto
        Albanien | 0,25 | 0,30 | 0,42 | 0,50
        Bosnien und Herzegowina | 0,21 | 0,25 | 0,33 | 0,39
        China | 0,08 | 0,10 | 0,09 | 0,11
        """,
        (170, 65, 65, 65, 65),
        2,
    ),
    "sections": (
        """
        Verbindung | Taktung | Preis pro Minute
        <b>Inland</b> | < | <
        Festnetz | 60/60 | 0,12
        Mailbox | 60/1 | kostenlos
        <b>Servicenummern</b> | < | <
        0180-1 | 60/60 | 0,039
        Auskunft 11800 | 10/10 | max. 1,99
        """,
        (200, 90, 110),
        1,
    ),
    "labels over rows": (
        """
        Ziel | Zeit | Amsel | Drossel
        Festnetz | Hauptzeit | 0,47 | 0,15
        ^ | Nebenzeit | 0,17 | 0,12
        ^ | Wochenende | 0,07 | 0,06
        Andere Netze | Hauptzeit | 0,77 | 0,48
        ^ | Nebenzeit | 0,38 | 0,28
        """,
        (130, 110, 80, 80),
        1,
    ),
    "zones": (
        """
        Zone | Countries | Calls
        Zone 1 | Austria, Belgium, Croatia, Denmark, Estonia, Finland, France, Greece | £0.19
        Zone 2 | Australia, Canada | £1.50
        Zone 3 | Albania, Algeria, Argentina, Bangladesh, Brazil, Chile, China, Egypt | £2.00
        """,
        (70, 190, 70),
        1,
    ),
    "two prices in a cell": (
        """
        Tarif | Grundpreis | Arbeitspreis
        Privat | 11,90 €/Monat<br/>(10,00 € netto) | 35,70 ct/kWh<br/>(30,00 ct netto)
        Gewerbe | 17,85 €/Monat<br/>(15,00 € netto) | 33,32 ct/kWh<br/>(28,00 ct netto)
        Wärme | 5,95 €/Monat<br/>(5,00 € netto) | 26,18 ct/kWh<br/>(22,00 ct netto)
        """,
        (120, 130, 130),
        1,
    ),
    "blanks": (
        """
        Concepto | Cuota de alta | Cuota mensual | Por minuto
        Línea móvil | 12,10 € | 6,05 € |
        Llamadas nacionales | | | 0,0484 €
        Bono de datos | | 4,00 € |
        Duplicado de tarjeta | 7,26 € | |
        """,
        (150, 100, 100, 100),
        1,
    ),
    "no header": (
        """
        Frais de mise en service | 49,00 €
        Remplacement de la carte SIM en cas de perte ou de vol | 10,00 €
        Facture détaillée | gratuit
        Frais de résiliation | 59,00 €
        """,
        (190, 90),
        0,
    ),
}
GREY = colors.Color(0.9, 0.9, 0.92)
STYLES = {
    "ruled grid": ([("GRID", *ALL, 0.5, colors.black)], 1),
    "horizontal rules": ([("LINEBELOW", *ALL, 0.5, colors.grey)], 2),
    "rules above and below": (
        [("LINEABOVE", *HEAD, 1, colors.black), ("LINEBELOW", (0, -1), (-1, -1), 1, colors.black)],
        2,
    ),
    "vertical rules": ([("LINEAFTER", (0, 0), (-2, -1), 0.5, colors.black)], 0),
    "frame": ([("BOX", *ALL, 1, colors.black)], 2),
    "tiles": ([("BACKGROUND", *ALL, GREY), ("GRID", *ALL, 3, colors.white)], 1),
    "shaded column": (
        [("BACKGROUND", (-1, 0), (-1, -1), GREY), ("LINEBELOW", *ALL, 0.3, colors.grey)],
        1,
    ),
    "no rules, flush left": ([], 0),
    "no rules, flush right": ([], 2),
    "no rules, centred": ([("VALIGN", *ALL, "MIDDLE")], 1),
    "no rules, no padding": ([("TOPPADDING", *ALL, 0), ("BOTTOMPADDING", *ALL, 0)], 2),
}


def sheet(content, style):
    source, widths, header = CONTENTS[content]
    commands, align = STYLES[style]
    table = tabular(grid(source), widths, commands, header=header, align=align)
    return flowed(heading("Prices"), text(PROSE), table, text(PROSE.capitalize()))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("content", CONTENTS)
def test_grid_comes_back(content, style):
    document = read(sheet(content, style))
    assert grids(document) == [printed(grid(CONTENTS[content][0]))]
    assert [block.role for block in paragraphs(document)] == ["heading", "text", "text"]


@pytest.mark.parametrize("content", ["list", "wrapped", "plans", "sections", "zones", "blanks"])
def test_zebra_rows_under_white_on_colour(content):
    source, widths, _ = CONTENTS[content]
    stripes = [("ROWBACKGROUNDS", *ALL, [GREY, None]), ("BACKGROUND", *HEAD, colors.navy)]
    document = read(flowed(tabular(grid(source), widths, stripes, align=1, ink=colors.white)))
    assert grids(document) == [printed(grid(source))]
    shaded = {cell.row for cell in tables(document)[0].cells if cell.shaded}
    assert shaded == set(range(0, len(grid(source)), 2))


@pytest.mark.parametrize("style", ["ruled grid", "horizontal rules", "no rules, flush right"])
@pytest.mark.parametrize("content", CONTENTS)
def test_noisy_boxes_and_broken_rules_of_a_scan(content, style):
    chance = random.Random(7)

    def shaken(word):
        box = Box(*(side + chance.uniform(-0.4, 0.4) for side in word.box))
        return replace(word, box=box, size=word.size * chance.uniform(0.96, 1.04))

    def broken(rule):
        if rule.x1 - rule.x0 < 20:
            return [rule]
        cut = chance.uniform(rule.x0 + 6, rule.x1 - 8)
        return [rule._replace(x1=cut), Box(cut + 2.5, rule.top + 0.5, rule.x1, rule.bottom + 0.5)]

    page = read_page(pypdfium2.PdfDocument(sheet(content, style)), 1)
    rules = tuple(part for rule in page.rules for part in broken(rule))
    scan = replace(page, words=tuple(map(shaken, page.words)), rules=rules)
    assert grids(build_document([scan])) == [printed(grid(CONTENTS[content][0]))]
