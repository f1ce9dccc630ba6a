from support.made_up.planning import DEMAND, FLAT, planning_plant
from tests.web.sites import HOSTILE, agent_with_page, wait_for


def test_the_page_shows_the_plan_and_the_months_peak(tmp_path):
    plant = planning_plant(DEMAND | {"name": HOSTILE})
    with agent_with_page(tmp_path, plant, 2500, kind="dry", speed=2000) as client:
        wait_for(lambda: "coldshift_month_peak_watts" in client.ask("/metrics").text)
        status, html = client.json("/api/status"), client.ask("/").text
    assert status["plan"]["active"]
    assert status["plan"]["slots"][-1]["to_utc_s"] > status["utc_s"] + 86400
    assert [peak["applies"] for peak in status["tariff"]["peaks"]] == [True, False]
    for expected in (
        "This month's peak, all hours",
        "Planned power",
        "from $0.08 to $0.30 per kWh",
    ):
        assert expected in html
    assert "<img" not in html


def test_under_shift_a_tariff_shows_its_price_and_no_plan(tmp_path):
    plant = planning_plant(FLAT, control={"policy": "shift"})
    with agent_with_page(tmp_path, plant, 2500) as client:
        wait_for(lambda: "0.10 per kWh now" in client.ask("/").text)
        assert client.json("/api/status")["plan"] is None
