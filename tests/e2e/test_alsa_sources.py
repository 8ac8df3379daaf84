"""Where the music comes from under ALSA: pipes, changing rates and channel maps.

tests/acceptance/test_alsa_box.py has the longer cases, and tests/vm the real drivers."""
import os
import re
import stat

import numpy as np
import pytest

from support.alsa_cards import encode
from support.alsa_daemon import (ALSA, RATE, change_rate, exact_noise, find, listen, send,
                                 undisturbed)
from support.program import ROOT, flatwave
from support.waiting import wait_until


def test_a_source_that_changes_its_rate_unannounced_is_muted_and_followed(alsa, start_cards):
    capture, playback = alsa.card("in", sample_format="S16_LE"), alsa.card("out")
    daemon = start_cards().wait_for_audio()
    daemon.wait_for("/status/reason", "")

    def follow():
        rate = 96000 if capture.true_rate == 44100 else 44100
        wrong_s, back_s = change_rate(daemon, capture, playback, rate, lambda: capture.run_at(rate))
        assert wrong_s < 0.15 and back_s < 1
    undisturbed(daemon, follow)
    undisturbed(daemon, follow)
    assert daemon.get("/status/rate") == RATE and playback.read("openings") == 1


def test_channels_are_mapped_and_the_microphone_may_be_on_the_first(alsa, start_cards):
    capture, playback = alsa.card("in", channels=4), alsa.card("out", channels=6)
    daemon = start_cards("--clocks", "shared", "--capture-channels", "4,3", "--mic", "in",
                         "--playback-channels", "5, 2").wait_for_audio()
    sound = exact_noise(RATE // 10, 4)
    wanted = np.zeros((len(sound), 6))
    wanted[:, [4, 1]] = sound[:, [3, 2]]

    def passes():
        heard = np.roll(send(capture, playback, sound, lead_s=0.3), -1, axis=1)
        assert np.array_equal(find(heard, np.roll(wanted, -1, axis=1)), np.roll(wanted, -1, axis=1))
    undisturbed(daemon, passes)


@pytest.mark.parametrize("options, message", [
    (("--capture-channels", "3"), "it names 1, and needs one for each of the 2 inputs"),
    (("--playback-channels", "2,2"), "two outputs cannot share channel 2"),
    (("--capture", "in", "--mic", "in", "--capture-channels", "3,1"), "is also a music input"),
    (("--capture", "-", "--pipe-format", "44100:8:2"), "is not RATE:BITS:CHANNELS"),
])
def test_impossible_wiring_is_refused(options, message, tmp_path):
    assert message in flatwave("serve", "--check", "--config", os.devnull, "--state", tmp_path,
                               *ALSA, *options, status=2).stderr


def test_a_plug_neither_drops_an_output_nor_mixes_inputs(alsa, start_daemon, start_cards):
    capture, playback = alsa.card("card", channels=4), alsa.card("out")
    alsa.define("plugged", "type plug slave.pcm out")
    alsa.define("in", "type plug slave.pcm card")
    refused = start_daemon(*ALSA, "--playback", "plugged", "--channels", 3)
    assert "has 2 channels, and 3 are needed" in refused.get("/status/reason")
    refused.stop()

    daemon = start_cards("--clocks", "shared", "--channels", 1).wait_for_audio()
    sound = exact_noise(RATE // 10, 4)

    def only_the_first():
        heard = send(capture, playback, sound, lead_s=0.3)
        assert np.array_equal(find(heard, sound[:, :2]), sound[:, :2] * [1, 0])
    undisturbed(daemon, only_the_first)


def test_a_card_that_is_defined_after_the_start_is_found(alsa, start_daemon, tmp_path):
    """A hook reads this file, as one reads each card's own; alsa-lib runs hooks only once."""
    late = tmp_path / "late.conf"
    alsa.card("card")
    with open(alsa.configuration, "a") as configuration:
        configuration.write(f'@hooks [ {{ func load files [ "{late}" ] errors false }} ]\n')
    daemon = start_daemon(*ALSA, "--playback", "front")
    assert '"front"' in daemon.get("/status/reason")
    late.write_text('pcm.front "card"\n')
    daemon.wait_for_audio()


def test_a_pipe_plays_each_writers_frames_exactly(alsa, start_cards, tmp_path):
    playback, pipe = alsa.card("out"), tmp_path / "music"
    daemon = start_cards("--capture", f"pipe:{pipe}", "--pipe-format", "48000:24_3:2")
    daemon.wait_for_audio()
    assert stat.S_ISFIFO(pipe.stat().st_mode)
    assert daemon.get("/status/reason") == f"nothing is being written to the pipe {pipe}"
    playback.played(0, playback.now() + 0.2)

    def plays(sound, stray):
        start = playback.now()
        pipe.write_bytes(encode(sound, "S24_3LE") + stray)
        wait_until(lambda: playback.played(start, playback.now())[1].any(), "the sound")
        wait_until(lambda: daemon.get("/status/reason"), "its end")
        heard = playback.played(start, playback.now() + 0.25)[1]
        assert np.array_equal(find(heard, sound), sound)
        assert abs(heard).sum() == abs(sound).sum()

    # The first is more than the pipe holds, and its writer dies within a frame.
    undisturbed(daemon, lambda: plays(exact_noise(RATE // 2), b"\x7f" * 4))
    pipe.unlink()
    wait_until(pipe.exists, "another pipe")
    undisturbed(daemon, lambda: plays(exact_noise(1000, seed=1), b""))


def test_the_dac_is_released_in_silence_and_nothing_is_cut_off(alsa, start_cards):
    capture, playback = alsa.card("in"), alsa.card("out")
    daemon = start_cards("--clocks", "shared", "--release-after", 0.5).wait_for_audio()
    sound = exact_noise(RATE // 10)

    def wakes():
        wait_until(lambda: "released" in daemon.get("/status/reason"), "the release")
        assert not playback.read("open_hz") and daemon.get("/status/audio") == "running"
        assert np.array_equal(find(send(capture, playback, sound), sound), sound)
    undisturbed(daemon, wakes)
    assert listen(daemon, capture, playback)[1] < -130


@pytest.mark.parametrize("page", ["alsa.md", "sources.md"])
def test_the_manuals_configurations_are_accepted(page, tmp_path):
    examples = re.findall(r"```ini\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert examples
    for example in examples:
        (tmp_path / "flatwave.ini").write_text(example)
        flatwave("serve", "--check", "--config", tmp_path / "flatwave.ini", "--state", tmp_path)
