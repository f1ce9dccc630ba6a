"""Reads histories as people and historians save them."""

from coldshift.study.hints import Hints
from coldshift.study.reading.log import read_history, read_log
from coldshift.study.reading.request import Log, Wanted

__all__ = ["Hints", "Log", "Wanted", "read_history", "read_log"]
