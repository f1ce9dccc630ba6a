"""The plant file's tables and their keys."""
