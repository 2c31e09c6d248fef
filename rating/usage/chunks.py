"""A CSV file of any size and encoding as frames of text, each row with its line number."""

import codecs
import csv
import unicodedata
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import polars as pl

from tariffbook.sources import limits
from tariffbook.sources.encoding import detect_encoding
from tariffbook.sources.errors import InputError

CHUNK_BYTES = 8 * limits.MEGABYTE
_LONGEST_LINE = limits.MEGABYTE
# A quote that stays open for longer than this was never meant as one.
_LINES_IN_A_FIELD = 20
_COMBINING_ACCENT = b"\xcc"
_UNDECODED = "\ufffd"


def utf8_chunks(name: str, file: BinaryIO, start: bytes, stated: str | None) -> Iterator[bytes]:
    """The file as UTF-8 in runs of whole records. `start` is what has been read of it already."""
    rest = b""
    for block in _transcoded(name, file, start, stated):
        block = rest + block
        if b"\r" in block and b"\n" not in block[:_LONGEST_LINE]:
            block = block.replace(b"\r", b"\n")
        end = _last_record_end(block)
        rest = block[end:]
        if len(rest) > _LONGEST_LINE:
            cause = f"a line is longer than the limit of {_LONGEST_LINE // limits.MEGABYTE} MB"
            raise InputError(name, cause, "check that the file has its line ends")
        if end:
            yield _composed(block[:end])
    if rest := rest.rstrip(b"\x1a"):
        yield _composed(rest) + b"\n"


def _composed(chunk: bytes) -> bytes:
    """One spelling for each name, whether its accents and spaces come from a Mac or a web page."""
    if chunk.isascii():
        return chunk
    chunk = chunk.replace("\u00a0".encode(), b" ")
    if _COMBINING_ACCENT not in chunk:
        return chunk
    return unicodedata.normalize("NFC", chunk.decode(errors="replace")).encode()


def _transcoded(name: str, file: BinaryIO, start: bytes, stated: str | None) -> Iterator[bytes]:
    decoder = None
    block = start + file.read(CHUNK_BYTES)
    codec = detect_encoding(name, start, stated, whole=False)
    # ASCII fits UTF-8 and Windows-1252 alike, so the first other byte may come much later.
    settled = bool(stated) or codec != "utf-8" or not start.isascii()
    while block:
        if not settled and not block.isascii():
            codec, settled = detect_encoding(name, block, whole=False), True
        if codec.startswith("utf-8"):
            yield block.removeprefix(codecs.BOM_UTF8)
        else:
            decoder = decoder or codecs.getincrementaldecoder(codec)("replace")
            yield _decoded(name, decoder, block).encode(errors="replace")
        block = file.read(CHUNK_BYTES)


def _decoded(name: str, decoder: codecs.IncrementalDecoder, block: bytes) -> str:
    try:
        return decoder.decode(block)
    except UnicodeError:
        remedy = "give --encoding utf-16-le or utf-16-be"
        raise InputError(name, "it has no byte-order mark", remedy) from None


def _last_record_end(block: bytes) -> int:
    """After the last line that does not end inside quotes."""
    last = end = block.rfind(b"\n") + 1
    if b'"' not in block:
        return last
    quotes = block.count(b'"', 0, end)
    for _ in range(_LINES_IN_A_FIELD):
        if quotes % 2 == 0:
            return end
        above = block.rfind(b"\n", 0, max(0, end - 1)) + 1
        quotes -= block.count(b'"', above, end)
        end = above
    return last


def text_frame(
    name: str, chunk: bytes, first_line: int, delimiter: str, width: int
) -> tuple[pl.DataFrame, int]:
    """The chunk's fields in columns "0", "1", ... beside `line` and `fault`, and its line count."""
    lines = chunk.count(b"\n")
    frame = _read_at_once(chunk, delimiter, width)
    if frame is None or frame.height != lines:
        text = chunk.decode(errors="replace").split("\n")[:-1]
        return frame_of(name, list(split_records(text, first_line, delimiter, width)), width), lines
    frame = frame.with_columns(
        line=pl.int_range(first_line, first_line + lines, dtype=pl.Int64),
        fault=pl.lit(None, pl.String),
    )
    return _checked(name, frame), lines


def _read_at_once(chunk: bytes, delimiter: str, width: int) -> pl.DataFrame | None:
    """None where a line has to be looked at on its own."""
    if not chunk.isascii() and _UNDECODED.encode() in chunk:
        return None
    # Polars does not see a quote that a space comes before.
    if b'"' in chunk and f'{delimiter} "'.encode() in chunk:
        return None
    schema = {str(index): pl.String for index in range(width)}
    try:
        return pl.read_csv(
            chunk, has_header=False, separator=delimiter, schema=schema, missing_columns="insert"
        )
    except pl.exceptions.PolarsError:
        return None


def split_records(
    lines: Sequence[str], first_line: int, delimiter: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Each record with its line. A stray quote spoils its own line and no other."""
    index = 0
    while index < len(lines):
        line, taken = lines[index].rstrip("\r"), 1
        if '"' not in line:
            fields = line.split(delimiter)
        elif line.count('"') % 2 and (joined := _quoted_lines(lines, index, delimiter, width)):
            fields, taken = joined
        else:
            fields = _fields(line, delimiter) or line.split(delimiter)
        yield first_line + index, fields
        index += taken


def _quoted_lines(
    lines: Sequence[str], start: int, delimiter: str, width: int
) -> tuple[list[str], int] | None:
    """A record with a line break inside a quoted field, and the number of its lines."""
    delimiters = lines[start].count(delimiter)
    for end in range(start + 1, min(start + _LINES_IN_A_FIELD, len(lines))):
        delimiters += lines[end].count(delimiter)
        if 2 * delimiters >= 3 * width:
            return None  # these are several records, and the quote is a stray one
        if lines[end].count('"') % 2:
            fields = _fields("\n".join(lines[start : end + 1]).rstrip("\r"), delimiter)
            return (fields, end + 1 - start) if fields and len(fields) <= width else None
    return None


def _fields(record: str, delimiter: str) -> list[str] | None:
    try:
        spaced = delimiter != "\t"
        return next(csv.reader([record], delimiter=delimiter, skipinitialspace=spaced))
    except csv.Error:
        return None


def frame_of(name: str, records: Sequence[tuple[int, list[str]]], width: int) -> pl.DataFrame:
    columns = {
        str(index): [
            fields[index] or None if index < len(fields) else None for _, fields in records
        ]
        for index in range(width)
    }
    frame = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String)).with_columns(
        line=pl.Series([line for line, _ in records], dtype=pl.Int64),
        fault=pl.Series([_fault(fields, width) for _, fields in records], dtype=pl.String),
    )
    return _checked(name, frame)


def _fault(fields: list[str], width: int) -> str | None:
    if any(field.strip() for field in fields[width:]):
        return (
            f"it has {len(fields)} fields where {width} belong; quote those that hold a delimiter"
        )
    if _UNDECODED in "".join(fields):
        return "it is not in the encoding of the lines before it; give --encoding"
    return None


def _checked(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    longest = pl.max_horizontal(pl.exclude("line", "fault").str.len_bytes())
    if (frame.select(longest.max()).item() or 0) > limits.MAX_CELL_CHARACTERS:
        characters = pl.max_horizontal(pl.exclude("line", "fault").str.len_chars()).alias("length")
        line, length = frame.select("line", characters).drop_nulls().top_k(1, by="length").row(0)
        limits.check_cell_length(name, line, length)
    return frame
