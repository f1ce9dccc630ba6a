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
from coldshift.study.report import charts, money, tables
from coldshift.study.report.best_policy import best_of
from coldshift.study.report.store_sizes import saving_by_size
from coldshift.study.report.timeline import timeline
from coldshift_config.durations import HOUR_S, YEAR_H
from coldshift_config.schema.plant import Plant, Store
from coldshift_config.units import Kind, parse_unit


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
    method = best_of(comparison, lambda each: each.fair_kw)
    billing = money.billing(comparison)
    shown = {each.name: each for each in (fixed, method, billing.cheapest if billing else method)}
    sizes = saving_by_size(plant, comparison, workers)
    figures = {
        "slides-before": charts.slides(model, fixed),
        "slides-after": charts.slides(model, method),
        "curves": charts.curves(model),
        "orders": charts.orders(model, comparison),
        "staging": charts.staging(model),
        "load": charts.load(steps, zone),
        "sizes": charts.sizes(sizes, comparison),
    }
    if billing and len(billing.bills.least.months) > 1:
        figures["months"] = money.months_chart(billing)
    scripts = [get_plotlyjs().replace("</script", r"<\/script"), _asset("report.js")]
    saved_kw = fixed.fair_kw - method.fair_kw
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
            band=plant.store and _band(plant, plant.store),
            gaps_h=(steps.times_s[-1] + steps.step_s - steps.times_s[0]) / HOUR_S - steps.hours,
            saved_kw=saved_kw,
            yearly_mwh=saved_kw * YEAR_H / 1000,
            least_kw=min(curve.least_kw for curve in model.curves_in_service),
            sizes=sizes,
            methods=tables.methods(comparison),
            duties=tables.duties(model, fixed, method),
            meanings=tables.MEANINGS,
            data={"figures": figures, "timeline": timeline(model, steps, [*shown.values()], zone)},
            style=_asset("report.css"),
            scripts=scripts,
            script_hashes=" ".join(map(_hash, scripts)),
            version=version("coldshift"),
        )
    )


def _band(plant: Plant, store: Store) -> str:
    """In the unit of the plant's own thermometer."""
    unit = parse_unit(plant.display_units["temperature"], Kind.TEMPERATURE)
    cold, warm = (tables.number(unit.from_inside(x), 1) for x in (store.cold_c, store.warm_c))
    return f"{cold} and {warm}\N{NO-BREAK SPACE}{unit.symbol.replace('deg', '°')}"


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for each in (tables.number, tables.amount, tables.money, tables.percent, tables.day):
        environment.filters[each.__name__] = each
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _asset(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    return f"'sha256-{b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
