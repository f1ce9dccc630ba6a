"""The agent against the local sequencer, on the simulator, over a history's first week."""

import asyncio
from concurrent.futures import ProcessPoolExecutor

from benchmarks.histories import history_parser, minutes_of
from support.made_up.plants import make_plant
from support.rigs.closed_loop import run_closed_loop

HIGH, LOW = {"load_bias": "20 %"}, {"load_bias": "-20 %"}
NO_METER = {"points": {"load": None}, "control": {"load_from": "power"}}
CASES = {
    "shift, meter 20% high": {"simulator": HIGH},
    "shift, meter 20% low": {"simulator": LOW},
    "fixed, meter 20% high": {"simulator": HIGH, "control": {"policy": "fixed"}},
    "fixed, meter 20% low": {"simulator": LOW, "control": {"policy": "fixed"}},
    "shift, air sensor, meter 20% high": {"simulator": {**HIGH, "air": True}},
    "shift, air sensor, meter 20% low": {"simulator": {**LOW, "air": True}},
    "shift, no meter": {**NO_METER},
    "shift, no meter, air sensor": {**NO_METER, "simulator": {"air": True}},
    "shift, meter 20% high, cold_penalty 500%": {
        "simulator": HIGH,
        "store": {"cold_penalty": "500 %"},
    },
}


def run_case(name, load_kw):
    def load(time_s):
        return load_kw[int(time_s // 60) % len(load_kw)]

    saving, _ = asyncio.run(run_closed_loop(make_plant(**CASES[name]), 168, load))
    return (
        f"{name:44} {saving.mean_kw:6.1f} kW against {saving.local_kw:.1f}: "
        f"saves {saving.saving:6.2%}, {saving.saving_with_fans:6.2%} with fans; "
        f"{saving.coldest_c:5.2f} to {saving.warmest_c:.2f} degC; {saving.trips} trips"
    )


def main():
    load_kw = minutes_of(history_parser(__doc__).parse_args()).load_kw[: 7 * 1440].tolist()
    with ProcessPoolExecutor() as pool:
        for line in pool.map(run_case, CASES, [load_kw] * len(CASES)):
            print(line)


if __name__ == "__main__":
    main()
