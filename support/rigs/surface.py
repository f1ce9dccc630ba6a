"""The names that users can depend on, as the installed coldshift shows them.

It uses only the command line and the public API, so that any release can run it:
`python -m support.rigs.surface` prints what tests/released/surface.json holds.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import math
import re
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest import mock

import typer

import coldshift
from coldshift.cli.main import main

RELEASED = Path(__file__).parents[2] / "tests" / "released"
PLANT = RELEASED / "journal_plant.toml"
JSON_COMMANDS = (
    "demo --for 0.5s",
    "check plant.toml",
    "status .",
    "export .",
    "export . --events",
    "dispatch plant.toml 3100",
    "replay plant.toml log.csv --column load_kw --step 1h",
    "compare plant.toml log.csv --column load_kw --step 1h",
    "fit log.csv --cooling cooling_kw --power power_kw",
    (
        "tune plant.toml log.csv --column load_kw --step 1h --temperature room_degC "
        "--cooling cooling_kw"
    ),
)
ROUTES = ("/", "/healthz", "/metrics", "/api/status", "/page/live", "/page/history?span=hour")


def output(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            main(list(map(str, arguments)))
        except SystemExit as ended:
            if ended.code:
                raise
    return out.getvalue()


def restore_journal(folder):
    with contextlib.closing(sqlite3.connect(folder / "live.sqlite")) as db:
        db.executescript((RELEASED / "journal.sql").read_text("utf-8"))


def fields(value, path=""):
    """Each key's path, such as ".machines[].name"."""
    if isinstance(value, list):
        return {found for each in value for found in fields(each, f"{path}[]")}
    if isinstance(value, dict):
        named = {f"{path}.{key}": each for key, each in value.items()}
        return set(named).union(*(fields(each, name) for name, each in named.items()))
    return set()


def flags():
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as called:
        main([])
    top = typer.main.get_command(called.call_args.args[0])
    return set(top.commands) | {
        f"{name} {flag}"
        for name, command in {"coldshift": top, **top.commands}.items()
        for parameter in command.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
        if flag.startswith("-")
    }


def python_names():
    names = set(coldshift.__all__)
    for name in coldshift.__all__:
        thing = getattr(coldshift, name)
        if inspect.isfunction(thing):
            names |= {f"{name}({each})" for each in inspect.signature(thing).parameters}
        elif dataclasses.is_dataclass(thing):
            members = {*vars(thing), *(each.name for each in dataclasses.fields(thing))}
            names |= {f"{name}.{each}" for each in members if not each.startswith("_")}
    return names


def json_fields(command, folder):
    restore_journal(folder)
    (folder / "plant.toml").write_bytes(PLANT.read_bytes())
    (folder / "log.csv").write_text("\n".join(_made_up_log()))
    with contextlib.chdir(folder):
        return fields(json.loads(output(*command.split(), "--json")))


def _made_up_log():
    yield "time,load_kw,cooling_kw,power_kw,room_degC"
    room_c = 0.5
    for at in range(288):
        stamp = datetime(2024, 6, 3, 6, tzinfo=UTC) + timedelta(minutes=5 * at)
        load_kw = 2000 + 400 * math.sin(at / 46)
        cooling_kw = load_kw + 800 * math.sin(at / 5)
        yield f"{stamp},{load_kw:.1f},{cooling_kw:.1f},{110 + cooling_kw / 20:.1f},{room_c:.3f}"
        room_c += (load_kw - cooling_kw) / 12 / 1300


def web_names(folder, enough=lambda names: False, patience_s=30):
    """The routes, metrics and status fields that a dry run shows, until they are enough."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    run = ["run", PLANT, "--speed", "50", "--web", address, "--state-dir", folder]
    names, until_s = set(), time.monotonic() + patience_s
    with subprocess.Popen([sys.executable, "-m", "coldshift", *run]) as agent:
        try:
            while not enough(names) and time.monotonic() < until_s:
                time.sleep(0.25)
                for route in ROUTES:
                    names |= _served(address, route)
        finally:
            agent.terminate()
    return names


def _served(address, route):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"http://{address}{route}", timeout=30) as answer:
            text = answer.read().decode()
    except urllib.error.URLError:  # not yet: the caller asks again
        return set()
    if route == "/metrics":
        return {route, *re.findall(r"(?m)^# TYPE (coldshift\w+ \w+)", text)}
    return {route, *(fields(json.loads(text), route) if route == "/api/status" else ())}


def _record(root):
    found = {"flags": flags(), "python": python_names(), "web": web_names(root, patience_s=8)}
    for command in JSON_COMMANDS:
        found[command] = json_fields(command, Path(tempfile.mkdtemp(dir=root)))
    return {part: sorted(names) for part, names in found.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        json.dump(_record(Path(scratch)), sys.stdout, indent=0)
