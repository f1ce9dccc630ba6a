"""Example plant files that ship with the package."""

from importlib.resources import files

from coldshift_config.errors import InputError
from coldshift_config.parsing.problems import choices, quoted

EXAMPLES: dict[str, str] = {
    "starter": "The paper's four compressors and three rooms, on one Modbus TCP PLC.",
    "warehouse": "The tutorial's three screws and two freezers, in US units.",
    "freezer": "A screw, a variable-speed screw and a recip from US data sheets, with amps.",
    "precool": "The same machines with one [store], whose PLC places the surplus itself.",
    "opcua": "Three machines on an OPC UA server, encrypted, with a password.",
    "logix": "Two screws and two rooms on an Allen-Bradley PLC that runs plc/coldshift.st.",
    "twelve": "Twelve machines of two kinds on one PLC, with their points written once.",
    "mm": "M&M panels on a serial line: a start/stop word and a load/unload/hold word.",
    "vilter": "Vilter Vission 20/20 panels: slow polling, and release by silence.",
    "bitzer": "Bitzer CM-SW-01 modules on a serial line: a control word that is refreshed.",
}


def example_text(name: str) -> str:
    """The text of an example, such as "starter"."""
    stem = name.removesuffix(".toml")
    if stem not in EXAMPLES:
        raise InputError(f"{quoted(name)} is no example. {choices(stem, EXAMPLES)}")
    return files(__name__).joinpath(f"{stem}.toml").read_text("utf-8")
