"""plc/coldshift.st under pyplcopen's compiler. Run this module once, to fetch and build that."""

import ctypes
import hashlib
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from support.peers.programs import lacking

ROOT = Path(__file__).parents[2]
RUNTIME = ROOT / "tests/plc/runtime.cpp"
RELEASE = "pyplcopen==0.21.0"  # only its source archive has the runtime
SHA256 = "1bdd8db21216b592a616ba5650880d7b755404a38449dead5ee5508c5c238b3d"
_KEY = hashlib.sha256(SHA256.encode() + RUNTIME.read_bytes()).hexdigest()[:16]
LIBRARY = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / f"coldshift/{_KEY}.so"

BOOL, DINT, REAL = ("BOOL", ctypes.c_bool), ("DINT", ctypes.c_int32), ("REAL", ctypes.c_float)


def _tags(owner, kind, names):
    return {f"{owner}{name}": kind for name in names.split()}


INPUTS = _tags("", BOOL, "FirstScan HeadOn Defrosting") | {"ElapsedMs": DINT}
INPUTS |= _tags("", REAL, "HeadOwn HeadFloor DefrostFloor HeadCeiling")
MEMBERS = ("Enable", "Heartbeat", "InControl", "Alarm", "Precool", "Head", "Room", "Run", "Slide")
OUTPUTS = _tags("", BOOL, "Agent HoldSuction AbsentAlarm AgentAlarm") | {"HeadSetpoint": REAL}
SHARED = _tags("Link.", BOOL, "Enable InControl Alarm Precool")
SHARED |= {"Link.Heartbeat": DINT, "Link.Head": REAL}
for _n in (0, 1, 2, 3, 31):
    SHARED |= {f"Link.Run[{_n}]": BOOL, f"Link.Slide[{_n}]": REAL, f"Machine[{_n}].Slide": REAL}
    SHARED |= _tags(f"Machine[{_n}].", BOOL, "Mapped Available Running Run")
for _n in (0, 63):
    SHARED |= {f"Link.Room[{_n}]": REAL} | _tags(f"Room[{_n}].", BOOL, "Mapped SwitchedOn")
    SHARED |= _tags(f"Room[{_n}].", REAL, "Own Usual Lowest Setpoint")
TAGS = INPUTS | OUTPUTS | SHARED
PLAIN = {tag: f"tag{number}" for number, tag in enumerate(TAGS)}


def _caller():
    """The runtime shows only plain variables, so each tag is copied to and from one."""
    pins = [f"{tag} := {PLAIN[tag]}" for tag in INPUTS]
    pins += ["WatchdogMs := 60000", "AbsentMs := 300000", "Machine := Machine", "Room := Room"]
    pins += [f"Link{name} := Link.{name}" for name in MEMBERS]
    pins += [f"{tag} => {PLAIN[tag]}" for tag in OUTPUTS]
    return "\n".join(
        [
            "PROGRAM Main VAR Block : ColdshiftHandshake; Link : ColdshiftLink;",
            "Machine : ColdshiftMachines; Room : ColdshiftRooms;",
            *(f"{PLAIN[tag]} : {kind};" for tag, (kind, _) in TAGS.items()),
            "END_VAR",
            *(f"{tag} := {PLAIN[tag]};" for tag in SHARED),
            f"Block({', '.join(pins)});",
            *(f"{PLAIN[tag]} := {tag};" for tag in SHARED),
            "END_PROGRAM",
        ]
    )


class Block:
    """The block in a PLC with empty memory. There is one at a time."""

    def __init__(self):
        if not LIBRARY.exists():
            lacking("pyplcopen's compiler: python -m support.peers.structured_text")
        self._runtime = runtime = ctypes.CDLL(str(LIBRARY))
        runtime.load.restype, runtime.address.restype = ctypes.c_char_p, ctypes.c_void_p
        errors = runtime.load((ROOT / "plc/coldshift.st").read_bytes() + _caller().encode())
        assert not errors, errors.decode()
        self._cells = {
            tag: cell.from_address(runtime.address(PLAIN[tag].encode()))
            for tag, (_, cell) in TAGS.items()
        }

    def __getitem__(self, tag):
        return self._cells[tag].value

    def set(self, tags):
        for tag, value in tags.items():
            self._cells[tag].value = value
        return self

    def scan(self, tags=None, ms=100, first=False):
        self.set({"ElapsedMs": ms, "FirstScan": first} | (tags or {}))
        assert self._runtime.scan() == 0
        return self


def build():
    LIBRARY.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=LIBRARY.parent) as name:
        folder = Path(name)
        (folder / "wanted.txt").write_text(f"{RELEASE} --hash=sha256:{SHA256}")
        pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-r", "wanted.txt"]
        subprocess.run([*pip, "--no-binary", "pyplcopen"], cwd=folder, check=True)
        with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from 3.11.4
            archive.extractall(folder)
        flags = ["-std=c++17", "-w", "-shared", "-fPIC", "-I", next(folder.glob("*/core"))]
        subprocess.run(["g++", *flags, RUNTIME, "-o", folder / "built.so"], check=True)
        (folder / "built.so").replace(LIBRARY)


if __name__ == "__main__" and not LIBRARY.exists():
    build()
