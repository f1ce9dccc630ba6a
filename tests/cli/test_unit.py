import re
import shlex
import subprocess
import sys
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from coldshift.cli.commands.unit import unit


def test_the_unit_is_in_the_wheel():
    builder = WheelBuilder(str(Path(__file__).parents[2]))
    packed = [file.distribution_path for file in builder.recurse_included_files()]
    assert "coldshift/service/coldshift@.service" in packed


def test_the_unit_runs_this_copy(capsys):
    unit()
    words = shlex.split(
        re.search(r"^ExecStart=(.*?) run ", capsys.readouterr().out, re.MULTILINE)[1]
    )
    assert sys.executable in words
    assert subprocess.check_output([*words, "--version"]).startswith(b"coldshift ")


def test_the_usb_drivers_are_loaded_before_their_ports_are_allowed(capsys):
    unit()
    text = capsys.readouterr().out
    for key in ("Wants", "After"):
        units = " ".join(re.findall(rf"^{key}=(.*)", text, re.MULTILINE)).split()
        assert {"modprobe@usbserial.service", "modprobe@cdc_acm.service"} <= set(units)


def test_a_copy_that_the_service_could_not_see_is_warned_of(capsys, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/home/an engineer/100%/bin/python")
    unit()
    printed = capsys.readouterr()
    assert '"/home/an engineer/100%%/bin/python" -P -m coldshift run' in printed.out
    assert "Install in /opt" in printed.err
