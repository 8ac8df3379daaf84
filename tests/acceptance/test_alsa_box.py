"""What an always-on box meets under ALSA, on test cards: sources that change, stall and cannot be
set up, clocks that can be steered, and a microphone and a DAC that are open only when needed."""
import os
import time

import numpy as np
import pytest

from support import profiles
from support.alsa_cards import encode
from support.alsa_daemon import (ALSA, CYCLE_FRAMES, LEVEL, RATE, change_rate, exact_noise,
                                 feed_cycles, find, is_tone, listen, send, undisturbed)
from support.waiting import wait_until
from support.xruns import SETTLING_S

RATES = (44100, 96000)
QUICK_TAKE = {"/measure/channel": 1, "/measure/max-latency": 0.6, "/measure/seconds": 0.5,
              "/measure/wake": 0}


def await_reason(daemon, text):
    wait_until(lambda: text in daemon.get("/status/reason"), f"the reason {text!r}")


def hear_tone(daemon, capture, playback, hz, rate=RATE, level=LEVEL):
    def heard():
        feed_cycles(capture, 2)
        now = playback.now()
        return is_tone(playback.played(now, now + 0.2)[1][:, 0], hz, level, rate).all()
    daemon.wait_for_audio()
    wait_until(heard, f"{hz} Hz")


@pytest.mark.parametrize("control", ["IEC958 External Rate", "Capture Rate"])
def test_a_rate_that_the_driver_announces_is_followed_with_nothing_wrong_heard(
        alsa, start_cards, control):
    capture = alsa.card("in", other_rates=RATES, rate_control=control, sample_format="S16_LE")
    playback = alsa.card("out")
    capture.write("announced_hz", RATE)
    daemon = start_cards().wait_for_audio()
    daemon.wait_for("/status/reason", "")

    def follow():
        rate = RATES[capture.true_rate == RATES[0]]

        def change():
            capture.run_at(rate)
            capture.write("announced_hz", rate)
        wrong_s, back_s = change_rate(daemon, capture, playback, rate, change)
        assert wrong_s <= 0.04 and back_s < 1  # The two fades, each across two blocks.
    for _ in RATES:
        undisturbed(daemon, follow)


def test_a_source_at_another_rate_from_the_start_is_never_heard_off_pitch(alsa, start_cards):
    capture, playback = alsa.card("in", sample_format="S16_LE"), alsa.card("out")
    capture.run_at(44100)
    feed_cycles(capture, 10)
    daemon = start_cards()
    hear_tone(daemon, capture, playback, 44100 / CYCLE_FRAMES)
    heard = playback.played(0, playback.now())[1][:, 0]
    assert not is_tone(heard, RATE / CYCLE_FRAMES, LEVEL).any()


@pytest.mark.parametrize("clocks", ["separate", "shared"])
def test_the_dac_is_reopened_at_the_rates_that_it_has(alsa, start_cards, tmp_path, clocks):
    capture = alsa.card("in", sample_format="S16_LE")
    playback = alsa.card("out", other_rates=[96000])
    dip = profiles.single(profiles.bands(profiles.band("peak", 1000, -6, 8)))
    daemon = start_cards("--rate-change", "reopen", "--clocks", clocks,
                         "--profile", profiles.save(dip, tmp_path)).wait_for_audio()
    for source, dac, gain_db in ((96000, 96000, -6), (44100, RATE, 0)):
        with daemon.xruns.provoked():
            capture.run_at(source)
            daemon.wait_for("/status/source-rate", source)
            daemon.wait_for("/status/rate", dac)
            playback.true_rate = dac
        assert playback.read("open_hz") == dac
        level = LEVEL * 10 ** (gain_db / 20)
        hear_tone(daemon, capture, playback, source / CYCLE_FRAMES, dac, level)
    assert playback.read("openings") == 3


def test_a_whole_card_that_follows_its_input_is_run_at_the_true_rate(alsa, start_cards):
    capture, playback = alsa.card("in", sample_format="S16_LE"), alsa.card("out")
    daemon = start_cards("--clocks", "shared").wait_for_audio()
    with daemon.xruns.provoked():
        capture.run_at(44100)
        playback.run_at(44100)
        daemon.wait_for("/status/rate", 44100)
    assert daemon.get("/status/source-clock") == "shared"
    hear_tone(daemon, capture, playback, 44100 / CYCLE_FRAMES, 44100)


def test_a_gadget_is_steered_so_that_its_samples_are_untouched(alsa, start_cards):
    capture, playback = alsa.card("in", ppm=500, rate_control="Capture Rate"), alsa.card("out")
    daemon = start_cards().wait_for_audio()
    await_reason(daemon, "the USB host is not playing")
    assert not capture.read("open_hz")
    capture.write("announced_hz", RATE)
    time.sleep(4)
    wait_until(lambda: abs(capture.read("pitch") - (1e6 - 500)) < 220, "the pitch to settle")
    sound = exact_noise(RATE // 2)

    def exact():
        assert np.array_equal(find(send(capture, playback, sound), sound), sound)
    undisturbed(daemon, exact)
    assert daemon.get("/status/source-clock") == "steered"
    daemon.xruns.check()
    daemon.reload("[engine]\nfade-in = 50\n[audio]\nsteer-clock = off\n")
    daemon.wait_for("/status/source-clock", "resampled")
    assert capture.read("pitch") == 1e6


def test_a_host_that_ignores_the_steering_is_resampled(alsa, start_cards):
    capture = alsa.card("in", ppm=-1000, rate_control="Capture Rate", heeds_pitch=False)
    playback = alsa.card("out")
    capture.write("announced_hz", RATE)
    daemon = start_cards().wait_for_audio()
    wait_until(lambda: "does not follow the steering" in daemon.log, "the steering to be given up")
    daemon.wait_for("/status/source-clock", "resampled")
    assert capture.read("pitch") == 1e6
    wait_until(lambda: listen(daemon, capture, playback, 0.1)[1] < -25, "clean sound")


def test_a_capture_that_cannot_be_set_up_is_said_once_and_leaves_the_dac_alone(alsa, start_cards):
    capture, playback = alsa.card("in", channels=1), alsa.card("out")
    daemon = start_cards().wait_for_audio()
    assert not playback.played(playback.now(), playback.now() + 4)[1].any()
    assert "it has 1 channels, and 2 are needed" in daemon.get("/status/reason")
    assert daemon.log.count("are needed") == 1 and playback.read("openings") == 1
    assert 2 <= capture.read("openings") <= 2 + np.log2(capture.now() / 0.25)


def test_a_dac_that_cannot_be_set_up_is_tried_ever_more_seldom(alsa, start_daemon):
    playback = alsa.card("out")
    daemon = start_daemon(*ALSA, "--playback", "out", "--sample-format", "s16")
    time.sleep(4)
    assert playback.read("openings") <= 3 + np.log2(playback.now() / 0.25)
    assert daemon.log.count("does not take") == 1


@pytest.mark.parametrize("clocks", ["shared", "separate"])
def test_a_stalled_capture_is_said_once_and_leaves_the_dac_alone(alsa, start_cards, clocks):
    capture, playback = alsa.card("in"), alsa.card("out")
    daemon = start_cards("--clocks", clocks).wait_for_audio()
    daemon.wait_for("/status/reason", "")
    with daemon.xruns.provoked(most=2):
        capture.become("stalled")
        await_reason(daemon, "its clock has stopped")
    assert not playback.played(playback.now(), playback.now() + 3)[1].any()
    assert daemon.log.count("its clock has stopped") == 1
    capture.become("working")
    daemon.wait_for("/status/reason", "")
    most_db = -130 if clocks == "shared" else -35
    wait_until(lambda: listen(daemon, capture, playback, 0.1)[1] < most_db, "clean sound")
    assert playback.read("openings") == 1 and "waiting for audio" not in daemon.log


def test_the_music_never_waits_for_a_microphone_that_is_slow_to_prepare(alsa, start_cards):
    capture, playback = alsa.card("in"), alsa.card("out")
    mic = alsa.card("mic", prepare_ms=400)  # Over two of the playback's buffers.
    daemon = start_cards("--clocks", "shared", "--mic", "mic", "--mic-open", "always")
    daemon.wait_for_audio()
    wait_until(lambda: mic.read("thread"), "the microphone")
    with daemon.xruns.provoked(most=1):
        playback.suffer("overrun")
        listen_from = playback.now()
        playback.played(listen_from, listen_from + 1)
    sound = exact_noise(RATE)

    def unharmed():
        with daemon.xruns.provoked(most=1):
            mic.become("overrun")
            assert np.array_equal(find(send(capture, playback, sound), sound), sound)
    undisturbed(daemon, unharmed)
    assert mic.read("openings") >= 2


def test_a_job_opens_the_microphone_and_the_dac_and_closes_them_again(alsa, start_cards):
    alsa.card("in")
    playback = alsa.card("out")
    mic = alsa.card("mic", hears=playback, lag=4096, prepare_ms=300)
    daemon = start_cards("--mic", "mic", "--release-after", 0.3).wait_for_audio()
    daemon.set(QUICK_TAKE)
    await_reason(daemon, "released")
    assert mic.read("openings") == 0

    def measure():
        with daemon.xruns.provoked(most=0):
            assert "/measure/refused" not in (said[0] for said in daemon.job("/measure/start"))
    undisturbed(daemon, measure)
    wait_until(lambda: not mic.read("open_hz") and not playback.read("open_hz"), "both to close")

    mic.become("vanished")
    played_bytes = playback.jack.stat().st_size
    assert 'there is no microphone: capture PCM "mic"' in daemon.job("/measure/start",
                                                                     succeeds=False)[-1][2]
    # The DAC may be released again at any moment, or not have been opened at all.
    wait_until(lambda: not playback.read("open_hz"), "the DAC to close")
    assert not any(playback.jack.read_bytes()[played_bytes:])


def test_a_dac_is_taken_back_for_a_source_on_another_clock_or_is_said_to_be_gone(alsa, start_cards):
    capture, playback = alsa.card("in", ppm=100), alsa.card("out", lead=3072, prepare_ms=20)
    daemon = start_cards("--release-after", 0.5).wait_for_audio()
    burst = LEVEL * np.sin(2 * np.pi * np.outer(np.arange(RATE // 5), [1, 1]) / CYCLE_FRAMES)

    def wakes():
        await_reason(daemon, "released")
        heard = send(capture, playback, burst)
        assert np.sum(heard ** 2) == pytest.approx(np.sum(burst ** 2), 0.005)
    undisturbed(daemon, wakes)

    await_reason(daemon, "released")
    playback.become("vanished")
    capture.feed(lambda seconds: np.full((len(seconds), 2), 0.1), capture.now(), capture.now() + 5)
    await_reason(daemon, 'playback PCM "out": No such device')
    playback.become("working")
    listen(daemon, capture, playback)


def test_a_pipe_waits_for_a_slow_dac_and_outlasts_a_lost_one(alsa, start_cards, tmp_path):
    playback, pipe = alsa.card("out", prepare_ms=400), tmp_path / "music"
    daemon = start_cards("--capture", f"pipe:{pipe}", "--pipe-format", "48000:16:2",
                         "--release-after", 1).wait_for_audio()
    sound = exact_noise(RATE // 2)
    with open(pipe, "wb", buffering=0) as writer:
        def plays():
            await_reason(daemon, "released")
            start = playback.now()
            writer.write(encode(sound, "S16_LE"))
            heard = playback.played(start, start + 1.2 + SETTLING_S)[1]
            assert np.array_equal(find(heard, sound), sound)
        undisturbed(daemon, plays)
        playback.become("vanished")
        writer.write(encode(sound[:4000], "S16_LE"))
        daemon.wait_for("/status/audio", "waiting")
        writer.write(bytes(400))  # This would fail if the pipe had no reader.
        playback.become("working")
        daemon.wait_for_audio()
        undisturbed(daemon, plays)


def test_standard_input_is_resampled_and_its_end_is_said(alsa, new_daemon, tmp_path):
    playback, music = alsa.card("out"), tmp_path / "music.raw"
    music.write_bytes(encode(LEVEL * np.sin(2 * np.pi * 1000 * np.arange(44100) / 44100), "S16_LE"))
    daemon = new_daemon(*ALSA, "--capture", "-", "--playback", "out", "--pipe-format", "44100:16:1",
                        launcher=("bash", "-c", f'exec "$@" < <(cat "{music}")', "bash")).start()
    await_reason(daemon, "standard input has ended")
    for heard in playback.played(0, playback.now() + 0.3)[1].T:
        assert is_tone(heard, 1000, LEVEL).sum() > 100 * (0.85 - 0.4 * daemon.get("/status/xruns"))


def test_standard_input_that_is_no_pipe_is_said(alsa, new_daemon):
    alsa.card("out")
    daemon = new_daemon(*ALSA, "--capture", "-", "--playback", "out",
                        launcher=("sh", "-c", f'exec "$@" < {os.devnull}', "sh")).start()
    assert "standard input is no pipe or file" in daemon.get("/status/reason")
