import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coldshift_config.wiring.points import MACHINE_ROLES, PLANT_ROLES, MappedPoint, Point, PointId
from coldshift_drivers.modbus.codec import RegisterCodec, decode
from coldshift_drivers.readings import WriteError


def encode(mapped, value, present):
    return RegisterCodec(mapped).encode(value, present)


def point(role, **spec):
    return MappedPoint(
        PointId(role), (PLANT_ROLES | MACHINE_ROLES)[role], "plc", Point(holding=0, **spec)
    )


@pytest.mark.parametrize(
    ("mapped", "words", "value"),
    [
        (point("slide", scale=0.1), [755], 75.5),
        (point("slide", scale=0.01, offset=-40), [9000], 50),
        (point("slide", type="int16"), [0xFFFF], -1),
        (point("slide", type="int32"), [0xFFFF, 0xFFFE], -2),
        (point("slide", type="uint32"), [0x0001, 0x0002], 65538),
        (point("slide", type="uint32", word_order="little"), [0x0002, 0x0001], 65538),
        (point("slide", type="float32"), [0xC2ED, 0x4000], -118.625),
        (point("slide", type="float32", word_order="little"), [0x4000, 0xC2ED], -118.625),
        (point("temperature", type="int16", scale=0.1, unit="degF"), [140], -10),
        (point("suction_pressure", scale=0.1, unit="psig"), [300], 308.1677),
        (point("load", unit="TR"), [100], 351.6853),
        (point("heartbeat"), [0xFFFF], 65535),
        (point("run"), [1], True),
        (point("run", on=2, off=1), [2], True),
        (point("run", on=2, off=1), [1], False),
        (point("run", on=0xFFFF, off=0), [0xFFFF], True),
        (point("run", bit=15), [0x8000], True),
    ],
)
def test_words_and_values_correspond(mapped, words, value):
    assert decode(mapped, words) == (pytest.approx(value), tuple(words), "")
    assert encode(mapped, value, [0] * len(words)) == words


@pytest.mark.parametrize(
    ("mapped", "words"),
    [
        (point("slide", type="int16"), [0x8000]),
        (point("slide"), [0xFFFF]),
        (point("slide", type="int32"), [0x8000, 0]),
        (point("slide", type="int32", word_order="little"), [0, 0x8000]),
        (point("slide", type="uint32"), [0xFFFF, 0xFFFF]),
        (point("slide", type="float32"), [0x7FC0, 0]),
        (point("slide", type="float32"), [0xFF80, 0]),
        (point("running", on=2, off=1), [3]),
    ],
)
def test_sentinels_and_unknown_codes_are_bad_quality(mapped, words):
    reading = decode(mapped, words)
    assert (reading.value, reading.raw) == (None, tuple(words))
    assert reading.problem


def test_a_flag_word_with_every_bit_set_is_no_sentinel():
    assert decode(point("running", bit=3), [0xFFFF]).value is True
    assert decode(point("running"), [0xFFFF]).value is True


def test_a_scaled_write_rounds():
    assert encode(point("slide_setpoint", scale=0.1), 0.3, []) == [3]
    assert encode(point("slide_setpoint"), 49.6, []) == [50]


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        ("uint16", 65535.6),
        ("uint16", -1),
        ("int16", 32768),
        ("uint32", 2**32),
        ("float32", 1e39),
        ("float32", math.nan),
        ("uint16", math.inf),
    ],
)
def test_a_value_that_does_not_fit_is_refused(kind, value):
    with pytest.raises(WriteError, match="slide_setpoint"):
        encode(point("slide_setpoint", type=kind), value, [])


def test_nan_never_starts_a_machine():
    with pytest.raises(WriteError, match="neither on nor off"):
        encode(point("run"), math.nan, [])


@given(st.integers(0, 0xFFFF), st.integers(0, 15), st.booleans())
def test_a_bit_keeps_its_neighbours(word, bit, state):
    (written,) = encode(point("run", bit=bit), state, [word])
    assert written >> bit & 1 == state
    assert written ^ word in (0, 1 << bit)
