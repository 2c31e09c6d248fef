"""Which encoding a text file is in: what it marks, what it can only be, or what the user says."""

import codecs
import re

from tariffbook.sources.errors import InputError, UsageError

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]")
# Where DOS, the old Mac and other alphabets have letters, Windows-1252 has these signs, and no
# word holds them.
_FOREIGN_CODE_PAGE = re.compile(r"[A-Za-z][‚ƒ„†‡ˆ‰Ÿ¤¥¢¹³¿”][a-z]|[a-z]Š[a-z]|[¡-¬®-ÿ]{5}")
_REMEDY = "save it as UTF-8, or name its encoding with --encoding (cp850, mac-roman, cp1250, ...)"


def detect_encoding(name: str, data: bytes, stated: str | None = None, whole: bool = True) -> str:
    """The codec of a file's bytes. `whole` is False if they are only its start."""
    if marked := next((codec for mark, codec in _MARKS if data.startswith(mark)), None):
        return marked
    if stated:
        return _known_codec(stated)
    if wide := _unmarked_utf16(data[:_SAMPLE_BYTES]):
        return wide
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeDecodeError as error:
        _check_windows_1252(name, data, error.start)
        return "cp1252"
    return "utf-8"


def decode(name: str, data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise undecodable(name, line, codec) from None


def undecodable(name: str, line: int, codec: str) -> InputError:
    return InputError(name, f"line {line} is not valid {codec.removesuffix('-sig')}", _REMEDY)


def is_binary(data: bytes) -> bool:
    """Whether a file's start holds control characters that no text has."""
    sample = data[:_SAMPLE_BYTES]
    if _unmarked_utf16(sample) or any(sample.startswith(mark) for mark, _ in _MARKS):
        return False
    return len(_CONTROL.findall(sample.decode("latin-1"))) > len(sample) // 100


def _known_codec(stated: str) -> str:
    try:
        b"text".decode(stated, "ignore")
    except (LookupError, ValueError):
        raise UsageError(
            f"--encoding {stated}: no such encoding; try utf-8, utf-16, cp1252 or cp850"
        ) from None
    return codecs.lookup(stated).name


def _unmarked_utf16(sample: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    pairs = len(sample) // 2
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= 0.7 * pairs or min(even, odd) > 0.05 * pairs:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _check_windows_1252(name: str, data: bytes, first_fault: int) -> None:
    """Refuse what is not UTF-8 unless it reads as sound Windows-1252."""
    if len(_UTF8_LETTER.findall(data)) > data.count(b"\xc3") // 2 + data.count(b"\xe2") // 2:
        raise undecodable(name, data.count(b"\n", 0, first_fault) + 1, "utf-8")
    text = data.decode("cp1252", "replace")
    odd = _FOREIGN_CODE_PAGE.search(text)
    position = odd.start() if odd else text.find("\ufffd")
    if position >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(name, f"line {line} is neither UTF-8 nor Windows-1252", _REMEDY)
