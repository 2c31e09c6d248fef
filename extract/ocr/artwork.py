"""Gathers the scraps that a logo, a stamp or a photograph is read as."""

from collections.abc import Sequence

import numpy as np

from tariffbook.extract.model import Box, Word
from tariffbook.extract.ocr.verdict import UNREAD

FEWEST_SCRAPS = 4
READABLE = 0.8
"""The confidence at which a word is more than a guess."""
REACH = 0.8
"""Font sizes of the body text. Scraps of one picture lie closer together than cells do."""


def gather_scraps(words: Sequence[Word]) -> list[Word]:
    """The words, with each huddle of scraps as one unread word: scraps would pass for a table."""
    scraps = [(word, word.box) for word in words if word.box and _is_scrap(word)]
    if len(scraps) < FEWEST_SCRAPS:
        return list(words)
    size = float(np.median([word.size for word in words]))
    boxes = np.array([box for _, box in scraps])
    taken: set[int] = set()
    unread = []
    for huddle in _huddles(boxes, REACH * size):
        box = Box(*boxes[huddle, :2].min(axis=0).tolist(), *boxes[huddle, 2:].max(axis=0).tolist())
        # A column of dashes is no picture, nor is a row of blurred figures.
        spread = min(box.x1 - box.x0, box.bottom - box.top) > 2.5 * size
        if len(huddle) >= FEWEST_SCRAPS and spread:
            taken.update(id(scraps[index][0]) for index in huddle)
            unread.append(Word(text="", box=box, size=size, doubt=UNREAD))
    return [word for word in words if id(word) not in taken] + unread


def _is_scrap(word: Word) -> bool:
    guessed = all((reading.confidence or 0) < READABLE for reading in word.readings)
    return len(word.text) <= 2 and (guessed or word.doubt is not None)


def _huddles(boxes: np.ndarray, reach: float) -> list[list[int]]:
    """The indices of boxes that reach each other, directly or through others."""
    free = np.ones(len(boxes), bool)
    huddles = []
    while free.any():
        huddle = [int(free.argmax())]
        free[huddle[0]] = False
        for index in huddle:
            gaps = np.maximum(boxes[:, :2] - boxes[index, 2:], boxes[index, :2] - boxes[:, 2:])
            near = np.flatnonzero(free & (gaps.max(axis=1) < reach))
            free[near] = False
            huddle.extend(near.tolist())
        huddles.append(huddle)
    return huddles
