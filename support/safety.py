"""Holds the code that keeps motors and rooms safe to its own quick tests. Run through dev.py."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "agent"
WORK = ROOT / ".mutation_cache"
MODULES = (
    "coldshift/control/authority/*.py",
    "coldshift/control/guard/*.py",
    "coldshift/control/observe/machines/feedback.py",
    "coldshift/control/observe/machines/states.py",
    "coldshift/control/observe/machines/timers.py",
    "coldshift/service/agent.py",
    "coldshift/service/outputs.py",
    "coldshift/service/saved_state/saver.py",
    "coldshift/service/saved_state/timers.py",
    "coldshift/service/saved_state/troubles.py",
)
TESTS = (
    "tests/control/authority",
    "tests/control/guard",
    "tests/control/observe/test_feedback.py",
    "tests/control/observe/test_states.py",
    "tests/control/observe/test_timers.py",
    "tests/service/saved_state/test_saver.py",
    "tests/service/saved_state/test_timers.py",
    "tests/service/test_agent.py",
    "tests/service/test_outputs.py",
)
# Each mutant starts pytest anew, so all that these tests can do without is left out.
UNUSED = ("cacheprovider", "doctest", "faulthandler", "junitxml", "logging", "pastebin", "warnings")
UNUSED += ("stepwise", "tmpdir", "unittest", "unraisableexception", "threadexception")
BARE_PYTEST = ("--import-mode=importlib", "--assert=plain", "--tb=no", "--noconftest")
BARE_PYTEST += tuple(f"-pno:{plugin}" for plugin in UNUSED)
CAUGHT = ("killed", "timeout", "segfault")
LEAST_CAUGHT = 0.95


def tool(*command, **options):
    return subprocess.run([sys.executable, "-m", *command], check=False, text=True, **options)


def branches():
    include = "--include=" + ",".join(str(SOURCE / each) for each in MODULES)
    tested = tool("coverage", "run", "--branch", include, "-m", "pytest", "-q", *TESTS, cwd=ROOT)
    report = ("coverage", "report", "--show-missing", "--skip-covered", "--fail-under=100")
    return tested.returncode or tool(*report, cwd=ROOT).returncode


def mutate(*names):
    """mutmut names a module by its path, so it works on a copy in which the two agree."""
    for folder in (SOURCE / "coldshift", ROOT / "support", ROOT / "tests"):
        shutil.rmtree(WORK / folder.name, ignore_errors=True)
        leave_out = shutil.ignore_patterns("__pycache__", "node_modules")
        shutil.copytree(folder, WORK / folder.name, ignore=leave_out)
    settings = {
        "source_paths": ["coldshift"],
        "only_mutate": list(MODULES),
        "also_copy": ["support"],
        "pytest_add_cli_args": list(BARE_PYTEST),
        "pytest_add_cli_args_test_selection": list(TESTS),
        "disable_mutation_types": ["string.wrap", "string.upper", "string.lower"],
        "on_dependency_change": "ignore",
    }
    lines = [f"{key} = {value!r}" for key, value in settings.items()]
    (WORK / "pyproject.toml").write_text("\n".join(["[tool.mutmut]", *lines, "[tool.pytest]", ""]))
    options = {"cwd": WORK, "env": os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}}
    if failed := tool("mutmut", "run", *(f"*{each}*" for each in names), **options).returncode:
        return failed

    listing = tool("mutmut", "results", "--all=true", capture_output=True, **options).stdout
    verdicts = dict(line.strip().split(": ") for line in listing.splitlines() if ": " in line)
    judged = {name: verdict for name, verdict in verdicts.items() if verdict != "not checked"}
    if names:
        judged = {name: judged[name] for name in judged if any(each in name for each in names)}
    survivors = [name for name, verdict in judged.items() if verdict not in CAUGHT]
    share = 1 - len(survivors) / len(judged)
    print(*survivors, sep="\n")
    print(f"{len(survivors)} of {len(judged)} mutants survive: {share:.1%} are caught.")
    print(f"To see one, run ../.venv/bin/mutmut show NAME in {WORK.name}.")
    return int(share < LEAST_CAUGHT)


if __name__ == "__main__":
    sys.exit({"branches": branches, "mutate": mutate}[sys.argv[1]](*sys.argv[2:]))
