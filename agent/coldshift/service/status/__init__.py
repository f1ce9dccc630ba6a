"""The agent's present state as plain data, for the journal, the page and `status`."""
