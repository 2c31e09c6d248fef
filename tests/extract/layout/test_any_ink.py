"""Whatever lies on a page, the builder ends, loses no word and gives sound tables."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from tariffbook.extract.layout.document import build_document
from tariffbook.extract.model import Box, Fill, Page, PageInfo, Word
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
