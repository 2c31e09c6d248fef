"""Small type beside large: footnote marks, subscripts, ordinals and raised cents."""

import re
from collections import defaultdict

from tariffbook.extract.layout.cues import has_currency
from tariffbook.extract.marks import is_mark, is_power
from tariffbook.extract.pdf.runs import SMALLER, WORD_GAP, Run, alike

# Lengths are in ems of the larger type.
_RAISED = 0.17
_LOWEST, _HIGHEST = -0.6, 0.75
_REACH = 0.7
"""How far after its word a mark may stand; before a footnote's text it stands twice as far."""
_LONGEST = 16
"""Characters, as in "a),13),27),54)"."""
_BAND = 4.0
"""Points: the height of the strips in which runs are looked up."""
_CENTS = re.compile(r"[.,]?\d\d[^\d)]?")
_WHOLE_UNITS = re.compile(r"\W?\d+[.,]?")


def settle_small_print(runs: list[Run]) -> list[Run]:
    """Make raised runs marks, and give the other small runs back to their words."""
    bands: defaultdict[int, list[Run]] = defaultdict(list)
    for run in runs:
        bands[_band(run.style.baseline)].append(run)
    largest = {band: max(run.style.size for run in own) for band, own in bands.items()}
    absorbed: set[Run] = set()
    for run in sorted(runs, key=lambda run: run.start):
        size, baseline = run.style.size, run.style.baseline
        if len(run.text) > _LONGEST or run in absorbed:
            continue
        larger = [
            other
            for band in range(_band(baseline - 0.8 * size), _band(baseline + 1.3 * size) + 1)
            if largest.get(band, 0.0) * SMALLER >= size
            for other in bands[band]
            if other.style.size * SMALLER >= size and other not in absorbed
        ]
        if larger:
            absorbed.update(_settle(run, larger, bands[_band(baseline)]))
    return [run for run in runs if run not in absorbed]


def _band(baseline: float) -> int:
    return int(baseline // _BAND)


def _settle(run: Run, larger: list[Run], level: list[Run]) -> list[Run]:
    """Decide what one small run is; returns the runs that became part of another."""
    hosts = [host for host in larger if _LOWEST < _rise(run, host) < _HIGHEST]
    before = next((h for h in hosts if -0.3 < _gap(h, run) < _REACH), None)
    after = next((h for h in hosts if -0.3 < _gap(run, h) < 2 * _REACH), None)
    host = before or after
    if host is None:
        run.mark = is_mark(run.text) and any(o.mark and 0 <= _gap(o, run) < 1 for o in level)
        return []
    touches = before is not None and _gap(before, run) < WORD_GAP
    if _rise(run, host) > _RAISED:
        if before and _take_cents(before, run, [*level, *hosts]):
            return [run]
        if touches and is_power(host.text, run.text):
            run.text = "²" if run.text == "2" else "³"
        elif is_mark(run.text) and not _opens_small_text(run, level):
            run.mark = True
            return []
    if not (before and touches):
        return []
    parts = [run, after] if after and _gap(run, after) < WORD_GAP else [run]
    before.text += "".join(part.text for part in parts)
    before.end = parts[-1].end
    return parts


def _rise(run: Run, host: Run) -> float:
    return (host.style.baseline - run.style.baseline) / host.style.size


def _gap(left: Run, right: Run) -> float:
    return (right.start - left.end) / max(left.style.size, right.style.size)


def _opens_small_text(run: Run, level: list[Run]) -> bool:
    """A number that starts a smaller line beside a large word is text: "5 GB"."""
    return any(
        0 < _gap(run, other) < 0.5 and alike(run.style, other.style) and not is_mark(other.text)
        for other in level
    )


def _take_cents(whole: Run, raised: Run, near: list[Run]) -> bool:
    """Join raised cents to their amount, as price tags print them."""
    if not (_CENTS.fullmatch(raised.text) and _WHOLE_UNITS.fullmatch(whole.text)):
        return False
    if whole.text[-1] not in ".," and raised.text[0] not in ".,":
        beside = [o.text for o in near if -1 < _gap(raised, o) < 1 or 0 <= _gap(o, whole) < 1]
        if not has_currency("".join([whole.text, raised.text, *beside])):
            return False
        whole.text += "." if has_currency(whole.text) else ","
        whole.doubt = f"the raised {raised.text} is read as cents but may be a footnote mark"
    whole.text, whole.end = whole.text + raised.text, raised.end
    return True
