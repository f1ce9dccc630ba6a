from coldshift_config.examples import example_text
from coldshift_config.loader import parse_plant
from tests.web.sites import agent_with_page, wait_for


def test_the_page_names_the_machines_whose_curves_are_assumed(tmp_path):
    with agent_with_page(tmp_path, parse_plant(example_text("freezer")), 700) as client:
        wait_for(lambda: "data-machine" in client.ask("/").text)
        assert "Assumed curves, typical of their type: " in client.ask("/").text
