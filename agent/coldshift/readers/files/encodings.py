"""Finds a text file's encoding."""

from collections.abc import Iterable

from charset_normalizer import from_bytes

from coldshift.readers.wording import quoted
from coldshift_config.errors import InputError
from coldshift_config.parsing.toml_text import NOT_WESTERN, marked_encoding

_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "gb18030", "cp949", "cp950", "cp850", "mac_roman",
]  # fmt: skip
_HEAD_BYTES = 65_536


def encoding_of(data: bytes, given: str | None, names: Iterable[str], notes: list[str]) -> str:
    """`names` are those that the user expects in the file, and so show its code page."""
    if given:
        try:
            data[:_HEAD_BYTES].decode(given, "replace")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {quoted(given)} is not known. Give a name such as cp1252 or utf-16."
            ) from None
        return given
    if encoding := marked_encoding(data) or _wide(data[:_HEAD_BYTES]):
        return encoding
    if data.isascii():
        return "utf-8"
    telling = _first_foreign_lines(data)
    text = telling.decode("utf-8", "replace")
    if 4 * text.count("\ufffd") < sum(not letter.isascii() for letter in text):
        return "utf-8"  # perhaps with a stray byte
    encoding = _code_page(telling, [name for name in names if not name.isascii()])
    notes.append(f"is not UTF-8, and is read as {encoding}. If names look wrong, give --encoding")
    return encoding


def _wide(head: bytes) -> str | None:
    """UTF-16 with no mark, whose first letter is not Latin."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 4, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_foreign_lines(data: bytes) -> bytes:
    blocks = (data[at : at + _HEAD_BYTES] for at in range(0, len(data), _HEAD_BYTES))
    block = next(each for each in blocks if not each.isascii())
    return b"\n".join(line for line in block.splitlines() if not line.isascii())


def _code_page(head: bytes, names: list[str]) -> str:
    for page in _CODE_PAGES:
        if any(name in head.decode(page, "replace") for name in names):
            return page
    if not NOT_WESTERN.search(head):
        return "cp1252"
    best = from_bytes(head, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
