"""Languages, a missing or failing Tesseract, and the places where pages must be able to run."""

import multiprocessing
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from tariffbook.extract.ocr import tesseract
from tariffbook.extract.ocr.language import data_for, detect, named
from tariffbook.sources.errors import InputError, UsageError
from tests.extract.ocr.pages import (
    ROWS,
    doubts,
    grid,
    printed,
    read,
    scan_pdf,
    sheet,
    stored,
    words,
)
from tests.support import needs_tesseract, rows_of, run

ALL = frozenset({"deu", "eng", "fra", "spa"})


@pytest.fixture
def scan():
    return stored(printed(sheet()))


@pytest.fixture
def failing_tesseract(tmp_path, monkeypatch):
    """Puts a Tesseract on the path that runs a shell command on inputs of over `after` bytes."""
    real = shutil.which("tesseract")

    def install(command, after=0):
        script = tmp_path / "bin" / "tesseract"
        script.parent.mkdir()
        script.write_text(
            f'#!/bin/sh\ncase "$1" in *.tif)\n'
            f'  if [ "$(wc -c < "$1")" -gt {after} ]; then {command}; fi;;\nesac\n'
            f'exec "{real}" "$@"\n'
        )
        script.chmod(0o755)
        monkeypatch.setenv("PATH", str(script.parent), prepend=":")

    return install


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("Gespräche in alle Netze werden pro Minute abgerechnet", "de"),
        ("Calls to landlines are charged by the minute", "en"),
        ("Precio de las llamadas con establecimiento incluido", "es"),
        ("Les appels vers la Suisse sont facturés à la seconde", "fr"),
    ],
)
def test_the_language_is_detected(line, code):
    assert detect([line]).code == code


def test_figures_alone_have_no_language_and_are_read_without_a_notice():
    assert detect(["0,19 0,29 60/1"]) is None
    assert data_for(None, ALL) == ("eng", None)


def test_missing_language_data_is_replaced_with_a_notice():
    data, notice = data_for(named("de", ALL), frozenset({"eng"}))
    assert data == "eng"
    assert "install tesseract-ocr-deu" in notice


def test_a_language_can_be_named_as_tesseract_names_it():
    assert named("DEU", ALL).code == "de"
    assert named("deu+fra", ALL).tesseract == "deu+fra"


def test_an_unknown_language_is_a_wrong_call(scan):
    with pytest.raises(UsageError, match=r'"klingon" is not known; give one of de, en'):
        read(scan, language="klingon")


@needs_tesseract
@pytest.mark.parametrize(("language", "data"), [(None, "deu"), ("en", "eng")])
def test_tesseract_reads_with_the_detected_or_given_language(scan, monkeypatch, language, data):
    used, real = set(), tesseract.read
    monkeypatch.setattr(
        tesseract, "read", lambda s, name, **o: used.add(name) or real(s, name, **o)
    )
    assert read(scan, language=language).notices == ()
    assert used == {data}


def test_without_tesseract_rapidocr_reads_each_number_three_times(scan, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    document = read(scan)
    assert (grid(document), doubts(document)) == (ROWS, {})
    (notice,) = document.notices
    assert notice.startswith("Tesseract is not installed, so RapidOCR alone")
    (amount,) = (word for word in words(document) if word.text == "12,90")
    assert [reading.engine for reading in amount.readings] == ["rapidocr"] * 3


@needs_tesseract
def test_a_crash_names_its_page_and_nothing_of_the_sheet_is_stored(failing_tesseract, tmp_path):
    short, long = printed(sheet(ROWS[:2])), printed(sheet(ROWS + ROWS[1:] * 2))
    path = tmp_path / "fax.tif"
    path.write_bytes(stored(short, "TIFF", save_all=True, append_images=[long]))
    good = tmp_path / "good.pdf"
    good.write_bytes(sheet())
    # Only the second page has so much print that its cut-outs pass this size.
    failing_tesseract("kill -SEGV $$", after=250_000)
    archive = ("--archive", tmp_path / "book.db")
    facts = ("--valid-from", "2031-01-01", "--operator", "Moorfunk", "--currency", "EUR")
    done = run("ingest", path, good, *facts, *archive)
    assert done.returncode == 3
    assert "fax.tif: page 2 could not be read: Tesseract crashed" in done.stderr
    assert "Traceback" not in done.stderr
    (held,) = rows_of("sheets", *archive)
    assert "good.pdf" in str(held)


@needs_tesseract
def test_a_time_out_names_its_page(scan, failing_tesseract, monkeypatch):
    failing_tesseract("exec sleep 60")
    monkeypatch.setattr(tesseract, "TIME_LIMIT", 0.3)
    with pytest.raises(InputError, match=r"page 1 .* did not finish within 0\.3 seconds"):
        read(scan)


@needs_tesseract
def test_a_tesseract_that_writes_nothing_is_a_failure_and_no_blank_page(scan, failing_tesseract):
    failing_tesseract("exit 0")
    with pytest.raises(InputError, match=r"page 1 .* gave no result"):
        read(scan)


@needs_tesseract
def test_scans_can_be_read_from_several_threads_at_once():
    pdf = scan_pdf(printed(sheet()))
    with ThreadPoolExecutor(2) as threads:
        assert [grid(document) for document in threads.map(read, [pdf, pdf])] == [ROWS, ROWS]


@needs_tesseract
def test_scans_can_be_read_in_a_daemonic_process(scan):
    with multiprocessing.get_context("spawn").Pool(1) as daemons:
        assert grid(daemons.apply(read, [scan])) == ROWS
