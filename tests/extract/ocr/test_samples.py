"""The figures that docs/scans.md gives for the sample scans."""

import os
import shlex
import subprocess
import sys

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
