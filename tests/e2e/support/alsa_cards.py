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
# The whole numbers in a card's file of controls, after its epoch.
CONTROLS = ("condition", "thread", "source_hz", "announced_hz", "openings", "open_hz", "pitch",
            "padding")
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
        self.speed = 1 + 1e-6 * ppm
        self.true_rate = rate * self.speed
        self.frame_bytes = channels * FORMATS[sample_format][0]
        self.jack, self.controls = folder / f"{name}.raw", folder / f"{name}.controls"
        self.jack.touch()
        self.controls.write_bytes(struct.pack("d", epoch) + bytes(4 * len(CONTROLS)))

    def now(self):
        return time.monotonic() - self.epoch

    def read(self, control):
        offset = 8 + 4 * CONTROLS.index(control)
        return struct.unpack_from("i", self.controls.read_bytes(), offset)[0]

    def write(self, control, value):
        with open(self.controls, "r+b") as controls:
            controls.seek(8 + 4 * CONTROLS.index(control))
            controls.write(struct.pack("i", value))

    def become(self, condition):
        self.write("condition", CONDITIONS.index(condition))

    def run_at(self, rate):
        """Its clock takes this rate, whatever it has been opened at, as an S/PDIF input's does."""
        self.write("source_hz", rate)
        self.true_rate = rate * self.speed

    def suffer(self, condition):
        """Be in a passing condition once, and wait until the stream has met it."""
        self.become(condition)
        wait_until(lambda: not self.read("condition"), f"{self.name} to be polled")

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
        self.configuration.write_text(f'pcm_type.test_card.lib "{PLUGIN}"\n'
                                      f'ctl_type.test_controls.lib "{PLUGIN}"\n')

    def define(self, name, body, kind="pcm"):
        with open(self.configuration, "a") as configuration:
            configuration.write(f"{kind}.{name} {{ {body} }}\n")
        return name

    def card(self, name, rate=48000, ppm=0, channels=2, sample_format="S32_LE", hears=None, lag=0,
             other_rates=(), lead=0, prepare_ms=0, rate_control=None, heeds_pitch=True):
        """With `hears`, the card captures what that card played `lag` frames earlier.

        `rate_control` names a control that shows "announced_hz"; a gadget's comes with a pitch."""
        card = Card(self.folder, name, self.epoch, rate, ppm, channels, sample_format)
        fields = dict(jack=(hears or card).jack, controls=card.controls, ppm=ppm,
                      rates=" ".join(map(str, sorted((rate, *other_rates)))), channels=channels,
                      format=sample_format, lag=lag, lead=lead, prepare_ms=prepare_ms,
                      heeds_pitch=int(heeds_pitch))
        if rate_control:
            self.define(name, f'type test_controls controls "{card.controls}" '
                        f'rate_control "{rate_control}"', "ctl")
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
