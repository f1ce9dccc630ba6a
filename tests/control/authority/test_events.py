from copy import copy

from coldshift.control.authority.events import SWITCHED_OFF, THEIR_TURN, judge, settle
from coldshift.control.authority.fitness import Cause, Trouble
from coldshift.control.authority.table import (
    COMMANDING,
    HANDING_BACK,
    MATCHING,
    RESUMING,
    RIDING_OUT,
    SHADOW,
    WATCHING,
    WRITES,
    Write,
)
from coldshift.control.authority.tenure import COMMANDS, Tenure
from coldshift.control.model.signals import OURS, THEIRS, UNSURE
from coldshift.control.model.turns import TrialSchedule
from coldshift.control.observe.heartbeat import Beats
from coldshift.control.observe.machines.supervision import Trips
from support.rigs.direct import DAY, MODEL, NOW, machine, model_with, picture_of

HOLDING = Tenure(COMMANDING, COMMANDS, beat_s=NOW - 10, took_over_s=NOW - 500)
OUT = Tenure(trouble=Trouble(Cause.WRITES, "it failed"), strikes=(Cause.WRITES,), out_until_s=NOW)
SPARED = model_with(spared=("C1",))
OLD_RUN = machine(seen={"run": True})
HALF_HEARD = machine(seen={"running": None, "run": True})


def judged(past, *machines, mastery=None, model=MODEL, **more):
    mastery = mastery or (OURS if past.has_plant else THEIRS)
    return judge(model, past, picture_of(*machines, **more), mastery)


def settled(past, *failed):
    done = [write for chain in WRITES[past.authority] for write in chain if write not in failed]
    return settle(MODEL, past, done, "refused", NOW)


def handed_back(tenure):
    """The cause of a hand-back that has just begun."""
    assert tenure.authority is HANDING_BACK
    assert tenure.out_until_s > NOW
    assert tenure.why == tenure.trouble.why
    assert tenure.why
    return tenure.trouble.cause


def looks_needed(tenure):
    for looks in range(1, 10):
        tenure = judged(tenure)
        assert tenure.why
        if tenure.authority is MATCHING:
            return looks
    return None


def test_shadow_stays_shadow_and_tells_of_bad_readings():
    assert judged(Tenure(SHADOW, "old")) == Tenure(SHADOW)
    assert judged(Tenure(SHADOW), fault="lost") == Tenure(SHADOW, "lost")


def test_a_take_over_needs_two_good_looks_in_a_row_and_three_after_trouble():
    assert (looks_needed(Tenure()), looks_needed(OUT)) == (2, 3)
    seen_once = judged(Tenure())
    assert judged(seen_once, fault="lost") == Tenure(WATCHING, "lost")
    assert judged(seen_once, fault="lost", pause="silent").why == "silent"
    assert judged(seen_once, pause="wait")[:2] == (WATCHING, "wait")


def test_it_stays_out_for_its_time_and_says_so_once():
    first = judged(OUT._replace(out_until_s=NOW + 90))
    assert first[:2] == (WATCHING, "it failed: it tries again in 1 min 30 s")
    assert judged(first._replace(out_until_s=NOW + 80)).why == first.why
    assert looks_needed(OUT._replace(out_until_s=NOW + 0.5)) is None


def test_enable_off_hands_back_and_forgives():
    assert judged(HOLDING, enabled=False) == Tenure(HANDING_BACK, SWITCHED_OFF)
    assert judged(OUT._replace(barred=True), enabled=False) == Tenure(WATCHING, SWITCHED_OFF)


def test_an_unmatchable_command_bars_a_take_over_and_is_an_alarm_the_second_time():
    once = judged(judged(Tenure()), HALF_HEARD)
    twice = judged(once, HALF_HEARD)
    assert (once.authority, once.barred, twice.barred) == (WATCHING, False, True)
    assert twice.why.startswith("C1")
    assert judged(twice).barred is False


def test_grave_trouble_hands_back_at_once_and_a_rival_is_an_alarm_while_out():
    rival, trips = {"beats": Beats(1, 0, (NOW - 10, NOW))}, {"trips": Trips((NOW, 1), (0, 1))}
    assert handed_back(judged(HOLDING, found=rival)) is Cause.RIVAL
    assert judged(Tenure(), found=rival).barred
    assert not judged(Tenure(), found=trips).barred
    assert judged(HOLDING, found=trips) == HOLDING


def test_a_dropped_in_control_is_trouble_unless_a_silence_explains_it():
    beating = HOLDING._replace(beat_s=NOW - MODEL.silence_s)
    assert handed_back(judged(beating, mastery=THEIRS)) is Cause.HANDSHAKE
    for past in (beating._replace(beat_s=beating.beat_s - 1), beating._replace(authority=RESUMING)):
        found = judged(past, mastery=THEIRS)
        assert (found.authority, found.trouble) == (HANDING_BACK, None)
        assert "sequencer" in found.why


def test_after_a_silence_it_matches_afresh():
    assert judged(HOLDING, HALF_HEARD, mastery=UNSURE, pause="no matter")[:2] == (
        MATCHING,
        COMMANDS,
    )
    assert judged(HOLDING, mastery=UNSURE, fresh=False)[:2] == (RESUMING, COMMANDS)
    barred = judged(HOLDING, OLD_RUN, mastery=UNSURE, model=SPARED)
    assert (barred.authority, barred.barred, barred.why[:2]) == (HANDING_BACK, True, "C1")
    assert judged(HOLDING, OLD_RUN, model=SPARED, fresh=False) == HOLDING


def test_two_bad_cycles_are_ridden_out_and_the_third_hands_back():
    twice = judged(judged(HOLDING, fault="lost"), fault="lost")
    assert twice[:2] == (RIDING_OUT, COMMANDS)
    assert judged(twice)[:2] == (COMMANDING, COMMANDS)
    assert handed_back(judged(twice, fault="lost")) is Cause.READINGS


def test_faults_that_come_and_go_are_counted_together_and_good_cycles_make_up_for_them():
    def ends(good_cycles):
        tenure = HOLDING
        for _ in range(20):
            tenure = settled(tenure, Write.MACHINES)
            if not tenure.has_plant:
                return handed_back(tenure)
            assert tenure.authority is RIDING_OUT
            for _ in range(good_cycles):
                tenure = settled(judged(tenure))
        return None

    assert (ends(1), ends(3), ends(4)) == (Cause.WRITES, Cause.WRITES, None)
    assert settled(HOLDING).faults == 0


def test_only_a_beat_that_went_out_with_in_control_counts():
    assert settled(HOLDING) == HOLDING._replace(beat_s=NOW)
    assert settled(HOLDING, Write.REQUESTS).beat_s == NOW
    assert settled(HOLDING, Write.RAISE_IN_CONTROL).beat_s == HOLDING.beat_s


def test_a_take_over_ends_the_alarm_and_one_that_is_refused_gets_no_grace():
    matching = OUT._replace(authority=MATCHING)
    found = settled(matching)
    assert (found.authority, found.trouble, found.took_over_s) == (COMMANDING, None, NOW)
    assert found.strikes == OUT.strikes
    assert settled(HOLDING._replace(authority=MATCHING)).took_over_s == HOLDING.took_over_s
    assert handed_back(settled(matching, Write.MACHINES)) is Cause.WRITES


def test_a_day_in_command_forgives():
    for age_s, strikes in ((DAY, OUT.strikes), (DAY + 1, ())):
        past = HOLDING._replace(strikes=OUT.strikes, took_over_s=NOW - age_s)
        assert settled(past).strikes == strikes


def test_a_hand_back_lasts_until_all_of_it_is_written():
    past = Tenure(HANDING_BACK, "why")
    assert settled(past) == Tenure(WATCHING, "why")
    assert settled(past, Write.RELEASE_PANELS) == past


def in_trial(agents):
    model = copy(MODEL)
    schedules = (TrialSchedule(DAY, "seed", origin_s) for origin_s in (0, -DAY))
    model.schedule = next(each for each in schedules if each.turn(0).agents == agents)
    return model


def test_the_sequencers_turn_is_no_trouble():
    assert judged(HOLDING, model=in_trial(True)).authority is COMMANDING
    tenure = judged(HOLDING, model=in_trial(False))
    assert (tenure.authority, tenure.why) == (HANDING_BACK, THEIR_TURN)
    assert (tenure.alarms, tenure.strikes) == ([], ())
    assert tenure.out_until_s < NOW


def test_an_earlier_hand_back_keeps_its_strike_and_its_alarm_while_the_cause_stands():
    model = in_trial(False)
    assert judged(OUT._replace(out_until_s=NOW + 1), model=model).trouble == OUT.trouble
    assert judged(OUT, model=model, fault="no answer").trouble == OUT.trouble
    assert judged(OUT, model=model, found={"trips": Trips(common=True)}).trouble == OUT.trouble
    well = judged(OUT, model=model)
    assert (well.alarms, well.strikes) == ([], OUT.strikes)
