import pytest
from playwright.sync_api import expect

from coldshift.web import news_board
from coldshift.web.access import TOKEN_VARIABLE
from support.made_up.plants import TABLE_I, make_plant
from support.peers.browser import chromium
from tests.web.sites import HOSTILE, agent_with_page

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_a_trip_its_stand_in_and_both_stale_notices_appear(tmp_path, browser, monkeypatch):
    monkeypatch.setattr(news_board, "STALE_MARGIN_S", 1.0)
    curves = {HOSTILE if name == "C4" else name: curve for name, curve in TABLE_I.items()}
    plant = make_plant(curves, control={"policy": "fixed"}, machine={"min_off": "2 min"})
    page = browser.new_page(timezone_id="Asia/Tokyo", viewport={"width": 360, "height": 700})
    page.clock.set_system_time("1999-01-01")
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda said: "Security Policy" in said.text and errors.append(said.text))
    stale = page.locator("#stale")

    with agent_with_page(tmp_path, plant, 4000, speed=100) as agent:
        page.goto(agent.url)
        expect(page.locator("#control")).to_contain_text("coldshift is in control")
        expect(page.locator("#masthead")).to_contain_text("Fri 15 Jan 02:")
        expect(page.locator("[data-machine=C2]")).to_contain_text("Running")
        expect(page.locator("#alarms")).to_contain_text("No alarms")
        expect(page.get_by_role("button", name="Hour")).to_have_attribute("aria-pressed", "true")
        expect(stale).to_be_hidden()

        agent.sim.trip("C2")
        expect(page.locator("#alarms")).to_contain_text("C2 has tripped")
        expect(page.locator("[data-machine=C2]")).to_contain_text("Tripped")
        expect(page.locator("[data-machine=C3]")).to_contain_text("Stands in for C2")
        expect(page.locator("#decisions")).to_contain_text("C3 starts")

        agent.clock.stalled = True
        page.get_by_role("button", name="Day").click()
        expect(page.locator(".lanes .name").last).to_contain_text(HOSTILE)
        expect(page.locator("tbody th").last).to_have_text(HOSTILE)
        assert page.evaluate("[window.hit, document.images.length]") == [None, 0]
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        expect(stale).to_contain_text("has completed no cycle")
        expect(stale).to_be_visible()
        agent.clock.stalled = False
        expect(stale).to_be_hidden()

    page.clock.fast_forward(5000)
    expect(stale).to_contain_text("does not answer")
    expect(stale).to_be_visible()
    assert page.title().startswith("STALE")
    assert requests
    assert all(url.startswith(agent.url) for url in requests)
    assert not errors
    page.close()


def test_a_browser_with_the_token_sees_the_shadow_beside_the_plant(tmp_path, browser, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, token := "0123456789abcdef")
    page = browser.new_page(http_credentials={"username": "anyone", "password": token})
    with agent_with_page(tmp_path, make_plant(), 4000, "shadow") as agent:
        page.goto(agent.url)
        expect(page.locator("#control")).to_contain_text("The plant's own controls")
        expect(page.locator("#machines")).to_contain_text("Difference now")
        expect(page.locator("[data-machine=C1]")).to_contain_text("Would run at 100")
        expect(page.locator("#saving")).to_contain_text("the plant as it ran")
        expect(page.locator("#charts")).to_contain_text("coldshift would draw")

        # Two runs of readings with a gap between them are two strokes.
        strokes = page.evaluate("""async () => {
            const { drawCharts } = await import("./static/charts.js");
            const lines = [{ label: "", values: [1, 2, null, 3] }];
            const charts = [{ title: "", unit: "", decimals: 0, lines, limits: [] }];
            const holder = document.body.appendChild(document.createElement("div"));
            drawCharts(holder, { times: [], ticks: [], rooms: [], lanes: [], charts });
            return holder.querySelector("figure > svg > .line").getAttribute("d");
        }""")
        assert strokes.count("M") == 2
    page.close()
