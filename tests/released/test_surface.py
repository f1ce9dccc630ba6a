"""Every name that the first release showed still exists. New ones may be added."""

import json

import pytest

from support.rigs import surface

RELEASED = json.loads((surface.RELEASED / "surface.json").read_text("utf-8"))


def lost(part, found):
    return set(RELEASED[part]) - found


def test_commands_and_flags():
    assert not lost("flags", surface.flags())


def test_python_names():
    assert not lost("python", surface.python_names())


@pytest.mark.parametrize("command", surface.JSON_COMMANDS)
def test_json_fields(command, tmp_path):
    assert not lost(command, surface.json_fields(command, tmp_path))


def test_routes_metrics_and_status_fields(tmp_path):
    assert not lost("web", surface.web_names(tmp_path, lambda found: not lost("web", found)))
