from coldshift.control.authority.fitness import (
    Cause,
    bad_readings,
    grave_trouble,
    needs_another_look,
    unmatchable,
)
from coldshift.control.observe.heartbeat import Beats
from coldshift.control.observe.machines.states import RESTING, STARTING, STOPPING
from coldshift.control.observe.machines.supervision import Trips
from coldshift.control.observe.outcomes import Outcomes, Spell
from support.rigs.direct import MODEL, NOW, machine, model_with, picture_of, running

AWAY = machine(usable=False)
SILENT = machine(usable=False, seen={"running": None})
WATCHDOG_S = 60


def cause(*machines, holding=True, **more):
    trouble = grave_trouble(MODEL, picture_of(*machines, **more), holding=holding)
    assert trouble is None or trouble.why
    return trouble and trouble.cause


def waits(*machines, resuming=False, model=MODEL, **more):
    return bool(needs_another_look(model, picture_of(*machines, **more), resuming=resuming))


def beats(earlier, latest):
    return {"beats": Beats(1, 0, (NOW - earlier, NOW - latest))}


def test_two_foreign_beats_close_together_are_a_rival_until_it_falls_silent():
    assert cause(found=beats(2 * WATCHDOG_S, WATCHDOG_S)) is Cause.RIVAL
    assert cause(found=beats(2 * WATCHDOG_S, WATCHDOG_S + 1)) is None
    assert cause(found=beats(WATCHDOG_S + 1, 0)) is None


def test_two_trips_end_control_one_cycle_later_so_that_their_run_is_cleared():
    new, old = ({"trips": Trips((time_s, 1), (0, 1))} for time_s in (NOW, NOW - 10))
    assert cause(found=new) is None
    assert cause(found=new, holding=False) is cause(found=old) is Cause.TRIPS
    assert cause(found={"trips": Trips(None, (0, 1))}) is Cause.TRIPS


def test_a_wrong_picture_ends_control():
    assert cause(found={"outcomes": Outcomes(neglected=Spell(600, True))}) is Cause.NOT_COOLING


def test_two_disobedient_machines_end_control_and_one_does_if_no_other_is_usable():
    assert cause(AWAY, faults=["no_start", "local"]) is None
    assert cause(AWAY, AWAY, faults=["no_start", "stuck"]) is Cause.DISOBEYED
    assert cause(AWAY, AWAY, AWAY, faults=["no_start"]) is Cause.DISOBEYED
    both = picture_of(faults=["no_start", None, "stuck"])
    assert "C1 and C3" in grave_trouble(MODEL, both, holding=True).why


def test_one_disobedient_machine_ends_control_if_low_suction_cannot_be_mended():
    def at(kpa, second, faults=("no_start",), holding=True):
        picture = picture_of(AWAY, second, faults=faults)
        picture = picture._replace(snapshot=picture.snapshot._replace(suction_kpa=kpa))
        trouble = grave_trouble(MODEL, picture, holding=holding)
        return trouble and trouble.cause

    low_kpa, lag_s = MODEL.suction.low_kpa, MODEL.machines[1].longest_lag_s
    late = machine(STOPPING, age=lag_s + 1)
    assert at(low_kpa, late) is at(low_kpa, machine(), ["no_stop"]) is Cause.DISOBEYED
    assert at(low_kpa + 1, late) is at(low_kpa, late, holding=False) is None
    assert at(low_kpa, machine(STOPPING, age=lag_s)) is at(low_kpa, running(50)) is None


def test_it_does_not_keep_a_plant_of_which_no_machine_is_available():
    local = {"faults": ["local"] * 3, "fault_age": MODEL.patience_s + 1}
    assert cause(AWAY, AWAY, AWAY, **local) is Cause.DISOBEYED
    assert cause(AWAY, AWAY, AWAY, **local | {"fault_age": MODEL.patience_s}) is None
    assert cause(AWAY, AWAY, AWAY, **local, holding=False) is None
    assert cause(AWAY, AWAY, **local) is cause(AWAY, AWAY, AWAY) is None


def test_low_suction_ends_control_if_a_silent_machine_may_be_its_cause():
    def at(kpa, *machines, silent_s=MODEL.silence_s + 1, holding=True):
        picture = picture_of(*machines)
        first, second, third = picture.fleet.health
        health = first, second._replace(unheard_since_s=NOW - silent_s), third
        picture = picture._replace(
            fleet=picture.fleet._replace(health=health),
            snapshot=picture.snapshot._replace(suction_kpa=kpa),
        )
        trouble = grave_trouble(MODEL, picture, holding=holding)
        assert trouble is None or (trouble.cause is Cause.READINGS and "C2" in trouble.why)
        return bool(trouble)

    low_kpa, last_ran = MODEL.suction.low_kpa, running(100, usable=False, seen={"running": None})
    assert at(low_kpa, running(0), last_ran)
    assert at(low_kpa, machine(), SILENT)  # nothing else runs, so it must
    assert not at(low_kpa, running(0), SILENT)
    assert not at(low_kpa + 1, running(0), last_ran)
    assert not at(low_kpa, running(0), last_ran, silent_s=MODEL.silence_s)
    assert at(low_kpa, running(0), last_ran, holding=False)  # and bars the way back


def test_readings_are_bad_if_lost_or_doubted_or_if_no_machine_is_heard():
    assert bad_readings(MODEL, picture_of(fault="lost")) == "lost"
    assert "load, suction" in bad_readings(
        MODEL, picture_of(found={"doubted": ("load", "suction")})
    )
    assert bad_readings(MODEL, picture_of(SILENT, SILENT, SILENT))
    assert bad_readings(MODEL, picture_of(SILENT, SILENT)) == ""


def test_no_match_is_made_to_an_old_poll_or_an_odd_reading():
    picture = picture_of()
    heard = [each._replace(odd=each.believed) for each in picture.fleet.heard]
    odd = picture._replace(fleet=picture.fleet._replace(heard=heard))
    for resuming in (True, False):
        assert not waits(resuming=resuming)
        assert waits(resuming=resuming, fresh=False)
        assert needs_another_look(MODEL, odd, resuming=resuming)


def test_a_take_over_waits_for_a_command_under_way_or_a_pause_and_a_resumption_does_not():
    assert waits(machine(STARTING))
    assert not waits(machine(STARTING, usable=False))
    assert waits(pause="wait")
    assert not waits(machine(STARTING), pause="wait", resuming=True)


def test_a_take_over_waits_while_nothing_runs_and_nothing_may_start():
    resting = machine(RESTING, left=100)
    assert waits(resting, resting, resting)
    assert waits(resting, AWAY, SILENT)
    assert not waits(resting, resting, machine())
    assert not waits(resting, resting, running(50))
    assert not waits(resting, resting, resting, resuming=True)
    assert not waits(resting, resting, resting, model=model_with(load_filter="0 s"))
    assert not waits(resting, resting, resting, model=model_with(period="4 s"))
    assert not waits(AWAY, AWAY, machine(RESTING, seen={"running": None}))  # it would never end


def test_one_lost_poll_is_not_yet_a_silent_panel():
    def waits_after(silent_s, heard=None):
        picture = picture_of(SILENT, found={"beats": heard or Beats()}, in_control=False)
        first, *others = picture.fleet.health
        health = first._replace(unheard_since_s=NOW - silent_s), *others
        picture = picture._replace(fleet=picture.fleet._replace(health=health))
        return bool(needs_another_look(MODEL, picture, resuming=False))

    assert waits_after(0)
    assert waits_after(MODEL.silence_s - 1)
    assert not waits_after(MODEL.silence_s)
    assert waits_after(900, Beats(1, NOW - 10))  # the agent's own absence does not count


def test_a_take_over_first_listens_for_another_master():
    assert waits(found=beats(900, WATCHDOG_S - 1), in_control=False)
    assert not waits(found=beats(900, WATCHDOG_S))
    just_begun = {"beats": Beats(1, NOW - 1)}
    assert waits(found=just_begun, in_control=True)
    assert not waits(found=just_begun, in_control=False)
    assert waits(found=just_begun, model=model_with(period="0.1 s"))


def bars(*, spared=False, resuming=False, **seen):
    model = model_with(spared=("C2",) * spared)
    why = unmatchable(model, picture_of(machine(), machine(seen=seen)), resuming=resuming)
    assert why == "" or why.startswith("C2")
    return bool(why)


def test_a_machine_out_of_service_bars_a_take_over_that_would_move_it():
    assert bars(spared=True, run=True, resuming=True)
    assert bars(spared=True, run=False, running=True)
    assert not bars(spared=True, run=False, running=True, available=False)
    assert not bars(spared=True, run=False)
    assert not bars(spared=True, run=None, running=True)
    assert bars(spared=True, run=None, setpoint_pct=0.0, running=True)


def test_a_running_machine_bars_a_take_over_if_its_load_cannot_be_matched():
    blind = {"running": True, "slide_pct": None}
    assert bars(**blind)
    for relief in ({"power_kw": 90}, {"slide_pct": 0}, {"available": False}, {"running": False}):
        assert not bars(**blind | relief)
    assert not bars(**blind, resuming=True)


def test_a_half_heard_machine_bars_a_take_over_if_it_may_run_and_a_silent_one_does_not():
    assert bars(running=None, run=True)
    assert bars(running=None, run=False, slide_pct=6)
    assert bars(running=None, run=False, power_kw=6)
    assert not bars(running=None, run=False, slide_pct=5)
    assert not bars(running=None, run=None, slide_pct=50)
    assert not bars(running=True, run=True)
