"""Reads one signal's values into inside units, and says which of them count as missing."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.readers.cell_shapes import Cells, coded
from coldshift.readers.column_roles import ColumnRole, Roles, having
from coldshift.readers.files.columns import FileTable
from coldshift.readers.hints import Hints
from coldshift.readers.request import Wanted
from coldshift.readers.signals import LoggedSignal
from coldshift.readers.stamps.ordering import in_order
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.stamps.times import Times
from coldshift.readers.values import energy
from coldshift.readers.values.numbers import Custom, Numbers, mark_shown, read_numbers
from coldshift.readers.values.quality import distrusted, judges_of
from coldshift.readers.values.settling import serves, settled_unit
from coldshift.readers.values.units import FoundUnit, unit_in, unit_in_cell
from coldshift.readers.wording import WARNING, counted, listed, quoted
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, Unit

SPIKE_FACTOR = 10  # times the 99th percentile of the positive values
_LARGEST = 1e30  # historians write the largest float for "no value"
_NO_VALUE = (-9999, -9999.9, -9999.99, -99999, -999999, -9999999, -32767, -32768)
_NO_MEASURE = (-999, -999.9, -999.99)  # which a price can be

_SWITCH = dict.fromkeys(("on", "true", "yes", "y", "t", "ein", "wahr", "vrai"), "1")
_SWITCH |= dict.fromkeys(("off", "false", "no", "n", "f", "aus", "falsch", "faux"), "0")


class _Read(NamedTuple):
    values: Floats  # NaN where one is missing
    unit: FoundUnit | None = None  # in which they were read
    written: FoundUnit | None = None  # which the file names

    @property
    def is_energy(self) -> bool:
        return self.unit is not None and self.unit.kind is Kind.ENERGY


@dataclass(frozen=True)
class ValueReader:
    table: FileTable
    roles: Roles
    hints: Hints
    notes: list[str]
    units: dict[LoggedSignal, list[str]] = field(default_factory=dict)  # in and beside the cells

    def timed(
        self, signal: LoggedSignal, rows: Ints, wanted: Wanted, times: Times
    ) -> tuple[Floats, Floats]:
        """Rising times and their values."""
        read = self._read(signal, rows, wanted)
        times_s, values, rows = in_order(self.table, times, rows, read.values, self.notes)
        kinds = [each.kind for each in (read.unit, read.written) if each]
        if wanted.kind is Kind.POWER and Kind.ENERGY in kinds and len(times_s) > 1:
            hours = energy.hours_of(times_s, times.length_s[rows])
            total = energy.is_total(values, signal.name)
            self.notes.extend(
                _energy_notes(signal, read, wanted, float(np.median(hours)), total=total)
            )
            if read.is_energy:
                values = energy.from_total(times_s, values) if total else values / hours
                self._tidy_load(signal, rows, values)
        return times_s, values

    def untimed(self, signal: LoggedSignal, rows: Ints, wanted: Wanted) -> Floats:
        read = self._read(signal, rows, wanted)
        if read.is_energy and wanted.kind is Kind.POWER:
            raise InputError(
                f"{signal.title} is energy, which gives a power only with each row's time. Export "
                "the dates and times too."
            )
        return read.values

    def _read(self, signal: LoggedSignal, rows: Ints, wanted: Wanted) -> _Read:
        written = signal.column.cells[rows]
        numbers = read_numbers(
            _switched(written) if wanted.switch else written,
            self._custom(),
            lambda at: self.table.where(signal.column, rows[at]),
            self.notes,
        )
        numbers.values[np.abs(numbers.values) > _LARGEST] = np.nan
        no_value = _NO_VALUE + (_NO_MEASURE if wanted.kind else ())
        numbers.values[np.isin(numbers.values, no_value)] = np.nan
        if np.isnan(numbers.values).all():
            such = f", only cells such as {listed(signal.column.cells[rows[:100]], 3)}"
            mark = "--decimal or " if self.hints.decimal else ""
            raise InputError(f"{signal.title} has no numbers{such}. Check {mark}{wanted.flag}.")
        numbers = self._with_unit_column(signal, numbers, rows)
        used = np.flatnonzero(np.bincount(numbers.unit[~np.isnan(numbers.values)]))
        currencies = [
            x for each in having(self.roles, ColumnRole.CURRENCY) for x in each.sample[:1]
        ]
        self.units[signal] = [*(numbers.units[code] for code in used), *currencies]
        read = self._converted(signal, numbers, wanted) if wanted.kind else _Read(numbers.values)
        if not wanted.kind:
            self.notes.append(f"took {signal.title}")
        values = read.values
        if len(blank := rows[np.isnan(values)]):
            cells = listed(signal.column.cells[blank[:1000]], 4).replace('""', "blank")
            self._missing(signal, blank, f"with no number ({cells})")
        self._drop_distrusted(signal, rows, values)
        if wanted.scale is not None:
            values *= math.copysign(1, wanted.scale)
            self._check_sign(signal, values, wanted.scale)
        if wanted.kind is Kind.POWER and not read.is_energy:
            self._tidy_load(signal, rows, values)
        return read

    def _check_sign(self, signal: LoggedSignal, values: Floats, scale: float) -> None:
        below, above = values[values < 0], values[values > 0]
        if len(below) <= len(above) or -below.sum() <= above.sum():
            return
        problem = (
            f"is mostly {'negative' if scale > 0 else 'positive'}. If cooling is logged as "
            f"{'negative heat' if scale > 0 else 'such'}, give --scale {-scale:g}"
        )
        if -below.sum() > 10 * above.sum():
            raise InputError(f"{signal.title} {problem}.")
        self.notes.append(f"{WARNING}{signal.title} {problem}")

    def _custom(self) -> Custom:
        samples = (each.sample for each in having(self.roles, ColumnRole.VALUE, ColumnRole.SERIAL))
        shown = mark_shown(cell for sample in samples for cell in sample)
        dates = (
            form_of(x) for each in having(self.roles, ColumnRole.DATE) for x in each.sample[:3]
        )
        dotted = any(form and form.date_form == "dots" for form in dates)
        separator = self.table.separator
        if separator == ";" or (dotted and separator != ","):
            return Custom(self.hints.decimal, shown, for_point=None, for_comma="comma")
        return Custom(self.hints.decimal, shown, "point", "point" if separator == "," else None)

    def _with_unit_column(self, signal: LoggedSignal, numbers: Numbers, rows: Ints) -> Numbers:
        columns = having(self.roles, ColumnRole.UNIT)
        beside = [each for each in columns if each.place == signal.column.place + 1]
        if signal.tag or len(having(self.roles, ColumnRole.VALUE)) == 1:
            beside = beside or columns
        if not beside or numbers.unit.any():
            return numbers
        units, unit = coded(beside[0].cells[rows])
        return replace(numbers, unit=unit.astype(np.int32) + 1, units=["", *units])

    def _converted(self, signal: LoggedSignal, numbers: Numbers, wanted: Wanted) -> _Read:
        """A unit in the cell goes before one in the header."""
        counts = np.bincount(numbers.unit[~np.isnan(numbers.values)])
        texts = {code: numbers.units[code] for code in np.flatnonzero(counts).tolist()}
        in_cells = {code: found for code, text in texts.items() if (found := unit_in_cell(text))}
        fitting = {each.unit.scale: each for each in in_cells.values() if serves(each, wanted.kind)}
        labels = (signal.tag, *signal.column.labels)
        in_header = [found for found in map(unit_in, labels) if found]
        in_header.sort(
            key=lambda found: (found.is_size, found.kind is not wanted.kind, not found.sure)
        )
        commonest = int(counts.argmax())
        scales, offsets = np.full((2, len(numbers.units)), np.nan)
        taken: dict[int, tuple[FoundUnit, FoundUnit | None]] = {}
        kind = in_cells[commonest].kind if commonest in in_cells else wanted.kind
        for code, text in texts.items():
            found = in_cells.get(code)
            if not text:
                lone = list(fitting.values()) if len(fitting) == 1 else []
                found = next(iter(in_header + lone), None)
            elif code != commonest and not (found and found.kind is kind):
                continue  # a remark after the number, or a stray
            elif not found:
                found = FoundUnit(text, None, Unit(text))
            taken[code] = settled_unit(signal, found, wanted, self.notes), found
        taken = {code: x for code, x in taken.items() if x[0].kind is taken[commonest][0].kind}
        for code, (each, _) in taken.items():
            scales[code], offsets[code] = each.unit.scale, each.unit.offset
        symbols = dict.fromkeys(each.unit.symbol for each, _ in taken.values())
        self.notes.append(f"took {signal.title}, in {' and '.join(symbols)}")
        values = numbers.values * scales[numbers.unit] + offsets[numbers.unit]
        return _Read(values, *taken[commonest])

    def _drop_distrusted(self, signal: LoggedSignal, rows: Ints, values: Floats) -> None:
        judges = having(self.roles, ColumnRole.QUALITY, ColumnRole.STATUS)
        judges = judges_of(signal.column, having(self.roles, ColumnRole.VALUE), judges)
        for judge, bad in distrusted(judges, self.hints.good_quality, self.notes):
            if len(at := np.flatnonzero(bad[rows] & ~np.isnan(values))):
                marks = listed(judge.cells[rows[at[:1000]]], 4)
                self._missing(signal, rows[at], f"marked {marks} in {quoted(judge.name)}")
                values[at] = np.nan

    def _tidy_load(self, signal: LoggedSignal, rows: Ints, values: Floats) -> None:
        if negative := np.count_nonzero(values < 0):
            self.notes.append(
                f"{signal.title}: {counted(negative, 'negative value')} taken as zero"
            )
            values[values < 0] = 0.0
        if not len(positive := values[values > 0]):
            return
        limit_kw = SPIKE_FACTOR * np.percentile(positive, 99)
        if len(spikes := np.flatnonzero(values > limit_kw)):
            why = f"above {limit_kw:,.0f} kW, which is ten times the 99th percentile"
            self._missing(signal, rows[spikes], why)
            values[spikes] = np.nan
        elif positive.max() > SPIKE_FACTOR * np.percentile(positive, 99, method="lower"):
            peak = self.table.where(signal.column, rows[np.nanargmax(values)])
            self.notes.append(
                f"{WARNING}{peak} is over ten times any other value. It is kept, as the file is "
                "too short to show that it is a spike"
            )

    def _missing(self, signal: LoggedSignal, rows: Ints, why: str) -> None:
        self.notes.append(
            f"{signal.title}: left out as missing {counted(len(rows), 'value')} {why}, "
            f"{'first ' if len(rows) > 1 else ''}in {self.table.line(rows[0])}"
        )


def _energy_notes(
    signal: LoggedSignal, read: _Read, wanted: Wanted, hours: float, *, total: bool
) -> list[str]:
    rises = f"{WARNING}{signal.title} only rises, like a meter's total"
    each = f"{signal.title} is the energy of each {60 * hours:g} min"
    if read.unit and read.is_energy:
        if not total:
            return [f"{each}, and is read as a mean power"]
        other = f". If it is each row's energy, give {wanted.unit_flag} {read.unit.text}/h"
        other += f" --scale {(wanted.scale or 1) / hours:g}"
        return [f"{rises}, so its rise is taken{'' if wanted.scale is None else other}"]
    remedy = f"is read as {wanted.unit}. To have it worked out, leave out {wanted.unit_flag}"
    if total:
        return [f"{rises}, but {remedy}, and any --scale that stands for the interval"]
    if read.unit and read.written:
        lacking = read.written.unit.scale / hours / read.unit.unit.scale
        if not any(math.isclose(lacking, x, rel_tol=0.02) for x in (1, abs(wanted.scale or 1))):
            return [f"{WARNING}{each}, in {read.written.text}, but {remedy}"]
    return []


def _switched(cells: Cells) -> Cells:
    words, rows = coded(cells)
    return np.array([_SWITCH.get(word.lower(), word) for word in words], cells.dtype)[rows]
