"""From a file, as editors save it, to TOML tables."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from coldshift_config.errors import InputError
from coldshift_config.parsing.problems import may_be_secret, printable

MOST_BYTES = 5_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
# Signs that Windows-1252 would be a wrong guess: a byte that it lacks, a run of accented letters
# (another script), or a letter in UTF-8 (a damaged file).
NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|(?:[\x82-\x9f][\x40-\xfc]){3}|[\xc2\xc3][\x80-\xbf]"
)
_SYNTAX_REMEDIES = (
    (r"^```", "Remove this line, which is Markdown."),
    (r"^\{\\rtf", "This is rich text. Save the file as plain text."),
    (r'^=\s*"[^"]*\\', "Put a Windows path in single quotes, or write / for each backslash."),
    (r"[“”„‘’]", 'Use straight quotes (").'),
    (r"=\s*0\d", "Write numbers without leading zeros."),
    (r"=\s*-?\d+,\d", "Write decimals with a point, and thousands with no separator."),
    (r"=\s*(-?[\d.]+\s*[%°A-Za-z]|[A-Za-z])", 'Put text and quantities in quotes, like "15 min".'),
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"{path}: no such file. Check the path, or make one with `coldshift init`."
        ) from None
    except OSError as error:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name the plant file in it.") from None
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check its access.") from None
    if len(data) > MOST_BYTES:
        raise InputError(
            f"{path}: is larger than {MOST_BYTES // 10**6} MB, so it is no plant file. Check the "
            "order of the arguments."
        )
    encoding = marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        doubt = NOT_WESTERN.search(data)
        if encoding is None and doubt is None:
            return data.decode("cp1252")
        before = data[: doubt.start() if doubt and not encoding else error.start]
        line = before.decode(encoding or "latin-1", "replace").count("\n") + 1
        raise InputError(
            f"{path}: line {line}: the encoding is unknown. Save it as plain text in UTF-8."
        ) from None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a text's first bytes show, if they show one."""
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def parse_toml(text: str, source: str) -> dict[str, Any]:
    # A pasted or appended piece brings its own byte-order mark.
    text = re.sub(r"\r{1,2}\n|\r", "\n", re.sub("[\ufeff\u200b]", "", text).rstrip("\x1a\0"))
    text = re.sub("[\u00a0\u2007\u2009\u202f\u3000]", " ", text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{source}: {_syntax_problem(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{source}: brackets are nested too deeply. Check them.") from None


def _syntax_problem(text: str, message: str) -> str:
    lines = text.split("\n")
    match = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message)
    if match:
        what, number, column = match[1], int(match[2]), int(match[3])
    else:
        what, number, column = message.split(" (at")[0], len(text.rstrip().split("\n")), 0
    line = lines[number - 1]
    # The remedy must fit the value that failed, not a sound one before it on the line.
    value = line[max(line.rfind("=", 0, column), 0) :].split("#")[0]
    remedy = "Check the quotes, brackets and commas here and just above."
    if re.search("twice|overwrite|Duplicate", what):
        remedy = "State each key and each table once."
    elif match:
        remedy = next((r for pattern, r in _SYNTAX_REMEDIES if re.search(pattern, value)), remedy)
    # The key, or an open quote before it, may stand on the line above.
    near = "\n".join(lines[max(number - 2, 0) : number])
    headings = re.findall(r"(?m)^\s*\[+\s*(\w+)", "\n".join(lines[:number]))
    if headings[-1:] == ["notify"] or may_be_secret(re.sub(r"(?m)^\s*#.*", "", near), line):
        return (
            f"line {number} is not valid TOML, and is not shown as it may hold a secret. {remedy}"
        )
    return printable(f"line {number}: `{line.strip()[:100]}` is not valid TOML ({what}). {remedy}")
