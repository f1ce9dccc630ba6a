"""The planner's memory as it is saved. A key, once released, keeps its meaning."""

from collections.abc import Mapping
from typing import Any

from coldshift.control.observe.load_history import LoadHistory
from coldshift.planning.memory import PlannerMemory
from coldshift.service.saved_state.timers import Saved


def memory_to_saved(memory: PlannerMemory, *, metered: bool) -> Saved:
    return {
        "metered": metered,
        "load": _history_to_saved(memory.load),
        "others": _history_to_saved(memory.others if metered else LoadHistory()),
        "peaks": [
            {"year": month // 12, "month": month % 12 + 1, "charge": name, "kw": kw}
            for (month, name), kw in memory.peaks_kw.items()
        ],
        "until_utc_s": memory.until_s,
        "quarter_kwh": memory.quarter_kwh,
    }


def memory_from_saved(saved: Mapping[str, Any], *, metered: bool) -> PlannerMemory:
    """Raises KeyError, TypeError or ValueError if it is not a saved memory."""
    load = _history(saved["load"])
    if saved["metered"] != metered:  # the site's peaks and the compressors' cannot be compared
        return PlannerMemory(load)
    peaks_kw = {
        (int(peak["year"]) * 12 + int(peak["month"]) - 1, str(peak["charge"])): float(peak["kw"])
        for peak in saved["peaks"]
    }
    until_s, quarter_kwh = float(saved["until_utc_s"]), float(saved["quarter_kwh"])
    return PlannerMemory(load, _history(saved["others"]), peaks_kw, until_s, quarter_kwh)


def _history_to_saved(history: LoadHistory) -> Saved:
    return history._asdict() | {"hourly_kw": [round(kw, 1) for kw in history.hourly_kw]}


def _history(saved: Mapping[str, Any]) -> LoadHistory:
    hourly_kw = tuple(map(float, saved["hourly_kw"]))
    return LoadHistory(hourly_kw, int(saved["hour"]), float(saved["sum_kw"]), int(saved["samples"]))
