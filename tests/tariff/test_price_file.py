import numpy as np
import pytest

from coldshift.tariff.loading import load_rate
from coldshift_config.errors import InputError
from support.made_up.planning import at
from support.made_up.plants import make_plant

MIDNIGHT_S = at("2023-06-13")


def prices(folder, header, cells, hours=(0.5, 1.5), **keys):
    rows = [f"2023-06-13 {hour:02}:00,{cell}" for hour, cell in cells.items()]
    (folder / "prices.csv").write_text("\n".join([f"time,{header}", *rows]), encoding="utf-8")
    rate = load_rate(make_plant(tariff={"prices": str(folder / "prices.csv"), **keys}))
    return rate.over(MIDNIGHT_S + 3600 * np.array(hours)).energy_per_kwh.tolist()


@pytest.mark.parametrize(
    ("header", "keys", "scale"),
    [
        ("price", {}, 1),
        ("LMP ($/MWh)", {}, 1e-3),
        ("Day-ahead Price [EUR/MWh]", {}, 1e-3),
        ("price_eur_mwh", {}, 1e-3),
        ("price_per_mwh", {}, 1e-3),
        ("Preis ct/kWh", {}, 1e-2),
        ("price", {"unit": "p/kWh"}, 1e-2),
    ],
)
def test_the_unit_comes_from_the_header_or_the_plant_file(tmp_path, header, keys, scale):
    assert prices(tmp_path, header, {0: 2, 1: -1}, **keys) == pytest.approx([2 * scale, -scale])


def test_the_minus_may_stand_on_either_side_of_the_currency(tmp_path):
    assert prices(tmp_path, "price", {0: "$-0.25", 1: "-$0.50"}) == [-0.25, -0.5]


def test_a_short_gap_is_bridged_and_a_long_one_has_no_price(tmp_path):
    cells = {0: 0.1, 1: 0.2, 2: "", 3: 0.3, 4: 0.4, 12: 0.5, 13: 90}
    found = prices(tmp_path, "price", cells, [-0.5, 2.5, 4.5, 5.5, 12.5, 13.5, 14.5])
    assert found == pytest.approx([np.nan, 0.2, 0.4, np.nan, 0.5, 90, np.nan], nan_ok=True)


def test_the_column_called_price_is_taken_among_others(tmp_path):
    assert prices(tmp_path, "load,Electricity_prices", {0: "9,0.1", 1: "8,0.2"}) == [0.1, 0.2]


def test_stamps_may_be_in_another_zone(tmp_path):
    assert prices(tmp_path, "price", {5: 0.1, 6: 0.2}, timezone="UTC") == [0.1, 0.2]


@pytest.mark.parametrize(
    ("header", "cells", "keys", "remedy"),
    [
        ("price", {0: 45, 1: 50}, {}, r"Give \[tariff\] a unit"),
        ("price $/MWh", {0: 45, 1: 50}, {"unit": "$/kWh"}, "Leave out unit"),
        ("north,south", {0: "1,2", 1: "1,2"}, {}, r"Give \[tariff\] column"),
        ("price", {0: 1, 1: 2}, {"time_column": "when"}, r"Give \[tariff\] time_column"),
        ("price", {0: 1, 1: ""}, {}, "fewer than two prices"),
    ],
)
def test_a_doubt_is_refused_with_the_key_that_settles_it(tmp_path, header, cells, keys, remedy):
    with pytest.raises(InputError, match=remedy):
        prices(tmp_path, header, cells, **keys)
