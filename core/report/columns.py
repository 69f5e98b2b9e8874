"""Shares a page's width among a table's columns, so that numbers never break and long text does."""

from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.report.fonts import text_width

PADDING = 8.0  # points, on both sides of a cell together
_SIZES = (7.6, 7.0, 6.4, 5.8)
_BOLD = 1.15  # bold type is this much wider
_LONGEST_WORD = 14.0  # in multiples of the font's size; the template breaks longer ones


def fit_columns(
    headers: list[str], rows: list[list[str]], numeric: list[bool], marked: list[bool], room: float
) -> tuple[float, list[float]]:
    """The size of the type, and each column's width in points."""
    least, most = np.zeros(len(headers)), np.zeros(len(headers))
    for index, header in enumerate(headers):
        cells = {(row[index], _BOLD if bold else 1.0) for row, bold in zip(rows, marked, strict=True)}
        whole = max((text_width(cell) * weight for cell, weight in cells), default=0.0)
        word = max((_widest_word(cell) * weight for cell, weight in cells), default=0.0)
        least[index] = max(whole if numeric[index] else word, _widest_word(header))
        most[index] = max(whole, text_width(header))
    padding = np.array(indents(numeric)) + PADDING / 2 + 0.5
    size = next((size for size in _SIZES if (size * least + padding).sum() <= room), _SIZES[-1])
    return size, _shared(size * least + padding, size * most + padding, np.array(numeric), room).tolist()


def indents(numeric: list[bool]) -> list[float]:
    """Text that follows a column of numbers stands back from it, or the two would read as one."""
    return [PADDING * (1.5 if before and not own else 0.5) for before, own in pairwise([False, *numeric])]


def _widest_word(text: str) -> float:
    return min(_LONGEST_WORD, max(map(text_width, text.split()), default=0.0))


def _shared(least: Floats, most: Floats, numeric: Floats, room: float) -> Floats:
    if most.sum() <= room:
        return most + (room - most.sum()) / len(most)
    if least.sum() >= room:
        return least * room / least.sum()
    # Text takes what it can use before the headers of numbers are given one line. The root favours shorter text.
    widths = least.copy()
    for wanting in (~numeric, ~numeric, ~numeric, numeric):
        lack = np.where(wanting, most - widths, 0).clip(0)
        if lack.any():
            spare = room - widths.sum()
            widths += lack if lack.sum() <= spare else np.minimum(lack, spare * np.sqrt(lack) / np.sqrt(lack).sum())
    return widths + (room - widths.sum()) / len(widths)
