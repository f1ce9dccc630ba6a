"""Example plant files that ship with the package."""

from importlib.resources import files

from coldshift_config.errors import InputError
from coldshift_config.parsing.problems import choices, quoted

EXAMPLES = (
    *("starter", "warehouse", "freezer", "precool", "twelve"),  # plants on one Modbus TCP PLC
    *("opcua", "logix"),  # other protocols
    *("mm", "vilter", "bitzer"),  # makers' panels
)


def example_text(name: str) -> str:
    """The text of an example, such as "starter"."""
    stem = name.removesuffix(".toml")
    if stem not in EXAMPLES:
        raise InputError(f"{quoted(name)} is no example. {choices(stem, EXAMPLES)}")
    return files(__name__).joinpath(f"{stem}.toml").read_text("utf-8")
