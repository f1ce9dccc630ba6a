"""The first release's example plant files, verbatim, and how ready that release found them."""

import json

import pytest

from support.rigs.surface import RELEASED, output

READY = json.loads((RELEASED / "plants" / "ready.json").read_text("utf-8"))


@pytest.mark.parametrize("path", sorted(RELEASED.glob("plants/*.toml")), ids=lambda path: path.stem)
def test_a_released_plant_file_is_as_ready_as_it_was(path):
    ready = json.loads(output("check", path, "--json"))["ready"]
    assert ready.items() >= READY[path.stem].items()
