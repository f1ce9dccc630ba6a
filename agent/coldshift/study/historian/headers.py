"""Guesses which of a file's headers belongs to which key, for the user to check and paste."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from coldshift.readers.wording import folded, listed, words_of
from coldshift_config.schema.plant import Plant

MOST_HEADERS = 200
_PRESSURE = r"\b(press\w*|psi[ga]?|bar[ga]?|kpa[ga]?|inhg)\b"
_PLANT_WORDS = {
    "suction_pressure": rf"(?=.*\bsuc)(.*{_PRESSURE}|(?!.*\b(te?mp|deg|[cf]\b)))",
    "discharge_pressure": rf"(?=.*\b(dis|head|cond))(.*{_PRESSURE}|(?!.*\b(te?mp|deg|fan|[cf]\b)))",
    "wet_bulb": r".*\b(wet ?bulb|wbt?)\b",
    "load": r".*\b(tons|tr|cooling)\b",
}
_MACHINE_WORDS = {
    "slide": r"(?!.*\b(vi|volume)\b).*\b(slide|sv|cap|capacity)\b",
    "speed": r".*\bspeed\b",
    "amps": r".*\b(amps?|amperes|current|a$)",
    "power": r".*\b(kw|power(?! factor))\b",
    "running": r".*\b(run|running)\b(?! (h|time))",
}
_ROOM_WORDS = {"temperature": r".*\b(te?mp\w*|air|deg ?[cf]|[cf]$)"}
_NO_READING = re.compile(r"\b(sp|set ?point|target|limit|alarm)\b")


def suggestion(plant: Plant, headers: Sequence[str]) -> str:
    """The headers, and the tables that they suggest."""
    said = f"Its headers are: {listed(headers, MOST_HEADERS)}."
    tables = "\n\n".join(_tables(plant, headers))
    if not tables:
        return said
    return f"{said}\nThese keys are guessed from them. Check each, and paste it in:\n\n{tables}"


def names_machines(headers: Sequence[str]) -> bool:
    """Whether this looks like a log of slides or amps."""
    return bool(_guesses(_MACHINE_WORDS, headers).keys() & {"slide", "amps"})


def _tables(plant: Plant, headers: Sequence[str]) -> Iterator[str]:
    owned: set[str] = set()
    tables = []
    for kind, owners, words in (
        ("room", plant.rooms, _ROOM_WORDS),
        ("compressor", plant.compressors, _MACHINE_WORDS),
    ):
        names = [owner.name for owner in owners]
        for name in names:
            own = [each for each in headers if _owner(each, names) == name]
            owned.update(own)
            keys = _lines(_guesses(words, own)) or [f'# {next(iter(words))} = "no header fits"']
            tables.append("\n".join([f"# Under {kind} {_text(name)}:", f"[{kind}.columns]", *keys]))
    if general := _guesses(_PLANT_WORDS, [each for each in headers if each not in owned]):
        yield "\n".join(["[columns]", *_lines(general)])
    if owned or names_machines(headers):
        yield from tables


def _owner(header: str, names: Sequence[str]) -> str | None:
    """The longest name that it holds. "C1" is also in "Comp 1", and "Freezer 1" in "FRZ1"."""
    parts = _parts(header)
    runs = {"".join(parts[i:j]) for i in range(len(parts)) for j in range(i + 1, len(parts) + 1)}
    if whole := [name for name in names if folded(name) in runs]:
        return max(whole, key=len)
    for word, number in pairwise(parts):
        for name in names:
            *words, own = _parts(name) or [""]
            if words and own.isdigit() and own == number and _shortens(word, words[0]):
                return name
    return None


def _parts(name: str) -> list[str]:
    parts = re.findall(r"\d+|\D+?(?= |\d|$)", " ".join(words_of(name)))
    return [(part.lstrip("0") or "0") if part.isdigit() else part.strip() for part in parts]


def _shortens(first: str, second: str) -> bool:
    short, long = sorted((first, second), key=len)
    return bool(re.match(".*".join(map(re.escape, short)), long))


def _guesses(words: dict[str, str], headers: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for header in headers:
        text = " ".join(words_of(header))
        key = next((key for key, pattern in words.items() if re.match(pattern, text)), None)
        if key and not _NO_READING.search(text):
            found.setdefault(key, header)
    return found


def _lines(keys: dict[str, str]) -> list[str]:
    return [f"{key} = {_text(header)}" for key, header in keys.items()]


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
