import pytest

from coldshift.cli.text.bills import print_rate
from coldshift.tariff.summary import rate_summary
from coldshift_config.schema.money import parse_price
from support.made_up.planning import HOURS_USE
from support.made_up.rates import written_rate

REST = {"price": "0.1 €/kWh"}


def read_back(**period):
    rate = written_rate(energy=[REST, {"price": "0.3 €/kWh"} | period])
    periods = rate_summary(rate, 2024)["energy"]
    return periods[0]["when"], rate.doubts


@pytest.mark.parametrize(
    ("period", "when"),
    [
        ({"hours": "12pm-8pm", "days": "M-F"}, "Mon-Fri, 12:00-20:00"),
        ({"hours": "12-8pm"}, "12:00-20:00"),
        ({"hours": "11-7 PM"}, "11:00-19:00"),
        ({"hours": "4:30 - 9 p.m."}, "16:30-21:00"),
        ({"hours": "noon to 6:00 P.M.", "days": "Monday through Friday"}, "Mon-Fri, 12:00-18:00"),
        ({"hours": "12am-6am and 10pm-midnight"}, "22:00-06:00"),
        ({"hours": "22-6", "months": "Nov-Feb"}, "Nov-Feb, 22:00-06:00"),
        ({"hours": "12:00-08:00", "days": "Sa, Su"}, "Sat-Sun, 12:00-08:00"),
        ({"days": "Tu, Th"}, "Tue, Thu"),
    ],
)
def test_a_period_is_read_as_a_bill_prints_it(period, when):
    assert read_back(**period) == (when, ())


@pytest.mark.parametrize(("hours", "read"), [("12-8", "12:00-08:00"), ("9:00-5:00", "09:00-05:00")])
def test_hours_that_may_mean_the_afternoon_keep_their_meaning_with_a_warning(hours, read):
    when, (doubt,) = read_back(hours=hours, days="Mon")
    assert when == f"Mon, {read}"
    assert read in doubt


@pytest.mark.parametrize("text", ["$9/kW-month", "9 $/kW/mo", "$9 per kW per month", "9 €/kW-mo."])
def test_a_demand_price_may_say_that_it_is_for_a_month(text):
    assert parse_price(text, "kW") == 9


@pytest.mark.parametrize(
    ("price", "doubted"), [("7.1 $/kWh", True), ("7.1 ct/kWh", False), ("27 JPY/kWh", False)]
)
def test_a_price_that_looks_like_cents_is_doubted(price, doubted):
    doubts = written_rate(energy=[{"price": price}]).doubts
    assert ['"7.1 ct/kWh"' in doubt for doubt in doubts] == [True] * doubted


def test_two_currencies_are_doubted():
    assert "€ and $" in read_back(days="Mon", price="0.3 $/kWh")[1][0]
    assert read_back(days="Mon", price="300 EUR/MWh")[1] == ()


def test_check_prints_every_term_in_the_currency_typed(capsys):
    stated = {"fixed": "400 $/month", "ratchet": {"share": "75 %"}, "holidays": ["Jul 4"]}
    print_rate(rate_summary(written_rate(**HOURS_USE, **stated), 2024))
    print_rate(rate_summary(written_rate(energy=[{"price": "120 CHF/MWh"}]), 2024))
    said = " ".join(capsys.readouterr().out.split())
    for words in (
        "$0.10 per kWh, then $0.04 above 200 kWh per kW, then $0.02 above 400 kWh per kW",
        "$400 a month",
        "75% of the highest peak in the last 11 months",
        "priced as Sundays: Jul 4",
        "0.12 CHF per kWh; at all times",
    ):
        assert words in said
