"""Fills the template. Jinja escapes every name, and the page may load nothing from anywhere."""

import hashlib
from base64 import b64encode
from collections.abc import Sequence
from datetime import datetime
from importlib.metadata import version
from importlib.resources import files
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs  # type: ignore[import-untyped]

from coldshift.control.model.plant import Model
from coldshift.study.comparison import ComparedMethods
from coldshift.study.report import charts, money, rooms, tables, verdict
from coldshift.study.report.store_sizes import saving_by_size
from coldshift.study.report.timeline import timeline
from coldshift_config.display import Display, Measure
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.money import money_text
from coldshift_config.schema.plant import Plant, Store


def render_report(
    plant: Plant,
    comparison: ComparedMethods,
    source_name: str,
    notes: Sequence[str] = (),
    *,
    workers: int = 1,
) -> str:
    """`notes` tell how the history was read. `workers` processes share the store's replays."""
    model, steps, zone = Model(plant), comparison.steps, ZoneInfo(plant.site.timezone)
    fixed = comparison.baseline
    billing, expected = money.billing(comparison), comparison.expected
    method, units = verdict.replays_best(comparison, billing), Display.of(plant.display_units)
    shown = {each.name: each for each in (fixed, method)}
    sizes = saving_by_size(plant, comparison, workers)
    figures = {
        "slides-before": charts.slides(model, fixed),
        "slides-after": charts.slides(model, method),
        "curves": charts.curves(model, units.cooling),
        "orders": charts.orders(model, comparison, units.cooling),
        "staging": charts.staging(model, units.cooling),
        "load": charts.load(steps, zone, units.cooling),
        "sizes": charts.sizes(sizes, comparison, units.stored),
    }
    if billing and len(billing.bills.least.months) > 1:
        figures["months"] = money.months_chart(billing)
    if expected and plant.rooms:
        figures["day"] = rooms.typical_day(plant, expected, units.temperature)
    scripts = [get_plotlyjs().replace("</script", r"<\/script"), _asset("report.js")]
    through_time = timeline(model, steps, [*shown.values()], zone, units.cooling)
    return (
        _environment()
        .get_template("report.html")
        .render(
            plant=plant,
            source_name=source_name,
            notes=[*comparison.notes, *(f"{source_name}: {line}" for line in notes)],
            comparison=comparison,
            load=steps.summary(),
            first=datetime.fromtimestamp(steps.times_s[0], zone),
            last=datetime.fromtimestamp(steps.times_s[-1], zone),
            fixed=fixed,
            method=method,
            shown=list(shown),
            billing=billing,
            band=plant.store and _band(plant.store, units.temperature),
            gaps_h=(steps.times_s[-1] + steps.step_s - steps.times_s[0]) / HOUR_S - steps.hours,
            units=units,
            expected=expected,
            measured=comparison.ran is not None,
            verdict=verdict.of_closed_loop(expected)
            if expected
            else verdict.of_replay(comparison, billing),
            rooms=rooms.rows(plant, expected) if expected else [],
            assumed_curves=[
                each.name for each in model.machines if each.in_service and each.curve_assumed
            ],
            least_kw=min(curve.least_kw for curve in model.curves_in_service),
            sizes=sizes,
            methods=tables.methods(comparison, units.stored),
            duties=tables.duties(model, fixed, method),
            meanings=tables.MEANINGS,
            data={"figures": figures, "timeline": through_time},
            style=_asset("report.css"),
            scripts=scripts,
            script_hashes=" ".join(map(_hash, scripts)),
            version=version("coldshift"),
        )
    )


def _band(store: Store, temperature: Measure) -> str:
    return tables.minus(
        f"{temperature.number(store.cold_c)} and {tables.degrees(temperature(store.warm_c))}"
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for each in (
        tables.number,
        tables.about,
        tables.percent,
        tables.change,
        tables.minus,
        tables.degrees,
        tables.day,
    ):
        environment.filters[each.__name__] = each
    environment.filters["money_text"] = money_text
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _asset(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    return f"'sha256-{b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
