"""Opening a file: what it is by its content, and whether it is whole."""

import hashlib
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from tariffbook.sources import limits
from tariffbook.sources.encoding import decode, detect_encoding, is_binary
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Kind, Source

_SIGNATURES: tuple[tuple[re.Pattern[bytes], Kind], ...] = (
    # Viewers allow a mail or HTTP header before a PDF's own.
    (re.compile(rb"%PDF-|.{1,1024}?%PDF-\d\.\d\s+[%\d]", re.DOTALL), "pdf"),
    (re.compile(rb"\x89PNG|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]"), "image"),
    (re.compile(rb"GIF8[79]a|RIFF....WEBP|BM....\x00{4}", re.DOTALL), "image"),
    (re.compile(rb"PK\x03\x04"), "xlsx"),
    (re.compile(rb"PAR1[\x00-\x1f]"), "parquet"),
)
_UNREADABLE = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Office file", "save it as XLSX or PDF"),
    (rb"\x1f\x8b|BZh\d1|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", "a packed archive", "unpack it first"),
    (rb"\{\\rtf", "an RTF document", "save it as PDF"),
    (rb"%!PS", "PostScript", "convert it to PDF"),
    (rb"....ftyp(hei|mif|avif)", "a HEIC or AVIF photo", "save it as JPEG or PNG"),
)
_KINDS = "give a PDF, PNG, JPEG, TIFF, XLSX, CSV, HTML or text file"
_JSON_START = re.compile(r'\s*+(?:(?://|#|/\*).*\s*+){0,20}+(\[\s*)?\{\s*["}]')
_FENCE = re.compile(r"```\w*")
_PDF_OBJECT = re.compile(rb"\d+ \d+ obj")


def open_source(path: str | Path, *, encoding: str | None = None) -> Source:
    """Read and recognise a file. `encoding` is for text that does not tell its own."""
    with opened(path) as file:
        limits.check_size(str(path), Path(path).stat().st_size)
        # A pipe has no size, so the limit holds for the reading too.
        data = file.read(limits.MAX_FILE_BYTES + 1)
    return source_from_bytes(str(path), data, encoding=encoding)


def source_from_bytes(name: str, data: bytes, *, encoding: str | None = None) -> Source:
    limits.check_size(name, len(data))
    kind, codec = kind_of(name, data), None
    if kind == "text":
        limits.check_size(name, len(data), limits.MAX_TEXT_BYTES)
        codec = detect_encoding(name, data, encoding)
        text = _characters(name, data, codec)
        if not text.strip():
            raise _empty(name)
        if _JSON_START.match(text):
            kind = "json"
    elif kind == "xlsx":
        _check_workbook(name, data)
    elif _is_cut_short(kind, data):
        raise _truncated(name)
    digest = hashlib.sha256(data).hexdigest()
    return Source(name=name, kind=kind, data=data, sha256=digest, encoding=codec)


def text_of(source: Source) -> str:
    """The characters of a `text` or `json` source."""
    return _characters(source.name, source.data, source.encoding or "utf-8")


def _characters(name: str, data: bytes, codec: str) -> str:
    """With accents composed, and without a code fence around the whole, though with its lines."""
    text = unicodedata.normalize("NFC", decode(name, data, codec).lstrip("\ufeff"))
    fenced = _FENCE.match(text)
    if fenced and text.rstrip().endswith("```") and text.count("```") == 2:
        return text[fenced.end() :].rstrip().removesuffix("```")
    return text


def kind_of(name: str, start: bytes) -> Kind:
    """What a file is, by its first few kilobytes. JSON counts as text here."""
    if not start:
        raise _empty(name)
    for signature, kind in _SIGNATURES:
        if signature.match(start):
            return kind
    for pattern, what, remedy in _UNREADABLE:
        if re.match(pattern, start, re.DOTALL):
            raise InputError(name, f"it is {what}, which cannot be read", remedy)
    if is_binary(start):
        raise InputError(name, "the file is of an unknown kind", _KINDS)
    return "text"


@contextmanager
def opened(path: str | Path) -> Iterator[BinaryIO]:
    """A file open for reading, with the system's refusals put in the user's terms."""
    name = str(path)
    try:
        file = Path(path).open("rb")  # noqa: SIM115 - the caller's errors are not the file's
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(name, "there is no such file", "check the path") from None
    except IsADirectoryError:
        raise InputError(name, "it is a folder", "name a file in it") from None
    except OSError as error:
        cause = f"it cannot be opened ({error.strerror})"
        raise InputError(name, cause, "check the path and its permissions") from None
    with file:
        yield file


def _is_cut_short(kind: Kind, data: bytes) -> bool:
    if kind == "pdf":
        # A linearised or updated PDF has several ends; objects follow all but the last.
        end = data.rfind(b"%%EOF")
        return end < 0 or _PDF_OBJECT.search(data, end) is not None
    if kind == "parquet":
        return not data.endswith(b"PAR1")
    return data.startswith(b"\x89PNG") and b"IEND" not in data


def _check_workbook(name: str, data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            parts = package.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _truncated(name) from None
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise InputError(
            name,
            "it is a ZIP file but no XLSX workbook",
            "unpack it, or save the document as PDF or XLSX",
        )
    # zipfile stops at a part's stated size, so a false one cannot get past this.
    limits.check_unpacked(name, sum(part.file_size for part in parts))


def _empty(name: str) -> InputError:
    return InputError(name, "the file is empty", "download or export it again")


def _truncated(name: str) -> InputError:
    return InputError(name, "the file is truncated", "download or copy it again")
