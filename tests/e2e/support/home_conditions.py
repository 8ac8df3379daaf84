"""What must become of a take under each condition of a home, whatever its stimulus.

Each check is given the bench, what was played, and the error that a clean take of it may have.
"""
import re

import numpy as np
import pytest
import soundfile

from support.households import NAMES, heard_at, mains_hum, sway_frames, voice
from support.takes import RATE, band_levels_db, record, room, white_noise

FLIGHT_FRAMES = 400


def loudspeaker(low_hz=45):
    return np.r_[np.zeros(FLIGHT_FRAMES), room((low_hz, 19000), reverb_s=0.2, direct_db=6)]


def woken_after(played, seconds):
    awake = np.flatnonzero(abs(played) > 1e-3)[0] + seconds * RATE
    return played * np.clip((np.arange(len(played)) - awake) / (0.05 * RATE), 0, 1)


def levels_db(takes, band=(200, 16000)):
    return band_levels_db(soundfile.read(takes.measurement)[0], band)


def clean_levels_db(takes, heard, band=(200, 16000)):
    """Steps tell a room's level only at their own frequencies, so they are held to themselves."""
    assert not takes.run(heard).stderr
    levels = levels_db(takes, band)
    takes.measurement.unlink()
    return levels


def is_right_or_named(takes, heard, clean_db, disturbance):
    result = takes.run(heard, status=None)
    return bool(re.search(NAMES[disturbance], result.stderr)) or (
        result.returncode == 0 and abs(levels_db(takes) - clean_db).max() < 1)


def hum_is_left_out_and_named(takes, played, error_db):
    heard = record(played, loudspeaker(180), noise_db=-100)
    clean_db = clean_levels_db(takes, heard, (90, 16000))
    time = np.arange(len(heard)) / RATE
    hum = sum(0.02 / k * np.sin(2 * np.pi * 59.93 * k * time + k) for k in (1, 2, 3, 5))
    result = takes.run(heard + hum)
    assert re.search("mains hum of 60 Hz at -3[56] dBFS", result.stderr)
    assert levels_db(takes, (90, 16000)) == pytest.approx(clean_db, abs=3 * error_db)


def wandering_hum_is_not_taken_for_a_dropout(takes, played, error_db):
    heard = record(played, loudspeaker(), noise_db=-100)
    heard += mains_hum(np.random.default_rng(1), len(heard), -40)
    message = takes.run(heard, status=None).stderr
    assert "mains hum" in message and "interrupted" not in message


def standby_is_refused_by_name(takes, played, error_db):
    for seconds in (0.9, 1.2):
        heard = record(woken_after(played, seconds), loudspeaker())
        assert "standby" in takes.refusal(heard)


def pops_around_the_stimulus_spoil_nothing(takes, played, error_db):
    heard = np.r_[record(played, loudspeaker() / 10, 2 * RATE, noise_db=-110),
                  white_noise(RATE, -110)]
    clean_db = clean_levels_db(takes, heard)
    pop = np.minimum(1.5 * np.exp(-np.arange(7200) / 1000), 1)
    heard[:7200] += pop
    heard[-7200:] -= pop
    assert takes.analyse(heard)["headroom_db"] > 20
    assert levels_db(takes) == pytest.approx(clean_db, abs=error_db)


def a_recording_that_ends_early_names_the_latency(takes, played, error_db):
    heard = record(played, loudspeaker(), 2 * RATE)[:len(played) + RATE // 2]
    assert re.search(r"ends [\d.]+ s before the sound does.*max-latency", takes.refusal(heard))


def a_leak_is_left_out_or_warned_of(takes, played, error_db):
    clean_db = clean_levels_db(takes, record(played, loudspeaker(), noise_db=-110))
    leaky = loudspeaker()
    leaky[0] = 0.15
    result = takes.run(record(played, leaky, noise_db=-110))
    assert re.search(r"electrical leak of -1[67] dB.* 8\.\d ms before", result.stderr)
    if "is in the result" not in result.stderr:
        assert levels_db(takes) == pytest.approx(clean_db, abs=error_db)
        delay_ms = float(re.search(r"delay +(\S+)", result.stdout)[1])
        assert delay_ms == pytest.approx((3000 + FLIGHT_FRAMES) / 48, abs=0.1)


def sway_is_harmless_or_named(takes, played, error_db):
    frames = np.arange(len(played) + RATE) - 3000.0
    noise = white_noise(len(frames), -100)
    clean_db = clean_levels_db(takes, heard_at(played, loudspeaker(), frames) + noise)
    for reach_m in (0.005, 0.02):
        places = frames + sway_frames(np.random.default_rng(2), len(frames), reach_m)
        heard = heard_at(played, loudspeaker(), places) + noise
        assert is_right_or_named(takes, heard, clean_db, "sway")


def a_voice_is_harmless_or_named(takes, played, error_db):
    heard = record(played, loudspeaker(), noise_db=-100)
    clean_db = clean_levels_db(takes, heard)
    for share, level_db in [(0.35, -15), (0.5, -3)]:
        words = voice(np.random.default_rng(3), 1.2, 20 * np.log10(heard.std()) + level_db)
        first = int(share * len(played))
        spoilt = heard + np.pad(words, (first, len(heard) - first - len(words)))
        assert is_right_or_named(takes, spoilt, clean_db, "voice")


CHECKS = [hum_is_left_out_and_named, wandering_hum_is_not_taken_for_a_dropout,
          standby_is_refused_by_name, pops_around_the_stimulus_spoil_nothing,
          a_recording_that_ends_early_names_the_latency, a_leak_is_left_out_or_warned_of,
          sway_is_harmless_or_named, a_voice_is_harmless_or_named]
