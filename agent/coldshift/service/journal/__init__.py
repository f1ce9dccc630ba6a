"""The agent's saved state and history, in one SQLite file for each kind of run."""

from coldshift.service.journal.folder import RunKind
from coldshift.service.journal.reader import JournalEvent, JournalReader, Series
from coldshift.service.journal.writer import Journal

__all__ = ["Journal", "JournalEvent", "JournalReader", "RunKind", "Series"]
