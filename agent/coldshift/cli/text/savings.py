"""The measured saving, in words."""

from collections.abc import Mapping
from typing import Any

from coldshift.control.model.reasons import spoken
from coldshift.study.savings.measure import FEWEST_BLOCKS
from coldshift_config.schema.money import money_text

Result = Mapping[str, Any]
_FANS = {
    "unknown": "Fans count only if the power's column includes them. If not, this may flatter.",
    "worked out": "Fans are included. They are worked out from the plant file, and not metered.",
    "left out": "Fans are not in the measured power: the plant file states none. This may flatter.",
}


def savings_text(result: Result) -> str:
    lines = _measured(result) if result["method"] == "trial" else _estimated(result["estimate"])
    if result.get("run") == "dry":
        lines.append("This is a dry run: the plant was simulated.")
    if result.get("run") == "shadow":
        lines.append("This is a shadow run: nothing was commanded, so nothing was really saved.")
    if month := result.get("statement"):
        lines += ["", *_statement(month)]
    return "\n".join(lines)


def parts_text(parts: Result) -> str:
    return ", ".join(
        f"{name} {'not yet known' if part['share'] is None else format(part['share'], 'z.1%')}"
        for name, part in parts.items()
    )


def _estimated(estimate: Result | None) -> list[str]:
    first = "No trial has run, so the measured saving is not yet known."
    lines = [first, "To measure it, add [trial] to the plant file."]
    if estimate and estimate["saving_pct"] is not None:
        lines.append(
            f"The running estimate is {estimate['saving_pct']:z.1f}%, or "
            f"{estimate['saved_kwh']:z,.0f} kWh in {estimate['hours']:,.1f} h in all. "
            "It comes from a model of a sequencer, and is no measurement."
        )
        if len(estimate["parts"]) > 1:
            lines.append(f"Its parts: {parts_text(estimate['parts'])}.")
    return lines


def _measured(result: Result) -> list[str]:
    blocks, days = result["blocks"], result["more_days"]
    lines = [
        *_verdict(result, f"{days:,} more day{'s' * (days != 1)}"),
        (
            f"Blocks of {spoken(result['block_s'])}: {blocks['agent']} under coldshift and "
            f"{blocks['sequencer']} under the sequencer, in {result['days']:,.1f} days."
        ),
    ]
    if result["saving_pct"] is not None:
        weather = "weather, " if result["weather"] else ""
        lines.append(f"Corrected for {weather}weekdays, slow drift and cold that crosses a switch.")
    if by_weather := result["by_weather"]:
        lines.append(
            f"The saving depends on the weather: {by_weather['cooler_kw']:z,.1f} kW in the trial's "
            f"cooler hours, and {by_weather['warmer_kw']:z,.1f} kW in its warmer ones."
        )
    if by_weather or result.get("head_floats"):
        lines.append(
            "Both sides are compared in the same weather. A floating head gains most when it is "
            "cool, so do not take this figure for another season's."
            if result["weather"]
            else "A floating head gains most when it is cool, so weather may pass for a saving."
        )
    if not result["weather"]:
        lines.append("No weather is known. With a wet bulb, the range would be narrower.")
    if (out_h := result.get("dropped_out_hours", 0)) >= 0.1:
        lines.append(f"For {out_h:,.1f} h of its turns coldshift was out. They count against it.")
    if (share := result.get("metered_share")) is not None and share < 0.99:
        lines.append(f"For {1 - share:.0%} of the time, some compressor's power was not metered.")
    return [*lines, _FANS[result["fans"]]]


def _verdict(result: Result, more: str) -> list[str]:
    if (pct := result["saving_pct"]) is None:
        return [
            (
                f"The saving is not yet known. It takes {FEWEST_BLOCKS} blocks of each kind: "
                f"at least {more}."
            )
        ]
    span = f"{result['low_pct']:z.1f}% to {result['high_pct']:z.1f}%, at 90% confidence"
    if not result["known"]:
        return [f"The saving is not yet known: {span}.", f"It needs about {more}."]
    if result["low_pct"] <= 0 <= result["high_pct"]:
        return [f"No saving was found: {span}."]
    return [
        f"Measured saving: {pct:z.1f}% ({span}).",
        (
            f"That is {abs(result['saved_kw']):,.1f} kW {'less' if pct > 0 else 'MORE'} than the "
            f"sequencer's {result['baseline_kw']:,.1f} kW."
        ),
    ]


def _statement(month: Result) -> list[str]:
    peaks = [
        f"{kw:,.0f} kW under {who}"
        for who, key in (("coldshift", "agent_peak_kw"), ("the sequencer", "sequencer_peak_kw"))
        if (kw := month[key]) is not None
    ]
    money = "give --plant, and its [tariff] prices the month"
    if month["tariff"]:
        cost = money_text(f"{month['energy_cost']:,.0f}", month["currency"])
        money = (
            f"energy cost {cost}; saved {_range(month['saved_money'], month['currency'])}. "
            f"Prices: {month['tariff']}"
        )
    return [
        (
            f"Statement for {month['month']}: {month['hours']:,.0f} h recorded, "
            f"{month['agent_hours']:,.0f} h of them coldshift's"
        ),
        f"Used    {month['used_kwh']:,.0f} kWh",
        f"Saved   {_range(month['saved_kwh'], 'kWh')}",
        f"Peak    {', '.join(peaks)}. No saving in demand charges is claimed.",
        f"Money   {money}",
    ]


def _range(saved: Result | None, unit: str) -> str:
    if saved is None:
        return "not yet known"
    best = money_text(f"{saved['best']:z,.0f}", unit)
    return f"{best} ({saved['low']:z,.0f} to {saved['high']:z,.0f})"
