"""What the agent did with a simulated plant, beside what the plant's own sequencer would have."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from coldshift.cli.text.output import print_table, say
from coldshift.control.model.reasons import PassingNote, spoken
from coldshift.service.report import Event
from coldshift_config.display import Display
from coldshift_config.durations import DAY_S
from coldshift_config.schema.plant import Plant
from coldshift_simulators.loads import Load
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.saving import Saving, saving_against


class SideBySide:
    """Two plants on one load. The agent is to run `sim`, and to call `watch` after each cycle."""

    def __init__(self, plant: Plant, load_kw: Load | None = None) -> None:
        self.sim, self._local = SimulatedPlant(plant, load_kw), SimulatedPlant(plant, load_kw)
        self._plant = plant
        self._ranges_c = {name: (room.air_c, room.air_c) for name, room in self.sim.rooms.items()}
        self._alarms: Counter[tuple[str, str]] = Counter()
        self._alarm_texts: dict[tuple[str, str], str] = {}

    def watch(self, _: object = None, events: Sequence[Event] = ()) -> None:
        # In step, because catching up on weeks would hold up the exit.
        self._local.advance(max(self.sim.time_s - self._local.time_s, 0.0))
        for name, room in self.sim.rooms.items():
            coldest_c, warmest_c = self._ranges_c[name]
            self._ranges_c[name] = min(coldest_c, room.air_c), max(warmest_c, room.air_c)
        for event in events:
            if event.kind == "alarm" and event.alarm not in get_args(PassingNote):
                self._alarms[event.alarm, event.subject] += 1
                self._alarm_texts[event.alarm, event.subject] = event.text

    def saving(self) -> Saving:
        self.watch()
        return saving_against(self._local, self.sim)

    def print_result(self) -> None:
        self._print_power(saving := self.saving())
        say()
        starts = [
            [name, panel.starts, self._local.panels[name].starts]
            for name, panel in self.sim.panels.items()
        ]
        print_table("Starts", ["machine", "coldshift", "local sequencer"], starts)
        say()
        self._print_rooms()
        say()
        say(f"Trips: {saving.trips}. Alarms that need a person: {self._alarms.total()}.")
        for alarm, count in self._alarms.most_common():
            say(f"  {count} x {self._alarm_texts[alarm]}")

    def _print_power(self, saving: Saving) -> None:
        say()
        print_table(
            f"Mean power over {spoken(self.sim.time_s)} on the simulator",
            ["", "compressors", "with fans"],
            [
                ["local sequencer", *_kilowatts(saving.local_kw, saving.local_with_fans_kw)],
                ["coldshift", *_kilowatts(saving.mean_kw, saving.with_fans_kw)],
                ["saving", f"{saving.saving:z.1%}", f"{saving.saving_with_fans:z.1%}"],
            ],
        )
        say("The fans are the evaporators' and the condenser's. Stored cooling is accounted for.")
        if self.sim.time_s < DAY_S:
            say("Less than a day says little about the saving. Run for longer, or raise --speed.")

    def _print_rooms(self) -> None:
        degrees = Display.of(self._plant.display_units).temperature
        no_cold = {room.name for room in self._plant.rooms if not room.states("cold_c")}
        rows = [
            [
                name if self._plant.rooms else "all rooms",
                *(degrees(c) for c in self._ranges_c[name]),
                "-" if name in no_cold else degrees(room.sizes.cold_c),
                degrees(room.sizes.warm_c),
                spoken(room.out_of_band_s),
                spoken(self._local.rooms[name].out_of_band_s),
            ]
            for name, room in self.sim.rooms.items()
        ]
        limits = ["cold\nlimit", "warm\nlimit", "outside\nlimits", "under the\nsequencer"]
        print_table("Rooms", ["room", "coldest", "warmest", *limits], rows)


def _kilowatts(*powers_kw: float) -> list[str]:
    return [f"{kw:.1f} kW" for kw in powers_kw]
