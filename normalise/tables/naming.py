"""Where tables introduce the names of plans and options: in lists, headers, rows and titles."""

from collections.abc import Iterator

from tariffbook.extract.model import Passage
from tariffbook.normalise.names import is_name, listed_names, name_in
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import other_words, says

_NAMING = ("one", "many", "package", "option")


def named_in(table: Situated, words: Lexicon) -> Iterator[tuple[str, bool]]:
    """The names that a table introduces, each with whether it is an option's."""
    grid = table.grid
    listed = [name for names in name_lists(table, words) for name in names]
    yield from ((name, False) for name in listed)
    if not grid.has_prices:
        return
    labels = [c.text for c in grid.contents if c.cell.col < grid.first_value]
    around = [*labels[:1], *(title.text for title in table.headings[:1])]
    of_options = any(is_about_options(text, words) for text in around)
    in_columns = _column_names(grid, labels, around, words, listed)
    surcharged = any(words.has(text, "charge", "option") for text in labels)
    based = any(words.has(text, "charge", "base") for text in labels)
    as_options = len(listed) > 1 or ((of_options or surcharged) and not based)
    yield from ((name, as_options) for name in in_columns)
    yield from ((name, of_options) for name in _row_names(grid, words))
    if not in_columns and not listed:
        yield from ((name, False) for name in _block_names(table, words))


def is_about_options(text: str, words: Lexicon) -> bool:
    kinds = words.names(text, "plan")
    return "option" in kinds and not {"many", "one"} & set(kinds)


def name_lists(table: Situated, words: Lexicon) -> Iterator[list[str]]:
    """Names after words such as "In den Tarifen", in the same cell or in those beside it."""
    grid = table.grid
    openers: list[tuple[str, list[str]]] = [(caption.text, []) for caption in table.captions]
    for row, cells in grid.rows.items():
        if grid.kinds[row] != "data":
            below = [c.text for c in grid.rows.get(row + 1, [])[:1] if len(cells) == 1]
            openers.append((cells[0].text, [c.text for c in cells[1:]] + below))
    for text, beside in openers:
        opener = next((t for t in words.find(text, "plan") if t.name == "list"), None)
        if opener and opener.start == 0:
            rest = text[opener.end :].strip(" :")
            yield from (listed_names(names, words) for names in ([rest] if rest else beside))


def _column_names(
    grid: Grid, labels: list[str], around: list[str], words: Lexicon, listed: list[str]
) -> list[str]:
    names: list[str] = []
    for row in (row for row, kind in grid.kinds.items() if kind == "header"):
        heads = [
            c for c in grid.rows[row] if c.cell.col >= grid.first_value and c.text not in listed
        ]
        heads = [c for c in heads if not words.has(c.text, "plan", "no_option")]
        own = [name for head in heads if (name := name_in(head.cell, words))]
        if own and len(own) * 2 > len(heads) and not set(own) <= set(listed):
            names += own
            if not listed:
                break
    recurring = any(
        words.has(t, "charge", "base", "option", "minimum_spend") for t in labels
    ) or any(
        words.has(c.text, "per", "month") or words.has(c.text, "unit", "month")
        for c in grid.contents
        if grid.is_value(c) or c.cell.col < grid.first_value
    )
    announced = any(words.has(text, "plan", *_NAMING) for text in around)
    family = len(names) > 1 and len({name.split()[0] for name in names}) == 1 and " " in names[0]
    included = any(says(words, text, "attribute") for text in labels) and len(names) > 1
    return names if recurring or family or included or (announced and len(names) > 1) else []


def _row_names(grid: Grid, words: Lexicon) -> list[str]:
    """Names down the first column, under a header such as "Tariff" or beside a monthly fee."""
    found: list[str | None] = []
    for row in grid.rows_of["data"]:
        label = grid.at(row, 0)
        if label and grid.is_value(label):
            found += _card_names(grid, row, words)
        elif label and _lists_plans(grid, row, words):
            name = name_in(label.cell, words)
            found.append(None if name and says(words, name, "implied_per") else name)
    names = [name for name in found if name]
    return names if len(names) * 2 > len(found) else []


def _lists_plans(grid: Grid, row: int, words: Lexicon) -> bool:
    corner = next((head.text for head in grid.headers(row, 0)), "")
    kinds = [term for term in words.find(corner, "plan") if term.name in _NAMING]
    if kinds and not other_words(corner, words.find(corner)):
        return True
    heads = [head.text for col in range(1, grid.width) for head in grid.headers(row, col)]
    based = any(words.has(text, "charge", "base") for text in heads)
    monthly = not says(words, corner, "generic") and any(
        words.has(t, "per", "month") for t in heads
    )
    return based and len(heads) > 1 and (monthly or any(says(words, t, "attribute") for t in heads))


def _card_names(grid: Grid, row: int, words: Lexicon) -> Iterator[str]:
    """The first lines of boxes that each hold a name and a monthly price."""
    for content in grid.rows[row]:
        monthly = words.has(content.text, "unit", "month") or words.has(
            content.text, "per", "month"
        )
        if monthly and len(content.cell.lines) > 1 and (name := name_in(content.cell, words)):
            yield name


def _called_a_plan(text: str, words: Lexicon) -> list[str]:
    """The name in "Tarif Basis". A mere letter or size keeps the word before it: "Tarif S"."""
    word = next((t for t in words.find(text, "plan") if t.name == "one" and t.start == 0), None)
    if not word or text[word.end : word.end + 1] not in (" ", ":"):
        return []
    name = text[word.end :].strip(' :"„“”')
    return (
        [name] if len(name) > 3 and is_name(name, words) else [text] if is_name(text, words) else []
    )


def _block_names(table: Situated, words: Lexicon) -> Iterator[str]:
    """Names that stand above the rows of one plan, the first or second of which is its fee."""
    grid = table.grid
    above: list[Passage] = list(table.headings[:1]) if len(table.headings) > 1 else []
    rows_since = 0
    for row, kind in grid.kinds.items():
        label = grid.at(row, 0)
        if label is None:
            continue
        if kind in ("section", "header"):
            above = [*(above if not rows_since else []), label.cell]
            rows_since = 0
            yield from _called_a_plan(label.text, words)
        else:
            rows_since += 1
            if rows_since <= 2 and words.has(label.text, "charge", "base", "minimum_spend"):
                names = [name for passage in above if (name := name_in(passage, words))]
                yield from names[-1:]
