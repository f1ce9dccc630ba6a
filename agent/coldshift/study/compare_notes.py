"""What a reader must know to take a comparison's figures rightly."""

from collections.abc import Iterator

from coldshift.control.model.optimum.optimum import EXACT_MACHINES
from coldshift.control.model.plant import Model
from coldshift.study.comparison import ComparedMethods
from coldshift_config.durations import HOUR_S, WEEK_H

WORTH_A_NOTE = 0.002  # of the load's cooling


def notes_on(comparison: ComparedMethods, model: Model, *, order_stated: bool) -> Iterator[str]:
    for why in dict.fromkeys(comparison.left_out.values()):
        names = [name for name, its in comparison.left_out.items() if its == why]
        yield f"{' and '.join(names)} {'are' if names[1:] else 'is'} left out: {why}"
    yield from _on_today(comparison)
    yield from _on_the_order(comparison, stated=order_stated)
    yield from _on_the_plant(comparison, model)
    if comparison.steps.load_kw.any():
        yield from _on_the_load(comparison, model)
        yield from _on_the_store(comparison)
    else:
        yield "The load is zero throughout, so there is nothing to save. Is it the right column?"


def assumed_curves(model: Model) -> str | None:
    names = [each.name for each in model.machines if each.in_service and each.curve_assumed]
    if not names:
        return None
    return (
        f"Assumed curves, typical of their type: {', '.join(names)}. Savings rest on their power "
        "at part load, so get it from the maker, or from a history with coldshift fit."
    )


def _on_today(comparison: ComparedMethods) -> Iterator[str]:
    if today := comparison.today:
        yield from today.doubts()
        if not today.curves_kw:
            yield (
                f"The plant drew {today.mean_kw:,.1f} kW, and fixed comes to "
                f"{comparison.baseline.mean_kw:,.1f} kW. Only each machine's columns can show "
                "whether the order or the curves make the difference, so savings are against fixed."
            )


def _on_the_order(comparison: ComparedMethods, *, stated: bool) -> Iterator[str]:
    shift = comparison.methods.get("shift")
    if shift and shift.order and shift.order != comparison.baseline.order:
        yield (
            f"shift is replayed with the most efficient machine first: {', '.join(shift.order)}."
            + " Write that as the order before a live run." * stated
        )


def _on_the_plant(comparison: ComparedMethods, model: Model) -> Iterator[str]:
    if assumed := assumed_curves(model):
        yield assumed
    if idle := [machine.name for machine in model.machines if not machine.in_service]:
        yield f"Out of service, and used by no method: {', '.join(idle)}."
    if not comparison.every_order_tried:
        yield (
            f"Not every order of the {len(model.order)} machines could be tried. best_order and "
            "worst_order are the best and worst that a search found."
        )
    if len(model.order) > EXACT_MACHINES:
        yield f"With over {EXACT_MACHINES} machines, optimal_static may be just above the least."
    machines = [model.machines[index] for index in model.order]
    if bent := [each.name for each in machines if each.curve.best_kw < each.curve.most_kw]:
        yield (
            f"Most efficient below full load: {', '.join(bent)}. paper_optimum and bound count on "
            "that efficiency at full load too, so they may be far out of reach."
        )


def _on_the_load(comparison: ComparedMethods, model: Model) -> Iterator[str]:
    steps = comparison.steps
    if beyond_h := (steps.load_kw > model.most_kw).sum() * steps.step_s / HOUR_S:
        yield (
            f"The load is beyond the plant's {model.display.cooling(model.most_kw)} for "
            f"{beyond_h:,.1f} h. If the plant did carry it, check the load's unit and the curves."
        )
    smallest_kw = min(curve.least_kw for curve in model.curves_in_service)
    if steps.load_kw.mean() < smallest_kw:
        yield (
            f"The mean load is below the least that any machine makes, "
            f"{model.display.cooling(smallest_kw)}, so the savings come from not running idle. "
            "Check the load's unit."
        )
    if steps.hours < WEEK_H:
        yield "The history is shorter than a week, so the savings may not be typical."


def _on_the_store(comparison: ComparedMethods) -> Iterator[str]:
    load_kwh = float(comparison.steps.load_kw.mean()) * comparison.steps.hours

    def shares(kwh_by_name: dict[str, float]) -> str:
        return ", ".join(
            f"{name} {kwh / load_kwh:.1%}"
            for name, kwh in kwh_by_name.items()
            if kwh > WORTH_A_NOTE * load_kwh
        )

    methods = comparison.methods.values()
    if unmet := shares({method.name: method.unmet_kwh for method in methods}):
        yield (
            f"Load not met when it was needed: {unmet}. The mean power leaves out what was never "
            "made up. The saving charges for it, at the costliest machine's rate at full load."
            + (" The bills do not." if comparison.bills else "")
        )
    if left := shares({method.name: method.left_kwh for method in methods}):
        yield (
            f"Cooling left in store at the end, as a share of the load: {left}. "
            "The mean power pays for it, and the saving gives no credit for it."
        )
