"""Checks of one key against another. Each finding refuses the file."""
