"""The names of tags in a Logix controller, as Studio 5000 shows them."""

import re
from typing import NamedTuple

from coldshift_config.wiring.nodes import NAME_MARK

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_INDEX = r"(?:\[[0-9]{1,9}(?:,[0-9]{1,9}){0,2}\])?"
# Colons are in the names of programs and modules: Program:Main.Run, Local:1:I.Data.
_TAG = re.compile(rf"({_NAME}(?::[A-Za-z0-9_]+)*{_INDEX}(?:\.{_NAME}{_INDEX})*)(?:\.([0-9]+))?")
_LONGEST = 200  # so that any request fits the smallest connection


class Tag(NamedTuple):
    word: str  # all but the bit
    bit: int | None = None

    def __str__(self) -> str:
        return self.word if self.bit is None else f"{self.word}.{self.bit}"

    def overlaps(self, other: "Tag") -> bool:
        """A controller ignores case."""
        apart = None not in (self.bit, other.bit) and self.bit != other.bit
        return not apart and self.word.lower() == other.word.lower()


def parse_tag(text: str) -> Tag:
    """Raises ValueError with the remedy."""
    tidy = re.sub(r"\[[^\]]*\]", _tidy_index, text)
    match = _TAG.fullmatch(tidy.replace(NAME_MARK, "_name_"))
    if not match or len(text) > _LONGEST:
        raise ValueError(
            'is not the name of a tag. Write it like "C1.Run", "Slide[2]", "Status.3" or '
            f'"Program:Main.Run". A name has only letters, digits and _, also one from {NAME_MARK}.'
        )
    if match[2] and int(match[2]) > 31:
        raise ValueError("names a bit above 31. Count the bits of a DINT from 0 to 31.")
    return Tag(match[1], int(match[2]) if match[2] else None)


def _tidy_index(match: re.Match[str]) -> str:
    index = re.sub(r" *([\[\],]) *", r"\1", match[0]).replace(NAME_MARK, "0")
    return re.sub(r"\b0+(?=[0-9])", "", index)
