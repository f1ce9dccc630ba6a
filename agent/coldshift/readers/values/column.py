"""Reads one signal's values into inside units, and says which of them count as missing."""

import math
from dataclasses import dataclass, replace

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.readers.cell_shapes import Cells, coded
from coldshift.readers.column_roles import ColumnRole, Roles, having
from coldshift.readers.files.table import FileTable
from coldshift.readers.hints import Hints
from coldshift.readers.request import Wanted
from coldshift.readers.signals import LoggedSignal
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.values.numbers import Custom, Numbers, mark_shown, read_numbers
from coldshift.readers.values.quality import distrusted, judges_of
from coldshift.readers.values.units import FoundUnit, is_amps, unit_in, unit_named
from coldshift.readers.wording import WARNING, counted, listed, quoted
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, Unit, parse_unit

SPIKE_FACTOR = 10  # times the 99th percentile of the positive values
_LARGEST = 1e30  # historians write the largest float for "no value"
_BY_COLUMNS = "Name slides and amps under [compressor.columns], and the load is worked out"

_SWITCH = dict.fromkeys(("on", "true", "yes", "y", "t", "ein", "wahr", "vrai"), "1")
_SWITCH |= dict.fromkeys(("off", "false", "no", "n", "f", "aus", "falsch", "faux"), "0")


@dataclass(frozen=True)
class ValueReader:
    table: FileTable
    roles: Roles
    hints: Hints
    notes: list[str]

    def read(self, signal: LoggedSignal, rows: Ints, wanted: Wanted) -> Floats:
        """NaN where a value is missing."""
        written = signal.column.cells[rows]
        numbers = read_numbers(
            _switched(written) if wanted.switch else written,
            self._custom(),
            lambda at: self.table.where(signal.column, rows[at]),
            self.notes,
        )
        numbers.values[np.abs(numbers.values) > _LARGEST] = np.nan
        if np.isnan(numbers.values).all():
            such = f", only cells such as {listed(signal.column.cells[rows[:100]], 3)}"
            mark = "--decimal or " if self.hints.decimal else ""
            raise InputError(f"{signal.title} has no numbers{such}. Check {mark}{wanted.flag}.")
        values = numbers.values
        if wanted.kind:
            values = self._converted(signal, self._with_unit_column(signal, numbers, rows), wanted)
        else:
            self.notes.append(f"took {signal.title}")
        if len(blank := rows[np.isnan(values)]):
            cells = listed(signal.column.cells[blank[:1000]], 4).replace('""', "blank")
            self._missing(signal, blank, f"with no number ({cells})")
        self._drop_distrusted(signal, rows, values)
        if wanted.kind is Kind.POWER:
            self._tidy_load(signal, rows, values)
        return values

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

    def _converted(self, signal: LoggedSignal, numbers: Numbers, wanted: Wanted) -> Floats:
        """A unit in the cell goes before one in the header."""
        counts = np.bincount(numbers.unit[~np.isnan(numbers.values)])
        texts = {code: numbers.units[code] for code in np.flatnonzero(counts).tolist()}
        in_cells = {code: found for code, text in texts.items() if (found := unit_named(text))}
        fitting = {each.unit.scale: each for each in in_cells.values() if each.kind is wanted.kind}
        labels = (signal.tag, *signal.column.labels)
        in_header = [found for found in map(unit_in, labels) if found]
        in_header.sort(key=lambda found: (found.kind is not wanted.kind, not found.sure))
        commonest = int(counts.argmax())
        scales, offsets = np.full((2, len(numbers.units)), np.nan)
        taken = []
        for code, text in texts.items():
            found = in_cells.get(code)
            if not text:
                lone = list(fitting.values()) if len(fitting) == 1 else []
                found = next(iter(in_header + lone), None)
            elif code != commonest and not (found and found.kind is wanted.kind):
                continue  # a remark after the number, or a stray
            elif not found:
                found = FoundUnit(text, None, Unit(text))
            unit = _unit(signal, found, wanted, self.notes)
            scales[code], offsets[code] = unit.scale, unit.offset
            taken.append(unit.symbol)
        self.notes.append(f"took {signal.title}, in {' and '.join(dict.fromkeys(taken))}")
        return np.asarray(numbers.values * scales[numbers.unit] + offsets[numbers.unit])

    def _drop_distrusted(self, signal: LoggedSignal, rows: Ints, values: Floats) -> None:
        judges = having(self.roles, ColumnRole.QUALITY, ColumnRole.STATUS)
        judges = judges_of(signal.column, having(self.roles, ColumnRole.VALUE), judges)
        for judge, bad in distrusted(judges, self.hints.good_quality):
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


def _switched(cells: Cells) -> Cells:
    words, rows = coded(cells)
    return np.array([_SWITCH.get(word.lower(), word) for word in words], cells.dtype)[rows]


def _unit(signal: LoggedSignal, found: FoundUnit | None, wanted: Wanted, notes: list[str]) -> Unit:
    """From the user's word and the file's, which must agree."""
    kind = wanted.kind or Kind.POWER
    fits = found is not None and found.kind is kind
    if found and kind is Kind.POWER and (found.kind is Kind.SHARE or is_amps(found)):
        problem = f"{signal.title} is in {quoted(found.text)}, which is not a power. {_BY_COLUMNS}"
        if not wanted.unit:
            raise InputError(f"{problem}.")
        notes.append(f"{WARNING}{problem}. It is read as {wanted.unit} all the same")
        found = None
    if wanted.unit:
        given = _given(wanted.unit, kind, wanted.unit_flag or "--unit")
        if found and fits and not math.isclose(found.unit.scale, given.scale) and found.sure:
            raise InputError(
                f"{signal.title} is in {found.text}, but {wanted.unit_flag} says {wanted.unit}. "
                f"Leave out {wanted.unit_flag}, or mend the file."
            )
        if found and found.sure and found.kind not in (kind, Kind.ENERGY):
            notes.append(f"{WARNING}{signal.title} says {quoted(found.text)}, not {wanted.unit}")
        return given
    if found and fits:
        if not found.sure and kind is Kind.POWER:
            notes.append(f"{WARNING}the {found.text} in {signal.title} is taken as its unit")
        return found.unit
    flag = f"Give {wanted.unit_flag}" if wanted.unit_flag else "Put the unit in its header"
    if found and found.kind is Kind.ENERGY and kind is Kind.POWER:
        raise InputError(
            f"{signal.title} is in {found.text}, which is energy, not power. {flag}: "
            f"{found.text}/h if each value is an hour's, with --scale 4 if it is a quarter's."
        )
    if found and found.sure:
        raise InputError(
            f"{signal.title} is in {quoted(found.text)}, which does not fit. Check {wanted.flag}. "
            f"{flag} if it is one of: {', '.join(kind.usual)}."
        )
    if wanted.usual_unit:
        notes.append(f"{signal.title} names no unit, so it is taken as {wanted.usual_unit}")
        return parse_unit(wanted.usual_unit, kind)
    raise InputError(f"{signal.title} names no unit. {flag}, such as {' or '.join(kind.usual)}.")


def _given(text: str, kind: Kind, flag: str) -> Unit:
    if (found := unit_named(text)) and found.kind is kind:
        return found.unit
    try:
        return parse_unit(text, kind)
    except ValueError as error:
        raise InputError(f"{flag} {quoted(text)} {error}") from None
