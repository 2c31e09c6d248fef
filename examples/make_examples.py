"""Make the example sheets and usage file. Fernwick Mobile and its prices are invented.

Run `python examples/make_examples.py`; it needs reportlab, from the `dev` extra.
"""

import io
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image, ImageDraw, ImageFilter
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

HERE = Path(__file__).parent
GREEN = colors.HexColor("#1d5c4d")
TEXT = ParagraphStyle("text", fontName="Helvetica", fontSize=10, leading=13)
TITLE = ParagraphStyle("title", TEXT, fontName="Helvetica-Bold", fontSize=19, leading=26)
HEADING = ParagraphStyle("heading", TITLE, fontSize=13, leading=17, spaceBefore=12, spaceAfter=4)
HEADER = ParagraphStyle("header", TEXT, fontName="Helvetica-Bold", textColor=colors.white)
NOTE = ParagraphStyle("note", TEXT, fontSize=8.5, leading=11)
SCAN_DPI = 200

CALLS = """\
id,subscriber,start,service,direction,number,network,visited,seconds,bytes
1,ada,2025-05-06 09:15:00,voice,out,02079460123,,,5940,
2,ada,2025-05-07 11:30:00,voice,out,02079460123,,,150,
3,ada,2025-05-07 19:30:00,voice,out,02079460123,,,61,
4,ada,2025-05-09 12:00:00,voice,out,07400123456,,,95,
5,ada,2025-05-10 08:05:00,sms,out,07400123456,,,,
6,ada,2025-05-12 16:40:00,voice,out,+33123456789,,,130,
7,ada,2025-05-14 10:00:00,voice,out,08081570123,,,600,
8,ada,2025-05-20 13:00:00,voice,out,+81312345678,,,45,
"""


def grid(rows: list[list[str]], widths: list[int], spans: list[tuple[int, int]]) -> Table:
    """A ruled table under a dark header. `spans` merge a row from that column to its end."""
    cells = [[Paragraph(t, TEXT if r else HEADER) for t in row] for r, row in enumerate(rows)]
    style = [
        ("GRID", (0, 0), (-1, -1), 0.6, colors.grey),
        ("BACKGROUND", (0, 0), (-1, 0), GREEN),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        *(("SPAN", (column, row), (-1, row)) for row, column in spans),
    ]
    return Table(cells, colWidths=widths, style=style, hAlign="LEFT")


def typeset(valid_from: str, body: list[Flowable]) -> bytes:
    title = "Pay monthly price guide"
    pdf = io.BytesIO()
    imprint = (
        f"Fernwick Mobile Ltd, United Kingdom. Valid from {valid_from}. All prices include VAT."
    )
    SimpleDocTemplate(pdf, pagesize=A4, topMargin=48, invariant=True, title=title).build(
        [Paragraph(title, TITLE), Paragraph(imprint, TEXT), *body]
    )
    return pdf.getvalue()


def pay_monthly(valid_from: str, monthly: str, mobiles: str, world: str) -> bytes:
    plans = [
        ["", "Talk 100", "Talk 500"],
        ["Monthly charge", monthly, "£18.00"],
        ["One-off connection fee", "£10.00", ""],
        ["Inclusive minutes per month<super>1)</super>", "100", "500"],
        ["Billing increment", "60/1", ""],
        ["<b>Calls in the UK, per minute</b>", "", ""],
        ["To landlines, peak<super>2)</super>", "£0.20", "£0.15"],
        ["To landlines, off-peak<super>2)</super>", "£0.10", "£0.05"],
        ["To mobiles", mobiles, "£0.25"],
        ["To freephone numbers starting 0800, 0808", "free", ""],
        ["<b>Messages and data in the UK</b>", "", ""],
        ["SMS, per message", "£0.12", "£0.10"],
        ["Data, per MB", "£0.02", "£0.01"],
    ]
    abroad = [
        ["Destination", "Increment", "Per minute"],
        ["Zone 1: France, Germany, Ireland, Italy, Spain", "60/60", "£0.19"],
        ["Zone 2: Australia, Canada, United States", "60/60", "£0.65"],
        ["Rest of the world", "60/60", world],
    ]
    notes = [
        "1) Inclusive minutes cover calls to UK landlines and mobiles. Unused minutes lapse.",
        "2) Peak: Monday to Friday 08:00 to 18:00. Off-peak: all other times.",
    ]
    body = [
        Paragraph("Plans", HEADING),
        grid(plans, [260, 90, 90], [(2, 1), (4, 1), (5, 0), (9, 1), (10, 0)]),
        Paragraph("International calls from the UK", HEADING),
        grid(abroad, [260, 90, 90], []),
        Spacer(0, 14),
        *(Paragraph(note, NOTE) for note in notes),
    ]
    return typeset(valid_from, body)


def scan(pdf: bytes, blotted: str) -> Image.Image:
    """Print a page and scan it askew, with a blot on one amount so that it needs review."""
    page = pypdfium2.PdfDocument(pdf)[0]
    scale = SCAN_DPI / 72
    image = page.render(scale=scale).to_pil().convert("L")
    letters = page.get_textpage()
    start, _ = letters.search(blotted).get_next()
    left, bottom, right, top = (side * scale for side in letters.get_charbox(start + 2))
    blot = (left - 2, image.height - top + 3, right + 2, image.height - bottom + 2)
    ImageDraw.Draw(image).ellipse(blot, fill=70)
    image = image.rotate(0.8, Image.Resampling.BICUBIC, fillcolor=255)
    pixels = np.asarray(image.filter(ImageFilter.GaussianBlur(0.7)), dtype=float)
    shadow = np.linspace(0.97, 0.88, image.width)
    grain = np.random.default_rng(1).normal(0, 3, pixels.shape)
    return Image.fromarray(np.clip(pixels * shadow + grain, 0, 255).astype(np.uint8))


def main() -> None:
    sheets = HERE / "sheets"
    sheets.mkdir(exist_ok=True)
    first = pay_monthly("1 March 2024", monthly="£8.00", mobiles="£0.30", world="£1.50")
    second = pay_monthly("1 April 2025", monthly="£9.50", mobiles="£0.35", world="£1.40")
    (sheets / "pay-monthly-2024.pdf").write_bytes(first)
    (sheets / "pay-monthly-2025.pdf").write_bytes(second)
    third = pay_monthly("1 April 2026", monthly="£10.50", mobiles="£0.45", world="£1.40")
    scan(third, blotted="0.45").save(
        sheets / "pay-monthly-2026.scan.jpg", quality=60, dpi=(SCAN_DPI, SCAN_DPI)
    )
    (HERE / "calls.csv").write_text(CALLS, encoding="utf-8")


if __name__ == "__main__":
    main()
