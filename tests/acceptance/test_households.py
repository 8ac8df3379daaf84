"""Every stimulus under the conditions of a home, and homes drawn at random."""
import resource

import numpy as np
import pytest

from support import home_conditions
from support.home_conditions import loudspeaker, woken_after
from support.households import butter, visit, voice
from support.program import SANITIZED, flatwave
from support.simulator import simulate
from support.takes import (RATE, SUBWOOFER, TWEETER, curve_at, home_noise, record, room,
                           worst_error_db)


@pytest.mark.parametrize("check", home_conditions.CHECKS, ids=lambda check: check.__name__)
@pytest.mark.parametrize("kind", ["mls", "noise --decay 0.3", "impulse", "steps --band 30:16000"])
def test_each_stimulus(takes, kind, check):
    check(takes, takes.make(kind, "--brief"), 0.3)


@pytest.mark.parametrize("seed", [*range(14), 100304, 100447])
def test_a_household_is_measured_within_1_db_or_told_why_not(tmp_path_factory, seed):
    outcome = visit(seed, tmp_path_factory.getbasetemp())
    assert outcome.verdict != "wrong", outcome
    assert outcome.disturbance or not outcome.refused, outcome


@pytest.mark.parametrize("options, band", [("--band 10:500 --seconds 2.5 --decay 1", SUBWOOFER),
                                           ("--band 2000:20000", TWEETER)])
def test_a_way_is_woken_and_judged_in_its_own_band(takes, options, band):
    played = takes.make("sweep --brief --wake 1.5", *options.split())
    assert not takes.run(record(woken_after(played, 1.2), room(band))).stderr
    takes.measurement.unlink()
    assert "standby" in takes.refusal(record(woken_after(played, 4.5), room(band)))


def test_a_long_sweep_is_kept_if_the_amplifier_wakes_below_the_loudspeaker_s_band(takes):
    heard = record(woken_after(takes.make("sweep"), 1), loudspeaker())
    assert "woke just in time" in takes.run(heard).stderr
    assert worst_error_db(takes.analyse(heard)["response"], loudspeaker(), (30, 16000)) < 0.1


def test_a_loudspeaker_that_compresses_is_still_trusted_in_every_band(takes, tmp_path):
    heard = simulate(tmp_path, takes.make("sweep --brief --level -10"), "--speaker", "compressed")
    snr = takes.analyse(heard)["levels"][0]["snr"]
    assert curve_at(snr, np.geomspace(50, 16000, 50)).min() > 15


def test_a_subwoofer_that_wakes_after_its_main_loudspeaker_is_noticed(takes):
    played = takes.make("sweep --brief")
    bass, rest = (butter(loudspeaker(25), 4, 90, kind) for kind in ("low", "high"))
    heard = record(played, rest) + record(woken_after(played, 1.1), bass)
    assert "subwoofer wakes late" in takes.refusal(heard)


@pytest.mark.parametrize("truth, leak", [
    (np.r_[np.zeros(500), room(SUBWOOFER)], [0.03]), (loudspeaker(), [0.05, -0.05])],
    ids=["under a subwoofer", "through a capacitance"])
def test_other_leaks_are_left_out(takes, truth, leak):
    figures = takes.analyse(record(takes.make("sweep --brief"),
                                   truth + np.pad(leak, (0, len(truth) - len(leak)))))
    assert figures["arrival_seconds"] * RATE > 3000 + 390
    assert worst_error_db(figures["response"], truth, (45, 90)) < 0.3


@pytest.mark.parametrize("kind", ["sweep", "mls"])
@pytest.mark.parametrize("truth", [[0.3], np.r_[1, np.zeros(200), room()[200:] / 5] / 3],
                         ids=["a wire", "an ideal loudspeaker in a room"])
def test_a_bare_direct_sound_in_rumble_is_not_cut_out_as_a_leak(takes, kind, truth):
    played = takes.make(kind, "--brief")
    for seed in range(2):
        figures = takes.analyse(record(played, truth, 3000, 0, -55, home_noise, seed))
        assert worst_error_db(figures["response"], truth, (300, 16000)) < 0.2


def test_a_voice_lowers_the_noise_ratio_of_the_bands_that_it_spoils(takes):
    heard = record(takes.make("sweep --brief"), loudspeaker())
    heard[int(1.6 * RATE):int(2.2 * RATE)] += voice(np.random.default_rng(1), 0.6, -46)
    snr = takes.analyse(heard, "--force")["levels"][0]["snr"]
    assert curve_at(snr, np.geomspace(150, 600, 9)).min() < 20
    assert curve_at(snr, [60, 12000]).min() > 40


@pytest.mark.skipif(SANITIZED, reason="the sanitizer needs terabytes of address space")
def test_a_minute_s_sweep_at_192_khz_is_analysed_in_700_mb(takes):
    flatwave("stimulus", "sweep", "--seconds", 60, "--rate", 192000, "-o", takes.stimulus)
    flatwave("analyse", "--stimulus", takes.stimulus, takes.stimulus,
             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (700 << 20,) * 2))
