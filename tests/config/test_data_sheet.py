import tomllib

import numpy as np
import pytest

from coldshift_config.advice import assumed_curves, lacks, warnings
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.units import Kind, parse_quantity
from support.made_up.plants import plant_from

TR, HP = 3.516853, 0.7457
SCREW = {"name": "C1", "type": "screw", "rated": ["210 TR", "480 BHP"]}
MOTOR = {"volts": 460, "full_load_amps": 560}
RECIP = {"type": "recip", "steps": ["50 %", "100 %"]}


def machines(*tables):
    return plant_from({"compressor": list(tables)}).compressors


def machine(**keys):
    return machines({key: v for key, v in (SCREW | keys).items() if v is not None})[0]


def freezer():
    return tomllib.loads(example_text("freezer"))


@pytest.mark.parametrize(
    ("keys", "power_kw"),
    [
        ({}, 480 * HP / 0.95),
        ({"motor": {"efficiency": "90 %"}}, 480 * HP / 0.9),
        ({"type": "screw-vfd"}, 480 * HP / 0.95 / 0.97),
        ({"rated": ["210 TR", "380 bkW"]}, 400),
        ({"rated": ["210 TR", "380 kW"]}, 380),
        ({"curve": [["20 TR", "200 hp"], ["210 TR", "400 hp"]]}, 400 * HP / 0.95),
    ],
)
def test_shaft_power_is_made_electric(keys, power_kw):
    assert machine(**keys).curve[-1] == pytest.approx((210 * TR, power_kw), rel=1e-4)


def test_a_drive_saves_at_half_load_and_a_recip_has_only_its_steps():
    def half(each):
        return np.interp(105 * TR, *zip(*each.curve, strict=True)) / each.curve[-1][1]

    assert (
        half(machine(type="screw-vfd")) < 0.55 < half(machine(type="screw-vfd", min_speed="90 %"))
    )
    assert half(machine()) > 0.6
    assert [kw / TR for kw, _ in machine(**RECIP).curve] == pytest.approx([105, 210])


def test_a_stated_curve_is_no_longer_assumed_and_is_read_at_the_steps():
    fitted = machine(curve=[[100, 50], [300, 70], [400, 100]], **RECIP)
    assert fitted.curve == ((200, 60), (400, 100))
    assert machine().curve_assumed
    assert not fitted.curve_assumed
    assert "C1, C2, R3" in assumed_curves(plant_from(freezer()))


def test_like_copies_the_sheet_but_not_what_its_own_keys_outdate():
    first = SCREW | RECIP | {"motor": MOTOR, "curve": [[300, 200], [700, 380]]}
    model, same, smaller, screw = machines(
        first,
        {"name": "same", "like": "C1"},
        {"name": "smaller", "like": "C1", "rated": ["100 kW", "30 kW"]},
        {"name": "screw", "like": "same", "type": "screw"},
    )
    assert (same.curve, same.steps_pct, same.motor) == (model.curve, (50, 100), model.motor)
    assert (smaller.curve[-1], smaller.steps_pct) == ((100, 30), (50, 100))
    assert (screw.curve, screw.steps_pct) == (machine().curve, ())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"type": None}, "type is missing"),
        ({"rated": None}, "rated is missing"),
        ({"rated": None, "type": None}, "add type and rated"),
        ({"type": "piston"}, '"recip"'),
        ({"rated": ["480 BHP", "210 TR"]}, "has a cooling that has a unit that does not fit"),
        ({"rated": [210, 480]}, '"210 TR"'),
        ({"rated": ["0 TR", "1 hp"]}, "beyond any machine"),
        ({"type": "recip"}, "steps is missing"),
        ({"steps": ["0 %", "100 %"]}, "makes no cooling"),
        ({"steps": ["50 %", "75 %"]}, "does not end at full load"),
        ({"steps": ["100 %", "50 %"]}, "does not rise"),
        ({"steps": [50, 100]}, "has no unit"),
        ({"type": "screw-vfd", "steps": ["100 %"]}, "no meaning with a drive"),
        ({"min_speed": "50 %"}, "needs a drive"),
        ({"motor": {"volt": 460}}, 'Did you mean "volts"'),
        ({"slide_table": [[0, 74], [100, 700]]}, "Make them the same"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_remedy(keys, words):
    with pytest.raises(InputError, match=words):
        machine(**keys)


def test_amps_need_a_nameplate_and_then_stand_in_for_power():
    tables = freezer()
    tables["control"]["load_from"] = "power"
    assert lacks(plant_from(tables), writing=True) == []
    tables["compressor"][0]["motor"]["full_load_amps"] = 56
    assert "Check volts, full_load_amps" in warnings(plant_from(tables))[0]
    del tables["compressor"][0]["motor"]
    with pytest.raises(InputError, match="motor needs volts and full_load_amps"):
        plant_from(tables)


def test_the_power_factor_falls_with_the_load():
    amps = np.array([560, 316, 0, np.nan])
    full, half, off, unknown = machine(motor=MOTOR).power_from_amps(amps)
    assert full == pytest.approx(3**0.5 * 460 * 560 * 0.88 / 1000)
    assert half / (3**0.5 * 0.46 * 316) == pytest.approx(0.78, abs=0.01)
    assert off == 0
    assert np.isnan(unknown)


def test_inches_of_mercury():
    assert parse_quantity("6 in. Hg vac", Kind.PRESSURE) == pytest.approx(81.007, abs=1e-3)
    assert parse_quantity("29.921 inHg abs", Kind.PRESSURE) == pytest.approx(101.325, abs=0.01)
    with pytest.raises(ValueError, match="inHg vacuum"):
        parse_quantity("6 inHg", Kind.PRESSURE)


@pytest.mark.parametrize(
    ("limits", "sensor", "doubted"),
    [
        ("bar", "barg", 1),
        ("barg", "bar", 1),
        ("bar", "psig", 1),
        ("bara", "barg", 0),
        ("bar", "bar", 0),
    ],
)
def test_limits_and_their_sensor_may_be_an_atmosphere_apart(limits, sensor, doubted):
    tables = freezer()
    tables["suction"] = {"low": f"0.8 {limits}", "high": f"1.2 {limits}"}
    tables["points"]["suction_pressure"]["unit"] = sensor
    assert sum("atmosphere apart" in line for line in warnings(plant_from(tables))) == doubted


def test_floating_limits_and_their_points_may_be_an_atmosphere_apart():
    tables = freezer()
    tables["suction"]["float_to"] = "1.1 bar"
    tables["condenser"] |= {"floor": "8 bar", "ceiling": "12 barg", "approach_k": 8}
    tables["points"]["discharge_setpoint"] = {"holding": 2, "scale": 0.01, "unit": "barg"}
    doubts = [line for line in warnings(plant_from(tables)) if "atmosphere apart" in line]
    assert [line.split(". ")[0] for line in doubts] == [
        "[suction]: the unit of float_to is bar, and that of suction_pressure is psig",
        "[condenser]: the unit of floor is bar, and that of discharge_pressure is psig",
        "[condenser]: the unit of floor is bar, and that of discharge_setpoint is barg",
    ]
