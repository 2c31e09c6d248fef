"""Recognising files, and the one line that each unreadable one gets."""

import io
import zipfile
from datetime import date

import pytest
from PIL import Image

from tariffbook.extract.read import read_document
from tariffbook.sources import limits
from tariffbook.sources.dates import column_order, parse_date
from tariffbook.sources.errors import InputError, UsageError
from tariffbook.sources.source import open_source, source_from_bytes, text_of

PDF = b"%PDF-1.4\n1 0 obj\n<<>>\nendobj\n%%EOF\n"
TEXT = "Grundgebühr für Österreich: 4,80 € „netto“\n"


def png():
    out = io.BytesIO()
    Image.new("L", (8, 8)).save(out, "PNG")
    return out.getvalue()


def packed(name, size=10):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr(name, bytes(size))
    return out.getvalue()


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (PDF, "pdf"),
        (b"Content-Type: application/pdf\r\n\r\n" + PDF, "pdf"),
        (png(), "image"),
        (packed("xl/workbook.xml"), "xlsx"),
        (' {"prices": []}'.encode("utf-16"), "json"),
        (b"BMW drivers pay 3.00", "text"),
        (b"[1] A note", "text"),
    ],
)
def test_content_decides_the_kind_whatever_the_name(data, kind):
    assert source_from_bytes("prices.csv", data).kind == kind


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (PDF[:20], "is truncated"),
        (PDF + b"2 0 obj\n<<", "is truncated"),
        (png()[:40], "is truncated"),
        (packed("xl/workbook.xml")[:-30], "is truncated"),
        (packed("word/document.xml"), "no XLSX workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "password-protected Office file"),
        (b"\x1f\x8b\x08", "packed archive"),
        (bytes(range(256)), "unknown kind"),
        ("Gebühr".encode("cp850"), "--encoding"),
        ("Gebühr".encode("mac-roman"), "--encoding"),
        ("Gebühr für\n".encode() + "Länder".encode("cp1252"), "line 2 is not valid utf-8"),
    ],
)
def test_a_bad_file_gets_one_line_with_its_name(tmp_path, data, cause):
    path = tmp_path / "sheet.pdf"
    path.write_bytes(data)
    with pytest.raises(InputError, match=cause) as refusal:
        open_source(path)
    assert str(refusal.value).startswith(f"{path}: ") and "\n" not in str(refusal.value)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        open_source(tmp_path / "gone.pdf")
    with pytest.raises(InputError, match="is a folder"):
        open_source(tmp_path)


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_usual_encodings_need_no_flag(codec):
    assert text_of(source_from_bytes("sheet", TEXT.encode(codec))) == TEXT


def test_a_stated_encoding_is_used_and_checked():
    assert text_of(source_from_bytes("sheet", b"Geb\x81hr", encoding="cp850")) == "Gebühr"
    with pytest.raises(UsageError, match="no such encoding"):
        source_from_bytes("sheet", b"text", encoding="klingon")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.pdf").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        open_source(tmp_path / "huge.pdf")


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    with pytest.raises(InputError, match="unpacks to 100 MB"):
        source_from_bytes("deck", packed("xl/workbook.xml", limits.MAX_UNPACKED_BYTES + 1))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("page\f" * (limits.MAX_PAGES + 1), "pages"),
        ("Call\t" + "x" * (limits.MAX_CELL_CHARACTERS + 1), "line 1 has a cell longer"),
        ("a;1\nb;2\nc;" + "x" * 200_000, "line 3 has a cell longer"),
        ("a\t" * (limits.MAX_COLUMNS + 1), "columns"),
        ("1;2;3;4;5;6;7;8;9\n" * (limits.MAX_CELLS // 8), "cells"),
    ],
    ids=lambda value: value[:12],
)
def test_text_past_a_limit_is_refused(text, limit):
    with pytest.raises(InputError, match=limit):
        read_document(source_from_bytes("sheet", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "2006-04-03",
        "2006/4/3",
        "20060403",
        "3.4.06",
        "03. April 2006",
        "3-Apr-06",
        "April 3rd, 2006",
    ],
)
def test_dates_that_need_no_order(text):
    assert parse_date(text, None) == date(2006, 4, 3)


def test_a_column_settles_its_own_order_or_names_the_flag():
    assert column_order("deck", {"03/04/2006": 2, "04/25/2006": 3}, None) == "mdy"
    assert column_order("deck", {"03/04/2006": 2}, "dmy") == "dmy"
    for dates in ({"03/04/2006": 2}, {"03/04/2006": 2, "25/04/2006": 3, "04/25/2006": 4}):
        with pytest.raises(InputError, match=r"03/04/2006 in line 2 .* --date-order"):
            column_order("deck", dates, None)
