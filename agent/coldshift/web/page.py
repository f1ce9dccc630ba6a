"""The page's HTML. Jinja escapes every value, so a name can only be text.

To add a section, write templates/NAME.html, and add NAME to SECTIONS. The script needs no change.
"""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from coldshift.control.model.reasons import spoken
from coldshift.service.status.pressures import suction_why
from coldshift.web.news_board import Look
from coldshift.web.plan_chart import plan_chart
from coldshift.web.room_order import trouble, troubled_first
from coldshift.web.what_comes_next import coming
from coldshift.web.words import Words

# In the page's order. Each is the content of the element of that id.
SECTIONS = (
    "masthead",
    "control",
    "alarms",
    "figures",
    "machines",
    "next",
    "saving",
    "rooms",
    "plan",
)
SECTIONS_BELOW_CHARTS = ("decisions", "links")

_TEMPLATES = Environment(
    loader=PackageLoader("coldshift.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters["spoken"] = spoken
_TEMPLATES.filters["suction_why"] = suction_why
_TEMPLATES.filters["trouble"] = trouble
_TEMPLATES.filters["sentence"] = lambda text: text[:1].upper() + text[1:]


def whole(look: Look) -> str:
    template = _TEMPLATES.get_template("page.html")
    return template.render(parts(look), above=SECTIONS, below=SECTIONS_BELOW_CHARTS)


def parts(look: Look) -> dict[str, Any]:
    """What the script puts into the page, again and again."""
    notice = "" if look.cycling else stale_reason(look)
    if not (status := look.news.status):
        return {"title": "coldshift", "notice": notice, "as_of": "", "sections": {}}
    words = Words(status)
    values = {"status": status, "news": look.news, "words": words, "coming": coming(status)}
    values["chart"] = plan_chart(status, words)
    values["rooms"] = troubled_first(status["rooms"])
    alarms = f"({len(status['alarms'])}) " if status["alarms"] else ""
    return {
        "title": f"{alarms}{status['plant']} · coldshift",
        "notice": notice,
        "as_of": words.stamp(),
        "sections": {
            name: _TEMPLATES.get_template(f"{name}.html").render(values).strip()
            for name in (*SECTIONS, *SECTIONS_BELOW_CHARTS)
        },
    }


def stale_reason(look: Look) -> str:
    if look.news.status is None or look.age_s is None:
        return "coldshift has not yet completed a cycle."
    if look.news.status["mode"] == "stopped":
        return "coldshift has stopped."
    return f"coldshift has completed no cycle for {spoken(look.age_s)}."
