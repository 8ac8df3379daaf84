"""Takes from homes that are drawn at random, made in plain numpy and held to the true response."""
import re
from dataclasses import dataclass

import numpy as np
import soundfile
from scipy import fft, signal

from support.program import flatwave
from support.takes import RATE, band_levels_db

STIMULI = {"sweep --brief": 0.55, "sweep": 0.1, "mls --brief": 0.25, "noise --brief": 0.1}

# What a message must say to have named each disturbance.
NAMES = {
    "standby": "standby", "leak": "electrical leak", "sway": "microphone moves|moved microphone",
    "voice": "voice", "dropout": "dropout", "early stop": "latency", "pop": "sudden noise",
}
NOISE = r"(?:rumble|background noise).* may .* between (\d+) and (\d+) Hz"


def gain(level_db):
    return 10 ** (level_db / 20)


def at_level(samples, level_db):
    return samples * gain(level_db) / samples.std()


def butter(samples, order, hz, kind):
    return signal.sosfilt(signal.butter(order, hz, kind, fs=RATE, output="sos"), samples)


def draw_room(random):
    """The direct sound, early reflections, a tail that loses its treble, and modes."""
    reverb_s = random.uniform(0.2, 0.7)
    time = np.arange(int(RATE * 0.75)) / RATE
    late = random.standard_normal(len(time)) * np.clip((time - 0.004) / 0.01, 0, 1)
    bass = butter(late, 1, 2000, "low")
    tail = (bass * 10 ** (-3 * time / reverb_s) + (late - bass) * 10 ** (-5 * time / reverb_s))
    taps = tail / np.linalg.norm(tail) * gain(random.uniform(-8, 4))
    taps[0] = 1
    taps[random.integers(100, 900, 5)] += random.uniform(-0.4, 0.4, 5)
    for hz in random.uniform(30, 150, 4):
        taps = taps + random.uniform(-0.5, 1.5) * signal.lfilter(*signal.iirpeak(hz, 6, RATE), taps)
    return taps


def mains_hum(random, frames, level_db):
    """Its frequency is a little off, and wanders."""
    time = np.arange(frames) / RATE
    hz = (random.choice([50, 60]) + random.uniform(-0.1, 0.1)
          + 0.01 * np.sin(2 * np.pi * (random.uniform(0.02, 0.1) * time + random.uniform())))
    phase = (2 * np.pi * (np.cumsum(hz) / RATE % 1)).astype("f4")
    hum = sum(random.uniform(0.2, 1) / k * np.sin(k * phase + np.float32(random.uniform(0, 7)))
              for k in (1, 2, 3, 5, 7))
    return at_level(hum, level_db)


def voice(random, seconds, level_db):
    """Glottal pulses of gliding pitch through three formants, in syllables."""
    time = np.arange(int(seconds * RATE)) / RATE
    hz = random.uniform(95, 220) * (1 + 0.15 * np.sin(2 * np.pi * (time + random.uniform())))
    pulses = butter(np.cumsum(hz) / RATE % 1 - 0.5, 2, 4000, "low")
    sound = pulses + sum(3 * signal.lfilter(*signal.iirpeak(random.uniform(*span), 5, RATE), pulses)
                         for span in [(300, 800), (900, 2200), (2400, 3000)])
    syllables = np.sin(np.pi * round(seconds * random.uniform(3, 5)) * time / seconds) ** 2
    return at_level(sound * syllables, level_db)


def sway_frames(random, frames, reach_m):
    time = np.arange(frames) / RATE
    place = sum(share * np.sin(2 * np.pi * (random.uniform(*span) * time + random.uniform()))
                for share, span in [(0.7, (0.15, 0.5)), (0.3, (0.6, 1.5))])
    return place * reach_m / 343 * RATE


def heard_at(played, taps, places):
    """The convolution, read at fractional frames by a cubic through four times the samples."""
    size = fft.next_fast_len(len(played) + len(taps), real=True)
    fine = 4 * fft.irfft(fft.rfft(played.astype("f4"), size) * fft.rfft(taps.astype("f4"), size),
                         4 * size)
    places = np.clip(4 * places, 1, len(fine) - 3)
    whole = places.astype(int)
    x = (places - whole).astype("f4")
    return (x * (x - 1) * ((x + 1) * fine[whole + 2] - (x - 2) * fine[whole - 1]) / 6
            + (x + 1) * (x - 2) * ((x - 1) * fine[whole] - x * fine[whole + 1]) / 2).astype(float)


@dataclass
class Household:
    disturbance: str | None
    low_edge_hz: float
    truth: np.ndarray
    heard: np.ndarray


def draw_household(random, played, disturbance):
    low_edge_hz = 30 * 6 ** random.uniform()
    flight = np.zeros(int(random.uniform(1, 5) / 343 * RATE))
    truth = butter(np.r_[flight, draw_room(random)], random.choice([2, 4]), low_edge_hz, "high")
    truth = butter(truth, 2, random.uniform(17000, 22000), "low") * gain(random.uniform(-22, -6))

    sounding = np.flatnonzero(abs(played) > 0.003)[[0, -1]]
    taps = truth.copy()
    if disturbance == "standby":
        awake = sounding[0] + random.uniform(0.3, 2) * RATE
        played = played * np.clip((np.arange(len(played)) - awake) / (0.05 * RATE), 0, 1)
    if disturbance == "leak":
        taps[8] += np.linalg.norm(truth) * gain(random.uniform(-30, 0)) * random.choice([-1, 1])

    latency = int(RATE * random.uniform(0, 2.5 if random.uniform() < 0.2 else 0.3))
    latency += RATE // 2 * (disturbance == "pop")
    drift = 1e-6 * random.uniform(-1, 1) * (2000 if random.uniform() < 0.1 else 150)
    frames = latency + len(played) + RATE // 2
    places = (np.arange(frames) - latency) / (1 + drift)
    if disturbance == "sway":
        places += sway_frames(random, frames, 0.002 * 25 ** random.uniform())
    heard = heard_at(played, taps, places)
    received_db = 20 * np.log10(heard[latency + sounding[0]:latency + sounding[1]].std())

    noise = random.standard_normal(frames)
    heard += at_level(noise + 4 * butter(noise, 1, 300, "low"), random.uniform(-90, -62))
    if random.uniform() < 0.5:
        rumble = butter(random.standard_normal(frames), 2, (8, random.uniform(30, 90)), "band")
        heard += at_level(rumble, random.uniform(-80, -55))
    if random.uniform() < 0.5:
        heard += mains_hum(random, frames, random.uniform(-75, -40))

    during = latency + int(random.uniform(*sounding))
    if disturbance == "voice":
        words = voice(random, random.uniform(0.4, 2), received_db + random.uniform(-25, 3))
        first = max(during - len(words) // 2, 0)
        heard[first:first + len(words)] += words[:frames - first]
    if disturbance == "dropout":
        lost = np.arange(during, during + 2 ** random.integers(6, 12))
        heard = np.delete(heard, lost) if random.uniform() < 0.5 else heard * ~np.isin(
            np.arange(frames), lost)
    if disturbance == "early stop":
        heard = heard[:latency + sounding[1] - int(random.uniform(0.15, 1.5) * RATE)]
    if disturbance == "pop":
        heard[:7200] = np.clip(heard[:7200] + 1.5 * np.exp(-np.arange(7200) / 1000), -1, 1)
    return Household(disturbance, low_edge_hz, truth, heard)


@dataclass
class Outcome:
    seed: int
    stimulus: str
    disturbance: str | None
    verdict: str  # right: within 1 dB. named: not so, and the message says why. Else wrong.
    refused: bool
    worst_db: float
    worst_hz: float
    message: str

    @property
    def in_doubt(self):
        """There is a warning, and not only of something that was left out."""
        return any("was left out" not in line for line in self.message.splitlines())


def is_named(household, message, wrong_hz):
    """Noise explains only the bands that its warning gives, and what "was left out" nothing."""
    said = re.sub(r"(mains hum|an electrical leak) of .* was left out", "", message)
    if household.disturbance and re.search(NAMES[household.disturbance], said):
        return True
    band = re.search(NOISE, said)
    return "the recording is noisy" in said or bool(
        band and len(wrong_hz) and wrong_hz.min() > int(band[1]) / 1.13
        and wrong_hz.max() < int(band[2]) * 1.13)


def visit(seed, folder):
    """Draws a household, has its take analysed in `folder`, and judges the result."""
    random = np.random.default_rng(seed)
    stimulus = str(random.choice(list(STIMULI), p=list(STIMULI.values())))
    disturbance = str(random.choice(list(NAMES))) if random.uniform() < 0.5 else None
    path = folder / f"{stimulus}.wav"
    if not path.exists():
        flatwave("stimulus", *stimulus.split(), "-o", path)
    household = draw_household(random, soundfile.read(path)[0], disturbance)
    soundfile.write(folder / "heard.wav", household.heard, RATE, subtype="FLOAT")
    result = flatwave("analyse", "--stimulus", path, folder / "heard.wav", "-o",
                      folder / "seat.wav", status=None)
    assert not re.search(r"\b(nan|inf)\b", result.stdout + result.stderr, re.I)

    refused = result.returncode != 0
    band = (household.low_edge_hz, 16000)
    error_db = np.zeros(1) if refused else abs(
        band_levels_db(soundfile.read(folder / "seat.wav")[0], band)
        - band_levels_db(household.truth, band))
    hz = band[0] * 2 ** ((np.arange(len(error_db)) + 0.5) / 6)
    if not refused and error_db.max() <= 1:
        verdict = "right"
    else:
        verdict = "named" if is_named(household, result.stderr, hz[error_db > 1]) else "wrong"
    return Outcome(seed, stimulus, disturbance, verdict, refused, error_db.max(),
                   hz[error_db.argmax()], result.stderr)
