import pytest

from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.schema.money import parse_price
from support.made_up.plants import make_plant, write_plant
from support.made_up.rates import at, written_rate

REST = {"price": "0.1 $/kWh"}


def energy(*periods):
    return {"energy": [REST | period for period in periods]}


@pytest.mark.parametrize(
    "text", ["0.12 $/kWh", "$0.12/kWh", "120 EUR per MWh", "12 ct/kWh", "12p/kWh", ".12 / kwh"]
)
def test_a_price_is_read_in_any_usual_form(text):
    assert parse_price(text, "kWh") == pytest.approx(0.12)
    assert parse_price(f"-{text}", "kWh") == pytest.approx(-0.12)


def test_hours_over_midnight_belong_to_the_day_on_the_calendar():
    night = {"price": "0.03 $/kWh", "days": "Mon to Fri", "hours": ["22:30 – 6:00"], "months": [1]}
    rate = written_rate(**energy({}, night))
    friday = at("2024-01-05T05:59", "2024-01-05T06:00", "2024-01-05T22:29", "2024-01-05T22:30")
    assert rate.over(friday).energy_per_kwh.tolist() == [0.03, 0.1, 0.1, 0.03]
    saturday_and_monday = at("2024-01-06T01:00", "2024-01-08T01:00")
    assert rate.over(saturday_and_monday).energy_per_kwh.tolist() == [0.1, 0.03]


def test_periods_that_fill_the_day_need_no_other():
    rate = written_rate(**energy({"hours": "0-7"}, {"hours": "7-24", "price": "0.2 $/kWh"}))
    assert rate.over(at("2024-01-05T23:59", "2024-01-06")).energy_per_kwh.tolist() == [0.2, 0.1]


def test_files_lie_beside_the_plant_file(tmp_path):
    plant = load_plant(write_plant(tmp_path, tariff={"urdb": "rates/a.json"}))
    assert plant.tariff.files == (tmp_path / "rates" / "a.json",)


@pytest.mark.parametrize(
    ("tariff", "words"),
    [
        ({}, "tariff has no energy prices"),
        ({"urdb": "a", "prices": "b"}, "has urdb and prices. Give just one"),
        ({"urdb": "a", "demand": [{"price": "1 $/kW"}]}, "has demand beside urdb"),
        ({"urdb": "a", "column": "b"}, "has column, which describes a prices file"),
        ({"prices": "a", "unit": "$/kW"}, "has a unit that does not fit"),
        ({"prices": "a", "timezone": "Central"}, "not a known time zone"),
        ({"prices": "a", "demand": [{"price": "0 $/kW"}]}, "more than 0"),
        ({"prices": "a", "demand": [{"price": "1 $/kWh"}]}, 'Write "$/kW"'),
        ({"prices": "a", "demand": [{"price": "1 $/kW"}] * 2}, '"all hours" in January'),
        ({"energy": REST}, "in double brackets"),
        (energy({"price": 0.1}), "energy item 1.price = 0.1 is not a price with a unit"),
        (energy({"price": "0,1 €/kWh"}), "with a point"),
        (energy({"price": "3 mills/kWh"}), "does not fit"),
        (energy({"hour": "1-2"}), 'Did you mean "hours"?'),
        (energy({"hours": "16:10-21:00"}), "whole quarter hours"),
        (energy({"hours": "8-8"}), "24-hour clock"),
        (energy({"hours": "8-25"}), "24-hour clock"),
        (energy({"hours": []}), "24-hour clock"),
        (energy({"months": "Ju"}), "not a list of months"),
        (energy({"months": [0]}), "not a list of months"),
        (energy({"days": "1-5"}), "not a list of days"),
        (energy({"days": "T"}), "not a list of days"),
        (energy({"hours": "12pm-8"}), "24-hour clock"),
        (energy({"hours": "13pm-8pm"}), "24-hour clock"),
        (energy({"tiers": [REST | {"above": "200 kW"}]}), "not an amount of energy"),
        (energy({"tiers": [REST | {"above": "9 kWh"}] * 2}), "tiers that do not rise"),
        (energy({}) | {"window": "20 min"}, "not a demand window"),
        (energy({}) | {"fixed": "400 $"}, "not a sum for a day"),
        (energy({}) | {"holidays": ["7/4"]}, "not a list of holidays"),
        (energy({}) | {"ratchet": {"share": "120 %"}}, "ratchet.share"),
        (energy({}) | {"ratchet": {"share": "80 %", "month": "Jan"}}, 'Did you mean "months"?'),
        (energy({}, {}), "2 periods with no months, days or hours"),
        (energy({"days": "Mon-Sat"}), "no price for Sundays in January at 00:00"),
        (
            energy({}, {"hours": "22-6"}, {"months": "Mar", "hours": "5:45-9"}),
            "two prices for Mondays in March at 05:45, in items 2 and 3",
        ),
    ],
)
def test_a_bad_tariff_is_refused(tariff, words):
    with pytest.raises(InputError) as refusal:
        make_plant(tariff=tariff)
    assert words in str(refusal.value)
