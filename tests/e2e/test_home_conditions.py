"""A sweep in a home: hum, standby, pops, leaks and voices. tests/acceptance has other stimuli."""
import re
import resource

import numpy as np
import pytest
import soundfile

from support import home_conditions
from support.program import SANITIZED, flatwave
from support.takes import RATE, SUBWOOFER, record, room, white_noise, worst_error_db


@pytest.mark.parametrize("check", home_conditions.CHECKS, ids=lambda check: check.__name__)
def test_a_sweep(takes, check):
    check(takes, takes.make("sweep --brief"), 0.1)


def test_a_wake_up_sound_lets_a_slow_amplifier_play_the_whole_sweep(takes):
    played = takes.make("sweep --brief --wake 2")
    assert 0.01 < abs(played[:2 * RATE]).max() < abs(played).max()
    figures = takes.analyse(record(home_conditions.woken_after(played, 1.8), room()))
    assert worst_error_db(figures["response"], room()) < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_a_line_up_that_hears_only_noise_is_silent_even_if_forced(takes, seed):
    heard = white_noise(len(takes.make("line-up --brief")) + 2000 * seed, -80, seed)
    assert "the recording is silent" in takes.refusal(heard, "--force")


def test_a_timing_reference_times_a_subwoofer_whenever_the_recorder_starts(takes):
    played = takes.make("sweep --brief --band 10:500 --reference 1 --channel 2")
    late_frames = 4321
    subwoofer = np.r_[np.zeros(late_frames), room(SUBWOOFER)]
    for latency, ppm in [(3000, 150), (41234, -80)]:
        heard = record(played[:, 1], subwoofer, latency, ppm, -80)
        reference = record(played[:, 0], room(seed=1), latency, ppm, -200)
        heard[:len(reference)] += reference
        figures = takes.analyse(heard)
        assert figures["drift_ppm"] == pytest.approx(ppm, abs=0.5)

        # The phase at 60 Hz, with time counted as the file counts it.
        turn = -2j * np.pi * 60 / RATE
        padding = int(re.search(rb'"padding_frames":(\d+)', takes.measurement.read_bytes())[1])
        start = figures["start_seconds"] * RATE - padding
        found = figures["response"] @ np.exp(turn * (start + np.arange(len(figures["response"]))))
        true = subwoofer @ np.exp(turn * np.arange(len(subwoofer)))
        assert np.angle(found / true) / (2 * np.pi * 60) == pytest.approx(0, abs=0.05e-3)

    takes.measurement.unlink()
    assert "reference from output 1 is not heard" in takes.refusal(record(played[:, 1], subwoofer))


@pytest.mark.skipif(SANITIZED, reason="the sanitizer needs terabytes of address space")
def test_a_take_that_cannot_fit_in_memory_is_refused_with_the_remedy(takes):
    soundfile.write(takes.recording, takes.make("sweep --seconds 80"), RATE, subtype="PCM_16")
    result = flatwave("analyse", "--stimulus", takes.stimulus, takes.recording, status=1,
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (120 << 20,) * 2))
    assert "MB more memory" in result.stderr and "--repeats" in result.stderr
