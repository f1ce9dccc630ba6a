"""The agent's saved state and history, in one SQLite file for each kind of run."""

from coldshift.service.journal.folder import RunKind, default_folder
from coldshift.service.journal.reader import Event, JournalReader, Sample, Series
from coldshift.service.journal.writer import Journal

__all__ = ["Event", "Journal", "JournalReader", "RunKind", "Sample", "Series", "default_folder"]
