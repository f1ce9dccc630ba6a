"""What is wrong with a plant file, where, and in words that name the remedy."""

import json
import re
from collections.abc import Collection, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from coldshift_config.errors import closest
from coldshift_config.schema.plant import Plant
from coldshift_config.units import in_unit_of

Keys = tuple[str | int, ...]
Tables = dict[str, Any]

_TABLE = "is not a table. Put its keys under a [heading], or in { braces }."
_WORDS = {
    "missing": "is missing. Add it.",
    "float_type": "is not a number. Write one without quotes or a unit.",
    "finite_number": "is not a finite number. Write an ordinary one.",
    "int_type": "is not a whole number. Write one without quotes or a decimal point.",
    "bool_type": "is not a yes or no. Write true or false, without quotes.",
    "string_type": "is not text. Put it in quotes.",
    "tuple_type": "is not a list. Write its items in [brackets].",
    "model_type": _TABLE,
    "dict_type": _TABLE,
}
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}
_SECRET_KEY = re.compile(r"pas+w|pass|pw|secret|token|credential|private", re.IGNORECASE)
_NOTIFY_KEY = re.compile(r"urls|notify", re.IGNORECASE)
_SECRET_TEXT = re.compile(r"(://|:).*@|://.*[?;]\w+=|-----BEGIN", re.DOTALL)
_MOST_NAMED = 4


class Problem(NamedTuple):
    keys: Keys  # the way from the top of the file to the value
    text: str  # carries on from `key = value`


def quoted(value: object) -> str:
    """A value much as TOML writes it, on one line, with nothing that a terminal would obey."""
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
    return printable(text)


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" for c in text)


def may_be_secret(key: str, value: object) -> bool:
    """A message goes to logs and into tickets, so it must not repeat such a value."""
    in_url = key == "url" and "@" in str(value)
    in_url |= bool(_NOTIFY_KEY.search(key))
    return bool(in_url or _SECRET_KEY.search(key) or _SECRET_TEXT.search(str(value)))


def choices(word: str, known: Collection[str]) -> str:
    if like := closest(word, known):
        return f"Did you mean {quoted(like)}?"
    return f"Use one of: {printable(', '.join(known))}." if known else "Remove it."


def value_at(tables: Tables, keys: Keys) -> Any:
    value: Any = tables
    for key in keys:
        if isinstance(value, dict):
            value = value.get(key)
        elif isinstance(value, list) and isinstance(key, int):
            value = value[key]
        else:
            return None
    return value


def place(tables: Tables, keys: Keys) -> str:
    """Such as `compressor "C2": min_off` or `[store]: cold`."""
    match keys:
        case ("compressor" | "room" as kind, int(index), *rest):
            name = value_at(tables, (kind, index, "name"))
            named = isinstance(name, str) and name.strip() and rest != ["name"]
            parts = [f"{kind} {quoted(name) if named else index + 1}", _dotted(rest)]
        case ("map", name, *rest):
            parts = [f"[map.{name}]", _dotted(rest)]
        case ("device", name, *rest) if rest:
            parts = [f"[device.{name}]", _dotted(rest)]
        case (table, *rest) if rest:
            parts = [f"[{table}]", _dotted(rest)]
        case _:
            parts = [_dotted(list(keys))]
    return printable(": ".join(filter(None, parts)))


def owners_named(tables: Tables, owners: list[Keys]) -> str:
    """Machines or rooms, such as `compressor "C1", "C2", "C3", "C4" and 8 more`."""
    kind = owners[0][0]
    names = [place(tables, keys).removeprefix(f"{kind} ") for keys in dict.fromkeys(owners)]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{kind}{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMED])}{more}"


def _dotted(keys: list[str | int]) -> str:
    return "".join(f" item {k + 1}" if isinstance(k, int) else f".{k}" for k in keys).lstrip(". ")


def describe(tables: Tables, problems: list[Problem]) -> Iterator[str]:
    """A line for each problem, in the file's order."""
    for keys, text in sorted(problems, key=lambda problem: _position(tables, problem.keys)):
        value = value_at(tables, keys)
        hidden = isinstance(value, dict | list | None) or may_be_secret(str(keys[-1]), value)
        hidden |= keys[0] == "notify" and keys[-1] != "after"
        shown = "" if hidden else f" = {quoted(value)}"
        yield f"{place(tables, keys)}{shown} {text}"


def _position(tables: Tables, keys: Keys) -> list[int]:
    position = []
    for depth, key in enumerate(keys):
        parent = value_at(tables, keys[:depth])
        siblings = list(parent) if isinstance(parent, dict) else []
        position.append(key if isinstance(key, int) else [*siblings, key].index(key))
    return position


def field_problems(tables: Tables, failure: ValidationError) -> Iterator[Problem]:
    errors = failure.errors()
    # A misspelt key is one mistake, not an unknown key and a missing one.
    misspelt = {
        (*error["loc"][:-1], closest(str(error["loc"][-1]), _known_keys(error["loc"][:-1])))
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    for error in errors:
        if not (error["type"] == "missing" and error["loc"] in misspelt):
            for line in _words(error, value_at(tables, error["loc"])).splitlines():
                yield Problem(error["loc"], line)


def _words(error: ErrorDetails, value: object) -> str:
    keys, context = error["loc"], error.get("ctx", {})
    if keys == ("compressor",):
        return "tables are missing. Head each machine with [[compressor]], in double brackets."
    if error["type"] == "missing" and keys[-1] == "curve":
        return "is missing. Add it, or add type and rated from the data sheet."
    if keys == ("room",):
        return "is not a list of rooms. Head each room with [[room]], in double brackets."
    if keys[0] == "device" and len(keys) == 2:
        return "is not a device. Put url and unit_id under a named heading, like [device.plc]."
    if keys[0] == "map" and len(keys) == 2:
        return "is not a map. Put its points under a named heading, like [map.screw]."
    if keys[-1] == "password":
        return (
            "is a secret, and stays out of the plant file. Put it in a file or an environment "
            "variable, and name that with password_file or password_env under [device.NAME]."
        )
    if error["type"] == "value_error":
        return str(context["error"])
    if error["type"] == "extra_forbidden":
        return f"is not a known key. {choices(str(keys[-1]), _known_keys(keys[:-1]))}"
    if error["type"] == "literal_error":
        return f"is not a choice. Write {context['expected']}.".replace("'", '"')
    for name, words in _BOUNDS.items():
        if name in context:
            bound = in_unit_of(str(value), context[name]) or f"{context[name]:g}"
            return f"is out of range. Make it {words} {printable(bound)}."
    return _WORDS.get(error["type"], f"is refused. {error['msg']}.")


def _known_keys(keys: Keys) -> list[str]:
    """The keys that the schema allows in the table at this place."""
    table: type[BaseModel] = Plant
    remaining = iter(keys)
    for key in remaining:
        fields = {field.alias or name: field for name, field in table.model_fields.items()}
        inner: Any = fields[str(key)].annotation
        while arguments := get_args(inner):
            if getattr(inner, "__origin__", None) in (dict, tuple, list):
                next(remaining)  # the entry's name or index
            if get_origin(inner) is Annotated:
                arguments = arguments[:1]
            inner = next(a for a in reversed(arguments) if a not in (type(None), ...))
        table = inner
    return [field.alias or name for name, field in table.model_fields.items()]
