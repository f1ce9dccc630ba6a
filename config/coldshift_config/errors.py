"""The error for input that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the remedy, one problem to a line."""


def closest(word: str, known: Iterable[str]) -> str | None:
    """What the user most likely meant, if anything is near."""
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None
