import psychrolib
import pytest

from coldshift_config.advice import lacks, run_warnings, warnings
from coldshift_config.psychrometry import wet_bulb_c
from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import Reading
from coldshift_drivers.setpoints import Setpoint
from support.made_up.floating import HEAD, POINTS, floating_plant, floating_tables
from support.made_up.plants import make_plant, make_room_plant
from support.rigs.timeline import kpa
from tests.config.refusals import problems


def written(**keys):
    return {"points": {"discharge_setpoint": POINTS["discharge_setpoint"] | keys}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"suction": {"float_to": "30 psig"}}, "is not above target"),
        ({"suction": {"target": "36 psig"}}, 'is not above target = "36 psig"'),
        ({"suction": {"float_to": "39.5 psig"}}, "no room to swing"),
        ({"suction": {"float_to": "35"}}, "unit"),
        ({"condenser": {"approach_k": None}}, "approach_k is missing"),
        ({"condenser": {"floor": "170 psig"}}, "is not below ceiling"),
        ({"condenser": {"floor": "110 kPa"}}, "is not above the suction's high"),
        ({"condenser": {"defrost_floor": "100 psig"}}, "not from floor to ceiling"),
        ({"condenser": {"defrost_floor": "171 psig"}}, "not from floor to ceiling"),
        (written(scale=0.001), "which uint16 cannot"),
        (written(scale=100), "too coarse"),
        (written(range=[120, 200]), "leaves out some"),
    ],
)
def test_refused(changes, words):
    (line,) = problems(floating_tables(**changes))
    assert words in line


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"condenser": dict.fromkeys(HEAD)}, "nothing writes discharge_setpoint"),
        ({"condenser": {"floor": "60 psig"}}, "K above suction"),
        ({"condenser": {"floor": "90 psig", "defrost_floor": None}}, "hot-gas defrost"),
        ({"condenser": {"approach_k": 2}}, "flat out"),
        ({"room": {"points": {"defrost": None}}}, "no point tells of a defrost"),
    ],
)
def test_doubted(changes, words):
    (line,) = set(warnings(floating_plant(**changes))) - set(warnings(floating_plant()))
    assert words in line


def test_only_a_run_needs_points():
    assert lacks(floating_plant(), writing=True) == []
    offline = make_room_plant(condenser=HEAD)
    live, shadow = (" ".join(lacks(offline, writing=writing)) for writing in (True, False))
    assert "needs discharge_setpoint" in live
    assert "discharge_setpoint" not in shadow
    assert "needs wet_bulb, or both" in shadow
    (line,) = lacks(make_plant(suction={"float_to": "35 psig"}), writing=True)
    assert "each room's temperature" in line


def test_a_live_run_says_that_only_one_instance_may_write_the_head():
    (line,) = run_warnings(floating_plant(), writing=True)
    assert "only one may" in line
    assert run_warnings(floating_plant(), writing=False) == []


@pytest.mark.parametrize(
    ("asked", "held"), [(110.2, 111), (120.4, 120), (130.2, 131), (169.8, 169)]
)
def test_the_setpoint_is_rounded_inwards(asked, held):
    limits = {"floor": "110.2 psig", "defrost_floor": "130.2 psig", "ceiling": "169.8 psig"}
    plant = floating_plant(condenser=limits, **written(scale=1))
    setpoint = Setpoint(plant.point_map()[PointId("discharge_setpoint")], plant.condenser)
    assert setpoint.fitted(kpa(asked) + 1e-9) == pytest.approx(kpa(held))


def test_a_head_that_the_plc_does_not_keep_is_reported():
    plant = floating_plant()
    setpoint = Setpoint(plant.point_map()[PointId("discharge_setpoint")], plant.condenser)
    for _ in range(4):
        setpoint.found(Reading(kpa(125), (1250,)))
        if setpoint.want(setpoint.fitted(kpa(115))):
            setpoint.wrote()
    assert setpoint.problem == "was written as 115 psig, and the device holds 125 psig"


def test_the_wet_bulb_agrees_with_psychrolib():
    """Below freezing, PsychroLib counts humidity over ice, and a sensor over water."""
    psychrolib.SetUnitSystem(psychrolib.SI)
    for dry_c in range(-20, 51, 5):
        for pct in (10, 30, 50, 70, 90, 100):
            theirs_c = psychrolib.GetTWetBulbFromRelHum(dry_c, pct / 100, 101325)
            assert wet_bulb_c(dry_c, pct) == pytest.approx(
                theirs_c, abs=0.2 if theirs_c > 1 else 0.8
            )
