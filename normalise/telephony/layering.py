"""How plans and options rest on each other: presets, their alternatives, and variants of a plan."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tariffbook.extract.model import Document, Paragraph
from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Plan
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import one_line, running_text, text_of

_NUMBERING = re.compile(r"^(?:[A-Z]|\d+(?:\.\d+)*)[.)]?\s+")
# "All other prices are as above" follows its table, with at most a note on VAT between.
_BLOCKS_TO_A_CLOSING_NOTE = 3


class _Choice(NamedTuple):
    """Two chapters of a sheet that price the same usage: one by default, one on request."""

    preset: str
    alternative: str


def with_alternatives(
    plans: Sequence[Plan], placed: Sequence[Placed], document: Document, reader: Reader
) -> tuple[list[Plan], list[Placed]]:
    """Makes options of a preset chapter and its alternative, so that their prices never tie."""
    plans, placed = list(plans), list(placed)
    for preset, alternative in _choices(document, reader):
        inside = [v.option is None and _is_under(v, preset) for v in placed]
        held = tuple(
            dict.fromkeys(
                p for v, own in zip(placed, inside, strict=True) if own and v.price for p in v.plans
            )
        )
        if not any(inside):
            continue
        for index, value in enumerate(placed):
            shares = not held or not value.plans or not set(held).isdisjoint(value.plans)
            if inside[index]:
                placed[index] = _in_option(value, preset)
            elif (
                value.option is None
                and shares
                and (_is_under(value, alternative) or _defers(value, preset, reader))
            ):
                placed[index] = _in_option(value, alternative)
        plans = [plan for plan in plans if plan.name not in (preset, alternative)]
        plans += [
            Plan(name=preset, kind="option", plans=held, preset=True, replaced_by=(alternative,)),
            Plan(name=alternative, kind="option", plans=held),
        ]
    return plans, placed


def with_presets(
    plans: Sequence[Plan], placed: Sequence[Placed], document: Document, reader: Reader
) -> list[Plan]:
    """Marks the options that a sheet calls preset, each giving way to those for the same usage."""
    options = {plan.name for plan in plans if plan.kind == "option"}
    sells = {(v.option, v.price.service) for v in placed if v.price and v.price.kind == "usage"}
    presets: dict[str, set[str]] = {}
    for _, statement in running_text(document):
        if reader.words.has(statement, "option", "preset") and not reader.words.has(
            statement, "option", "instead"
        ):
            named = reader.scanner.plans_in(statement)
            if len(chosen := [name for name in named if name in options]) == 1:
                presets.setdefault(chosen[0], set()).update(set(named) - options)
    marked = []
    for plan in plans:
        # Being preset for only some of its plans would take two options of the same name.
        if plan.name in presets and not plan.preset and _fits(presets[plan.name], plan):
            services = {service for option, service in sells if option == plan.name}
            rivals = {
                o
                for o, service in sells
                if o and o != plan.name and service in services and o not in presets
            }
            plan = replace(plan, preset=True, replaced_by=tuple(sorted(rivals)))
        marked.append(plan)
    return marked


def with_bases(
    plans: Sequence[Plan], placed: Sequence[Placed], document: Document, reader: Reader
) -> list[Plan]:
    """Bases a plan on another where its table is closed by "all other prices are as above"."""
    names = [plan.name for plan in plans if plan.kind != "option"]
    tables = {
        name: min((v.block for v in placed if name in v.plans), default=None) for name in names
    }
    bases: dict[str, str] = {}
    for block, statement in running_text(document):
        if not reader.words.has(statement, "option", "otherwise"):
            continue
        above = max((b for b in tables.values() if b is not None and b < block), default=None)
        if above is None or block - above > _BLOCKS_TO_A_CLOSING_NOTE:
            continue
        variants = [name for name in names if tables[name] == above]
        others = [name for name in names if name not in variants]
        named = [name for name in reader.scanner.plans_in(statement) if name in others]
        for name in variants:
            stems = sorted((other for other in others if name.startswith(f"{other} ")), key=len)
            if base := (named if len(named) == 1 else stems[-1:]):
                bases[name] = base[0]
    return [replace(plan, based_on=bases.get(plan.name, plan.based_on)) for plan in plans]


def _fits(named: set[str], option: Plan) -> bool:
    return not named or 2 * len(named) > len(option.plans) > 0


def _choices(document: Document, reader: Reader) -> Iterator[_Choice]:
    """A chapter that opens with "instead of X", where X heads another chapter."""
    headings = {
        index: _name(text_of(block))
        for index, block in enumerate(document.blocks)
        if isinstance(block, Paragraph) and block.role == "heading"
    }
    for block, statement in running_text(document):
        instead = [
            term for term in reader.words.find(statement, "option") if term.name == "instead"
        ]
        if instead and (alternative := headings.get(block - 1)):
            rest = squash(statement[instead[0].end :])
            named = [
                name
                for name in headings.values()
                if name != alternative and squash(name) and squash(name) in rest
            ]
            if named:
                yield _Choice(max(named, key=len), alternative)


def _name(heading: str) -> str:
    return _NUMBERING.sub("", one_line(heading)).strip(" .:")


def _is_under(value: Placed, chapter: str) -> bool:
    return any(_name(title.text).startswith(chapter) for title in value.titles)


def _defers(value: Placed, preset: str, reader: Reader) -> bool:
    """Whether a footnote says that the value holds only instead of the preset chapter."""
    return any(
        squash(preset) in squash(note.text) and reader.words.has(note.text, "option", "instead")
        for note in value.notes
    )


def _in_option(value: Placed, option: str) -> Placed:
    return replace(value, option=option, price=value.price and replace(value.price, option=option))
