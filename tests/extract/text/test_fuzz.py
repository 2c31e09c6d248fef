"""No text gives a traceback or takes long, and no amount gets lost."""

import time

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tariffbook.extract.model import Table
from tariffbook.sources.errors import TariffbookError
from tests.extract.text.shapes import read

PIECES = [
    *(
        "\t",
        "\n",
        "\n",
        "\n\n",
        "\f",
        " ",
        " ",
        "    ",
        "|",
        "---",
        "....",
        ";",
        ",",
        '"',
        "#",
        "# ",
    ),
    *(
        "0,17",
        "€ 4",
        "60/1",
        "-",
        "- ",
        "▪",
        "*",
        "**",
        "~~",
        "^{",
        "}",
        "¹⁾",
        "²",
        "1)",
        "(",
        "a) ",
    ),
    *("Festnetz", "pro Minute", "1. ", "12 ", "kostenlos", "\xa0", "\v", "&#", "[^1]", ":", "."),
    *("<table>", "</table>", "<tr>", "<td>", "<td colspan=3 rowspan=9>", "<html>", "<sup>", "<li>"),
    *("<pre>", "<dd>", "</ol>", "<![", "<h2>", "<b>", "</b>", "<br>"),
]
texts = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=60).map("".join)
quick = settings(max_examples=300, deadline=None, database=None)


@seed(3)
@quick
@given(texts)
def test_any_text_gives_sound_blocks_or_a_refusal(text):
    try:
        document = read(text.encode())
    except TariffbookError as error:
        assert str(error).startswith("sheet: ")
        return
    for block in document.blocks:
        if isinstance(block, Table):
            places = [(cell.row, cell.col) for cell in block.cells]
            assert places == sorted(set(places))
        else:
            assert block.lines


labels = st.sampled_from(
    ["Festnetz", "zu Zone 2", "Ersatz (bei", "Verlust)", "▪ Mobil", "SMS:", ""]
)
gaps = st.sampled_from([" ", "  ", "      ", "\t", " | ", " ..... "])
rows = st.tuples(labels, gaps, st.integers(0, 3), st.sampled_from(["\n", "\n", "\n\n"]))


@seed(3)
@quick
@given(st.lists(rows, min_size=1, max_size=8))
def test_every_amount_comes_out_exactly_once(shape):
    amounts = iter(f"{n},17" for n in range(10, 99))
    printed = [[next(amounts) for _ in range(count)] for _, _, count, _ in shape]
    lines = (
        gap.join([label, *own]) + end
        for (label, gap, _, end), own in zip(shape, printed, strict=True)
    )
    blocks = read(("Preise\n\n" + "".join(lines)).encode()).blocks
    passages = [p for b in blocks for p in (b.cells if isinstance(b, Table) else [b])]
    found = [word.text for p in passages for word in p.words if word.text.endswith(",17")]
    assert sorted(found) == [amount for own in printed for amount in own]


@pytest.mark.parametrize(
    "piece",
    ["(", "**a ", "^{", "1 ", ". ", "- a ", " ", "<td>", "<a ", "¹", "- a\n", "0,17\n", "a  "],
)
def test_long_runs_of_one_piece_take_no_time(piece):
    start = time.process_time()
    try:
        read(f"Preise\nx {piece * 6000} x".encode())
    except TariffbookError as error:
        assert "limit" in str(error)
    assert time.process_time() - start < 5
