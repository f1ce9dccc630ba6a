"""coldshift sequences a refrigeration plant's compressors.

The public API is `__all__`: see docs/reference/python.md. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coldshift.api import (
        Comparison,
        Dispatch,
        History,
        InputError,
        Plant,
        Replay,
        compare,
        dispatch,
        load_plant,
        read_history,
        replay,
    )

__all__ = [
    "Comparison",
    "Dispatch",
    "History",
    "InputError",
    "Plant",
    "Replay",
    "compare",
    "dispatch",
    "load_plant",
    "read_history",
    "replay",
]


def __getattr__(name: str) -> object:
    """The API is loaded on first use, because the live service must not pay for pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'coldshift' has no attribute '{name}'")
    return getattr(import_module("coldshift.api"), name)


def __dir__() -> list[str]:
    return __all__
