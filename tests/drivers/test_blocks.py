from hypothesis import given
from hypothesis import strategies as st

from coldshift_config.wiring.points import MappedPoint, Point, PointId, Role
from coldshift_drivers.modbus.blocks import Slot, plan_blocks


def slot(**spec):
    return Slot(MappedPoint(PointId("slide"), Role(), "plc", Point(**spec)))


def spans(slots, max_gap=0):
    return [(block.table, block.start, block.count) for block in plan_blocks(slots, max_gap)]


def test_a_float_is_not_split_at_the_protocols_limit():
    floats = [slot(input=2 * n, type="float32") for n in range(64)]
    assert spans(floats) == [("input", 0, 124), ("input", 124, 4)]


def test_coils_come_2000_at_a_time():
    coils = [slot(coil=address) for address in [*range(0, 2000, 100), 1999, 2000]]
    assert spans(coils, 120) == [("coil", 0, 2000), ("coil", 2000, 1)]


def test_a_gap_is_spanned_only_up_to_max_gap():
    slots = [slot(holding=0), slot(holding=3), slot(holding=7), slot(input=8)]
    assert spans(slots, 2) == [("holding", 0, 4), ("holding", 7, 1), ("input", 8, 1)]


@given(st.lists(st.tuples(st.integers(0, 300), st.sampled_from(["int16", "int32"]))))
def test_blocks_hold_every_mapped_address_and_no_other(places):
    slots = [slot(input=address, type=kind) for address, kind in places]
    read = {start + n for _, start, count in spans(slots) for n in range(count)}
    assert read == {address + n for address, kind in places for n in range(1 + (kind == "int32"))}
