"""Stamps that stand for an interval: which end they mark, and how long it is."""

import re

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.wording import words_of

_END = re.compile(r"(hour|hr|time|interval|period)?end(ing|ed|e|s|time|date)?|he|to|bis|fin|until")
_START = re.compile(r"\w*(start|begin)\w*|hb|from|von|debut")
_END_IN_TITLE = re.compile(
    r"(hour|interval|period)[ -]ending(?!:? *\w* ?\d)|end of (the |each )?interval"
)
_NEIGHBOURS = 4  # on each side


def names_end(header: str) -> bool:
    words = words_of(header)
    return any(map(_END.fullmatch, words)) and not names_start(header)


def names_start(header: str) -> bool:
    return any(map(_START.fullmatch, words_of(header)))


def title_names_end(title: str) -> bool:
    return bool(_END_IN_TITLE.search(title.lower()))


def lengths_s(times_s: Floats, *, ending: bool = False) -> Floats:
    """The interval that each of these rising times begins, or ends. A gap is no interval."""
    steps_s = np.diff(times_s)
    if not len(steps_s):
        return np.full(len(times_s), np.nan)
    odd = np.flatnonzero(steps_s > 1.5 * steps_s.min())
    near = np.pad(steps_s, _NEIGHBOURS, "reflect")[odd[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
    usual_s = np.sort(near)[:, _NEIGHBOURS] if len(steps_s) > 2 else steps_s.min()
    steps_s[odd] = np.where(steps_s[odd] > 1.5 * usual_s, usual_s, steps_s[odd])
    return np.pad(steps_s, (1, 0) if ending else (0, 1), "edge")


def ended_s(wall_s: Floats) -> Floats:
    """The length of the interval that each row ends, whatever the order of the rows."""
    distinct = np.unique(wall_s[~np.isnan(wall_s)])
    return np.nan_to_num(np.interp(wall_s, distinct, lengths_s(distinct, ending=True)))
