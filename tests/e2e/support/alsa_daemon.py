"""A daemon on test cards, and judging what they play.

These run against the wall clock, so on a busy machine an xrun can come at any time. They use long
buffers, and judge the first stretch of sound that no xrun has touched. An xrun is passed over only
if the machine is seen to have stalled; any other, from the daemon's start on, fails the test.
"""
import os
import time
from contextlib import ExitStack

import numpy as np
import pytest
from scipy import signal

from support import profiles
from support.alsa_cards import encode
from support.waiting import wait_until
from support.xruns import AFTERMATH_S, SETTLING_S, XrunAudit

RATE = 48000
PERIOD, PERIODS = 1024, 8
ALSA = ("--backend", "alsa", "--period", PERIOD, "--periods", PERIODS)
CARDS = ("--capture", "in", "--playback", "out")


def tones(seconds):
    """The first channel's phase gives a delay within a second, and the second's to a hair."""
    return 0.4 * np.sin(2 * np.pi * np.outer(seconds, [1, 1000]))


def listen(daemon, capture, playback, length_s=0.3):
    """Feed tones, and return the latency in seconds and how far the rest lies below them, in dB."""
    def attempt():
        daemon.wait_for_audio()
        daemon.xruns.check()
        start = capture.now() + SETTLING_S
        capture.feed(tones, start - SETTLING_S, start + length_s + SETTLING_S)
        heard = playback.played(start, start + length_s)
        return None if daemon.xruns.check() else heard

    seconds, heard = wait_until(attempt, "sound without an xrun")
    delay_s = 0
    for channel, hz in enumerate((1, 1000)):
        angle = 2 * np.pi * hz * (seconds - delay_s)
        basis = np.column_stack([np.sin(angle), -np.cos(angle)])
        weights = np.linalg.lstsq(basis, heard[:, channel], rcond=None)[0]
        delay_s += np.arctan2(weights[1], weights[0]) / (2 * np.pi * hz)
    # The power, since a fit would read low while the resampler is still bending the pitch.
    assert heard[:, 1].std() == pytest.approx(0.4 / np.sqrt(2), rel=0.02)
    assert not heard[:, 2:].any()
    return delay_s % 1, profiles.error_db(heard[:, 1], basis @ weights)


def reported_s(daemon):
    return (daemon.get("/status/device-latency") + daemon.get("/status/latency")) / RATE


@pytest.fixture
def start_cards(alsa, new_daemon):
    """Starts a daemon on the cards "in" and "out", whose `xruns` are audited to the test's end."""
    with ExitStack() as audits:
        def start(*options):
            daemon = new_daemon(*ALSA, *CARDS, *options)
            daemon.xruns = XrunAudit(daemon, alsa.cards["out"], PERIOD * PERIODS / RATE)
            audits.callback(daemon.xruns.stop)
            daemon.start()
            audits.callback(daemon.xruns.check)
            return daemon
        yield start


def undisturbed(daemon, attempt):
    """Run `attempt`, and again whenever it has failed while the machine was seen to stall."""
    def judged():
        since = time.monotonic()
        try:
            return [attempt()]
        except AssertionError:
            time.sleep(AFTERMATH_S)
            if not daemon.xruns.stalls(since):
                raise
    return wait_until(judged, "an attempt without a stall")[0]


def find(heard, wanted):
    """The stretch of `heard` that is most like `wanted`. Both have a column for each channel."""
    heard = np.pad(heard, ((len(wanted), len(wanted)), (0, 0)))
    start = np.argmax(signal.correlate(heard[:, 0], wanted[:, 0], "valid", "fft"))
    return heard[start:start + len(wanted)]


def blocks_of(samples, rate):
    """Of 10 ms each."""
    size = rate // 100
    return samples[:len(samples) // size * size].reshape(-1, size)


def is_tone(samples, hz, level, rate=RATE):
    """For each 10 ms, whether it is that tone at that level, and nothing else."""
    blocks = blocks_of(samples, rate)
    angle = 2 * np.pi * hz * np.arange(blocks.shape[1]) / rate
    basis = np.column_stack([np.sin(angle), np.cos(angle)])
    weights = np.linalg.lstsq(basis, blocks.T, rcond=None)[0]
    pure = (blocks.T - basis @ weights).std(axis=0) < 0.02 * level
    return pure & (abs(np.hypot(*weights) / level - 1) < 0.012)


def is_sound(samples, rate=RATE):
    return blocks_of(samples, rate).std(axis=1) > 1e-3


# A source's tone has this many frames to a cycle, so its pitch tells the rate that it is taken at.
CYCLE_FRAMES, LEVEL = 96, 0.25


def feed_cycles(card, seconds, fastest=96000):
    cycle = LEVEL * np.sin(2 * np.pi * np.arange(CYCLE_FRAMES) / CYCLE_FRAMES)
    data = encode(np.repeat(cycle, card.channels), card.format)
    with open(card.jack, "r+b") as jack:
        done = jack.seek(0, os.SEEK_END) // len(data)
        jack.write(data * (int((card.now() + seconds) * fastest / CYCLE_FRAMES) - done))


def change_rate(daemon, capture, playback, rate, change):
    """Call `change`, and give for how long a wrong sound is heard, and when the right one is back.

    Both leave out what was on its way through the daemon already."""
    feed_cycles(capture, 4)
    playback.played(playback.now(), playback.now() + 0.2)  # The daemon may be fading in.
    with daemon.xruns.provoked():
        start = playback.now() + reported_s(daemon)
        change()
        daemon.wait_for("/status/source-rate", rate)
        end = playback.now() + 0.1
    heard = playback.played(start, end + SETTLING_S)[1][:, 0]
    # Locking on, the resampler may bend the pitch by 0.6 %. The nearest wrong rate is 8 % off.
    right = np.any([is_tone(heard, bend * rate / CYCLE_FRAMES, LEVEL)
                    for bend in np.linspace(0.993, 1.007, 15)], axis=0)
    assert right[-5:].all() and daemon.get("/status/reason") == ""
    return np.sum(is_sound(heard) & ~right) / 100, (np.flatnonzero(~right)[-1] + 1) / 100


def exact_noise(frames, channels=2, seed=0):
    """It passes every sample format unchanged."""
    return np.random.default_rng(seed).integers(-6000, 6000, (frames, channels)) / 32768


def send(capture, playback, sound, lead_s=0.1):
    """Put `sound` on the capture's jack, and give what is played of it."""
    start = capture.now() + lead_s
    with open(capture.jack, "r+b") as jack:
        jack.seek(int(start * capture.true_rate) * capture.frame_bytes)
        jack.write(encode(sound, capture.format))
    return playback.played(start, start + len(sound) / RATE + SETTLING_S)[1]
