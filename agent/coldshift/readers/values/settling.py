"""Settles a signal's unit, from the user's word and the file's."""

import math

from coldshift.readers.request import Wanted
from coldshift.readers.signals import LoggedSignal
from coldshift.readers.values.units import FoundUnit, is_amps, unit_in_cell
from coldshift.readers.wording import WARNING, quoted
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, parse_unit

_BY_COLUMNS = "Name slides and amps under [compressor.columns], and the load is worked out"


def serves(found: FoundUnit, kind: Kind | None) -> bool:
    return found.kind is kind or (kind is Kind.POWER and found.kind is Kind.ENERGY)


def settled_unit(
    signal: LoggedSignal, found: FoundUnit | None, wanted: Wanted, notes: list[str]
) -> FoundUnit:
    """Of the wanted kind, or an energy in place of a power."""
    kind = wanted.kind or Kind.POWER
    if found and kind is Kind.POWER and (found.kind is Kind.SHARE or is_amps(found)):
        problem = f"{signal.title} is in {quoted(found.text)}, which is not a power. {_BY_COLUMNS}"
        if not wanted.unit:
            raise InputError(f"{problem}.")
        notes.append(f"{WARNING}{problem}. It is read as {wanted.unit} all the same")
        found = None
    if wanted.unit:
        given = _given(wanted.unit, kind, wanted.unit_flag or "--unit")
        if found:
            _check_agreement(signal, found, given, wanted, notes)
        return given
    flag = f"Give {wanted.unit_flag}" if wanted.unit_flag else "Put the unit in its header"
    if found and serves(found, kind) and not (found.is_size and wanted.usual_unit):
        if not found.sure and (kind is Kind.POWER or found.factor != 1):
            notes.append(
                f"{WARNING}the {found.text} in {signal.title} is taken as its unit"
                f"{', but may be a size' if found.is_size else ''}. {flag} if it is not"
            )
        return found
    if found and found.sure:
        raise InputError(
            f"{signal.title} is in {quoted(found.text)}, which does not fit. Check {wanted.flag}. "
            f"{flag} if it is one of: {', '.join(kind.usual)}."
        )
    if wanted.usual_unit:
        notes.append(f"{signal.title} names no unit, so it is taken as {wanted.usual_unit}")
        return _given(wanted.usual_unit, kind, "")
    raise InputError(f"{signal.title} names no unit. {flag}, such as {' or '.join(kind.usual)}.")


def _check_agreement(
    signal: LoggedSignal, found: FoundUnit, given: FoundUnit, wanted: Wanted, notes: list[str]
) -> None:
    """A flag goes before a guess. One that contradicts a plain unit is a slip."""
    if not found.sure:
        return
    if found.kind is given.kind:
        scales = given.unit.scale, given.unit.scale * abs(wanted.scale or 1)
        if math.isclose(found.unit.scale, scales[found.factor != 1]):
            return
        if found.factor == 1:
            raise InputError(
                f"{signal.title} is in {found.text}, but {wanted.unit_flag} says {wanted.unit}. "
                f"Leave out {wanted.unit_flag}, or mend the file."
            )
        if math.isclose(found.unit.scale, scales[0]):
            return
    elif found.kind is Kind.ENERGY and given.kind is Kind.POWER:
        return  # judged once the intervals are known
    notes.append(f"{WARNING}{signal.title} says {quoted(found.text)}, not {wanted.unit}")


def _given(text: str, kind: Kind, flag: str) -> FoundUnit:
    if (found := unit_in_cell(text)) and serves(found, kind):
        return found
    try:
        return FoundUnit(text, kind, parse_unit(text, kind))
    except ValueError as error:
        raise InputError(f"{flag} {quoted(text)} {error}") from None
