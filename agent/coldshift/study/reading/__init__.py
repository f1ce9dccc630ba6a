"""Reads histories as people and historians save them."""

from coldshift.study.hints import Hints
from coldshift.study.reading.request import Log, Wanted
from coldshift.study.reading.simple import read_history, read_log

__all__ = ["Hints", "Log", "Wanted", "read_history", "read_log"]
