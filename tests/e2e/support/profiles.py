"""Profiles written by hand, and what they should do, worked out by scipy alone."""
import base64
import json

import numpy as np
import soundfile
from scipy import signal

from support.program import flatwave


def fir(taps):
    return {"type": "fir", "taps": base64.b64encode(np.asarray(taps, "<f4").tobytes()).decode()}


def band(shape, hz, gain_db=0, q=0.5 ** 0.5):
    return {"shape": shape, "hz": hz, "gain_db": gain_db, "q": q}


def bands(*items):
    return {"type": "bands", "bands": list(items)}


def biquads(sos):
    return {"type": "biquads", "sections": np.delete(sos, 3, axis=1).tolist()}


def routed(outputs, rate=48000):
    """A profile from (mix, stages) pairs."""
    return {"format": "flatwave-profile", "version": 1, "rate_hz": rate,
            "inputs": len(outputs[0][0]),
            "outputs": [{"mix": mix, "stages": stages} for mix, stages in outputs]}


def single(*stages, rate=48000):
    return routed([([1], list(stages))], rate)


def path_of(source, sink, *stages):
    return {"from": source, "to": sink, "stages": list(stages)}


def matrix(inputs, paths, outputs, rate=48000):
    return {"format": "flatwave-profile", "version": 2, "rate_hz": rate, "inputs": inputs,
            "paths": paths, "outputs": outputs}


def save(profile, folder):
    path = folder / "profile.json"
    path.write_text(json.dumps(profile))
    return path


def decaying_noise(count, seed=1):
    taps = np.random.default_rng(seed).normal(size=count) * np.exp(-5 * np.arange(count) / count)
    return (taps / np.linalg.norm(taps) / 4).astype("f4")


def resonators(rate, count=30, seed=2):
    """A parallel bank like a designed one: poles spaced evenly in octaves, and one direct tap."""
    angles = 2 * np.pi * np.geomspace(30, 0.4 * rate, count) / rate
    radii = np.exp(-np.gradient(angles) / 2)
    weights = np.random.default_rng(seed).uniform(-0.5, 0.5, count) * (1 - radii)
    return {"type": "parallel", "taps": [0.5], "sections": np.column_stack(
        [weights, -weights * radii * np.cos(angles), -2 * radii * np.cos(angles),
         radii ** 2]).tolist()}


def band_filter(item, rate):
    """(b, a) from the band's analogue form, by scipy's bilinear transform."""
    a, d = 10 ** (item.get("gain_db", 0) / 40), 1 / item.get("q", 0.5 ** 0.5)
    zeros, poles = {
        "peak": ([1, d * a, 1], [1, d / a, 1]),
        "low-shelf": (a * np.array([1, a ** 0.5 * d, a]), [a, a ** 0.5 * d, 1]),
        "high-shelf": (a * np.array([a, a ** 0.5 * d, 1]), [1, a ** 0.5 * d, a]),
        "low-pass": ([1], [1, d, 1]),
        "high-pass": ([1, 0, 0], [1, d, 1]),
        "band-pass": ([d, 0], [1, d, 1]),
        "notch": ([1, 0, 1], [1, d, 1]),
        "all-pass": ([1, -d, 1], [1, d, 1]),
        "low-shelf-1": ([1, a], [1, 1 / a]),
        "high-shelf-1": ([a, 1], [1 / a, 1]),
        "low-pass-1": ([1], [1, 1]),
        "high-pass-1": ([1, 0], [1, 1]),
        "all-pass-1": ([-1, 1], [1, 1]),
    }[item["shape"]]
    return signal.bilinear(zeros, poles, 0.5 / np.tan(np.pi * item["hz"] / rate))


def taps_of(stage):
    taps = stage.get("taps") or [0]
    return np.array(np.frombuffer(base64.b64decode(taps), "<f4") if isinstance(taps, str) else taps,
                    float)


def convolve(samples, taps):
    return signal.fftconvolve(samples, taps)[:len(samples)]


def run_stage(stage, samples, rate):
    match stage["type"]:
        case "gain":
            return samples * stage.get("factor", 1) * 10 ** (stage.get("gain_db", 0) / 20)
        case "delay":
            return np.pad(samples, (round(stage["seconds"] * rate), 0))[:len(samples)]
        case "fir":
            return convolve(samples, taps_of(stage))
        case "biquads":
            return signal.sosfilt(np.insert(stage["sections"], 3, 1, axis=1), samples)
        case "parallel":
            return convolve(samples, taps_of(stage)) + sum(
                signal.lfilter(row[:2], [1, *row[2:]], samples) for row in stage["sections"])
        case "bands":
            for item in stage["bands"]:
                samples = signal.lfilter(*band_filter(item, rate), samples)
            return samples


def run_stages(place, samples, rate):
    for stage in place.get("stages", []):
        samples = run_stage(stage, samples, rate)
    return samples


def reference(profile, samples):
    """The outputs for `samples`, which has a column for each input, in double precision."""
    rate, inputs = profile["rate_hz"], samples.astype(float)
    for n, place in enumerate(profile["inputs"] if isinstance(profile["inputs"], list) else []):
        inputs[:, n] = run_stages(place, inputs[:, n], rate)
    columns = []
    for number, output in enumerate(profile["outputs"], 1):
        column = inputs @ output["mix"] if "mix" in output else np.zeros(len(inputs))
        column = column + sum(run_stages(each, inputs[:, each["from"] - 1], rate)
                              for each in profile.get("paths", []) if each["to"] == number)
        columns.append(run_stages(output, column, rate))
    return np.column_stack(columns)


def process(profile, samples, folder, *options, rate=None):
    """The outputs of `flatwave process`, and its warnings."""
    soundfile.write(folder / "in.wav", samples, rate or profile["rate_hz"], "FLOAT")
    result = flatwave("process", "--profile", save(profile, folder), *options, folder / "in.wav",
                      folder / "out.wav")
    return soundfile.read(folder / "out.wav", always_2d=True)[0], result.stderr


def impulse(frames):
    return signal.unit_impulse((frames, 1))


def noise(frames, channels):
    return np.random.default_rng(3).uniform(-0.2, 0.2, (frames, channels)).astype("f4")


def error_db(found, wanted):
    """The power of the difference over that of `wanted`, on the worst channel that has sound."""
    power = np.sum(wanted ** 2, axis=0)
    ratio = np.sum((found - wanted) ** 2, axis=0) / np.where(power > 0, power, 1)
    return 10 * np.log10(max(ratio.max(), 1e-30))


def every_kind():
    """Two loudspeakers, a subwoofer on a mix, an inverted output and a silent one."""
    every_shape = [band(shape, hz, -4, 1.3) for shape, hz in [
        ("peak", 900), ("low-shelf", 150), ("high-shelf", 6000), ("low-pass", 18000),
        ("high-pass", 40), ("band-pass", 2000), ("notch", 3000), ("all-pass", 500),
        ("low-shelf-1", 300), ("high-shelf-1", 4000), ("low-pass-1", 9000), ("high-pass-1", 60),
        ("all-pass-1", 700)]]
    return routed([
        ([1, 0], [{"type": "gain", "gain_db": -3}, fir(decaying_noise(5000)),
                  {"type": "delay", "seconds": 0.001}, fir(decaying_noise(40, 5))]),
        ([0, 1], [resonators(48000), bands(*every_shape)]),
        ([0.5, -0.25], [biquads(signal.butter(4, 120, fs=48000, output="sos")),
                        fir(decaying_noise(300, 6))]),
        ([0.5, 0], [{"type": "gain", "factor": -0.5}, fir(decaying_noise(900, 7))]),
        ([0, 0], []),
    ])


def every_route():
    """The channels of every_kind(), with stages on an input and each way of making a path."""
    half, late = {"type": "gain", "factor": -0.5}, {"type": "delay", "seconds": 0.002}
    low = bands(band("low-pass", 700))
    return matrix(
        [{"stages": [bands(band("peak", 200, -4, 2)), fir(decaying_noise(30, 8))]}, {}],
        [path_of(1, 1, fir(decaying_noise(5000))),
         path_of(2, 1, half, fir(decaying_noise(700, 2)), late),
         path_of(1, 2, low, late, half),
         path_of(2, 2, fir(decaying_noise(20, 3)), low, fir(decaying_noise(400, 4))),
         path_of(2, 2, resonators(48000)),
         path_of(1, 3),
         path_of(2, 3, {"type": "delay", "seconds": 0.1}, fir(decaying_noise(50, 5)))],
        [{}, {"mix": [0, 0.5], "stages": [fir(decaying_noise(300, 6))]}, {"stages": [low]},
         {"mix": [0.5, -0.25], "stages": [fir(decaying_noise(900, 7))]}, {}])
