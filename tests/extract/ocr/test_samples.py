"""The figures that docs/scans.md gives for the sample scans."""

import os
import shlex
import subprocess
import sys
from dataclasses import replace

from tariffbook.extract.read import read_document
from tariffbook.normalise.keys import sheet_keys
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import normalise
from tariffbook.sources.source import open_source
from tests.support import COMMAND, needs_tesseract


@needs_tesseract
def test_the_sample_scans_hold_their_figures(shared):
    scorer = [sys.executable, shared / "tools" / "score_sheets.py", shared / "sheets"]
    done = subprocess.run(
        [*scorer, "--kind", "scan", "--verbose", "--need", "95", "85", "2"],
        env=os.environ | {"TARIFFBOOK": shlex.join(COMMAND)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "published scan: right" in done.stdout
    assert "typeset scan: right" in done.stdout


@needs_tesseract
def test_a_sample_scan_gives_rating_all_that_its_pdf_does(shared):
    digital, scan = (
        normalise(read_document(open_source(shared / "sheets" / "typeset" / name)), Hints())
        for name in ("de-2005.pdf", "de-2005.scan.pdf")
    )
    assert sheet_keys(scan.prices) == sheet_keys(digital.prices)
    assert [terms(price) for price in scan.prices] == [terms(price) for price in digital.prices]
    assert any(price.band and price.footnotes for price in scan.prices)
    assert (scan.zones, scan.plans) == (digital.zones, digital.plans)


def terms(price):
    """A price without its place on the page and its spelling."""
    return replace(price, bbox=None, raw="", label="", context=())
