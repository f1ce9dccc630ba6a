from coldshift_config.display import Display


def shown(*units):
    display = Display.of(
        dict(zip(("power", "energy", "temperature", "pressure"), units, strict=True))
    )
    return [
        display.cooling(808.9),
        display.stored(7033.7),
        display.temperature(-17.79),
        display.pressure(239.2),
    ]


def test_us_units():
    expected = ["230 TR", "2,000 ton-hours", "0.0 degF", "20.0 psig"]
    assert shown("TR", "ton-hours", "degF", "psig") == expected


def test_a_large_unit_gets_more_decimals():
    assert shown("kW", "kWh", "degC", "kPa") == ["809 kW", "7,034 kWh", "-17.8 degC", "239 kPa"]
    assert shown("MW", "kWh", "degC", "barg")[::3] == ["0.809 MW", "1.38 barg"]
