"""Text split by spaces. It has no mark for an empty cell, so a short row must not shift its cells unseen."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from core.importing.measures import measure_of
from core.importing.notation import DATE, NUMBER, form_of_text
from core.importing.recipe import refusal
from core.importing.vocabulary import is_summary_word, term_of

_TOKEN = re.compile(r'"[^"]*"|\S+')
_LAYOUT_LINES = 200


def spaced_rows(chunks: Iterable[str], file: str, pad_short_rows: bool) -> Iterator[list[list[str]]]:
    width, spans, done = 0, None, 0
    for chunk in chunks:
        lines = chunk.expandtabs().split("\n")
        rows = [_tokens(line) if '"' in line or ":" in line else line.split() for line in lines]
        if not width:
            width, spans = _layout(lines[:_LAYOUT_LINES], rows[:_LAYOUT_LINES])
        for index, row in enumerate(rows):
            if not row or (len(row) == width and row[-1][-1:].isdigit() and (index or done)):
                continue
            if not _is_data(row):
                rows[index] = _words(lines[index], row, width)
            elif len(row) != width:
                placed = _by_position(lines[index], spans) if len(row) < width else _joined(row, width)
                if placed is None and not (pad_short_rows and len(row) < width):
                    raise refusal(
                        f"{file}, row {done + index + 1}, has {len(row)} cells between its spaces where the other rows "
                        f"have {width}, so their columns are unknown. Write NA for an empty cell; or, if cells are "
                        "missing only at the ends of rows, choose spaces as the delimiter.",
                        "delimiter",
                    )
                rows[index] = placed or row
        done += len(rows)
        yield rows


def _tokens(line: str) -> list[str]:
    """Quoted text is one cell, and so is a date with its time of day."""
    cells: list[str] = []
    for token in _TOKEN.findall(line):
        if cells and (":" in token or token in ("AM", "PM")) and form_of_text(f"{cells[-1]} {token}").kind == DATE:
            cells[-1] += f" {token}"
        else:
            cells.append(token.strip('"'))
    return cells


def _is_data(row: list[str]) -> bool:
    numbers = sum(form_of_text(cell).kind >= NUMBER for cell in row[:12])
    keyed = row[0].endswith((":", "=")) or row[0] == "#" or term_of(row[0]).meaning in ("time", "temperature")
    return len(row) > 1 and numbers >= min(len(row), 12) / 2 and not keyed and not is_summary_word(row[0])


def _layout(lines: list[str], rows: list[list[str]]) -> tuple[int, list[tuple[int, int]] | None]:
    """The number of columns and, if they stand under each other, where."""
    data = [(line, row) for line, row in zip(lines, rows, strict=True) if row and _is_data(row)]
    counts = Counter(len(row) for _, row in data)
    width = max((count for count, seen in counts.items() if seen >= min(2, len(data) / 3)), default=1)
    places = [[match.span() for match in _TOKEN.finditer(line)] for line, row in data if len(row) == width]
    if not places or any(len(each) != width for each in places):
        return width, None
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in zip(*places, strict=True)]
    return width, spans if all(left[1] < right[0] for left, right in zip(spans, spans[1:], strict=False)) else None


def _by_position(line: str, spans: list[tuple[int, int]] | None) -> list[str] | None:
    # With single spaces, columns line up by chance: only a gap shows that the writer kept the places.
    if spans is None or "  " not in line:
        return None
    cells = [""] * len(spans)
    for match in _TOKEN.finditer(line):
        under = [index for index, (start, end) in enumerate(spans) if match.start() < end and match.end() > start]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = match[0].strip('"')
    return cells


def _words(line: str, row: list[str], width: int) -> list[str]:
    """A header's names, or a note as one cell."""
    row = row[1:] if row[0] == "#" and len(row) > width else row
    apart = [cell.strip('"') for cell in re.split(r" {2,}", line.strip())]
    if len(apart) == width:
        return apart
    if len(row) == width - 1 and any(term_of(cell).exact for cell in row):
        return ["", *row]  # the rows have names, whose column has no header
    return _joined(row, width) or (row if len(row) == 2 and ":" not in line else [line.strip()])


def _joined(row: list[str], width: int) -> list[str] | None:
    """Put "Time (h)", "500 h", "Sample ID" and "Unit 1" together again, if that gives the right number of cells."""
    rules = (
        lambda _, cell: cell[:1] in "([",
        lambda before, cell: before[-1:].isdigit() and measure_of(cell) is not None,
        lambda before, cell: not before[-1:].isdigit() and term_of(f"{before} {cell}").exact,
        lambda before, cell: before.isalpha() and (cell.isdigit() or len(cell) == 1),
    )
    for belongs in rules:
        if len(row) <= width:
            break
        cells = row[:1]
        for cell in row[1:]:
            if belongs(cells[-1], cell):
                cells[-1] += f" {cell}"
            else:
                cells.append(cell)
        row = cells
    return row if len(row) == width else None
