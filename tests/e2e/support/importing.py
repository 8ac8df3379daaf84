"""Importing and inspecting a file, and the closed forms that the results are held against."""
import json

import numpy as np
import pytest
import soundfile

from support.program import flatwave

RATE = 48000
FRAMES = 1 << 16
BINS = np.unique(np.geomspace(27, 27000, 200).astype(int))
HZ = BINS * RATE / FRAMES


class Importer:
    def __init__(self, folder):
        self.folder = folder
        self.profile = folder / "profile.json"

    def write(self, content, name="filter.txt"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def run(self, source, *options, status=0):
        """Import a path, or a text. Gives what went to standard error."""
        path = self.write(source) if isinstance(source, (str, bytes)) else source
        return flatwave("import", *options, path, "-o", self.profile, status=status).stderr

    def refusal(self, source, *options):
        """The message of an import that must fail, and leave the profile that was there."""
        self.profile.write_text("the old profile")
        message = self.run(source, *options, status=1)
        assert self.profile.read_text() == "the old profile"
        return message

    def play(self, samples, rate):
        soundfile.write(self.folder / "in.wav", samples, rate, "FLOAT")
        flatwave("process", "--profile", self.profile, self.folder / "in.wav",
                 self.folder / "out.wav")
        return soundfile.read(self.folder / "out.wav", always_2d=True)[0]

    def impulse(self, inputs=(1,), rate=RATE, frames=FRAMES):
        """What the engine makes of an impulse of these heights, by output."""
        return self.play(np.eye(frames, 1) * inputs, rate).T

    def response(self, inputs=(1,)):
        """The complex response at HZ, by output."""
        return np.fft.rfft(self.impulse(inputs))[:, BINS]

    def saved(self):
        return json.loads(self.profile.read_text())

    def matrix(self, inputs, frames=FRAMES):
        """The spectrum from each input to each output, by output, input and bin."""
        return spectra(self.play(impulses(inputs, frames), self.saved()["rate_hz"]), inputs)

    def write_wav(self, name, taps, rate=RATE):
        soundfile.write(self.write(b"", name), taps, rate, "FLOAT")


def impulses(inputs, frames, height=1):
    """One on each input in turn, `frames` apart."""
    return height * np.kron(np.eye(inputs), np.eye(frames, 1))


def spectra(played, inputs):
    return np.fft.rfft(played.T.reshape(played.shape[1], inputs, -1))


def assert_same_matrix(found, expected, floor_db=-60):
    """Within 0.01 dB and 0.1 degree, down to `floor_db` below the peak of each output."""
    assert found.shape == expected.shape
    floor = 10 ** (floor_db / 20) * np.max(np.abs(expected), axis=(1, 2), keepdims=True)
    close = np.abs(found - expected) <= 1e-3 * np.maximum(np.abs(expected), floor)
    assert np.argwhere(~close.all(axis=2)).tolist() == []


@pytest.fixture
def importer(tmp_path):
    return Importer(tmp_path)


def inspected(path, *options):
    """The "name: value" lines of `flatwave inspect`."""
    lines = flatwave("inspect", *options, path).stdout.splitlines()
    return dict(line.strip().split(": ", 1) for line in lines if ": " in line)


def points(path):
    return np.loadtxt(flatwave("inspect", "--points", path).stdout.splitlines())


def decibels(response):
    return 20 * np.log10(np.abs(response))


def laplace(hz):
    """s / w0 at HZ, under the bilinear transform that keeps `hz` in place."""
    return 1j * np.tan(np.pi * HZ / RATE) / np.tan(np.pi * hz / RATE)


def second_order(hz, q, high, band, low):
    s = laplace(hz)
    return (high * s * s + band * s / q + low) / (s * s + s / q + 1)


def peak(hz, gain_db, q):
    a = 10 ** (gain_db / 40)
    return second_order(hz, q * a, 1, a * a, 1)


def low_shelf(hz, gain_db, q):
    a, s = 10 ** (gain_db / 40), laplace(hz)
    return a * (s * s + s * a ** 0.5 / q + a) / (a * s * s + s * a ** 0.5 / q + 1)


def high_shelf(hz, gain_db, q):
    return 10 ** (gain_db / 20) / low_shelf(hz, gain_db, q)


def assert_same_response(found, expected, tolerance=1e-4):
    assert np.max(np.abs(found - expected)) <= tolerance * np.max(np.abs(expected))
