"""The commands of the tutorial and the README, as they stand there. Only their time is cut."""

import json
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from coldshift.cli.main import main
from coldshift.cli.stopping import stop_after

ROOT = Path(__file__).parents[1]
PLANT = Path("plant.toml")


@pytest.fixture(autouse=True)
def briefly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("coldshift.closed_loop.days.count_of", lambda *_: (1, 30))
    monkeypatch.setattr("coldshift.cli.commands.simulate_and_demo.HISTORY_DAYS", 0.1)
    monkeypatch.setattr("coldshift.cli.commands.run.stop_after", lambda s, _: stop_after(s, 1))


@contextmanager
def second_terminal(words):
    with socket.create_server(("127.0.0.1", 0)) as free:
        text = PLANT.read_text().replace(":5020", f":{free.getsockname()[1]}")
    PLANT.write_text(f'{text}\n[control]\nperiod = "0.1 s"\n')  # these runs are in real time
    with subprocess.Popen([sys.executable, "-m", *words], stderr=subprocess.PIPE) as process:
        try:
            assert json.loads(process.stderr.readline())["event"] == "serving"
            yield
        finally:
            process.terminate()


def follow(page, capsys):
    """All that the page's commands print. Each must succeed, and none may warn."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    with ExitStack() as terminals:
        for line in re.findall(r"^coldshift .*", "".join(blocks), re.MULTILINE):
            words = shlex.split(line, comments=True)
            if "second terminal" in line:
                terminals.enter_context(second_terminal(words))
                continue
            with pytest.raises(SystemExit) as ended:
                main(words[1:])
            assert ended.value.code == 0, line
    printed = "".join(capsys.readouterr())
    assert "warning:" not in printed
    for words in ("Live run: ready.", "Expected of a live run", "Trips: 0.", "a shadow run begins"):
        assert words in printed
    assert "Warehouse" in Path("report.html").read_text("utf-8")
    return printed


def test_the_tutorial_can_be_followed(capsys):
    printed = follow("docs/tutorial.md", capsys)
    assert '# "C1", at 0.0 psig and 150.0 psig: fitted' in printed
    assert '# "C3" is not fitted. Assumed: the whole curve: it was never seen to run.' in printed


def test_every_command_of_the_readme_can_be_tried(capsys):
    assert "a live run begins" in follow("README.md", capsys)
