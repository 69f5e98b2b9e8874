"""Rows as a CSV file that Excel opens rightly, and in which no text can run as a formula."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

Cell: TypeAlias = str | int | float | None

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')  # either separator, whichever one the reader's Excel splits at


def csv_bytes(rows: Iterable[Sequence[Cell]], decimal_comma: bool) -> bytes:
    """Without its byte-order mark, Excel would read UTF-8 in the PC's own code page."""
    separator = ";" if decimal_comma else ","
    lines = (separator.join(_cell(cell, decimal_comma) for cell in row) + "\r\n" for row in rows)
    return "".join(lines).encode("utf-8-sig", "replace")


def _cell(cell: Cell, decimal_comma: bool) -> str:
    if isinstance(cell, str):
        text = f"'{cell}" if _FORMULA.match(cell) else cell
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    if isinstance(cell, int | np.integer):
        return str(int(cell))
    if cell is None or not math.isfinite(cell):
        return ""
    # Every digit, so that no bound is rounded inwards.
    text = repr(float(cell) + 0.0).removesuffix(".0")
    return text.replace(".", ",") if decimal_comma else text
