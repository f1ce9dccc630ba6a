"""The agent's saved state and history, in one SQLite file for each kind of run."""

from coldshift.service.journal.folder import RunKind, default_folder
from coldshift.service.journal.reader import JournalEvent, JournalReader, JournalSample, Series
from coldshift.service.journal.writer import Journal

__all__ = [
    "Journal",
    "JournalEvent",
    "JournalReader",
    "JournalSample",
    "RunKind",
    "Series",
    "default_folder",
]
