"""Whatever lies on a page, the builder ends, loses no word and gives sound tables."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.model import Box, Fill, Page, PageInfo, Reading, Word
from tests.extract.layout.printing import as_grid, tables, words

TEXTS = ["Preis", "und", "Zone", "0,19", "12", "€", "-", "•", "1.", "netto", "(ab", "Minute,", ""]
XS = st.integers(1, 12).map(lambda step: step * 27.0)
YS = st.integers(10, 40).map(lambda step: step * 6.0)


@st.composite
def word(draw):
    text, x, y = draw(st.sampled_from(TEXTS)), draw(XS), draw(YS)
    size = draw(st.sampled_from([9.0, 9.0, 9.0, 6.0, 14.0]))
    box = Box(x, y, x + 0.5 * size * len(text) + 1, y + size)
    return Word(text=text, box=box, size=size, bold=draw(st.booleans()))


@st.composite
def rectangle(draw):
    (x0, x1), (top, bottom) = sorted([draw(XS), draw(XS)]), sorted([draw(YS), draw(YS)])
    return Box(x0 - 1, top - 1, x1 - 1, bottom - 1)


RULES = rectangle().flatmap(
    lambda box: st.sampled_from([box._replace(x1=box.x0), box._replace(bottom=box.top)])
)
FILLS = st.builds(Fill, box=rectangle(), shade=st.sampled_from([0.2, 0.9, 1.0]))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(word(), max_size=45), st.lists(RULES, max_size=12), st.lists(FILLS, max_size=4))
def test_every_word_comes_out_once(ink, rules, fills):
    info = PageInfo(number=1, width=400, height=300)
    page = Page(info=info, words=tuple(ink), rules=tuple(rules), fills=tuple(fills))
    document = build_document([page])
    assert Counter(words(document)) == Counter(ink)
    for table in tables(document):
        as_grid(table)


def scanned_grid(rows):
    ink = tuple(
        Word(
            text=text,
            box=Box(44 + 70 * c, 44 + 20 * r, 80 + 70 * c, 53 + 20 * r),
            size=9,
            readings=(Reading("tesseract", text),),
        )
        for r, row in enumerate(rows)
        for c, text in enumerate(row)
    )
    rules = [Box(40, y, 250, y) for y in range(40, 101, 20)]
    rules += [Box(x, 40, x, 100) for x in range(40, 251, 70)]
    return build_document(
        [Page(info=PageInfo(number=1, height=300), words=ink, rules=tuple(rules))]
    )


def test_hatching_that_ocr_took_for_letters_is_no_table():
    assert tables(scanned_grid([["HHH", "4H!", "H"], ["LH", "", "1t"], ["F", "HE", "II"]])) == []


def test_a_table_whose_values_ocr_could_not_read_keeps_its_cells():
    (table,) = tables(scanned_grid([["Chile", "", ""], ["Peru", "", ""], ["Kenia", "", ""]]))
    assert len(table.cells) == 9
