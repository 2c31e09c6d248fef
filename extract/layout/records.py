"""Where no rule parts a table's rows: which lines start a record, and which are wrapped text."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.phrases import wraps
from tariffbook.extract.layout.pieces import Piece, PrintedLine, has_data

# White space between two lines, in ems.
_STAGGERED = -0.2
"""Lines that overlap this much belong to cells that are centred on each other."""
_USUAL_LEADING, _LOOSEST_LEADING = 0.35, 0.62
_TIGHTER = 0.17
"""A wrapped line follows at least this much closer than a new row, if rows are spaced at all."""
_SMALL_PRINT, _LARGER = 0.92, 1.4
_MEMORY = 60
"""How many of a record's last pieces a line is compared with."""

Pair = tuple[Piece, Piece]


@dataclass(frozen=True, slots=True)
class Spacing:
    """How a table sets its rows apart."""

    room: Sequence[Interval]
    """The width that each column gives its text."""
    row_gap: float | None
    spaced: bool
    """Whether rows stand further apart than wrapped lines, so that white space alone decides."""
    margin: float = 0.0
    """Where the outermost label that has a value beside it starts."""

    def goes_on(
        self, record: list[PrintedLine], line: PrintedLine, following: PrintedLine | None
    ) -> bool:
        """Whether a line belongs to the record above it."""
        held = [piece for old in record[-_MEMORY:] for piece in old][-_MEMORY:]
        pairs = [
            (above, piece)
            for piece in line
            if (above := next((old for old in reversed(held) if old.meets(piece)), None))
        ]
        gap = white_gap(record[-1], line)
        stacked = any(below.is_datum and not _is_broken(above) for above, below in pairs)
        if not stacked and any(_is_cut_short(above, below) for above, below in pairs):
            return True
        unit = len(line) == 1 and cues.is_money_unit(line[0].phrase.text)
        if gap <= _LOOSEST_LEADING and (unit or _restates(line, pairs)):
            return True
        if gap < _STAGGERED:
            apart = any(white_gap([above], [below]) > self._widest_wrap for above, below in pairs)
            return not apart and not (stacked and _is_record(line) and any(map(_is_record, record)))
        if gap > self._widest_wrap or any(
            b.phrase.size > _LARGER * a.phrase.size for a, b in pairs
        ):
            return False
        if self.spaced:
            return not (stacked and _is_record(line) and any(map(_is_record, record)))
        if line[0].first and line[0].phrase.text.startswith("("):
            return True
        return not stacked and self._worded_on(held, pairs, line, following, gap)

    def reads_on(self, above: Piece, below: Piece) -> bool:
        text = below.phrase.text
        if _is_broken(above) or text.startswith("("):
            return not cues.is_list_marker(below.phrase.words[0].text)
        worded = cues.reads_on(above.phrase.text, text) or cues.dangles(above.phrase.text)
        return worded and self._wraps(above, below)

    @property
    def _widest_wrap(self) -> float:
        return self.row_gap - _TIGHTER if self.spaced and self.row_gap else _LOOSEST_LEADING

    def _worded_on(
        self,
        held: list[Piece],
        pairs: list[Pair],
        line: PrintedLine,
        following: PrintedLine | None,
        gap: float,
    ) -> bool:
        """In evenly spaced lines, only the words and the room left on a line can tell."""
        label = next((pair for pair in pairs if pair[1].first == 0), None)
        if label is None:
            opens = following and following[0].first == 0 and has_data(following)
            if opens and len(line) == 1 and not line[0].first and not has_data(held):
                return False  # A section row, under headers that leave the corner empty.
            return line[0].first > 0 or not has_data(held) or not pairs
        above, below = label
        if len(line) == 1 and below.phrase.size < _SMALL_PRINT * above.phrase.size:
            return True
        if above.phrase.bold != below.phrase.bold and not self.reads_on(above, below):
            return False
        if has_data(line):
            return all(piece.first == 0 for piece in held) and self._runs_into(above, below)
        if len(line) > 1:
            open_ended = any(
                _is_broken(old) or cues.dangles(old.phrase.text) for old, _ in pairs if old.first
            )
            fresh = any(old.is_datum and not _is_unit(new) for old, new in pairs)
            return not fresh and (self.reads_on(*label) or (open_ended and self._wraps(*label)))
        if self.reads_on(above, below):
            return True
        if below.phrase.box.x0 < above.phrase.box.x0 - 1 or not self._wraps(above, below):
            return False
        if below.phrase.bold or below.phrase.text.endswith(":") or above.phrase.text.endswith(")"):
            return False
        return following is None or not (
            white_gap(line, following) < gap - _TIGHTER
            or (following[0].first == 0 and self._runs_into(below, following[0]))
        )

    def _runs_into(self, above: Piece, below: Piece) -> bool:
        # A line that starts further out than any record does is a section row.
        hanging = self.margin - 1 < above.phrase.box.x0 < below.phrase.box.x0 - 1
        closed = above.phrase.text.endswith(":") or cues.is_bullet(below.phrase.words[0].text)
        return self.reads_on(above, below) or (hanging and not closed and self._wraps(above, below))

    def _wraps(self, above: Piece, below: Piece) -> bool:
        room = (self.room[above.first][0], self.room[above.last][1])
        return not above.phrase.led and wraps(above.phrase, below.phrase, room)


def measure_spacing(bands: Sequence[Sequence[PrintedLine]], room: Sequence[Interval]) -> Spacing:
    """Between two records, wherever their wrapped lines lie, the widest gap parts the rows."""
    gaps: list[float] = []
    widest: list[float] = []
    for lines in bands:
        own = [white_gap(above, below) for above, below in pairwise(lines)]
        anchors = [index for index, line in enumerate(lines) if _is_record(line)]
        if len(anchors) < 2:
            anchors = [index for index, line in enumerate(lines) if line[0].first == 0]
            anchors = anchors if any(map(has_data, lines)) else []
        widest += [max(own[start:end]) for start, end in pairwise(anchors)]
        gaps += own
    if not widest:
        return Spacing(room, None, spaced=False)
    row_gap = median_low(widest)
    spaced = any(_STAGGERED < gap < min(row_gap - _TIGHTER, _LOOSEST_LEADING) for gap in gaps)
    starts = [line[0].phrase.box.x0 for lines in bands for line in lines if _is_record(line)]
    return Spacing(room, min(row_gap, _LOOSEST_LEADING + _TIGHTER), spaced, min(starts, default=0))


def white_gap(above: Sequence[Piece], below: Sequence[Piece]) -> float:
    size = max(above[0].phrase.size, below[0].phrase.size)
    return (min(p.phrase.box.top for p in below) - max(p.phrase.box.bottom for p in above)) / size


def _is_record(line: PrintedLine) -> bool:
    """A label, in whichever column, and a value to its right."""
    return not line[0].is_datum and has_data(line)


def _restates(line: PrintedLine, pairs: list[Pair]) -> bool:
    """Whether a line only has the amounts above it again in brackets, as net prices are set."""
    data = [(above.phrase.text, below.phrase.text) for above, below in pairs if below.is_datum]
    unlabelled = line[0].first > 0 or _is_unit(line[0])
    bracketed = all(below.startswith("(") and not above.startswith("(") for above, below in data)
    return unlabelled and bracketed and len(data) == sum(piece.is_datum for piece in line) > 0


def _is_cut_short(above: Piece, below: Piece) -> bool:
    """Whether text that cannot have ended has its next line right under it."""
    listed = cues.is_list_marker(below.phrase.words[0].text)
    return _is_broken(above) and not listed and white_gap([above], [below]) < _USUAL_LEADING


def _is_unit(piece: Piece) -> bool:
    return piece.phrase.text[:1].islower() or cues.is_currency(piece.phrase.text[:1])


def _is_broken(piece: Piece) -> bool:
    """Whether text stops where it cannot end, as after a comma."""
    text = piece.phrase.text
    return cues.is_unfinished(text) and not cues.is_amount(text)
