"""Table structure on the ICDAR 2013 documents, by the scorer that comes with them."""

import json
import re
import subprocess
import sys

import pypdfium2

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.pdf.reader import ForOcr, read_page
from tests.extract.layout.printing import tables

LEAST_F1 = 0.98
FIELDS = ("row", "col", "row_span", "col_span", "text")


def digital_ink(path):
    """The pictures in these documents are charts, and OCR on them would treble the test's time."""
    pdf = pypdfium2.PdfDocument(path)
    pages = [read_page(pdf, number) for number in range(1, len(pdf) + 1)]
    return filter(None, [page.ink if isinstance(page, ForOcr) else page for page in pages])


def test_f1_does_not_fall(shared, tmp_path):
    for path in (shared / "tables").glob("*.pdf"):
        found = [
            {
                "page": t.page,
                "cells": [{name: getattr(c, name) for name in FIELDS} for c in t.cells],
            }
            for t in tables(build_document(digital_ink(path)))
        ]
        (tmp_path / f"{path.stem}.json").write_text(json.dumps({"tables": found}))
    scorer = [sys.executable, shared / "tools" / "score_icdar.py", shared / "tables", tmp_path]
    report = subprocess.check_output([*scorer, "--verbose"], text=True)
    assert float(re.findall(r"f1=([\d.]+)", report)[-1]) >= LEAST_F1, report
