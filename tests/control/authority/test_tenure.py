from coldshift.control.authority.fitness import Cause, Trouble
from coldshift.control.authority.table import (
    COMMANDING,
    HANDING_BACK,
    RESUMING,
    RIDING_OUT,
    WATCHING,
    Authority,
)
from coldshift.control.authority.tenure import Tenure
from coldshift.control.model.signals import OURS, THEIRS, UNSURE, Handshake, Snapshot
from support.rigs.direct import DAY, MIN_OFF, MODEL, NOW, model_with


def test_who_has_the_plant_and_who_is_about_to_match():
    holders = {each for each in Authority if Tenure(each).has_plant}
    assert holders == {COMMANDING, RIDING_OUT, RESUMING}
    assert {each for each in Authority if Tenure(each).about_to_match} == {RESUMING}
    assert Tenure(WATCHING, good_cycles=1).about_to_match
    assert not Tenure(COMMANDING, good_cycles=1).about_to_match


def test_mastery_fades_with_the_heartbeats_silence():
    def mastery(authority=COMMANDING, silence_s=0, in_control=None):
        snapshot = Snapshot(NOW, 0, (), None, handshake=Handshake(in_control=in_control))
        return Tenure(authority, beat_s=NOW - silence_s).mastery(MODEL, snapshot)

    silences_s = MODEL.silence_s, MODEL.silence_s + 1, MODEL.watchdog_s, MODEL.watchdog_s + 1
    assert [mastery(silence_s=each) for each in silences_s] == [OURS, UNSURE, UNSURE, THEIRS]
    assert mastery(RESUMING) is UNSURE
    assert mastery(WATCHING) is mastery(in_control=False) is THEIRS


def test_standing_aside_forgets_the_tenure():
    held = Tenure(COMMANDING, beat_s=NOW, took_over_s=NOW, faults=1, good_cycles=3)
    assert held.standing_aside("why") == Tenure(HANDING_BACK, "why")


def waits_s(*causes, model=MODEL):
    tenure, found = Tenure(), []
    for cause in causes:
        trouble = Trouble(cause, "why")
        tenure = tenure._replace(authority=COMMANDING).handing_back(model, trouble, NOW)
        assert tenure[:2] == (HANDING_BACK, "why")
        assert tenure.trouble == trouble
        found.append(tenure.out_until_s - NOW)
    assert len(tenure.strikes) < 20
    return found


def test_each_further_hand_back_for_one_cause_keeps_it_out_for_longer_up_to_a_day():
    assert waits_s(*[Cause.READINGS] * 3, Cause.HANDSHAKE) == [30, 60, 120, 30]
    for cause in (Cause.WRITES, Cause.RIVAL):
        assert waits_s(*[cause] * 3) == [30, 120, 480]
    assert waits_s(*[Cause.READINGS] * 30)[-1] == DAY


def test_after_a_failure_to_cool_the_sequencer_gets_time_to_start_a_machine():
    hasty = model_with(min_off="1 s")
    for cause in (Cause.DISOBEYED, Cause.NOT_COOLING):
        assert waits_s(cause, cause) == [2 * MIN_OFF, 4 * MIN_OFF]
        assert waits_s(cause, model=hasty) == [2 * hasty.patience_s]


def test_trouble_while_it_is_out_is_no_further_hand_back():
    for authority in (WATCHING, HANDING_BACK):
        found = Tenure(authority).handing_back(MODEL, Trouble(Cause.TRIPS, "why"), NOW)
        assert found == Tenure(authority, "why")


def test_a_hand_back_and_a_barred_take_over_are_alarms():
    def kinds(**fields):
        return [alarm.kind for alarm in Tenure(**fields).alarms]

    assert kinds() == []
    assert kinds(barred=True) == ["take_over"]
    assert kinds(trouble=Trouble(Cause.WRITES, "")) == ["handed_back"]
    assert kinds(trouble=Trouble(Cause.HANDSHAKE, "")) == ["handed_back", "handshake"]
