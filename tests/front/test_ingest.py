"""Ingesting as a user does it, bad files included."""

import json
from decimal import Decimal

import pytest
from reportlab.pdfgen.canvas import Canvas

from tariffbook import Book
from tests.support import CALLS, EDITIONS, rows_of, run

UNDATED = "Service charges\n\nService\tCharge\nReplacement SIM card\t£5.50\nCopy of a bill\t£2.50\n"


def test_each_bad_file_gets_one_line_and_the_rest_are_stored(tmp_path):
    locked = Canvas(str(tmp_path / "locked.pdf"), encrypt="secret")
    locked.drawString(72, 720, "Monthly charge 9.00")
    locked.save()
    (tmp_path / "empty.pdf").touch()
    (tmp_path / "cut.pdf").write_bytes(EDITIONS[0].read_bytes()[:900])
    (tmp_path / "unknown.bin").write_bytes(bytes(range(256)) * 8)
    (tmp_path / "undated.txt").write_text(UNDATED, encoding="utf-8")
    (tmp_path / "letter.txt").write_text("Valid from 1 May 2024.\n\nDear customer, thank you.")
    causes = {
        "missing.pdf": "no such file",
        "empty.pdf": "empty",
        "cut.pdf": "truncated",
        "locked.pdf": "password",
        "unknown.bin": "PDF",
        "undated.txt": "--valid-from",
        "letter.txt": "no prices",
    }
    done = run("ingest", *causes, EDITIONS[0], "--format", "json", cwd=tmp_path)
    assert done.returncode == 3
    assert [row["result"] for row in json.loads(done.stdout)] == ["refused"] * 7 + ["stored"]
    for name, cause in causes.items():
        (line,) = [line for line in done.stderr.splitlines() if line.startswith(name)]
        assert cause in line.removeprefix(name)
        assert "; " in line
    assert "Traceback" not in done.stderr
    assert "17 of 17 amounts placed" in done.stderr
    assert len(Book(tmp_path / "tariffbook.db").sheets()) == 1


def test_exit_codes_tell_failure_from_a_wrong_call(tmp_path):
    assert run("ingest", "missing.pdf", cwd=tmp_path).returncode == 1
    assert run("ingest", EDITIONS[0], "--valid-from", "soon", cwd=tmp_path).returncode == 2


def test_a_folder_is_ingested_without_its_hidden_files_and_only_once(tmp_path):
    (tmp_path / "in/2024").mkdir(parents=True)
    (tmp_path / "in/2024/guide.pdf").write_bytes(EDITIONS[0].read_bytes())
    (tmp_path / "in/.DS_Store").write_bytes(b"\0\0\0\1Bud1")
    with Book(tmp_path / "a.db") as book:
        assert [row["result"] for row in book.ingest(tmp_path / "in")] == ["stored"]
        assert [row["result"] for row in book.ingest(tmp_path / "in")] == ["unchanged"]


def test_edited_json_from_extract_can_replace_its_sheet(example_archive, tmp_path):
    sheet = rows_of("extract", EDITIONS[1])
    sheet["prices"][0]["amount"] = "9.75"
    edited = tmp_path / "edited.json"
    edited.write_text(json.dumps(sheet))
    with Book(example_archive) as book:
        (refused,) = book.ingest(edited)
        assert "--replace" in refused["message"]
        assert book.ingest(edited, replace=True)[0]["result"] == "replaced"
        (price,) = book.prices("2025-05-01", plan="Talk 100", search="monthly charge")
    assert price["amount"] == Decimal("9.75")


def test_reread_sets_a_date_right_and_keeps_a_correction(example_archive):
    with Book(example_archive) as book:
        (price,) = book.prices("2025-05-01", plan="Talk 100", search="monthly charge")
        book.correct(price["id"], "amend", amount="9.25", reason="misprint")
        words = "reread", price["edition"], "--valid-from", "2025-06-01"
        assert rows_of(*words, "--archive", example_archive)[0]["result"] == "revised"
        steps = book.history(plan="Talk 100", search="monthly charge")
    assert [(str(step["valid_from"]), str(step["amount"])) for step in steps] == [
        ("2024-03-01", "8.00"),
        ("2025-06-01", "9.25"),
    ]


def test_tables_prints_cells_with_their_spans():
    (plans, _) = rows_of("tables", EDITIONS[0])["tables"]
    assert {"row": 2, "col": 1, "row_span": 1, "col_span": 2, "text": "£10.00"} in plans["cells"]


@pytest.mark.parametrize("words", [["--help"], ["prices"], ["rate", CALLS, "--plan", "Talk 100"]])
def test_light_commands_load_no_heavy_library(words, example_archive, monkeypatch):
    monkeypatch.setenv("TARIFFBOOK_ARCHIVE", example_archive)
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = run(*words)
    loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in loaded
    assert not loaded & {"spacy", "great_expectations", "pytesseract", "onnxruntime", "cv2"}


def test_the_sample_sheets_end_to_end(shared, tmp_path):
    names = "de-2005.pdf", "de-2006.pdf", "at-postpaid.scan.pdf"
    sheets = [shared / "sheets/typeset" / name for name in names]
    sheets.append(shared / "sheets/published/de_preisblatt_bebra_strom.pdf")
    sheets.append(shared / "sheets/text/at-prepaid-mini-package.txt")
    call = {"start": "2005-09-14 10:00", "service": "voice", "number": "03023125123", "seconds": 61}
    with Book(tmp_path / "a.db") as book:
        assert [row["result"] for row in book.ingest(*sheets)] == ["stored"] * 5
        (old,) = book.prices("2005-10-01", plan="Relax 50", search="anderen")
        (new,) = book.prices("2006-05-01", plan="Relax 50", search="anderen")
        steps = book.history(plan="TellyProfi", search="Grundpreis")
        (rated,) = book.rate([call], plan="TellySmile")
    assert [str(old[f]) for f in ("amount", "per", "increment", "page")] == [
        "0.60",
        "minute",
        "60/1",
        "1",
    ]
    assert new["amount"] == Decimal("0.55")
    assert [str(step["amount"]) for step in steps] == ["29.95", "24.95"]
    assert rated["charge"] == Decimal("0.4982")
