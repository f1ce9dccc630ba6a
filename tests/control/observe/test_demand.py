import pytest

from coldshift.control.observe.demand import follow_suction, settled
from support.rigs.direct import MODEL, model_with, running, state_of

TARGET_KPA = MODEL.suction.target_kpa


def demand(*machines, above_kpa=0.0, meter_kw=None, to_warm_k=1.0, slow_error=0.0, model=MODEL):
    fleet = state_of(*machines).fleet
    return follow_suction(
        model,
        model.suction,
        settled(fleet.told_kw, meter_kw),
        fleet._replace(cooling_kw=fleet.told_kw),
        meter_kw,
        TARGET_KPA + above_kpa,
        10.0,
        to_warm_k=to_warm_k,
        coils_shut=False,
        noise=0.0,
        slow_error=slow_error,
    )


@pytest.mark.parametrize("meter_kw", [None, 600])
def test_suction_that_stays_above_its_target_is_pulled_down_harder_for_a_room_past_warm(meter_kw):
    lagging = {"above_kpa": 1.0, "slow_error": 1.0 / TARGET_KPA, "meter_kw": meter_kw}
    near_kw, past_kw = (demand(running(50), to_warm_k=k, **lagging).kw - 600 for k in (0.1, -0.1))
    assert past_kw > 4 * near_kw > 0


def test_a_warm_room_asks_for_no_more_while_suction_is_at_its_target():
    assert demand(running(50), to_warm_k=-3).kw == pytest.approx(600)


def test_with_every_machine_off_a_meter_starts_none_until_vapour_comes():
    assert demand(meter_kw=900).excess_kw == 0
    assert demand(meter_kw=900, above_kpa=30).excess_kw > 800
    assert demand(meter_kw=900, to_warm_k=0.1).excess_kw > 800
    assert demand(meter_kw=900, model=model_with(load_filter="0 s")).excess_kw == 900
