"""The figures of docs/accuracy.md, by the scorer that comes with the sample sheets."""

import importlib.util
import json

import pytest

from tariffbook.extract.read import read_document
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import normalise
from tariffbook.sources.source import open_source


@pytest.fixture(scope="module")
def scorer(shared):
    spec = importlib.util.spec_from_file_location("score_sheets", shared / "tools/score_sheets.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(("group", "unaided"), [("typeset", 100), ("published", 100), ("text", 78)])
def test_figures_do_not_fall(shared, scorer, group, unaided):
    scores = []
    for labels in sorted((shared / "sheets" / group).glob("*.expected.json")):
        expected = json.loads(labels.read_text(encoding="utf-8"))
        if not expected.get("ocr"):
            source = open_source(labels.with_name(expected["files"][0]))
            sheet = normalise(read_document(source), Hints())
            scores.append(scorer.score(to_plain(sheet), expected, group == "text"))
    figures = scorer.figures(scores)
    assert figures.pop("unaided") >= unaided
    notes = [note for score in scores for note in score.notes]
    assert figures == {"right": 100, "wrong": 0, "misread": 0, "sheet_faults": 0}, notes
