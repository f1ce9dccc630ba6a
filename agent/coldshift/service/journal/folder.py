"""The state folder: its files' names, and the lock that keeps a second agent out."""

import errno
import fcntl
import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal

from coldshift_config.errors import InputError

RunKind = Literal["live", "shadow", "dry"]
RUN_KINDS: tuple[RunKind, ...] = ("live", "shadow", "dry")

_DISK_TROUBLE = (errno.ENOSPC, errno.EDQUOT, errno.EIO)
_LOCK_TRIES = 10


def default_folder() -> Path:
    if from_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(from_systemd.split(":")[0])
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "coldshift"


def folder_for(plant_file: Path) -> Path:
    """Each plant file gets a folder of its own, so that no plant inherits another's timers."""
    if os.environ.get("STATE_DIRECTORY"):
        return default_folder()
    place = hashlib.sha256(os.fsencode(plant_file.resolve())).hexdigest()[:8]
    return default_folder() / f"{plant_file.stem}-{place}"


def sole_folder() -> Path:
    """The default folder that holds a journal. Among several, the user must choose."""
    root = default_folder()
    folders = sorted({path.parent for path in (*root.glob("*.sqlite"), *root.glob("*/*.sqlite"))})
    if len(folders) > 1:
        listed = "".join(f"\n  {folder}" for folder in folders)
        raise InputError(f"Several plants have a journal. Give one with --state-dir:{listed}")
    return folders[0] if folders else root


def journal_path(folder: Path, kind: RunKind) -> Path:
    return folder / f"{kind}.sqlite"


def beside(path: Path, ending: str) -> Path:
    return path.with_name(path.name + ending)


def size_bytes(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(folder, error) from None


def take_lock(folder: Path, kind: RunKind) -> int:
    """The descriptor that holds the lock. Raises OSError if the disk has no room for its file."""
    path = folder / f"{kind}.lock"
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
    except OSError as error:
        if error.errno in _DISK_TROUBLE:
            raise
        raise _unusable(folder, error) from None
    for _ in range(_LOCK_TRIES):
        if _try_lock(descriptor, fcntl.LOCK_EX):
            with suppress(OSError):  # The lock holds on a full disk too, only without a name.
                os.pwrite(descriptor, f"{os.getpid():<11}\n".encode(), 0)
            return descriptor
        time.sleep(0.02)  # `status` holds it for an instant, to see whether an agent does.
    pid = os.pread(descriptor, 11, 0).strip()
    os.close(descriptor)
    raise InputError(
        f"{folder}: another {kind} agent (pid {int(pid) if pid.isdigit() else 'unknown'}) "
        "uses this state folder. Stop it, or choose another --state-dir."
    )


def is_locked(folder: Path, kind: RunKind) -> bool:
    try:
        with (folder / f"{kind}.lock").open("rb") as file:
            return not _try_lock(file.fileno(), fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def _try_lock(descriptor: int, how: int) -> bool:
    try:
        fcntl.flock(descriptor, how | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"{folder}: cannot be the state folder: {error.strerror}. "
        "Give --state-dir a folder that this user may write."
    )
