"""What tests of every stage share."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "examples"
EDITIONS = sorted(EXAMPLES.glob("sheets/*.pdf"))
SCAN = EXAMPLES / "sheets/pay-monthly-2026.scan.jpg"
CALLS = EXAMPLES / "calls.csv"
COMMAND = [sys.executable, "-m", "tariffbook"]

needs_tesseract = pytest.mark.skipif(
    not shutil.which("tesseract"), reason="Tesseract is not installed"
)


def run(*words, **options):
    """Run the command line in a process of its own, as a user does."""
    return subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, check=False, **options
    )


def rows_of(*words, **options):
    """The JSON that a command prints when it succeeds."""
    done = run(*words, "--format", "json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
