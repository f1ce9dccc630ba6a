from dataclasses import replace

from coldshift.control.model.signals import Feedback
from coldshift.control.observe.machines.feedback import Heard, confirm
from coldshift.control.observe.machines.states import OFF, RUNNING, STARTING, STOPPING
from support.rigs.direct import MACHINE, at_slide, record

RUNS, STANDS = Feedback(True, True, 50), Feedback(False, True, 0)
ZEROED, SILENT = Feedback(False, False, 0), Feedback(None, None, None)


def believed(*polls, first=RUNS, phase=RUNNING, told_pct=50, machine=MACHINE):
    """What is believed after each poll. They come a second apart."""
    heard, beliefs = Heard(first), []
    for time_s, seen in enumerate(polls, start=100):
        heard = confirm(machine, heard, record(phase), at_slide(told_pct), seen, time_s)
        beliefs.append(heard.believed)
    return beliefs


def test_a_change_is_believed_once_it_is_seen_twice_in_a_row():
    changes = {"running": False}, {"available": False}, {"tripped": True}, {"slide_pct": 0}
    for changed in (RUNS._replace(**each) for each in changes):
        assert believed(changed, changed) == [RUNS, changed]
        assert believed(changed, RUNS, changed) == [RUNS] * 3


def test_each_flag_needs_its_own_second_look():
    assert believed(STANDS, ZEROED, ZEROED) == [RUNS, RUNS, ZEROED]
    assert believed(ZEROED, STANDS) == [RUNS, STANDS]


def test_a_poll_that_is_only_repeated_is_no_second_look():
    slow = replace(MACHINE, confirm_s=2)
    assert believed(STANDS, STANDS, STANDS, machine=slow) == [RUNS, RUNS, STANDS]
    assert believed(STANDS, STANDS, *[ZEROED] * 3, machine=slow) == [RUNS] * 4 + [ZEROED]


def test_silence_is_believed_at_once():
    assert believed(SILENT) == [SILENT]


def test_a_slide_near_its_command_or_its_last_reading_is_believed_at_once():
    for pct, told_pct in ((75, 0), (100, 90), (None, 50)):
        seen = RUNS._replace(slide_pct=pct)
        assert believed(seen, told_pct=told_pct) == [seen]
    at_rest = STANDS._replace(slide_pct=100)
    assert believed(at_rest, first=STANDS, phase=OFF) == [at_rest]
    assert believed(RUNS, first=SILENT, told_pct=0) == [SILENT]


def test_a_first_look_is_believed_if_it_fits_the_record():
    tripped = ZEROED._replace(tripped=True)
    fits = (RUNNING, RUNS), (STOPPING, RUNS), (OFF, STANDS), (OFF, tripped), (STARTING, STANDS)
    for phase, seen in fits:
        assert believed(seen, first=SILENT, phase=phase) == [seen]
    for phase, seen in ((RUNNING, ZEROED), (OFF, RUNS), (STARTING, ZEROED), (STARTING, RUNS)):
        assert believed(seen, seen, first=SILENT, phase=phase) == [SILENT, seen]


def test_a_loss_of_power_waits_for_running_to_follow_and_is_believed_in_the_end():
    powered = RUNS._replace(power_kw=150)
    dead, stopped = powered._replace(power_kw=4.9), STANDS._replace(power_kw=0)
    assert believed(*[dead] * 21, first=powered) == [powered] * 20 + [dead]
    assert believed(dead, dead, stopped, stopped, first=powered) == [powered] * 3 + [stopped]
    low = powered._replace(power_kw=5)  # a tenth of the unloaded machine's
    assert believed(low, first=powered) == [low]
    assert believed(dead, first=dead._replace(power_kw=1)) == [dead]
    assert believed(dead, first=powered, phase=STOPPING) == [dead]


def test_a_loss_of_power_between_the_first_two_looks_waits_too():
    powered = RUNS._replace(power_kw=150, slide_pct=0)  # far from what it was last told
    dead, stopped = powered._replace(power_kw=0), STANDS._replace(power_kw=0)
    polls = powered, dead, stopped, stopped
    assert believed(*polls, first=SILENT) == [SILENT] * 3 + [stopped]
