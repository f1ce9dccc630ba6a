"""The report, opened from a file in a real Chromium with no network."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from playwright.sync_api import expect

from coldshift.cli.main import main
from coldshift.closed_loop import with_expected
from coldshift.readers.series import Steps
from coldshift.study.compare import compare
from coldshift.study.expected import Measures, Rival
from coldshift.study.report import render_report
from support.made_up.comparisons import steps_of
from support.made_up.plants import TABLE_I, make_plant, make_room_plant, write_plant
from support.made_up.store_logs import swinging_load
from support.peers.browser import chromium

expect.set_options(timeout=60_000)

CHARTS = ["slides-before", "slides-after", "curves", "orders", "staging", "load", "timeline"]
HOSTILE = ['<img src=x onerror="hit=1">', "</script><b>%{x} $a$ &amp;", "{{ 7*7 }} \\", "<!--"]
TARIFF = {"energy": [{"price": "0.1 $/kWh"}], "demand": [{"price": "9 $/kW"}]}
MAY_30_S = datetime(2024, 5, 30, 5, tzinfo=UTC).timestamp()  # midnight in Chicago


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def opened(browser):
    """Opens a report. In the end it must have asked for nothing else, and met no error."""
    page = browser.new_page(offline=True, timezone_id="Asia/Tokyo")
    files, requests, errors = [], [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda said: said.type == "error" and errors.append(said.text))

    def open_file(path):
        files.append(path.as_uri())
        page.goto(files[-1])
        expect(page.locator("body.drawn")).to_be_visible()
        return page

    yield open_file
    page.close()
    assert (requests, errors) == (files, [])


def traces(page, chart):
    return {each["name"]: each for each in page.locator(f"#{chart}").evaluate("node => node.data")}


def span(page):
    return page.locator("#timeline").evaluate("node => node.layout.xaxis.range")


def figures(row):
    return [float(cell.replace(",", "")) for cell in row.locator("td").all_inner_texts()]


def test_the_saving_the_bills_and_the_timeline(opened, tmp_path):
    plant, steps = make_plant(tariff=TARIFF), swinging_load(3, 900.0, MAY_30_S)
    comparison = compare(plant, steps)
    (tmp_path / "r.html").write_text(render_report(plant, comparison, "load.csv"), "utf-8")
    page = opened(tmp_path / "r.html")
    fixed = comparison.baseline

    expect(page.locator("header")).to_contain_text("72 hours, from 30 May 2024 to 1 June 2024")
    policy = page.locator("#saving h2 code").inner_text()
    chosen = comparison.methods[policy]
    expect(page.locator("#saving b").first).to_have_text(f"{chosen.saving:.1%}")
    expect(page.locator("#saving b").first).to_be_in_viewport()
    assert sorted(page.locator("#methods code").all_inner_texts()) == sorted(comparison.methods)
    for chart in (*CHARTS, "sizes", "months"):
        expect(page.locator(f"#{chart} .trace path").first).to_be_attached()
    assert traces(page, "curves")["C2"]["y"] == [173, 427]
    orders = traces(page, "orders")
    assert np.interp(4000, *map(orders["Best split"].get, "xy")) == pytest.approx(516.03, abs=1)
    sizes = traces(page, "sizes")
    assert sizes["This plant"]["x"] == [4000]
    assert np.all(np.array(sizes["shift"]["y"]) <= sizes["The bound"]["y"])

    assert page.locator("details").count() == len(comparison.methods) - 1
    page.locator("[data-method=fixed] summary").click()
    june_kw = fixed.power_kw[2 * 96 :]
    energy, demand = 0.1 * june_kw.sum() / 4, 9 * june_kw.max()
    june = figures(page.locator("[data-method=fixed] tbody tr").last)
    assert june[:3] == pytest.approx([energy, demand, energy + demand], abs=0.51)
    assert june[5] == pytest.approx(comparison.bills.least.months[1].total, abs=0.51)
    before, after = (comparison.bills.methods[name] for name in ("fixed", policy))
    yearly = (before.energy - after.energy) * 365 / 3 + (before.demand - after.demand) * 12 / 2
    saved = float(page.locator("#money b").last.inner_text().replace(",", "").removeprefix("$"))
    assert saved == pytest.approx(yearly, rel=0.05)

    shown = traces(page, "timeline")
    assert shown["Load"]["x"][0] == "2024-05-30 00:00:00.000"
    assert shown["C2"]["y"] == pytest.approx(chosen.cooling_kw[:, 1], abs=0.1)
    assert shown["Store"]["y"] == pytest.approx(chosen.stored_kwh / 40, abs=0.1)
    page.get_by_label("fixed", exact=True).check()
    assert traces(page, "timeline")["C2"]["y"] == pytest.approx(fixed.cooling_kw[:, 1], abs=0.1)
    page.get_by_role("button", name="Day").click()
    page.get_by_role("button", name="Later").click()
    assert span(page) == ["2024-06-01 00:00:00.000", "2024-06-02 00:00:00.000"]
    plot = page.locator("#timeline .nsewdrag").first
    plot.hover(position={"x": 200, "y": 99})
    page.mouse.down()
    page.mouse.move(plot.bounding_box()["x"] + 400, plot.bounding_box()["y"] + 99, steps=2)
    page.mouse.up()
    page.wait_for_function("() => timeline.data[0].x.length < 40")
    assert "2024-06-01 04" < span(page)[0] < span(page)[1] < "2024-06-01 14"


def test_the_command_keeps_names_as_text_on_a_plant_with_no_store(opened, tmp_path):
    curves = dict(zip(HOSTILE, TABLE_I.values(), strict=True))
    # Under a demand charge, shift would store nothing on this flat load: that sets a new peak.
    tariff = {"energy": TARIFF["energy"], "name": HOSTILE[0]}
    plant = write_plant(tmp_path, curves, store=None, plant={"name": HOSTILE[1]}, tariff=tariff)
    load = tmp_path / "<img src=x>.csv"
    load.write_text("time,load_kw\n" + "".join(f"2024-01-01T0{h}:00,4000\n" for h in range(4)))
    with pytest.raises(SystemExit, match="0"):
        main(["compare", str(plant), str(load), "--report", str(tmp_path / "r.html")])
    page = opened(tmp_path / "r.html")

    expect(page.locator("h1")).to_have_text(HOSTILE[1])
    expect(page.locator("header")).to_contain_text(load.name)
    expect(page.locator("#assumptions")).to_contain_text(HOSTILE[0])
    expect(page.locator("#duties tbody th")).to_have_text(HOSTILE)
    expect(page.locator("#curves .legendtext")).to_have_text(HOSTILE)
    page.locator("#staging .nsewdrag").hover()
    expect(page.locator("#staging .hoverlayer")).to_contain_text(HOSTILE[1])
    assert page.evaluate("[window.hit, document.images.length]") == [None, 0]
    expect(page.locator("#assumptions")).to_contain_text("No precooling")
    expect(page.locator("#saving")).to_contain_text("With a supposed store")


@pytest.fixture(scope="module")
def with_rooms():
    plant = make_room_plant(plant={"units": "US"})
    return plant, with_expected(plant, compare(plant, steps_of([3600] * 12)))


def expecting(comparison, bills=(None, None), **figures):
    found = replace(comparison.expected, **{"order_pct": 0.0, "rival": None} | figures)
    before, after = (replace(found.before, mean_kw=1000.0, yearly_bill=each) for each in bills)
    return replace(comparison, expected=replace(found, before=before, after=after))


def test_the_expected_saving_fits_a_phone_and_two_printed_pages(opened, tmp_path, with_rooms):
    plant, comparison = with_rooms
    comparison = expecting(comparison, saving_pct=5.0, low_pct=2.5, high_pct=7.5)
    (tmp_path / "r.html").write_text(render_report(plant, comparison, "load.csv"), "utf-8")
    page = opened(tmp_path / "r.html")
    expect(page.locator("#saving b")).to_have_text(["5.0%", "440 MWh", "44,000"])
    expect(page.locator("#saving")).to_contain_text("220 to 660 MWh")
    expect(page.locator("#rooms tbody th")).to_have_text([room.name for room in plant.rooms])
    assert 28 < traces(page, "day")["Today"]["y"][0] < 45  # in °F
    assert traces(page, "curves")["C1"]["x"][-1] == pytest.approx(3000 / 3.51685, abs=0.1)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) <= 2
    page.set_viewport_size({"width": 375, "height": 740})
    expect(page.locator("#money")).to_be_in_viewport(ratio=1)
    page.wait_for_function("() => document.documentElement.scrollWidth <= 375")


@pytest.mark.parametrize(
    ("figures", "advice"),
    [
        ({"saving_pct": 0.4}, "Nothing to gain here"),
        ({"saving_pct": 5.0, "bills": (100.0, 101.0)}, "coldshift would raise the bill"),
        ({"saving_pct": 0.4, "rival": Rival("optimal", 4.0, "energy")}, "optimal takes 4.0% off"),
        (
            {"saving_pct": 9.4, "measures": Measures({"head": 9.4}, {}, (9.0, 900.0))},
            "Lower the head",
        ),
        ({"saving_pct": 7.4, "order_pct": 7.0}, "That needs no coldshift"),
    ],
)
def test_coldshift_is_not_recommended_where_it_adds_nothing(with_rooms, figures, advice):
    plant, comparison = with_rooms
    said = words(plant, None, expecting(comparison, **figures))
    assert advice in said
    assert "Worth a" not in said
    assert not ("Nothing to gain" in said and figures.keys() & {"rival", "measures"})


def words(plant, steps, comparison=None):
    page = render_report(
        plant, comparison or compare(plant, steps), "load.csv", ["2 rows were dropped."]
    )
    return " ".join(
        re.sub(r"<[^>]+>", "", page[page.index("<main>") : page.index("</main>")]).split()
    )


@pytest.mark.parametrize(
    ("scale", "warning"),
    [(0, "Nothing to gain here"), (0.01, "below the least"), (3, "was not met when it was needed")],
)
def test_a_doubtful_load_is_warned_of_beside_the_saving(scale, warning):
    day = swinging_load(days=1)
    said = words(make_plant(), Steps(day.times_s, scale * day.load_kw, day.step_s))
    assert said.index(warning) < said.index("What this assumes")


def test_with_next_to_no_store_the_report_speaks_for_no_precooling():
    said = words(make_plant(store={"capacity": "1 kWh"}), swinging_load(days=1))
    assert "policy shift" not in said
    assert "Precooling gains next to nothing" in said


def test_with_a_tariff_the_bill_decides_the_recommendation():
    dear = {"price": "2 $/kWh", "hours": "11:00-14:00"}
    leaky = {"capacity": "12000 kWh", "loss": "4 %/h"}  # so that filling it costs energy
    plant = make_plant(tariff={"energy": [dear, {"price": "0.05 $/kWh"}]}, store=leaky)
    said = words(plant, swinging_load(2, 1800.0, MAY_30_S))
    assert "coldshift with the policy plan" in said


def test_gaps_dropped_rows_and_the_plants_own_degrees_are_stated():
    points = {"temperature": {"unit": "degF"}}
    days = swinging_load(days=1)
    times_s = days.times_s + np.where(np.arange(144) < 72, 0, 50 * 3600)
    said = words(make_plant(points=points), Steps(times_s, days.load_kw, days.step_s))
    assert "Gaps of 50 hours in all are left out" in said
    assert "2 rows were dropped." in said
    assert "between 30.2 and 35.6 °F" in said
