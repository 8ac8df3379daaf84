"""The package and its unit on snd-aloop, snd-dummy, snd-usb-audio and u_audio: `make test-vm`."""
import json

import numpy as np
import pytest
from scipy import signal

from material import (LONG_NOISE, NOISE, OTHER_NOISE, RATE, ROOM_BUMP, TAPS, TONE_LEVEL,
                      TRACK_S, TRACKS)
from support import profiles
from support.alsa_daemon import find, is_sound, is_tone

# Rounding to 16 bits with triangular dither leaves half a step, RMS.
DITHER = 0.5 / 32768


def assert_played(heard, wanted):
    """Sample for sample, but for the dither."""
    error = find(heard, wanted) - wanted
    assert error.std() < 1.1 * DITHER and abs(error).max() < 4 * DITHER, \
        np.flatnonzero(abs(error).max(axis=1) >= 4 * DITHER)


def corrected(music):
    return np.column_stack([profiles.convolve(channel, TAPS) for channel in music.T])


def tone_seconds(heard, hz, rate=RATE, level=TONE_LEVEL):
    return is_tone(heard, hz, level, rate).sum() / 100


def test_play_is_the_profiles_sound_and_is_not_resampled(scenario):
    assert_played(scenario.heard(), corrected(NOISE))
    playing = scenario.status("playing")
    assert (playing["source-clock"], playing["reason"]) == ("steered", "")
    assert "no player is playing into the loopback" in scenario.status("idle")["reason"]
    assert scenario.status("after")["xruns"] == "0"


def test_play_has_realtime_priority_and_lists_its_cards(scenario):
    priorities = {int(line.split(")")[1].split()[37])
                  for line in scenario.text("threads").splitlines()}
    assert priorities >= {69, 70}
    for listing in (scenario.text("cards"), scenario.text("cards-over-osc")):
        assert all(f"hw:{card}" in listing for card in ("Loopback", "Dummy", "Audio"))
    assert "in use with 2 channels; 48000 Hz; s16" in scenario.text("cards")


def test_steer_keeps_every_bit_between_two_clocks(scenario):
    """Unsteered, they would part by 11 ms."""
    assert np.array_equal(find(scenario.tapped(RATE, "FLOAT_LE"), LONG_NOISE), LONG_NOISE)
    assert np.mean(list(map(int, scenario.text("shifts").split()))) == pytest.approx(99900, abs=30)
    assert scenario.text("last-shift") == "100000\n"
    assert scenario.status("playing")["source-clock"] == "steered"
    assert scenario.status("after")["xruns"] == "0"


def test_rates_and_formats_of_each_player_come_out_at_the_right_pitch(scenario):
    for heard in scenario.heard().T:
        right = [tone_seconds(heard, hz) for hz, *_ in TRACKS]
        assert min(right) >= TRACK_S - 0.025
        assert is_sound(heard).sum() / 100 <= sum(right) + 0.025 * len(TRACKS)
    assert scenario.status("after")["xruns"] == "0"


def test_reopen_takes_the_dac_to_each_rate_that_it_has(scenario):
    level = TONE_LEVEL * abs(signal.freqz(TAPS, worN=[1000], fs=RATE)[1][0])
    for source, dac, clock in ((44100, 44100, "steered"), (32000, 32000, "steered"),
                               (96000, 48000, "resampled")):
        status = scenario.status(source)
        assert (status["source-rate"], status["rate"], status["source-clock"]) \
            == (str(source), str(dac), clock)
        assert tone_seconds(scenario.tapped(dac, "S16_LE")[:, 0], 1000, dac, level) > 2 - 0.5


def test_replug_finds_the_dac_and_leaves_each_player_its_format(scenario):
    for moment in ("absent", "unplugged"):
        status = scenario.status(moment)
        assert status["audio"] == "waiting" and "front:CARD=Audio" in status["reason"]
    assert scenario.status("plugged")["source-rate"] == "44100"
    heard = scenario.heard()[:, 0]
    assert tone_seconds(heard, 600) > 3 and tone_seconds(heard, 1000) >= 0.98
    assert "2 channels of s32 at 48000 Hz" in scenario.text("journal")


def test_restart_kill_and_reload_keep_the_profile_and_the_volume(scenario):
    for music in (NOISE, OTHER_NOISE):
        assert_played(scenario.heard(), 10 ** (-12 / 20) * corrected(music))
    assert "the configuration is reloaded" in scenario.text("journal")


def test_release_frees_the_dac_and_cuts_nothing_off(scenario):
    assert_played(scenario.heard(), corrected(NOISE))
    for moment in ("released", "after"):
        assert "the playback card is released" in scenario.status(moment)["reason"]
    assert scenario.status("playing")["reason"] == ""
    assert (scenario.status("after")["xruns"], scenario.text("restarts")) == ("0", "0\n")


def test_pipe_plays_in_the_sandbox(scenario):
    assert_played(scenario.heard(), corrected(NOISE))
    assert "nothing is being written to the pipe" in scenario.status("idle")["reason"]


def test_channels_are_neither_dropped_nor_mixed(scenario):
    assert "it has 2 channels, and 3 are needed" in scenario.status("three")["reason"]
    assert_played(scenario.heard(), np.pad(NOISE[:, ::-1], ((0, RATE // 4), (0, 0))))


def test_duplex_on_one_card_stays_in_step(scenario):
    for moment in ("linked", "released"):
        status = scenario.status(moment)
        assert (status["source-clock"], status["xruns"]) == ("shared", "0")
    assert scenario.status("linked")["device-latency"] == "384"


def test_gadget_has_the_controls_and_is_known_to_be_idle(scenario):
    for name in ("Capture Rate", "Capture Pitch 1000000"):
        assert f"iface=PCM,name='{name}'" in scenario.text("controls")
    assert "the USB host is not playing" in scenario.status("idle")["reason"]
    assert "hw:UAC2Gadget" in scenario.status("gone")["reason"]


def test_measure_and_design_flatten_the_room_and_play_on_the_dac(scenario):
    assert [scenario.text(f"{moment}.mic").strip() for moment in ("before", "during", "after")] \
        == ["closed", "state: RUNNING", "closed"]
    assert scenario.status("designed")["xruns"] == "0"
    designed = json.loads(scenario.text("designed.json"))
    hz = np.geomspace(50, 5000, 60)
    correction = signal.freqz(profiles.reference(designed, profiles.impulse(RATE))[:, 0],
                              worN=hz, fs=RATE)[1]
    room = signal.freqz(*profiles.band_filter(ROOM_BUMP, RATE), worN=hz, fs=RATE)[1]
    assert np.ptp(20 * np.log10(abs(room * correction))) < 1.5
    assert_played(scenario.heard(),
                  np.column_stack([profiles.reference(designed, NOISE[:, [n]]) for n in (0, 1)]))
