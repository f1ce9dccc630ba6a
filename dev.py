"""Sets up .venv from the lock files, then runs a command in it. Needs only Python 3.11 or newer.

python3 dev.py demo          any coldshift command
python3 dev.py test [ARGS]   the tests
python3 dev.py lint          ruff, mypy and import-linter
python3 dev.py branches      check that every branch of the safety code is tested
python3 dev.py mutate [NAME] check that those tests catch faults; NAME is, say, guard.motion
python3 dev.py docs          draw the manual's diagrams and lists from the code again
python3 dev.py floors        a smoke test at the lowest versions that pyproject.toml allows
python3 dev.py lock          write the lock files again, after a change to pyproject.toml
"""

import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
RUN_LOCK = ROOT / "requirements.lock"
DEV_LOCK = ROOT / "requirements-dev.lock"
# Between them, these use every dependency.
SMOKE_TESTS = (
    "tests/cli/test_commands.py",
    "tests/cli/test_compare_and_fit.py",
    "tests/cli/test_dry_run.py",
    "tests/config/test_units.py",
    "tests/drivers/test_enip.py",
    "tests/drivers/test_opcua_certificates.py",
    "tests/planning/test_pilot.py",
    "tests/readers/test_files.py",
    "tests/readers/test_workbooks.py",
    "tests/service/messages/test_sending.py",
    "tests/web/test_routes.py",
)


def call(*command: object) -> None:
    """Runs one step with its output on stderr, and ends with its exit code if it fails."""
    done = subprocess.run([str(word) for word in command], cwd=ROOT, stdout=sys.stderr, check=False)
    if done.returncode:
        sys.exit(done.returncode)


def ensure_uv() -> None:
    if not any(BIN.glob("uv*")):
        call(sys.executable, "-m", "venv", VENV)
        call(BIN / "python", "-m", "pip", "install", "--quiet", "uv>=0.8")


def install(lock: Path) -> None:
    """Installs the lock's packages and the project, unless that was done for these very files."""
    wanted = hashlib.sha256(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"{lock.name}.installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv ...", file=sys.stderr)
    ensure_uv()
    uv_install: tuple[object, ...] = (
        BIN / "uv",
        "pip",
        "install",
        "--quiet",
        "--python",
        BIN / "python",
    )
    # Compiling asyncua at its first import would cost the agent 45 MB for good.
    uv_install += ("--compile-bytecode",)
    call(*uv_install, "--require-hashes", "--requirement", lock)
    call(*uv_install, "--no-deps", "--editable", ROOT)
    stamp.write_text(wanted)


def write_locks() -> None:
    ensure_uv()
    resolve = (
        *(BIN / "uv", "pip", "compile", "pyproject.toml", "--quiet", "--universal"),
        *("--python-version=3.11", "--generate-hashes", "--no-annotate"),
        "--custom-compile-command=python3 dev.py lock",
    )
    call(*resolve, "--group=dev", "--output-file", DEV_LOCK.name)
    call(*resolve, "--constraint", DEV_LOCK.name, "--output-file", RUN_LOCK.name)


def lint() -> None:
    install(DEV_LOCK)
    call(BIN / "ruff", "check")
    call(BIN / "ruff", "format", "--check")
    call(BIN / "mypy")
    call(BIN / "lint-imports")


def floors() -> None:
    """In a venv of its own, with the project installed as a wheel."""
    ensure_uv()
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder, BIN.name, "python")
        call(BIN / "uv", "venv", "--quiet", "--python", sys.executable, folder)
        uv_install = (BIN / "uv", "pip", "install", "--python", python)
        call(*uv_install, "--resolution=lowest-direct", "--requirement", "pyproject.toml")
        lowest = Path(folder, "lowest.txt")
        lowest.write_bytes(subprocess.check_output([BIN / "uv", "pip", "freeze", "-p", python]))
        tools = ("pytest", "pytest-asyncio", "pytest-timeout", "hypothesis", "scipy", "tomli-w")
        call(*uv_install, "--quiet", "--constraint", lowest, *tools)
        call(*uv_install, "--quiet", "--no-deps", ROOT)
        call(python, "-m", "coldshift", "--help")
        call(python, "-m", "pytest", "--quiet", "--tb=short", *SMOKE_TESTS)


def become(program: str, arguments: list[str]) -> None:
    """Replaces this process, so that signals and the exit code belong to the program."""
    command = [str(BIN / program), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)  # noqa: S606


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("coldshift needs Python 3.11 or newer.")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "lock":
        write_locks()
    elif arguments[0] == "floors":
        floors()
    elif arguments[0] == "lint":
        lint()
    elif arguments[0] == "docs":
        install(DEV_LOCK)
        call(BIN / "python", "-m", "support.manual")
    elif arguments[0] in ("branches", "mutate"):
        install(DEV_LOCK)
        call(BIN / "python", "-m", "support.safety", *arguments)
    elif arguments[0] == "test":
        install(DEV_LOCK)
        # Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile it all again.
        call(BIN / "python", "-m", "compileall", "-q", "agent", "config", "drivers", "simulators")
        os.chdir(ROOT)
        become("pytest", arguments[1:] or ["--numprocesses=auto", "--maxprocesses=4"])
    else:
        install(RUN_LOCK)
        become("coldshift", arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
