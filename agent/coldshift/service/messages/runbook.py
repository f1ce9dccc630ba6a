"""For each kind of alarm: what it means, what the agent does, and what a person should do.

Messages quote the remedy, and the table in docs/how-to/alarms.md is drawn from here.
"""

from typing import NamedTuple

from coldshift.control.model.reasons import AlarmKind


class RunbookEntry(NamedTuple):
    meaning: str
    response: str
    remedy: str


RUNBOOK: dict[AlarmKind, RunbookEntry] = {
    "too_warm": RunbookEntry(
        "A room has been above `warm` for `alarm_after`.",
        "Cools more. Hands back if a machine had cooling to spare, unless suction is near its "
        "target.",
        "Check the room with a thermometer, then its doors, fans, coils and defrost.",
    ),
    "too_cold": RunbookEntry(
        "A room has been below `cold` for `alarm_after`.",
        "Stores no more cooling while it lasts.",
        "Check the room with a thermometer, then its thermostat and liquid valve.",
    ),
    "high_suction": RunbookEntry(
        "Suction stays above `high`.",
        "Loads and starts what it may. Hands back if a machine had cooling to spare for "
        "`alarm_after`.",
        "Compare suction with a gauge. Make every machine available, or cut the load.",
    ),
    "no_response": RunbookEntry(
        "Three times running, the rooms did not follow their setpoints or `precool`.",
        "Holds suction pressure as a sequencer would, and tries again ever more rarely.",
        "Check that the PLC acts on the requests while the agent has control.",
    ),
    "handed_back": RunbookEntry(
        "Trouble made the agent give the plant to the PLC.",
        "Takes over once that has passed, and waits longer each time.",
        "See that the PLC's sequencer is cooling. Mend the cause, then switch `enable` off and on.",
    ),
    "take_over": RunbookEntry(
        "A take-over might move a machine, or another master beats.",
        "Leaves the plant to the PLC.",
        "Clear the command or mend the reading that is named, or stop the other master.",
    ),
    "handshake": RunbookEntry(
        "The PLC has dropped `in_control`.",
        "Hands back, and tries again.",
        "Check whether the PLC restarted, and that its watchdog allows six periods.",
    ),
    "common_cause": RunbookEntry(
        "Two machines tripped within ten minutes.",
        "Hands back.",
        "Check condenser, oil and power. Then reset the machines, or switch `enable` off and on.",
    ),
    "tripped": RunbookEntry(
        "A machine has tripped.",
        "Uses the next machine. Never resets a trip.",
        "Inspect the machine, and reset it at its panel.",
    ),
    "local": RunbookEntry(
        "A machine is not `available`.",
        "Leaves it alone, and counts its cooling.",
        "Put the panel in remote, or mark the machine `out_of_service`.",
    ),
    "no_start": RunbookEntry(
        "A machine did not start in time.",
        "Withdraws the start, and uses the next. Hands back if two machines disobey, or none is "
        "left.",
        "Check the starter and the panel's interlocks. Switch `enable` off and on for another try.",
    ),
    "no_stop": RunbookEntry(
        "A machine did not stop in time, or runs with its `run` off.",
        "Keeps the stop, and counts its cooling.",
        "Stop the machine at its panel. Check the starter and the `running` signal.",
    ),
    "stuck": RunbookEntry(
        "A slide does not follow its setpoint.",
        "Stops the machine once its cooling can be spared.",
        "Check the slide valve and its position sensor.",
    ),
    "dropped": RunbookEntry(
        "A motor stopped without a command.",
        "Rests it, and uses the next.",
        "Read the panel's log for the reason.",
    ),
    "link": RunbookEntry(
        "A device does not answer.",
        "Leaves its machines alone. Hands back if it loses a reading that it needs, or every "
        "machine.",
        "Check the device's power, cable and address.",
    ),
    "point": RunbookEntry(
        "A reading is missing or not believable.",
        "Does without it, or hands back if it cannot. With no wet bulb, it holds a fixed head.",
        "Check the sensor and its wiring. Run `coldshift check --connect`.",
    ),
    "frozen": RunbookEntry(
        "A reading stands still while the plant moves.",
        "As for `point`.",
        "Compare the sensor with a gauge or a thermometer.",
    ),
    "write": RunbookEntry(
        "A command was refused.",
        "Tries again, and hands back if that goes on.",
        "Check that the panel is in remote, and that the point may be written with that value.",
    ),
    "not_kept": RunbookEntry(
        "A panel or the PLC clamps or rounds a setpoint.",
        "Goes on, and writes it again only once a value changes.",
        "Check its own limits on that setpoint, and the point's `scale`.",
    ),
    "journal": RunbookEntry(
        "The state folder cannot be written, or was damaged.",
        "Goes on. What is not saved is lost at a restart.",
        "Free some disk space, or check the disk. Do so before any restart.",
    ),
    "tariff": RunbookEntry(
        "The price file cannot be read.",
        "Keeps the last good prices.",
        "Mend the price file.",
    ),
    "plan": RunbookEntry(
        "There is no plan to follow.",
        "Runs as `shift`.",
        "Check that the prices reach far enough ahead, and read the log.",
    ),
    "page": RunbookEntry(
        "The page's address is taken, or not yet up.",
        "Goes on, and tries it in every cycle.",
        "Free the port, or change `listen` and restart.",
    ),
    "notify": RunbookEntry(
        "An address is bad, or three sends in a row failed.",
        "Goes on, and tries again.",
        "Mend the line that is named. Run `coldshift check --notify`.",
    ),
    "warm": RunbookEntry(
        "A room is at `warm`, and cooling is held back.",
        "Cools once timers and suction allow.",
        "Nothing, unless `too_warm` follows.",
    ),
    "cold": RunbookEntry(
        "A room is at `cold`, and a surplus is forced.",
        "Cuts it once timers and suction allow.",
        "Nothing, unless `too_cold` follows.",
    ),
    "unmet": RunbookEntry(
        "A timer or an outage leaves the load unmet.",
        "Starts a machine once it may.",
        "If it is frequent, make more machines available.",
    ),
    "low_suction": RunbookEntry(
        "Suction is at `low`.",
        "Unloads, then stops a machine. Hands back if it stays below.",
        "If it is frequent, check the evaporators' valves.",
    ),
    "min_run": RunbookEntry(
        "A machine is stopped before its `min_run` is over.",
        "Puts the more urgent limit first.",
        "If it is frequent, look for the cause of low suction.",
    ),
}
