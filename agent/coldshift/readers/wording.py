"""Pieces of notes and messages."""

import re
import unicodedata
from collections.abc import Iterable

WARNING = "warning: "  # begins a note on something that the user should check
MOST_LISTED = 30


def quoted(text: object) -> str:
    short = " ".join(str(text).split())
    return f'"{short[:77]}..."' if len(short) > 80 else f'"{short}"'


def listed(names: Iterable[object], most: int = MOST_LISTED) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(map(quoted, distinct[:most])) + more


def counted(count: object, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def words_of(name: str) -> list[str]:
    """In lower case and without accents: "TagName (Qualität)" gives tag, name, qualitat."""
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    bare = "".join(c for c in unicodedata.normalize("NFKD", apart) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", bare.casefold())


def folded(name: str) -> str:
    """What is left of a name without its case, accents, spaces and punctuation."""
    return "".join(words_of(name))
