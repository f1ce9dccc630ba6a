import pytest
from asyncua import ua

from coldshift_config.wiring.points import PointId
from coldshift_drivers.modbus.codec import decode
from coldshift_drivers.opcua.codec import VariantCodec
from coldshift_drivers.plausible import Plausible
from support.made_up.plants import plant_from, plant_tables
from support.made_up.styles import at_c1, styled_plant


def load(**keys):
    tables = plant_tables()
    tables["points"]["load"] = {"input": 900, "unit": "kW", "scale": 0.1, **keys}
    return plant_from(tables).point_map()[PointId("load")]


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        *[("int16", [word]) for word in (0x7FFF, 0x7FFE, 0x8000, 0x8001)],
        ("uint16", [0xFFFE]),
        ("int32", [0x7FFF, 0xFFFF]),
        ("uint32", [0xFFFF, 0xFFFE]),
    ],
)
def test_the_end_of_an_integer_type_is_no_value(kind, words):
    assert "marks no value" in decode(load(type=kind), words).problem


@pytest.mark.parametrize(("raw", "kind"), [(32767, "Int16"), (255, "Byte"), (2**63 - 1, "Int64")])
def test_nor_is_it_over_opc_ua(raw, kind):
    shown = ua.DataValue(ua.Variant(raw, ua.VariantType[kind]))
    assert "marks no value" in VariantCodec(load()).decode(shown).problem


def test_a_stated_range_or_a_full_slide_makes_a_value_of_it():
    assert decode(load(type="int16"), [0x7FFD]).value == pytest.approx(3276.5)
    assert decode(load(type="int16", range=[0, 3276.7]), [0x7FFF]).value == pytest.approx(3276.7)
    assert decode(load(range=[0, 9000]), [0xFFFF]).value is None
    plant = styled_plant({"slide": {"input": 900, "type": "int16", "scale": 100 / 32767}})
    assert decode(plant.point_map()[at_c1("slide")], [0x7FFF]).value == pytest.approx(100)


def test_default_ranges_are_what_a_plant_in_trouble_could_read():
    plant = styled_plant(
        {"anti_recycle": {"input": 900, "unit": "s"}, "power": {"input": 901, "unit": "kW"}}
    )
    for point, most in {
        PointId("load"): 2 * sum(machine.curve[-1][0] for machine in plant.compressors),
        at_c1("power"): 2 * plant.compressors[0].curve[-1][1],
        at_c1("anti_recycle"): 3 * 3600,
    }.items():
        assert Plausible(plant, plant.point_map()[point]).high == most
