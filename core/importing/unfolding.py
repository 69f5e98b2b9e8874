"""Reads the cells of one table into records."""

import re
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.importing import limits
from core.importing.cells import SheetBuilder
from core.importing.columns import Column
from core.importing.fields import DATED, Names, Numbers
from core.importing.measures import AGES, dimension_of
from core.importing.notation import EMPTY, MISSING, NATIVE, NUMBER
from core.importing.recipe import key_of
from core.importing.records import LABEL, STRESS, Records
from core.importing.roles import Table
from core.importing.series import Series
from core.importing.spelling import Place, Spelling
from core.importing.vocabulary import age_unit_in, folded, term_of

_SPREADSHEET_DAYS = (20_000, 80_000)  # 1954 to 2119, as a date shows once its format is lost
_UNIX_SECONDS = (1e9, 4e9)
_DATE_WORD = re.compile(r"date|datum|fecha|stamp|stempel|horodatage|日期|日付|日時")


class Unfolding:
    def __init__(self, tables: Sequence[Table], index: int, series: list[Series], spelling: Spelling) -> None:
        self.tables, self.index, self.table = tables, index, tables[index]
        self.series, self.spelling = series, spelling
        self.sheet, self.rows = self.table.block.sheet, self.table.block.rows
        self.columns = np.array([each.column.index for each in series], np.int32)
        time = self.table.one("time")
        if series:
            has_reading = (self.sheet.kinds[np.ix_(self.rows, self.columns)] > MISSING).any(1)
            # A row with a time but no reading may still name the unit below it, or give its start.
            self.rows = self.rows[has_reading | (self.sheet.kinds[self.rows, time.index] >= NUMBER if time else True)]

    def records(self) -> tuple[Records, Ints]:
        """The records, and the place of each one's column in `series`."""
        by_row = self._by_row()
        if not self.series:
            return by_row, np.zeros(len(by_row), np.int32)
        codes = self.sheet.codes[np.ix_(self.rows, self.columns)]
        kept = self.sheet.trait("kind", codes) > MISSING
        if np.count_nonzero(kept) > limits.MAX_READINGS:
            raise limits.too_large(self.sheet.place, f"{limits.MAX_READINGS:,} readings")
        if self.table.layout == "rows":
            kept[:, 0] = True
        rows, which = np.nonzero(kept.T)[::-1] if self.table.layout == "rows" else np.nonzero(kept)
        records = by_row if len(self.series) == 1 and kept.all() else by_row[rows]
        records.column, codes = self.columns[which], codes[rows, which]
        self._add_readings(records, codes, which)
        if self.table.ages:
            records.numbers["time"] = self._ages()[which]
        return records, which

    def _place(self, column: Column) -> Place:
        return lambda row: f"{self.sheet.cell_place(int(self.rows[row]), column.index)} (“{column.header}”)"

    def _by_row(self) -> Records:
        count, time = len(self.rows), self.table.one("time")
        places = (np.broadcast_to(np.int32(each), count) for each in (self.index, time.index if time else 0))
        records = Records(self.tables, next(places), self.rows.astype(np.int32), next(places))
        for column in self.table.columns:
            role = column.role
            if role in ("unit", "mode", "label", "failed", "censored", "measure"):
                names = Names.in_cells(self.sheet, self._cells(column))
                key = LABEL + self._shared_header(column) if role == "label" else role
                records.names[key] = records.names[key].paired(names) if key in records.names else names
            elif role in ("time", "last_ok", "start"):
                records.numbers[role] = self._times(column)
            elif role in ("stress", "count"):
                unit = column.term.unit or ("°F" if column.meaning == "temperature" and column.cell_unit == "F" else "")
                found = self.spelling.strict(self.sheet, self._cells(column), unit, self._place(column), f"a {role}")
                records.numbers[STRESS + self._shared_header(column) if role == "stress" else role] = found
        if time is not None and not self.series:
            bound = self.sheet.trait("bound", self._cells(time))
            records.names["bound"] = Names(bound + 1, ["<", "", ">"])
        return records

    def _shared_header(self, column: Column) -> str:
        """The first table's header for the same thing, which another sheet may spell otherwise."""
        first = self.tables[0].having(column.role)
        own = {key_of(each.header) for each in self.table.columns}
        same = [each for each in first if key_of(each.header) == key_of(column.header)]
        alike = [each for each in first if each.meaning == column.meaning != "" and key_of(each.header) not in own]
        return (same or (alike if len(alike) == 1 and column.role == "stress" else [column]))[0].header

    def _cells(self, column: Column) -> Ints:
        """The column's cells; a name or a stress that is written once above empty cells holds for them too."""
        codes = self.sheet.codes[self.table.block.rows, column.index]
        empty = codes == 0
        is_lot = column.role == "label" and column.meaning == "lot"
        may_fill = is_lot or column.role in ("unit", "stress", "mode", "time", "start")
        may_fill &= bool(self.series) or column.role in ("stress", "label")
        if may_fill and not empty[0] and empty.mean() >= 0.4:
            codes = codes[np.maximum.accumulate(np.where(empty, 0, np.arange(len(codes))))]
            self.spelling.findings.note(f"Empty cells of column “{column.header}” take the value above them.")
        return codes if len(codes) == len(self.rows) else codes[np.searchsorted(self.table.block.rows, self.rows)]

    def _times(self, column: Column) -> Numbers:
        codes, place = self._cells(column), self._place(column)
        unit = column.term.unit if not column.is_dated else ""
        times = self.spelling.strict(self.sheet, codes, unit, place, "a time", is_time=True)
        if self.series and (bounded := self.sheet.trait("bound", codes) != 0).any():
            row = int(bounded.argmax())
            raise InputError(f"{place(row)}: “{self.sheet.texts[codes[row]]}” is no exact time. Correct it.", "roles")
        if column.role == "time" and (clock := self.table.clock):
            of_day = self.spelling.strict(self.sheet, self._cells(clock), "", self._place(clock), "a time of day", True)
            return Numbers(times.values + np.nan_to_num(of_day.values), times.units)
        if column.is_clock:
            self.spelling.findings.note(f"Times in column “{column.header}” were read as hours:minutes.")
            if np.nanmin(times.values) > 0 and np.nanmax(times.values) < 24:
                self.spelling.findings.warn(
                    "clock-times",
                    f"Column “{column.header}” may hold times of day, but they were taken as time on test. If the "
                    "test did not begin at 0:00, add the date, or give the time since the start.",
                )
        elif not column.is_dated and not unit and _DATE_WORD.search(folded(column.header)):
            if (hours := _dates_as_numbers(times.values)) is not None:
                self.spelling.findings.note(f"The numbers in column “{column.header}” were read as dates.")
                return Numbers(hours, Names.constant(DATED, len(hours)))
        return times

    def _ages(self) -> Numbers:
        """The time of each column, from its header."""
        row, builder = self.table.part_rows[self.table.age_level], SheetBuilder(self.sheet.file, self.sheet.name)
        ages = [self.table.ages[column] for column in self.columns.tolist()]
        native = [self.sheet.form(row, column) == NATIVE for column in self.columns.tolist()]
        builder.add_cells(
            [float(age.number) if own else age.number for age, own in zip(ages, native, strict=True)], 1, True
        )
        headers = builder.finish()
        headers.read_as = self.sheet.read_as
        found = self.spelling.strict(
            headers, headers.codes[:, 0], "", lambda at: self.sheet.cell_place(row, self.columns[at]), "a time", True
        )
        stated = [age.unit or found.units.at(index) for index, age in enumerate(ages)]
        usual = next(filter(None, stated), "") or self._unit_of_ages()
        units = [
            unit or (usual if value == 0 or not any(stated) else "")
            for unit, value in zip(stated, found.values, strict=True)
        ]
        return Numbers(found.values, Names.of(units))

    def _unit_of_ages(self) -> str:
        around = [*self.series[0].column.heading.parts, self.table.columns[0].header, *self.table.block.captions[:1]]
        terms = [term for term in map(term_of, around) if term.meaning == "time" and not re.search(r"\d", term.name)]
        own = self.series[0].column.term.unit
        return own if dimension_of(own) in AGES else next((term.unit or age_unit_in(term.name) for term in terms), "")

    def _add_readings(self, records: Records, codes: Ints, which: Ints) -> None:
        if self.table.layout == "rows" and len(self.series) > 1:
            # Each characteristic has its own look, so its decimal mark is settled apart.
            cuts = np.searchsorted(which, np.arange(len(self.series) + 1)).tolist()
        else:
            cuts = [0, len(codes)]
        found = Numbers.joined(
            [
                self.spelling.numbers(
                    self.sheet, codes[start:end], "", lambda at, start=start: records.place(start + at)
                )
                for start, end in zip(cuts, cuts[1:], strict=False)
            ]
        )
        stated = records.names.pop("measure", None) or Names.of([each.measure for each in self.series])[which]
        units = stated if not any(found.units.texts) else found.units.or_else(stated)
        records.numbers["value"] = Numbers(found.values, units)
        is_word = (self.sheet.trait("kind", codes) > MISSING) & np.isnan(found.values)
        bound = self.sheet.trait("bound", codes)
        if bound.any():
            records.names["bound"] = Names(bound + 1, ["<", "", ">"])
        if is_word.any() or bound.any():
            records.names["word"] = Names.in_cells(self.sheet, np.where(is_word | (bound != 0), codes, EMPTY))


def _dates_as_numbers(values: Floats) -> Floats | None:
    """Hours since 1970 from a spreadsheet's day numbers, from Unix time or from dates such as 20240131."""
    known = values[~np.isnan(values)]
    low, high = known.min(initial=np.inf), known.max(initial=-np.inf)
    if _SPREADSHEET_DAYS[0] < low <= high < _SPREADSHEET_DAYS[1]:
        return (values - 25569) * 24
    if _UNIX_SECONDS[0] < low <= high < _UNIX_SECONDS[1]:
        return values / 3600
    if 19500101 <= low <= high < 21000101:
        digits = np.nan_to_num(values, nan=low).astype(np.int64)
        months = ((digits // 10000 - 1970) * 12 + digits // 100 % 100 - 1).astype("datetime64[M]")
        return (months.astype("datetime64[D]").astype(np.int64) + digits % 100 - 1) * 24.0 + values * 0
    return None
