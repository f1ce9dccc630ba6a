import asyncio

import pytest

from coldshift.web.access import TOKEN_VARIABLE
from support.made_up.plants import TABLE_I, make_plant
from support.rigs.estimated_loop import CountedRun
from tests.web.sites import HOSTILE


@pytest.fixture(autouse=True)
def clean_slate(monkeypatch):
    monkeypatch.delenv(TOKEN_VARIABLE, raising=False)


@pytest.fixture(scope="session")
def status():
    """C1 and C3 carry 4000 kW, and the second machine, which has a hostile name, has tripped."""
    curves = {HOSTILE if name == "C2" else name: curve for name, curve in TABLE_I.items()}
    plant = make_plant(curves, control={"policy": "fixed"}, plant={"name": HOSTILE})
    counted = CountedRun(plant, lambda _: 4000)
    asyncio.run(counted.run(0.3))
    counted.sim.trip(HOSTILE)
    return asyncio.run(counted.run(0.2))
