"""Table structure on the ICDAR 2013 documents, by the scorer that comes with them."""

import json
import re
import subprocess
import sys

from tests.extract.layout.printing import read, tables

LEAST_F1 = 0.975
FIELDS = ("row", "col", "row_span", "col_span", "text")


def test_f1_does_not_fall(shared, tmp_path):
    for path in (shared / "tables").glob("*.pdf"):
        found = [
            {
                "page": t.page,
                "cells": [{name: getattr(c, name) for name in FIELDS} for c in t.cells],
            }
            for t in tables(read(path.read_bytes(), language="en"))
        ]
        (tmp_path / f"{path.stem}.json").write_text(json.dumps({"tables": found}))
    scorer = [sys.executable, shared / "tools" / "score_icdar.py", shared / "tables", tmp_path]
    report = subprocess.check_output([*scorer, "--verbose"], text=True)
    assert float(re.findall(r"f1=([\d.]+)", report)[-1]) >= LEAST_F1, report
