"""The rank of headings in text that has no type sizes."""

import re
from dataclasses import replace

from tariffbook.extract.model import Block, Table

_STYLES = (
    ("section", r"\d+\.? "),
    ("subsection", r"\d+\.\d+\.? "),
    ("subsubsection", r"\d+(\.\d+){2,}\.? "),
    ("part", r"([A-Z]|[IVX]+)\. "),
    ("caption", r"(\S+ ){3,}\S*:$|(\S+ ){12}"),
    ("label", r".*:$"),
    ("stopped", r".*\.$"),
)
_ALWAYS_BELOW = ("subsection", "subsubsection", "caption")
_NEVER_ABOVE = ("caption", "label")
# A title stands at the top, below a logo or an address at most.
_TITLE_BLOCKS = 3


def rank_headings(blocks: list[Block]) -> list[Block]:
    """Headings written alike rank alike, and a new style opens a level if no table came between.

    After a table a new style takes the last one's place: a heading that governs too much passes
    its plan or country on to prices that are not its own.
    """
    ranked: list[Block] = []
    styles: list[str] = []
    seen_table = False
    floor, after_table = 0, False
    for index, block in enumerate(blocks):
        if isinstance(block, Table):
            after_table = seen_table = True
        elif block.role == "heading":
            style = _style(block.text)
            opens = not (floor or styles or after_table) and index < _TITLE_BLOCKS
            if block.level or (opens and "section" not in style):
                block = replace(block, level=block.level or 1)
                floor, styles = block.level, []
            else:
                # A subtitle is no model for the headings that come later.
                subtitle = not seen_table and styles == ["plain"]
                styles = _entered(styles, style, after_table or subtitle)
                block = replace(block, level=max(floor, 1) + len(styles))
            after_table = False
        else:
            block = replace(block, level=0)
        ranked.append(block)
    return ranked


def _style(text: str) -> str:
    if re.match(r"\d{2,3} ", text):
        return "subsection"  # whose dot OCR has lost
    return next((name for name, pattern in _STYLES if re.match(pattern, text)), "plain")


def _entered(styles: list[str], style: str, after_table: bool) -> list[str]:
    styles = [above for above in styles if above not in _NEVER_ABOVE]
    if style in styles:
        return styles[: styles.index(style) + 1]
    if after_table and style not in _ALWAYS_BELOW and styles and "section" not in styles[-1]:
        return [*styles[:-1], style]
    return [*styles, style]
