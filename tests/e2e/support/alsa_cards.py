"""Sound cards made of tests/e2e/tools/test_card.c, and alsa-lib's own plugins, in a private
ALSA configuration that names no real device."""
import struct
import time

import numpy as np
import pytest

from support.program import BUILD
from support.waiting import wait_until

PLUGIN = BUILD / "tests" / "libasound_module_pcm_test_card.so"
CONDITIONS = ("working", "stalled", "vanished", "overrun", "suspended", "sleeping")
# The bytes of a sample, and how many of them count.
FORMATS = {"S16_LE": (2, 2), "S24_3LE": (3, 3), "S24_LE": (4, 3), "S32_LE": (4, 4),
           "FLOAT_LE": (4, 4)}


def encode(samples, sample_format):
    if sample_format == "FLOAT_LE":
        return samples.astype("<f4").tobytes()
    size, significant = FORMATS[sample_format]
    words = np.round(samples * 2.0 ** (8 * significant - 1)).astype("<i4", order="C")
    return words.view(np.uint8).reshape(-1, 4)[:, :size].tobytes()


def decode(data, sample_format):
    if sample_format == "FLOAT_LE":
        return np.frombuffer(data, "<f4").astype(float)
    size, significant = FORMATS[sample_format]
    words = np.zeros((len(data) // size, 4), np.uint8)
    words[:, 4 - significant:] = np.frombuffer(data, np.uint8).reshape(-1, size)[:, :significant]
    return words.view("<i4")[:, 0] / 2.0 ** 31


class Card:
    """Frame n of `jack` is the sound at the card's jack when its own clock reads n."""

    def __init__(self, folder, name, epoch, rate, ppm, channels, sample_format):
        self.name, self.epoch, self.channels, self.format = name, epoch, channels, sample_format
        self.true_rate = rate * (1 + 1e-6 * ppm)
        self.frame_bytes = channels * FORMATS[sample_format][0]
        self.jack, self.controls = folder / f"{name}.raw", folder / f"{name}.controls"
        self.jack.touch()
        self.controls.write_bytes(struct.pack("dii", epoch, 0, 0))

    def now(self):
        return time.monotonic() - self.epoch

    def become(self, condition):
        with open(self.controls, "r+b") as controls:
            controls.seek(8)
            controls.write(struct.pack("i", CONDITIONS.index(condition)))

    def suffer(self, condition):
        """Be in a passing condition once, and wait until the stream has met it."""
        self.become(condition)
        wait_until(lambda: not any(self.controls.read_bytes()[8:12]),
                   f"{self.name} to be polled")

    def feed(self, sound, start_s, end_s):
        """Put sound(seconds), which gives (frames, channels), on the jack for that time."""
        frames = np.arange(int(start_s * self.true_rate), int(end_s * self.true_rate))
        with open(self.jack, "r+b") as jack:
            jack.seek(frames[0] * self.frame_bytes)
            jack.write(encode(sound(frames / self.true_rate), self.format))

    def played(self, start_s, end_s):
        """The times and the samples that left the jack, once they have."""
        first, end = int(start_s * self.true_rate), int(end_s * self.true_rate)
        wait_until(lambda: self.jack.stat().st_size >= end * self.frame_bytes, "the card to play")
        with open(self.jack, "rb") as jack:
            jack.seek(first * self.frame_bytes)
            samples = decode(jack.read((end - first) * self.frame_bytes), self.format)
        return np.arange(first, end) / self.true_rate, samples.reshape(-1, self.channels)


class Alsa:
    def __init__(self, folder):
        self.folder = folder
        self.epoch = time.monotonic()
        self.cards = {}
        self.configuration = folder / "asound.conf"
        self.configuration.write_text(f'pcm_type.test_card.lib "{PLUGIN}"\n')

    def define(self, name, body):
        with open(self.configuration, "a") as configuration:
            configuration.write(f"pcm.{name} {{ {body} }}\n")
        return name

    def card(self, name, rate=48000, ppm=0, channels=2, sample_format="S32_LE", hears=None, lag=0):
        """With `hears`, the card captures what that card played `lag` frames earlier."""
        card = Card(self.folder, name, self.epoch, rate, ppm, channels, sample_format)
        fields = dict(jack=(hears or card).jack, controls=card.controls, rate=rate, ppm=ppm,
                      channels=channels, format=sample_format, lag=lag)
        self.define(name, "type test_card " + " ".join(f'{k} "{v}"' for k, v in fields.items()))
        self.cards[name] = card
        return card


@pytest.fixture
def alsa(tmp_path, monkeypatch):
    """Define every PCM before the daemon starts."""
    folder = tmp_path / "alsa"
    folder.mkdir()
    setup = Alsa(folder)
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(setup.configuration))
    return setup
