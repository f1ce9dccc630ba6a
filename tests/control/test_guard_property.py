"""Whatever a policy proposes, no limit is broken. The checker knows nothing of the controller."""

import math
import random
from itertools import pairwise

import pytest

from coldshift.control import step
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.store_filter import StoreFilter
from support.made_up.plants import make_plant
from support.rigs.timeline import Timeline, kpa

GARBAGE = (math.nan, math.inf, -math.inf, -500.0, 1e300, 1e-300)
HAIR = 1e-6


def random_plant(dice):
    curves = {}
    for number in range(dice.randint(1, 5)):
        most_kw = dice.uniform(200, 3000)
        least_kw = dice.choice((0, 0.1, 0.3)) * most_kw
        curves[f"M{number}"] = [[least_kw, 0.05 * most_kw], [most_kw, 0.2 * most_kw]]
    return make_plant(
        curves,
        control={
            "period": f"{dice.choice((5, 10, 30))} s",
            "start_spacing": f"{dice.choice((0, 25, 120))} s",
            "load_filter": "0 s",
        },
        machine={
            "min_run": f"{dice.choice((0, 15, 200, 900))} s",
            "min_off": f"{dice.choice((0, 15, 200, 900))} s",
            "max_starts_per_hour": dice.choice((1, 3, 20)),
            "slide_travel": f"{dice.choice((5, 60))} s",
        },
    )


def random_policy(dice):
    wanted_kw, restlessness = {}, dice.choice((0.02, 0.5))

    def propose(model, view, history, memory):
        for index in range(len(model.machines)):
            if index not in wanted_kw or dice.random() < restlessness:
                wanted_kw[index] = dice.choice((0, 0, dice.uniform(0, 3000), dice.choice(GARBAGE)))
        reasons = [Reason("by chance")] * len(wanted_kw)
        return Proposal(list(wanted_kw.values()), reasons, dice.random() < 0.5), memory

    return propose


def disturb(dice, line):
    now, name = line.readings, dice.choice(list(line.panels))
    if dice.random() < 0.04:
        now.load_kw = dice.choice((None, 0, dice.uniform(-100, 1.2 * line.model.most_kw)))
        now.temperature_c = dice.choice((None, -3, 0, 1, 4))
        now.suction_psig = dice.choice((None, 10, 19, 21, 30, 30, 30, 39, 50))
    if dice.random() < 0.04:
        # One fault at a time: no controller can stop the reset of a trip that it never saw.
        fault = dice.choice((None, None, None, "unavailable", "local", "unheard"))
        for each in ("unavailable", "local", "unheard"):
            names = set(getattr(now, each)) - {name}
            setattr(now, each, names | {name} if each == fault else names)
    if not line.ideal and dice.random() < 0.05:
        line.panels[name].start_delay_s = dice.choice((0, 20, 20, 90, 1000))


def set_the_count(line):
    """An ideal plant has no sensor, so its store is put where the temperature would say."""
    stored_kwh = {4: -1000, -3: 5000}.get(line.readings.temperature_c, 2000)  # of 4,000
    picture = line.state.picture
    found = picture.estimate._replace(store=StoreFilter(stored_kwh))
    line.state = line.state._replace(picture=picture._replace(estimate=found))


def is_low(snapshot):
    return snapshot.suction_kpa is not None and snapshot.suction_kpa < kpa(21.9)


def check_cycle(line, plant, before, earlier):
    """Live, a change need not be acted on until the `earlier` snapshot shows it too."""
    live = not line.ideal
    looks = (earlier, line.snapshot) if live and earlier else (line.snapshot,)
    low, lately_low = all(map(is_low, looks)), any(map(is_low, looks))
    for index, spec in enumerate(plant.compressors):
        seen, old, new = line.snapshot.machines[index], before[index], line.decision.commands[index]
        assert 0 <= new.slide_pct <= 100, "slide range"
        assert not new.run or spec.curve[0][0] - HAIR <= new.cooling_kw <= spec.curve[-1][0] + HAIR
        if seen.running is None:
            assert new == old, "an unheard machine is left alone"
        elif seen[:2] != looks[0].machines[index][:2]:
            assert (
                seen.running
                or not new.run
                or old.run
                or (seen.available or looks[0].machines[index].available)
            ), "no start of a machine that neither look shows available"
        elif not seen.available:
            assert new.run == seen.running, "run follows running"
        else:
            from_pct = max(old.slide_pct, seen.slide_pct or 0)
            if new.run and not seen.running:
                assert not live or new.slide_pct == 0, "starts unloaded"
            if low:
                assert old.run or seen.running or not new.run, "no start at low suction"
                assert not live or new.slide_pct <= from_pct + 0.01, "no loading at low suction"
            if live:
                stride_pct = 100 * plant.control.period_s / spec.ramp_s
                assert new.slide_pct <= from_pct + stride_pct + HAIR, "ramp"
                if seen.running and old.run and not new.run:
                    assert lately_low or seen.slide_pct <= 5, "unloads before a stop"


def check_band(line):
    now = line.readings
    if now.load_kw is None or now.suction_psig is not None or now.local or now.unheard:
        return
    load_kw = line.state.estimate.load_kw
    if now.temperature_c == 4:
        assert line.cooling_kw >= load_kw - 0.01 or "warm" in line.alarms, "warm"
    if now.temperature_c == -3:
        assert line.cooling_kw <= load_kw + 0.01 or "cold" in line.alarms, "cold"


def check_motors(line, plant, excused):
    for spec in plant.compressors:
        for first, then in pairwise(event for event in line.log if event.name == spec.name):
            lasted_s = then.time_s - first.time_s
            if then.kind == "start":
                assert lasted_s >= spec.min_off_s, "min_off"
            elif then.kind == "stop" and (then.time_s, spec.name) not in excused:
                assert lasted_s >= spec.min_run_s, "min_run"
        starts_s = line.times_s("start", spec.name)
        for first_s, then_s in zip(starts_s, starts_s[spec.max_starts_per_hour :], strict=False):
            assert then_s - first_s >= 3600, "max_starts_per_hour"
    for first_s, then_s in pairwise(line.times_s("start")):
        assert then_s - first_s >= plant.control.start_spacing_s, "start_spacing"


@pytest.mark.parametrize("ideal", [False, True], ids=["live", "ideal"])
@pytest.mark.parametrize("seed", range(30))
def test_no_proposal_breaks_a_limit(seed, ideal, monkeypatch):
    dice = random.Random(seed)
    plant = random_plant(dice)
    monkeypatch.setattr(step, "propose", random_policy(dice))
    line, excused = Timeline(plant, "fixed", ideal=ideal), set()
    for _ in range(1000):
        disturb(dice, line)
        if ideal:
            set_the_count(line)
        before, earlier = line.state.fleet.commands, line.snapshot
        line.cycle()
        check_cycle(line, plant, before, earlier)
        if ideal:
            check_band(line)
        for alarm in line.decision.alarms:
            if alarm.kind == "min_run":
                assert line.readings.suction_psig <= 20, "only low suction cuts a run short"
                excused.add((line.snapshot.time_s, alarm.subject))
    check_motors(line, plant, excused)
    assert line.times_s("start")
