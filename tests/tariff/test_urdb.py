import json

import pytest

from coldshift.tariff.urdb import read_urdb
from coldshift_config.errors import InputError
from support.made_up.rates import (
    DEMAND_BY_TIME,
    FLAT_DEMAND,
    FLAT_ENERGY,
    WHOLE,
    at,
    schedule,
    structure,
    urdb_rate,
)

PLAIN = FLAT_ENERGY | FLAT_DEMAND
EVERY_DAY_ALIKE = DEMAND_BY_TIME | {
    "demandweekendschedule": DEMAND_BY_TIME["demandweekdayschedule"]
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("wrap", [lambda r: r, lambda r: [r], lambda r: {"items": [r]}])
def test_every_wrapping_and_encoding_reads_alike(tmp_path, wrap, encoding):
    record = PLAIN | {"utility": "Made-up Power", "name": "Große\nRate"}
    (tmp_path / "r").write_text(json.dumps(wrap(record), ensure_ascii=False), encoding=encoding)
    rate = read_urdb(tmp_path / "r", "UTC")
    assert rate.name.startswith("Made-up Power: Gro")
    assert rate.over(at("2024-01-01")).energy_per_kwh.tolist() == [0.1]


def test_parts_that_charge_nothing_raise_no_warning(tmp_path):
    idle = {"mincharge": 0, "demandratchetpercentage": [0] * 12, "demandwindow": 15, "eiaid": 1}
    idle |= {"flatDemandUnits": "kW", "demandweekdayschedule": schedule(lambda month, hour: 0)}
    assert urdb_rate(tmp_path, PLAIN | idle).unhonoured == ()


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({"flatdemandstructure": structure(-1, 3)}, "below zero"),
        ({"coincidentratestructure": structure(3)}, "coincident"),
        ({"demandreactivepowercharge": 0.4}, "reactive"),
        ({"flatdemandunit": "kVA"}, "a kW is taken as a kVA"),
        ({"flatDemandUnits": "hp"}, "0.746 kW"),
        ({"demandunits": "kW daily"}, "30.4 days"),
        ({"demandwindow": 5}, "window is 5 minutes"),
        ({"servicetype": "Delivery"}, "leave out the supply"),
        ({"servicetype": "Energy"}, "leave out the delivery"),
        ({"demandattrs": [{"Rider": "2 $/kW"}]}, "in words (demandattrs)"),
        ({"stormsurcharge": 3}, 'not known ("stormsurcharge")'),
        (WHOLE, "holiday"),
        (EVERY_DAY_ALIKE | {"lookbackPercent": 0.5}, "which charges the ratchet holds"),
    ],
)
def test_a_part_that_is_not_honoured_is_named(tmp_path, part, words):
    (sentence,) = urdb_rate(tmp_path, PLAIN | part).unhonoured
    assert words in sentence


@pytest.mark.parametrize(
    ("part", "per_kw"),
    [
        ({"flatdemandunit": "hp"}, 7 * 1.341),
        ({"flatdemandunit": "kW daily"}, 7 * 30.42),
    ],
)
def test_what_is_done_instead_is_what_is_said(tmp_path, part, per_kw):
    (demand,) = urdb_rate(tmp_path, PLAIN | part).over(at("2024-01-09")).demands
    assert demand.per_kw == pytest.approx(per_kw, rel=1e-3)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({"energyratestructure": None}, "energyratestructure is missing"),
        ({"demandratestructure": None}, "demandratestructure is missing"),
        ({"energyweekendschedule": None}, "energyweekendschedule is missing"),
        ({"energyratestructure": 0.1}, "not a list of periods"),
        ({"energyratestructure": [[]]}, "period 0 is not a list of tiers"),
        ({"energyratestructure": [[{"unit": "kWh"}]]}, 'period 0 has no "rate"'),
        ({"energyratestructure": structure(1, adjust=2)}, 'has the key "adjust"'),
        ({"energyratestructure": structure(1, "0,1")}, 'period 1, rate is "0,1"'),
        ({"energyratestructure": structure(float("nan"))}, "rate is NaN"),
        ({"energyratestructure": structure(10**400)}, "Write an ordinary number"),
        ({"energyweekdayschedule": [[0] * 24] * 11}, "has 11 items. It needs 12"),
        ({"demandweekdayschedule": [[0] * 23] * 12}, "January has 23 items. It needs 24"),
        ({"energyweekdayschedule": [[0] * 23 + [3]] * 12}, "January at 23:00 names period 3"),
        ({"flatdemandmonths": [0] * 11 + [-1]}, "December names period -1"),
        ({"flatdemandmonths": [0.5] * 12}, "a whole number from 0 to 1"),
        ({"fueladjustmentsmonthly": [0.01]}, "has 1 items"),
        ({"energyratestructure": structure(1, 2, 3, max=9, unit="therms")}, 'the unit "therms"'),
        ({"energyratestructure": structure(1, 2, 3, max="9")}, 'max is "9"'),
        ({"mincharge": 5, "minchargeunits": "$/week"}, "minchargeunits is"),
        ({"lookbackpercent": 800}, "Write a share"),
        ({"lookbackpercent": 0.8, "lookbackrange": 1e6}, "a number of months"),
        ({"FlatDemandMonths": [0] * 12}, "is there twice"),
    ],
)
def test_a_malformed_rate_is_refused(tmp_path, part, words):
    with pytest.raises(InputError, match=r"rate\.json: ") as refusal:
        urdb_rate(tmp_path, WHOLE | part)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "cannot be read"),
        ("", "line 1, column 1: this is not JSON"),
        ('{"items":\n[{},]}', "line 2"),
        ('{"items": []}', "holds 0 rates"),
        ('{"items": [{}, {}]}', "holds 2 rates"),
        ('{"error": {"code": "API_KEY_MISSING"}}', "an error from the API"),
        ("7", "not a URDB rate"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_a_file_that_holds_no_single_rate_is_refused(tmp_path, text, words):
    if text is not None:
        (tmp_path / "r").write_text(text)
    with pytest.raises(InputError, match=words):
        read_urdb(tmp_path / "r", "UTC")
