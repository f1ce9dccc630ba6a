"""A file of prices gives whole units of its currency for each kWh, from each interval's start."""

import tomllib

import pytest

from coldshift.tariff.price_file import read_prices
from coldshift_config.errors import InputError
from coldshift_config.schema.tariff import Tariff
from tests.readers.day import TIMES, day


@pytest.fixture
def prices(saved):
    def prices(lines, **keys):
        return read_prices(saved(lines), Tariff.model_construct(**keys), "America/Chicago")[0]

    return prices


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Hour Ending,Price ($/MWh)", lambda t, _: f"{t:%m/%d/%Y},{t.hour + 1},30"),
        ("MTU,Price [EUR/MWh],Currency", "{t:%d.%m.%Y %H:%M} - {t:%d.%m.%Y %H:59},30,EUR"),
        ("time,price,unit", "{iso},3,ct/kWh"),
        ("time,price,unit", "{iso},30,EUR/MWh"),
        ("time,price,currency,unit", "{iso},30,EUR,MWh"),
        ("time,price,currency,unit", "{iso},3,GBp,kWh"),
        ("time,Price ($/MWh)\n-,$", "{iso},30"),
        ("time,price", "{iso},3 ct/kWh"),
        *(
            (f"time,{header}", "{iso},3")
            for header in (
                "Price (cents)", "Price (c€/kWh)", "Price (€ct/kWh)", "Price (Rp./kWh)",
                "price_ct_kwh", "Price (US cents per kWh)", "Preis in Cent pro kWh", "Price (p)",
                "Price (¢)", "Eurocent/kWh", "Pris (øre/kWh)", "Price (p/kWh inc VAT)",
            )
        ),
        ("time,Price (C$/kWh)", "{iso},0.03"),
        ("time,Central price (CT) $/kWh", "{iso},0.03"),
    ],
)  # fmt: skip
def test_three_cents_however_it_is_written(prices, header, row):
    times_s, per_kwh = vars(prices(day(header, row))).values()
    assert times_s[:-1].tolist() == [t.timestamp() for t in TIMES]
    assert per_kwh[:-1] == pytest.approx(0.03)


def test_rows_in_different_units_are_refused(prices):
    with pytest.raises(InputError, match="several units"):
        prices([*day("time,price,unit", "{iso},3,ct/kWh"), "2023-06-14 00:00,30,EUR/MWh"])


@pytest.mark.parametrize(
    "lines", [day("time,price", "{t:%H:%M},0.03"), day("time,price,quality", "{iso},0.03,0")]
)
def test_advice_is_a_line_for_the_plant_file(prices, lines):
    with pytest.raises(InputError) as raised:
        prices(lines)
    keys = tomllib.loads(str(raised.value).split("[tariff] ")[1].rstrip("."))
    times_s, _ = vars(prices(lines, **keys)).values()
    assert times_s[0] == TIMES[0].timestamp()
