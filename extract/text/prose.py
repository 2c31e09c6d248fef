"""The lines outside tables as paragraphs, headings and footnotes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tariffbook.extract.model import Line, Paragraph
from tariffbook.extract.text.grid import TextLine
from tariffbook.extract.text.inline import BULLETS, SUPERSCRIPT_MARK, marks_in, parse_lines
from tariffbook.extract.text.separated import RULE
from tariffbook.extract.text.values import has_amount

LIST_ITEM = re.compile(rf"(?P<indent> *)(?:[-–+»«] +|[{BULLETS}] *)(?=\S)")
_NOTE = re.compile(
    r" *(?:[-•] +)?(?:"
    r"\(?(?P<plain>\d{1,3}|[A-Za-z]\d?)\)\s"
    r"|\[(?P<square>\d{1,3})\]\s"
    r"|(?P<stars>(?:\\?\*){1,4}|[†‡]{1,3})\)?(?:\s|(?=[A-ZÄÖÜ][^*]*$))"
    rf"|(?P<raised>{SUPERSCRIPT_MARK}|\$?\^\{{[^}}]{{1,6}}\}}\$?|<sup>[^<]{{1,6}}</sup>|\[\^\w+\]:)"
    r"|(?P<fused>[1-9]\d?)(?=[A-ZÄÖÜ][a-zäöü]{2})"
    r")\s*(?=\S)"
)
_MARKDOWN_HEADING = re.compile(r" {0,3}(#{1,6}) +")
_NUMBERED = re.compile(r"(?:\d{1,2}(?:\.\d{1,2}){0,3}\.?|\d{3}|[A-Z]\.|[IVX]{1,4}\.) +[A-ZÀ-Þ]")
_HEADING_WORDS = 12
_TITLE_WITH_STOP_WORDS = 8
_SHORT_LINE = 0.6
# Text that is not wrapped has lines of any length; they are judged as if wrapped here.
_WIDEST_TEXT = 110
_NARROWEST_TEXT = 60


def text_width(lines: Sequence[TextLine]) -> int:
    """How long a full line of running text is."""
    lengths = sorted(len(line.text.strip()) for line in lines if line.text.strip())
    full = lengths[int(0.9 * len(lengths))] if lengths else 0
    return max(_NARROWEST_TEXT, min(full, _WIDEST_TEXT))


def starts_note(text: str) -> bool:
    return _NOTE.match(text) is not None


def is_numbered_heading(text: str) -> bool:
    return bool(_NUMBERED.match(text)) and len(text.split()) <= _HEADING_WORDS


def wraps(above: str, text: str) -> bool:
    """Whether a line plainly carries on the one above it."""
    if text.endswith(":") or LIST_ITEM.match(text):
        return False
    unclosed = above.count("(") > above.count(")")
    return unclosed or above.endswith((",", "/")) or text[:1].islower() or text.startswith("(")


def paragraphs(lines: Sequence[TextLine], page: int, width: int) -> Iterator[Paragraph]:
    """A heading has a level only where its markup gives one."""
    for group, level in _groups(lines, width):
        first, text = group[0].number, "\n".join(line.text.rstrip() for line in group)
        if marked := _MARKDOWN_HEADING.match(text):
            text, level = text[marked.end() :].rstrip("# "), len(marked[1])
        note = None if level else _NOTE.match(text)
        parsed = parse_lines(text[note.end() :] if note else text.strip(), first)
        if not any(char.isalnum() for line in parsed for char in line.text):
            continue
        paragraph = Paragraph(lines=parsed, page=page)
        if note:
            yield replace(paragraph, role="footnote", mark=_mark(note))
        elif level or _is_heading(paragraph):
            yield replace(paragraph, role="heading", level=level)
        else:
            # Indentation tells the items of a list from their sub-items.
            yield replace(paragraph, level=1 if text.startswith(" ") else 0)


def _mark(note: re.Match[str]) -> str:
    if note["raised"]:
        return next(iter(marks_in(note["raised"])), note["raised"])
    return note["plain"] or note["square"] or note["fused"] or note["stars"].replace("\\", "")


def _groups(lines: Sequence[TextLine], width: int) -> Iterator[tuple[list[TextLine], int]]:
    """The lines of each paragraph, with the heading level that an underline gives it."""
    group: list[TextLine] = []
    for line in lines:
        text = line.text.strip()
        is_rule = bool(RULE.fullmatch(text)) or text.startswith("```")
        if group and (not text or is_rule or _starts_paragraph(group, line.text, width)):
            underlined = (
                is_rule and len(group) == 1 and len(group[0].text.split()) <= _HEADING_WORDS
            )
            yield group, {"=": 1, "-": 2}.get(text[:1], 0) if underlined else 0
            group = []
        if text and not is_rule:
            group.append(line)
    if group:
        yield group, 0


def _starts_paragraph(group: list[TextLine], text: str, width: int) -> bool:
    above = group[-1].text.strip()
    if above.rfind("(") > above.rfind(")"):
        return False
    if LIST_ITEM.match(text) or starts_note(text) or "#" in (text.lstrip()[0], above[0]):
        return True
    if not text.lstrip()[0].isupper() and not _NUMBERED.match(text):
        return False
    if len(group) == 1 and starts_note(above) and not above.endswith("."):
        return False  # a footnote with a title of its own
    last = above.split()[-1]
    if last.endswith((",", "-")) or (last.isalpha() and last.islower() and len(last) <= 4):
        return False
    return len(above) < _SHORT_LINE * width or (len(group) == 1 and is_numbered_heading(above))


def _is_heading(paragraph: Paragraph) -> bool:
    text = paragraph.text
    words = text.split()
    if len(words) > _HEADING_WORDS or has_amount(text) or re.search(r"[€$£@]|www\.|://", text):
        return False
    if all(line.bold for line in paragraph.lines) or (_NUMBERED.match(text) and len(words) < 8):
        return True
    if (
        not text[0].isupper()
        or text.endswith((",", "!", "?", ";"))
        or _is_date_line(paragraph.lines)
    ):
        return False
    if text.count(",") > 2:
        return False
    if text.endswith("."):
        # Some publishers close their headings with a full stop; a sentence seldom ends in a name.
        abbreviated = re.fullmatch(r"[A-Z]\w?[A-Z]\w?\.", words[-1])
        named = (words[-1][0].isupper() or "-" in words[-1]) and not abbreviated
        mostly_names = 4 * sum(word[0].isupper() for word in words) >= 3 * len(words)
        return named and (len(words) <= _TITLE_WITH_STOP_WORDS or mostly_names)
    return not re.search(r": [a-z]", text)


def _is_date_line(lines: tuple[Line, ...]) -> bool:
    words = lines[0].text.split()
    return (
        len(lines) == 1
        and len(words) <= 3
        and bool(re.search(r"(19|20)\d\d$", words[-1]))
        and (not words[-1].isdigit() or words[0].endswith(":"))
    )
