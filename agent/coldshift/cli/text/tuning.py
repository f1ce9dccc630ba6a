"""What `tune` found, in words and tables."""

import textwrap

from coldshift.cli.text.output import print_table, say
from coldshift.cli.tune_log import StoreFromLog
from coldshift.study.tune.variants import SUPPOSED_LOSS, order_of
from coldshift.study.tune.worth import Trial, Tuning
from coldshift_config.display import Display
from coldshift_config.durations import WEEK_H, YEAR_H

WORTH_A_NOTE = 0.005  # of the load, unmet
COLUMNS = ("mean kW", "saving", "starts a day", "unmet")


def print_store(found: StoreFromLog, display: Display) -> None:
    energy, degree = display.stored.unit, display.temperature.unit
    per = "kelvin" if round(degree.scale, 6) == 1 else degree.symbol
    shown = {
        "kwh_per_k": (f"{energy.symbol} for each {per}", degree.scale / energy.scale, ",.0f"),
        "capacity_kwh": (f"capacity, {energy.symbol}", 1 / energy.scale, ",.0f"),
        "loss_per_h": ("loss, %/h", 100, ".2f"),
    }
    rows = []
    for key, figure in found.figures().items():
        name, factor, form = shown[key]
        rows.append([name, *([f"{x:{form}}" for x in figure.times(factor)] if figure else "---")])
    print_table("The store, from the log", ["", "estimate", "at least", "at most"], rows)
    for line in found.notes:
        _paragraph(line)
    if found.store:
        say("The replays below use this store.")
    say()


def print_tuning(tuning: Tuning, display: Display) -> None:
    words = cautions(tuning)
    _paragraph(
        f"{tuning.sample.describe(display.cooling)} The machines are ideal, and fans are not "
        f"counted. Every saving is against the settings as stated: {tuning.stated.plant.policy}, "
        f"at {tuning.stated.outcome.mean_kw:,.1f} kW."
    )
    orders = [
        [trial.plant.policy, _order(trial), *_figures(trial, tuning)]
        for trial in tuning.of("order")
    ]
    print_table("\nThe policy and the order", ["policy", "order", *COLUMNS], orders)
    for topic, title, header in (
        ("store", "The store's size, under shift", "capacity"),
        ("timers", f"The timers, under {tuning.chosen.plant.policy}", "timers"),
        ("pace", "How often shift aims to start each machine", "starts_per_day"),
    ):
        if trials := tuning.of(topic):
            rows = [[_label(trial, display), *_figures(trial, tuning)] for trial in trials]
            print_table(f"\n{title}", [header, *COLUMNS], rows)
            if topic in words:
                _paragraph(words.pop(topic))
    say()
    _paragraph(_verdict(tuning))
    for line in words.values():
        _paragraph(line)


def cautions(tuning: Tuning) -> dict[str, str]:
    """What the figures do not say, by topic."""
    stated, recommended = tuning.stated.plant, tuning.recommended.plant
    words = {
        "store": (
            "A larger store means more product, or a wider band. warm and cold are the limits of "
            "whoever answers for the product, and a lower cold would add to cold_penalty."
            if stated.store
            else f"The plant file has no [store], so these are supposed, with a loss of "
            f"{SUPPOSED_LOSS}. Measure yours with --temperature and --cooling."
        ),
        "timers": "The timers protect the motors, and are their maker's limits. They are priced "
        "here, and never recommended shorter.",
    }
    if stated.rooms:
        words["store"] = (
            "This is what the rooms hold together, from usual down to cold. More means more "
            "product, or a lower cold, which is the limit of whoever answers for the product."
            if stated.store
            else f"No room stores cooling, so these are supposed, with a loss of {SUPPOSED_LOSS}."
        )
    if tuning.of("pace"):
        words["pace"] = "Each start wears a motor and its starter, so this is never raised."
    if not tuning.every_order_tried:
        words["order"] = "There are too many orders to try all: a search found the best and worst."
    if recommended.policy == "shift" and stated.policy != "shift":
        words["policy"] = (
            "shift moves the product's temperature between warm and cold. To run live, it needs "
            "[suction], the points temperature, suction_pressure and precool, and evaporators "
            "that hold suction pressure while precool is on."
            if not stated.rooms
            else "shift lowers each room's setpoint from usual towards cold. To run live, it needs "
            "[suction], the point suction_pressure, and each room's temperature and setpoint."
        )
    if stated.tariff:
        stand_in = "shift stood in for plan, which stays the policy. " if tuning.keeps_plan else ""
        words["tariff"] = f"{stand_in}These figures count energy alone: compare gives the bills."
    if tuning.sample.whole.hours < WEEK_H:
        words["short"] = "The history is shorter than a week, so these figures may not be typical."
    if (unmet := tuning.recommended.outcome.unmet_share) > WORTH_A_NOTE:
        words["unmet"] = (
            f"Even so, {unmet:.1%} of the load is not met when it is needed. "
            "If the plant did carry it, check the load's unit and the curves."
        )
    return words


def _verdict(tuning: Tuning) -> str:
    before, after = tuning.stated.outcome, tuning.recommended.outcome
    if tuning.recommended.plant == tuning.stated.plant:
        return "Keep the policy and the order: no other that was tried is clearly better."
    saved_kw = before.fair_kw - after.fair_kw
    return (
        f"The recommended settings {'save' if saved_kw >= 0 else 'cost'} {abs(saved_kw):,.1f} kW "
        f"({abs(after.saving_on(before)):.1%}), or {abs(saved_kw) * YEAR_H / 1000:,.0f} MWh in a "
        f"year of such load. They make {after.starts_per_day:.1f} starts a day in all, against "
        f"{before.starts_per_day:.1f}, within the same timers."
    )


def _label(trial: Trial, display: Display) -> str:
    store = trial.plant.store
    return display.stored(store.capacity_kwh) if store and trial.topic == "store" else trial.label


def _order(trial: Trial) -> str:
    if trial.plant.policy == "optimal":
        return trial.label
    idle = {each.name for each in trial.plant.compressors if each.out_of_service}
    return f"{', '.join(x for x in order_of(trial.plant) if x not in idle)} ({trial.label})"


def _figures(trial: Trial, tuning: Tuning) -> list[str]:
    outcome = trial.outcome
    return [
        f"{outcome.mean_kw:,.1f}",
        f"{outcome.saving_on(tuning.stated.outcome):z.1%}",
        f"{outcome.starts_per_day:.1f}",
        f"{outcome.unmet_share:.2%}",
    ]


def _paragraph(text: str) -> None:
    say(textwrap.fill(text, 100))
