"""Values as the text of one table cell."""

import json
import re

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def cell_text(value: object) -> str:
    """A plain JSON value on one line: lists of words joined by "; ", anything deeper as JSON."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "; ".join(value)
    return json.dumps(value, ensure_ascii=False)


def kept_as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def spreadsheet_safe(text: str) -> str:
    """The same for a cell of unknown type, where "-5.00" and "+4930123" must stay as they are."""
    return text if _NUMBER.fullmatch(text) else kept_as_text(text)
