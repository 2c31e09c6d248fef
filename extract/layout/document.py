"""The ink of a sheet's pages to its blocks, for PDFs and scans alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from tariffbook.extract.layout.continuation import link_tables
from tariffbook.extract.layout.edges import find_ruling
from tariffbook.extract.layout.margins import Leaf, find_running
from tariffbook.extract.layout.order import in_reading_order
from tariffbook.extract.layout.paragraphs import find_paragraphs
from tariffbook.extract.layout.phrases import Phrase, find_phrases
from tariffbook.extract.layout.regions import find_tables
from tariffbook.extract.layout.roles import assign_roles
from tariffbook.extract.model import Block, Document, Page


def build_document(pages: Iterable[Page], notices: Sequence[str] = ()) -> Document:
    leaves = [_leaf(page) for page in pages]
    running = find_running(leaves)
    blocks = [block for leaf in leaves for block in _blocks(leaf, running)]
    return Document(
        pages=tuple(leaf.page.info for leaf in leaves),
        blocks=tuple(link_tables(assign_roles(blocks))),
        notices=tuple(notices),
    )


def _leaf(page: Page) -> Leaf:
    ruling = find_ruling(page)
    return Leaf(page, ruling, find_phrases(page.words, ruling))


def _blocks(leaf: Leaf, running: set[Phrase]) -> list[Block]:
    info, ruling = leaf.page.info, leaf.ruling
    body = [phrase for phrase in leaf.phrases if phrase not in running]
    tables, text = find_tables(body, ruling, leaf.page)

    def margin(*, top: bool) -> list[Block]:
        own = [p for p in leaf.phrases if p in running and (p.y < info.height / 2) == top]
        return [replace(p, role="margin") for p in find_paragraphs(own, ruling, info.number)]

    blocks = in_reading_order([*tables, *find_paragraphs(text, ruling, info.number)])
    return margin(top=True) + blocks + margin(top=False)
