from types import SimpleNamespace

import pytest

from coldshift.service import runner
from support.search.world import World


@pytest.mark.parametrize(("kind", "read_only"), [("shadow", True), ("live", False)])
def test_shadow_opens_its_drivers_for_reading_only(monkeypatch, kind, read_only):
    world, opened = World(), []

    def open_drivers(plant, *, read_only, now):
        opened.append(read_only)
        return world

    monkeypatch.setattr(runner, "PlantIO", open_drivers)
    runner.Service(world.plant, kind, world, SimpleNamespace(load_state=lambda: None), None)
    assert opened == [read_only]
