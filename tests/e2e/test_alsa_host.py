"""The ALSA backend through alsa-lib, on test cards and on its own plugins."""
import time

import numpy as np
import pytest

from support import profiles
from support.alsa_cards import FORMATS, decode, encode
from support.alsa_daemon import ALSA, CARDS, PERIOD, PERIODS, RATE, listen, reported_s
from support.osc import values_of
from support.waiting import wait_until


@pytest.mark.parametrize("sample_format", FORMATS)
def test_each_format_is_negotiated_and_passes_its_bits(alsa, start_cards, sample_format):
    capture = alsa.card("in", sample_format=sample_format)
    playback = alsa.card("out", sample_format=sample_format, channels=4)
    daemon = start_cards("--clocks", "shared")
    latency_s, error_db = listen(daemon, capture, playback)
    assert latency_s == pytest.approx(reported_s(daemon), abs=0.01)
    if sample_format == "S16_LE":
        rounding_and_dither = (1 / 12 + 1 / 4) / 2 ** 30
        assert error_db == pytest.approx(10 * np.log10(rounding_and_dither / 0.08), abs=0.7)
    else:
        assert error_db < -130


@pytest.mark.parametrize("capture_rate, ppm", [(48000, 2000), (44100, -1000)])
def test_latency_does_not_creep_between_two_clocks(alsa, start_cards, capture_rate, ppm):
    capture, playback = alsa.card("in", capture_rate, ppm), alsa.card("out")
    daemon = start_cards().wait_for_audio()
    time.sleep(3)  # Unfollowed, these clocks would part by 3 to 6 ms meanwhile.

    def on_target():
        latency_s, error_db = listen(daemon, capture, playback, length_s=0.1)
        return abs(latency_s - reported_s(daemon)) < 0.0005 and error_db < -35
    wait_until(on_target, "the latency to settle")


def test_xruns_and_stalls_leave_the_latency_unchanged(alsa, start_cards):
    capture, playback = alsa.card("in", ppm=50), alsa.card("out")
    daemon = start_cards().wait_for_audio()

    def stall_capture():
        capture.become("stalled")
        wait_until(lambda: daemon.get("/status/xruns") > xruns, "the stall to be noticed")
        assert daemon.get("/status/audio") == "running"
        capture.become("working")

    for mishap in (lambda: playback.suffer("overrun"), lambda: capture.suffer("overrun"),
                   stall_capture):
        listen(daemon, capture, playback, length_s=0.05)
        xruns = daemon.get("/status/xruns")
        with daemon.xruns.provoked(most=None if mishap is stall_capture else 1):
            mishap()
            wait_until(lambda: daemon.get("/status/xruns") > xruns, "the xrun to be counted")
        wait_until(lambda: abs(listen(daemon, capture, playback, 0.1)[0] - reported_s(daemon))
                   < 0.001, "the same latency", deadline_s=20)


def test_an_xrun_of_the_daemons_own_making_is_not_passed_over(alsa, start_cards):
    alsa.card("in")
    playback = alsa.card("out")
    daemon = start_cards("--clocks", "shared").wait_for_audio()

    with pytest.raises(AssertionError, match="the daemon's own"):
        for _ in range(20):  # The machine may happen to stall just then.
            xruns = daemon.get("/status/xruns")
            playback.suffer("sleeping")
            wait_until(lambda: daemon.get("/status/xruns") > xruns, "the xrun to be counted")
            daemon.xruns.check()


def test_no_scrap_of_old_sound_follows_a_suspension(alsa, start_cards, tmp_path):
    capture, playback = alsa.card("in"), alsa.card("out")
    profile = profiles.save(profiles.single(profiles.fir(np.full(RATE, 1 / RATE))), tmp_path)
    start_cards("--profile", profile, "--clocks", "shared").wait_for_audio()

    def play_a_little():
        start = capture.now()
        capture.feed(lambda seconds: np.full((len(seconds), 2), 0.5), start, start + 0.2)
        return playback.played(start + 0.4, start + 0.45)[1].min() > 0.01
    wait_until(play_a_little, "the filter to ring")
    playback.suffer("suspended")
    resumed = playback.now()
    assert abs(playback.played(resumed, resumed + 0.6)[1]).max() < 1e-6


def test_a_card_that_is_absent_vanishes_or_hangs_is_waited_for(alsa, start_cards):
    capture, playback = alsa.card("in"), alsa.card("out")
    capture.feed(lambda seconds: np.full((len(seconds), 2), 0.5), 0, 30)
    playback.become("vanished")
    daemon = start_cards("--clocks", "shared")
    assert 'playback PCM "out": No such device' in daemon.get("/status/reason")

    def fades_in_after_return(card):
        returned = playback.now()
        card.become("working")
        daemon.wait_for_audio()
        heard = playback.played(returned, playback.now() + 0.5)[1][:, 0]
        rise = heard[np.argmax(heard > 0):np.argmax(heard == 0.5)]
        return len(rise) > 0.05 * RATE and np.diff(rise).max() < 0.001

    assert fades_in_after_return(playback)
    capture.become("vanished")
    daemon.wait_for("/status/audio", "waiting")
    assert fades_in_after_return(capture)

    with daemon.xruns.provoked():
        playback.become("stalled")
        wait_until(lambda: '"out": its clock has stopped' in daemon.log, "the stall to be noticed")
        playback.become("working")
        daemon.wait_for_audio()
    listen(daemon, capture, playback)


def test_a_card_with_too_few_channels_says_so(alsa, start_daemon):
    alsa.card("out")
    daemon = start_daemon(*ALSA, "--playback", "out", "--channels", 4)
    assert "has 2 channels, and 4 are needed" in daemon.get("/status/reason")


def test_a_microphone_on_a_third_card_measures_and_may_come_and_go(alsa, start_cards):
    capture, playback = alsa.card("in"), alsa.card("out")
    mic = alsa.card("mic", hears=playback, lag=4 * PERIOD)
    mic.become("vanished")
    daemon = start_cards("--mic", "mic", "--mic-channel", 2, "--mic-open", "always")
    listen(daemon, capture, playback)
    assert daemon.log.count("no microphone for now") == 1

    mic.become("working")
    wait_until(lambda: 'microphone "mic"' in daemon.log, "the microphone")
    daemon.set({"/measure/channel": 2, "/measure/max-latency": 0.6, "/measure/seconds": 0.5})

    def take_without_an_xrun():
        daemon.xruns.check()
        client = daemon.client()
        client.send("/measure/start")
        outcome = client.until("/job/done", "/job/failed")[-1]
        assert outcome[0] == "/job/done" or "xrun" in outcome[2] and daemon.xruns.check(), outcome
        return outcome[0] == "/job/done"
    wait_until(take_without_an_xrun, "a take")
    (_, _, _, snr_db, _, drift_ppm), = values_of(daemon.ask("/measure/list"), "/measure/position")
    assert snr_db > 40 and abs(drift_ppm) < 1000

    mic.become("vanished")
    wait_until(lambda: daemon.log.count("no microphone for now") == 2, "the loss")
    assert "waiting for audio" not in daemon.log
    listen(daemon, capture, playback)


def test_a_stalled_microphone_does_not_hold_up_cards_on_one_clock(alsa, start_cards):
    capture, playback, mic = alsa.card("in"), alsa.card("out"), alsa.card("mic")
    daemon = start_cards("--clocks", "shared", "--mic", "mic", "--mic-open", "always")
    daemon.wait_for_audio()
    with daemon.xruns.provoked():
        mic.become("stalled")
    assert listen(daemon, capture, playback)[1] < -130
    assert "waiting for audio" not in daemon.log


def test_files_over_null_are_filtered_exactly_and_in_real_time(alsa, start_daemon, tmp_path):
    music = np.concatenate([np.zeros((RATE // 4, 2)), 0.1 * profiles.noise(RATE // 2, 2)])
    source, sink = tmp_path / "in.raw", tmp_path / "out.raw"
    source.write_bytes(encode(music, "FLOAT_LE"))
    alsa.define("nothing", "type null")
    alsa.define("in", f'type file slave.pcm nothing file "/dev/null" infile "{source}"')
    alsa.define("out", f'type file slave.pcm nothing file "{sink}" format raw')
    taps = np.append(0.5, 0.1 * profiles.decaying_noise(200))
    began = time.monotonic()
    daemon = start_daemon(*ALSA, *CARDS, "--profile",
                          profiles.save(profiles.single(profiles.fir(taps)), tmp_path))
    wait_until(lambda: sink.exists() and sink.stat().st_size > 8 * RATE, "a second of sound")
    delay = round(reported_s(daemon) * RATE)
    daemon.stop()
    heard = decode(sink.read_bytes(), "FLOAT_LE").reshape(-1, 2)
    assert len(heard) < (time.monotonic() - began) * RATE + PERIOD * PERIODS
    assert profiles.error_db(heard[delay:delay + len(music), 1],
                             profiles.convolve(music[:, 1], taps)) < -110


def test_the_jack_plugin_carries_sound(alsa, absent_jack, start_daemon):
    probe = absent_jack.start(period=PERIOD).probe
    for name, ports in (("in", "capture_ports { 0 system:capture_1 1 system:capture_2 }"),
                        ("out", "playback_ports { 0 system:playback_1 1 system:playback_2 }")):
        alsa.define(name, f'type jack name "alsa-{name}" {ports}')
    daemon = start_daemon(*ALSA, *CARDS)
    daemon.set({"/volume": -20})

    def carries():
        into, out_of = probe.links("system:capture_1"), probe.links("system:playback_1")
        return into and out_of and np.allclose(
            probe.play(np.full(RATE // 2, 0.5), into, out_of)[-PERIOD:], 0.05, atol=1e-5)
    wait_until(carries, "sound through the plugin")
