"""Systems of several loudspeakers with known responses, and what a listener hears of them."""
import re

import numpy as np
import soundfile
from scipy import signal

from support.acoustics import SIZE, bell, octave_grid, power, smoothed_db
from support.profiles import save, single
from support.program import ROOT, flatwave

RATE = 16000
FRAMES = RATE // 2


def manual_examples():
    """The configurations of docs/crossovers.md."""
    return re.findall(r"```ini\n(.*?)```", (ROOT / "docs/crossovers.md").read_text(), re.S)


def configuration(inputs, *outputs):
    """Each output is its lines, joined by semicolons."""
    return f"[daemon]\ninputs = {inputs}\nchannels = {len(outputs)}\n" + "".join(
        f"[output {number}]\n" + lines.replace("; ", "\n") + "\n"
        for number, lines in enumerate(outputs, 1))


def driver(low_hz=None, high_hz=None, ms=5.0, gain_db=0, resonance=None, rate=RATE):
    """A driver with second-order ends, that many milliseconds away."""
    sections = [signal.butter(2, hz, kind, fs=rate, output="sos")
                for hz, kind in ((low_hz, "high"), (high_hz, "low")) if hz]
    sections.append(bell(*(resonance or (1000, 0, 1)), rate))
    click = signal.unit_impulse(rate // 2, round(ms * rate / 1000))
    return 0.1 * 10 ** (gain_db / 20) * signal.sosfilt(np.vstack(sections), click)


WHOLE = (35, 6000)
POLARITY = "polarity|invert|revers"

MAIN = driver(45, resonance=(600, 4, 2))
OTHER_MAIN = driver(45, ms=6.5, gain_db=-2, resonance=(200, -3, 2))
SUBWOOFER = driver(18, 250, ms=11, gain_db=3, resonance=(45, 5, 3))
WOOFER = driver(25, 5000, ms=5.3, resonance=(400, 4, 2))
TWEETER = driver(700, gain_db=7, resonance=(4000, -3, 2))


def in_room(response, seed, tail_db=-3):
    """With reverberation of 0.3 s that starts after 4 ms, and is that loud in all."""
    time = np.arange(FRAMES) / RATE
    tail = np.random.default_rng(seed).normal(size=FRAMES) * 1000 ** (-time / 0.3) * (time > 0.004)
    room = signal.unit_impulse(FRAMES) + tail * 10 ** (tail_db / 20) / np.linalg.norm(tail)
    return signal.fftconvolve(response, room)[:FRAMES]


def levels_db(responses, band, rate=RATE):
    """The power average at 1/6 octave."""
    return smoothed_db(sum(map(power, responses)) / len(responses), octave_grid(*band), rate)


def unevenness_db(responses, band, rate=RATE):
    """The greatest distance of that average from its median."""
    levels = levels_db(responses, band, rate)
    return abs(levels - np.median(levels)).max()


def cancellation_db(one, other, band):
    """The worst sixth of an octave of their sum, against what it would be in phase."""
    hz = octave_grid(*band)
    in_phase = (abs(np.fft.rfft(one, SIZE)) + abs(np.fft.rfft(other, SIZE))) ** 2
    return (smoothed_db(in_phase, hz, RATE) - smoothed_db(power(one + other), hz, RATE)).max()


def one_seat(*responses):
    return [[response] for response in responses]


def without_bands(config):
    return re.sub(r"^band =.*", "", config, flags=re.M)


def printed(output, heading, label):
    """The numbers on a line of the summary."""
    line = re.search(rf"^{re.escape(heading)}.*\n(?:  .*\n)*?  {label} +(.*)", output, re.M)[1]
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", line)]


class System:
    """`rooms[output][seat]` are the true responses. A configuration is optional."""

    def __init__(self, folder, rooms, config=None, inputs=None, rate=RATE):
        self.folder, self.rooms, self.rate = folder, rooms, rate
        self.profile = folder / "designed.json"
        self.config = []
        self.inputs = inputs or len(rooms)
        if config:
            (folder / "system.ini").write_text(config)
            self.config = ["--config", folder / "system.ini"]
            self.inputs = int(re.search(r"inputs = (\d+)", config)[1])

    def _process(self, profile, inputs, *options):
        impulse = np.zeros((self.rate, self.inputs))
        impulse[0, inputs] = 1
        soundfile.write(self.folder / "in.wav", impulse, self.rate, "FLOAT")
        flatwave("process", "-p", profile, *options, "in.wav", "out.wav", cwd=self.folder)
        return soundfile.read(self.folder / "out.wav", always_2d=True)[0].T

    def _crossovers(self):
        """Each output's own filters, as the daemon plays a sweep through them."""
        (self.folder / "unrouted.ini").write_text(re.sub(
            r"\[output \d+\]", r"\g<0>\nfrom = 1",
            re.sub(r"^(from|band) =.*", "", self.config[1].read_text(), flags=re.M)))
        return self._process(save(single(rate=self.rate), self.folder), [0], "--config",
                             self.folder / "unrouted.ini")

    def files(self, channels=None, through_crossover=True):
        filters = self._crossovers() if self.config and through_crossover else None
        words = []
        for channel in channels or range(1, len(self.rooms) + 1):
            words += ["--channel", channel]
            for seat, response in enumerate(self.rooms[channel - 1]):
                if filters is not None:
                    response = signal.fftconvolve(response, filters[channel - 1])[:self.rate]
                words.append(self.folder / f"take-{channel}-{seat}.wav")
                soundfile.write(words[-1], response, self.rate, "FLOAT")
        return words

    def design(self, *options, status=0, **choice):
        """Gives all that the command printed."""
        result = flatwave("design", "--target", "flat", *self.config, *options,
                          *self.files(**choice), "-o", self.profile, status=status)
        return result.stderr + result.stdout

    def sent(self, *inputs):
        """Each output's impulse response for one sound on these inputs, which count from 1."""
        return self._process(self.profile, [number - 1 for number in inputs])

    def parts(self, *inputs, seat=0):
        """What each loudspeaker gives a seat."""
        return [signal.fftconvolve(sent, room[seat])
                for sent, room in zip(self.sent(*inputs), self.rooms)]

    def heard(self, *inputs):
        """The sum at each seat."""
        sent = self.sent(*inputs)
        return [sum(map(signal.fftconvolve, sent, seat)) for seat in zip(*self.rooms)]
