"""The plans, packages and options of a sheet, with what holds for each as a whole."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tariffbook.normalise.facts.title import Title
from tariffbook.normalise.increments import find_increments, lone_increment
from tariffbook.normalise.model import Plan, Price
from tariffbook.normalise.passages import tidy
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.tables.inheritance import increment_in_note
from tariffbook.normalise.vocabulary import Lexicon

_MONTHS = {"month": 1, "year": 12}


def plans_in(
    placed: Sequence[Placed], roster: Roster, title: Title, words: Lexicon
) -> Iterator[Plan]:
    of_plan: dict[str, list[Placed]] = defaultdict(list)
    of_option: dict[str, list[Placed]] = defaultdict(list)
    for value in placed:
        for name in value.plans:
            of_plan[name] += [] if value.option else [value]
        if value.option:
            of_option[value.option].append(value)
    notes = dict.fromkeys(note.text for value in placed for note in value.notes)
    for name, values in of_plan.items():
        noted = (increment_in_note(n, roster, [name], words) for n in notes if roster.anywhere(n))
        yield Plan(
            name=name,
            kind=title.plan_kind if name == title.plan else "plan",
            increment=_increment(values, words) or next(filter(None, noted), None),
            minimum_term_months=_minimum_term(values, words),
        )
    for name, values in of_option.items():
        if name not in of_plan and any(value.price for value in values):
            priced = [value for value in values if value.price]
            goes_with = dict.fromkeys(plan for value in priced for plan in value.plans)
            term = _minimum_term(values, words)
            yield Plan(name=name, kind="option", plans=tuple(goes_with), minimum_term_months=term)


def with_variants_set_apart(placed: Sequence[Placed], words: Lexicon) -> list[Placed]:
    """A plan's fees that differ by column, or by row under one header, are choices.

    A bill owes one of them, and usage records do not show which, so each gets a condition.
    """
    choices: dict[tuple[Price, str, int], list[int]] = defaultdict(list)
    for index, value in enumerate(placed):
        price = value.price
        if price and price.kind in ("recurring", "activation") and not price.struck:
            same = replace(price, amount=None, raw="", bbox=None, line=None, row=None, column=None)
            same = replace(same, label="", context=(), footnotes=(), findings=(), status="accepted")
            choices[same, "row", value.row].append(index)
            if value.headers and not words.has(price.label, "charge"):
                choices[same, "column", value.column].append(index)
    result = list(placed)
    for (_, line, _), indexes in choices.items():
        one_cell = len({id(placed[index].value) for index in indexes}) == 1
        for index in indexes[one_cell:]:
            value = result[index]
            telling = value.headers if line == "row" else value.labels
            if value.price and telling:
                words_of = (value.price.condition, *(tidy(passage.text) for passage in telling))
                condition = ", ".join(filter(None, words_of))
                result[index] = replace(value, price=replace(value.price, condition=condition))
    return result


def _increment(values: list[Placed], words: Lexicon) -> str | None:
    """The increment that stands in a row of its own in the plan's column."""
    priced_rows = {(value.block, value.row) for value in values if value.price}
    found = {
        step
        for value in values
        if (value.block, value.row) not in priced_rows and not value.price
        if (step := lone_increment(value.value.text, words)) and "/" in step
    }
    found = found or {
        step.value
        for value in values
        if value.price and value.price.kind == "recurring"
        for step in find_increments(value.price.label, words)
        if not step.of_data
    }
    return found.pop() if len(found) == 1 else None


def _minimum_term(values: list[Placed], words: Lexicon) -> int | None:
    """None also where the sheet offers a choice of terms."""
    for value in values:
        heads = [passage.text for passage in (*value.labels[:1], *value.headers[:1])]
        if value.price or not any(words.has(text, "attribute", "term") for text in heads):
            continue
        text = value.value.text
        terms = {
            int(count[1]) * _MONTHS[unit.name]
            for unit in words.find(text, "unit")
            if unit.name in _MONTHS and (count := re.search(r"(\d{1,2})[ -]?$", text[: unit.start]))
        }
        if words.has(text, "value", "absent"):
            terms.add(0)
        return terms.pop() if len(terms) == 1 else None
    return None
