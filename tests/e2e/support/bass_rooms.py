"""Rooms with several loudspeakers and known responses, and plain figures to judge their sum by."""
from typing import NamedTuple

import numpy as np
import soundfile
from scipy import signal

from support.acoustics import SOUND_METRES_PER_SECOND, octave_grid
from support.program import flatwave

SECONDS = 2
MODAL_HZ = 260


class Speaker(NamedTuple):
    """Its place is in shares of the room's length, width and height."""
    place: tuple
    low_hz: float
    high_hz: float = 0
    gain: float = 1
    delay_ms: float = 0


def mains(count, low_hz=48):
    """Left and right, then the centre, the surrounds and the small ones in the ceiling."""
    floor = [(.14, .22), (.14, .76), (.1, .5), (.7, .06), (.7, .93), (.93, .3), (.93, .68)]
    ceiling = [(x, y, .95) for x in (.35, .8, .55) for y in (.25, .72)]
    return ([Speaker((*place, .4), low_hz) for place in floor]
            + [Speaker(place, 2.2 * low_hz) for place in ceiling])[:count]


SUBWOOFERS = [Speaker((.05, .12, .1), 22, 200, 0.8, 3), Speaker((.95, .85, .1), 25, 170, -1.1, 7),
              Speaker((.06, .9, .1), 20, 220, -0.7, 0), Speaker((.94, .2, .1), 24, 190, 1, 5)]


class Room:
    """A box whose modes ring as damped sines. Above them there is only the direct sound."""

    def __init__(self, seed, rate=8000, decay_seconds=0.55, seconds=0.7):
        self.random = np.random.default_rng(seed)
        self.rate = rate
        self.size = self.random.uniform([4.8, 3.6, 2.4], [6.8, 4.6, 2.9])
        numbers = np.indices((20, 14, 9)).reshape(3, -1).T
        waves = np.pi * numbers / self.size
        omega = SOUND_METRES_PER_SECOND * np.linalg.norm(waves, axis=1)
        kept = omega < 2 * np.pi * 1.7 * MODAL_HZ
        self.waves = waves[kept]
        self.seconds = np.arange(int(seconds * rate)) / rate
        strength = (2.0 ** np.count_nonzero(numbers[kept], axis=1) * 4 * np.pi
                    * SOUND_METRES_PER_SECOND ** 2 / self.size.prod() / rate)
        self.ringing = (strength[:, None] * np.sinc(np.outer(omega[kept] / np.pi, self.seconds))
                        * self.seconds * 1000 ** (-self.seconds / decay_seconds)).astype("float32")

    def seats(self, count):
        """Spread over a sofa, beginning in its middle."""
        side, depth = np.arange(count) * 0.618 + 0.5, np.arange(count) * 0.382 * 2.1 + 0.5
        shares = np.c_[depth % 1, side % 1, self.random.uniform(size=count)]
        return self.size * [.63, .5, 0] + [0, 0, 1] + (shares - 0.5) * [0.6, 1.7, 0.2]

    def others(self, count):
        shares = self.random.uniform(-0.45, 0.45, (count, 3))
        return self.size * [.63, .5, 0] + [0, 0, 1] + shares * [0.6, 1.7, 0.2]

    def filtered(self, samples, order, hz, kind):
        return signal.sosfilt(signal.butter(order, hz, kind, fs=self.rate, output="sos"), samples)

    def responses(self, speaker, seats):
        source = self.size * speaker.place
        shapes = np.cos(self.waves * seats[:, None]).prod(2) * np.cos(self.waves * source).prod(1)
        modal = shapes.astype("float32") @ self.ringing
        metres = np.linalg.norm(seats - source, axis=1)[:, None]
        frames = np.rint(metres / SOUND_METRES_PER_SECOND * self.rate)
        direct = (np.arange(len(self.seconds)) == frames) * np.hypot(1 / metres, 1)
        for _ in range(2):
            modal = self.filtered(modal, 4, MODAL_HZ, "lowpass")
            direct = self.filtered(direct, 4, MODAL_HZ, "highpass")
        sound = speaker.gain * self.filtered(modal + direct, 4, speaker.low_hz, "highpass")
        if speaker.high_hz:
            sound = self.filtered(sound, 2, speaker.high_hz, "lowpass")
        lead = round((10 + speaker.delay_ms) * self.rate / 1000)
        return 0.1 * np.pad(sound, [(0, 0), (lead, 0)])[:, :len(self.seconds)]

    def system(self, speakers, seats):
        """By loudspeaker, position and frame."""
        return np.array([self.responses(speaker, seats) for speaker in speakers])


def with_errors(takes, rate, seed):
    """Each take 0.3 ms and 0.5 dB off, as standard deviations."""
    random = np.random.default_rng(seed)
    hz = np.fft.rfftfreq(takes.shape[-1], 1 / rate)
    seconds, gain_db = random.standard_normal((2, *takes.shape[:-1], 1))
    error = 10 ** (0.5 * gain_db / 20) * np.exp(-2j * np.pi * hz * 0.0003 * seconds)
    return np.fft.irfft(np.fft.rfft(takes) * error, takes.shape[-1])


def channel_words(folder, takes, rate):
    """Saves the takes, and gives the words that name them to `flatwave design`."""
    words = []
    for channel, positions in enumerate(takes, 1):
        words += ["--channel", channel]
        for position, samples in enumerate(positions, 1):
            words.append(folder / f"take-{channel}-{position}.wav")
            soundfile.write(words[-1], samples, rate, subtype="FLOAT")
    return words


def sent(profile, inputs, rate, *options):
    """What `flatwave process` sends for an impulse on each input: by input, output and frame."""
    frames = SECONDS * rate
    impulses = np.zeros((inputs, frames, inputs))
    impulses[range(inputs), 0, range(inputs)] = 1
    played, recorded = profile.with_name("impulses.wav"), profile.with_name("sent.wav")
    soundfile.write(played, impulses.reshape(-1, inputs), rate, subtype="FLOAT")
    flatwave("process", "--profile", profile, *options, played, recorded)
    return soundfile.read(recorded, always_2d=True)[0].reshape(inputs, frames, -1).swapaxes(1, 2)


def spectra(samples, rate):
    return np.fft.rfft(samples, SECONDS * rate)


def heard(takes, drives, rate):
    """The spectrum at each position of all loudspeakers together."""
    return (spectra(takes, rate) * spectra(drives, rate)[:, None]).sum(axis=0)


def levels_db(spectrum, low_hz, high_hz, octaves=1 / 12):
    """Along the last axis, 48 to the octave."""
    bins = octave_grid(low_hz, high_hz) * SECONDS
    first, last = (np.rint(bins * 2 ** (side * octaves / 2)).astype(int) for side in (-1, 1))
    return 10 * np.log10(np.stack([(abs(spectrum[..., a:b + 1]) ** 2).mean(axis=-1) + 1e-30
                                   for a, b in zip(first, last)], axis=-1))


def mean_db(spectrum, low_hz, high_hz):
    return levels_db(spectrum, low_hz, high_hz).mean()


def error_db(spectrum, low_hz=30, high_hz=150):
    """The RMS distance of all positions from one flat line."""
    return levels_db(spectrum, low_hz, high_hz).std()


def decay_db(spectrum, rate):
    """The shares of the bass that come over 30 ms before it is half as strong as it gets, and over
    100 ms after."""
    hz = np.arange(spectrum.shape[-1]) / SECONDS
    band = signal.freqs(*signal.butter(3, (30, 150), "bandpass", analog=True), hz)[1]
    energy = (abs(np.fft.ifft(spectrum * band, SECONDS * rate)) ** 2).sum(axis=0)
    energy = np.roll(energy, rate // 4) / energy.sum()
    arrival = np.argmax(energy > energy.max() / 4)
    return 10 * np.log10([energy[:arrival - 3 * rate // 100].sum(),
                          energy[arrival + rate // 10:].sum()])
