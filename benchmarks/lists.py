"""Long invented price lists, for measuring how reading grows."""

import random
from pathlib import Path

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

ROWS_PER_PAGE = 36
_COUNTRIES = {"France": 33, "Spain": 34, "Italy": 39, "Austria": 43, "Japan": 81, "Brazil": 55}
_EDGES = (60, 220, 420, 535)
_TOP, _ROW = 750, 18


def write_list(path: str | Path, pages: int, number: int = 0) -> None:
    """One ruled table of prefixes that runs over all pages. Each `number` is its own series."""
    dice, canvas = random.Random(number), Canvas(str(path), A4, invariant=True)
    canvas.setFont("Helvetica-Bold", 16)
    canvas.drawString(60, 795, f"International calls, list K{number}")
    canvas.setFont("Helvetica", 9)
    canvas.drawString(60, 775, "Kestrel Telecom Ltd. Valid from 1 May 2024. Prices include VAT.")
    for page in range(pages):
        rows = [("Country", "Prefix", "Price per minute")]
        for row in range(ROWS_PER_PAGE):
            country, code = dice.choice(list(_COUNTRIES.items()))
            prefix = f"+{code}{10_000 + page * ROWS_PER_PAGE + row}"
            rows.append((country, prefix, f"£0.{dice.randrange(1000, 9999)}"))
        canvas.grid(_EDGES, [_TOP - _ROW * line for line in range(len(rows) + 1)])
        for line, cells in enumerate(rows):
            canvas.setFont("Helvetica" if line else "Helvetica-Bold", 9)
            for left, text in zip(_EDGES, cells, strict=False):
                canvas.drawString(left + 5, _TOP - _ROW * line - 12, text)
        canvas.showPage()
    canvas.save()
