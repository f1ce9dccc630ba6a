import pytest

from coldshift_config.units import Kind, parse_quantity, parse_unit

TON_KW = 3.516853
PSI_KPA = 6.894757
SPELLINGS = [
    (Kind.POWER, 2, ["2 kW", "2kw", " 2 KW ", "2000 W", "0.002 MW", "2 kWth", "2\u00a0kW"]),
    (Kind.POWER, TON_KW, ["1 TR", "1 RT", "1 ton", "1 Tons", "12000 BTU/hr", "12 MBH"]),
    (Kind.POWER, 1000, ["3.6 GJ/h", "3.6 GJ / hr", "3.6 GJ per hour", "1e3 kW"]),
    (Kind.ENERGY, 1000, ["1000 kWh", "1000 kwh", "1 MWh", "3.6 GJ", "1000 kW·h"]),
    (Kind.ENERGY, TON_KW, ["1 ton-hours", "1 ton hour", "1 Ton-hr", "1 TRh", "1 RT-h"]),
    (Kind.TEMPERATURE, -5, ["-5 degC", "-5°C", "−5 C", "-5 ℃", "-5 ºC", "268.15 K"]),
    (Kind.TEMPERATURE, -5, ["23 degF", "23 °F", "23F", "23 deg. F", "23 degrees Fahrenheit"]),
    (Kind.PRESSURE, 101.325 + 10 * PSI_KPA, ["10 psig", "10 PSIG", "10 psi(g)"]),
    (Kind.PRESSURE, 10 * PSI_KPA, ["10 psia"]),
    (Kind.PRESSURE, 301.325, ["2 barg", "2 bar(g)", "200 kPag", "0.2 MPa g"]),
    (Kind.PRESSURE, 200, ["2 bar", "2 bara", "200 kPa", "200 kpa(a)", "0.2 MPa"]),
    (Kind.DURATION, 5400, ["5400 s", "90 min", "90 Minutes", "90 mins", "1.5 h", "1.5 hours"]),
    (Kind.SHARE, 0.05, ["5 %", "5%", "5 percent"]),
    (Kind.SHARE_PER_HOUR, 0.005, ["0.5 %/h", ".5% per hour", "12 %/day"]),
]


@pytest.mark.parametrize(("kind", "inside", "texts"), SPELLINGS)
def test_units_are_read_as_engineers_write_them(kind, inside, texts):
    read = {text: parse_quantity(text, kind) for text in texts}
    assert read == pytest.approx(dict.fromkeys(texts, inside), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "kind", "remedy"),
    [
        ("20 psi", Kind.PRESSURE, '"psig" or "psia"'),
        ("2 mW", Kind.POWER, "capital M"),
        ("2 mwh", Kind.ENERGY, "capital M"),
        ("1,5 h", Kind.DURATION, "with a point"),
        ("4,000 kWh", Kind.ENERGY, "no separator"),
        ("4 000 kWh", Kind.ENERGY, "no separator"),
        ("15 m", Kind.DURATION, "s, min, h"),
        ("4000 kW", Kind.ENERGY, "kWh"),
        ("4000 kW/h", Kind.ENERGY, "kWh"),
        ("2 degrees", Kind.TEMPERATURE, "degC, degF"),
        ("2 C/h", Kind.TEMPERATURE, "degC, degF"),
        ("0.5 %", Kind.SHARE_PER_HOUR, "%/h"),
        (35, Kind.TEMPERATURE, '"35 degC" or "35 degF"'),
        (True, Kind.DURATION, "not a number"),
        ("nan s", Kind.DURATION, "not a number"),
        ("1e999 s", Kind.DURATION, "not a number"),
    ],
)
def test_a_doubtful_quantity_is_refused_with_a_remedy(text, kind, remedy):
    with pytest.raises(ValueError, match=remedy):
        parse_quantity(text, kind)


def test_a_unit_converts_back():
    assert parse_unit("degF", Kind.TEMPERATURE).from_inside(100) == pytest.approx(212)
