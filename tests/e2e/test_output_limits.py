"""Each output's own limits and true peaks, from the configuration to the JACK ports."""
import re

import numpy as np
import pytest
import soundfile

from support.live import RATE, decibels, load_gain, play
from support.osc import values_of
from support.program import ROOT, flatwave

LIMITS, SUMMARY, TRUE_PEAK = (
    next(block for block in re.findall(r"```\w+\n(.*?)```",
                                       (ROOT / "docs/protection.md").read_text(), re.S)
         if words in block) for words in ("rms-limit", "RMS limit", "limiter-true-peak"))


def tone(amplitude, seconds, hz=1000):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(int(seconds * RATE)) / RATE + np.pi / 4)


def check(tmp_path, config, status):
    (tmp_path / "flatwave.ini").write_text(config)
    return flatwave("serve", "--check", "--config", tmp_path / "flatwave.ini", "--state", tmp_path,
                    status=status)


def test_check_shows_the_limits_or_names_each_faulty_line(tmp_path):
    assert check(tmp_path, LIMITS, 0).stdout == SUMMARY + "the configuration is good\n"
    faults = check(tmp_path, "[output 1]\nrms-limit = 8 V\nfull-scale = 2 V\n"
                   "[output 2]\npeak-limit = 40\nlimit = -6\n", 1).stderr
    assert sorted(re.findall(r"ini:(\d+): ([\w-]+)", faults)) == [
        ("2", "rms-limit"), ("5", "peak-limit"), ("6", "limit")]
    assert "channels = 3" in check(tmp_path, "[output 3]\npeak-limit = -6\n", 2).stderr


def test_the_manuals_limits_hold_through_a_profile_and_in_bypass(jack_server, start_daemon):
    daemon = start_daemon(config=LIMITS).wait_for_audio()
    load_gain(daemon, "hot", 4)
    for bypass in (0, 1):
        daemon.set({"/bypass": bypass})
        heard = play(jack_server, tone(0.5, 3), (1, 2))
        volts = heard[:, 1] * 2 * np.sqrt(2) * 10 ** (26 / 20)
        assert -6.1 < decibels(heard[:, 0]).max() <= -6 and 27.9 < abs(volts).max() <= 28
        assert -18.3 < decibels(heard[-RATE // 2:, 0].std()) < -17.9
        assert 9.4 < volts[-RATE // 2:].var() / 8 < 10


def test_a_reload_takes_up_limits_with_no_gap_and_the_meters_show_them(jack_server, daemon):
    probe, client = jack_server.probe, daemon.client()
    probe.start(np.full(100 * RATE, 0.5), ["flatwave:in_1", "flatwave:in_2"],
                ["flatwave:out_1", "flatwave:out_2"])
    probe.wait_until_frame(RATE // 4)
    daemon.reload("[output 1]\npeak-limit = -12\n[output 2]\nrms-limit = -20\nrms-time = 0.1 s\n")
    client.ask("/subscribe")
    while client.until("/meter/rms-limit")[-1][1:] != pytest.approx((0, 14.08), abs=0.05):
        client.send("/status/audio")
    assert client.until("/meter/peak-limit")[-1][1:] == pytest.approx((5.98, 0), abs=0.01)
    probe.wait_until_frame(probe.frame + RATE)  # The gain passes that value before it settles.
    heard = probe.finish(early=True)[RATE // 5:]
    assert heard[-1] == pytest.approx(10 ** (np.array([-12, -20.1]) / 20), rel=0.01)
    assert heard.min() > 0.09


def test_a_take_is_played_under_the_limits_and_measures_the_same(start_room):
    room = start_room("--noise", -120)
    levels = []
    for config in ("", "[output 1]\npeak-limit = -30\n", "[output 1]\nrms-limit = -39\n"):
        room.daemon.reload(config)
        messages = room.job("/measure/start")
        warnings = " ".join(text for text, in values_of(messages, "/warning"))
        assert "acted" not in warnings
        levels.append(re.findall(r"plays (\d+) dB lower", warnings))
    assert levels[:2] == [[], ["10"]] and levels[2] in (["16"], ["17"])
    takes = [soundfile.read(path)[0] for path in sorted(room.daemon.state.rglob("position*.wav"))]
    assert [decibels(np.linalg.norm(take) / np.linalg.norm(takes[0]))
            for take in takes] == pytest.approx([0, 0, 0], abs=0.05)


def test_true_peaks_are_held_and_their_latency_is_reported(jack_server, start_daemon):
    daemon = start_daemon(config=TRUE_PEAK).wait_for_audio()
    heard = play(jack_server, np.concatenate([[0.5], np.zeros(999), tone(1.2, 0.5, RATE / 4)]))
    assert np.argmax(heard[:500, 0]) == daemon.get("/status/latency") == 80
    assert -1.1 < decibels(np.sqrt(2) * heard[-4000:].std()) <= -1
