"""CamillaDSP configurations as dictionaries, and what they do, worked out by numpy and scipy."""
import numpy as np
import yaml
from scipy import signal

from support.importing import BINS, HZ, assert_same_matrix
from support.profiles import band, band_filter

SHAPES = {"Peaking": "peak", "Lowshelf": "low-shelf", "Highshelf": "high-shelf",
          "Lowpass": "low-pass", "Highpass": "high-pass", "Bandpass": "band-pass",
          "Notch": "notch", "Allpass": "all-pass"}


def of_type(kind, **parameters):
    return {"type": kind, "parameters": parameters}


def mixer(inputs, *rows):
    """Each row is the factors of one output."""
    return {"channels": {"in": inputs, "out": len(rows)}, "mapping": [
        {"dest": dest, "sources": [{"channel": channel, "gain": gain, "scale": "linear"}
                                   for channel, gain in enumerate(row) if gain]}
        for dest, row in enumerate(rows)]}


def step(channels, *names):
    return {"type": "Filter", "channels": channels, "names": list(names)}


def configuration(inputs, outputs, pipeline, sample_format="S32_LE", rate=48000, **sections):
    def card(name, channels):
        return {"type": "Alsa", "device": name, "channels": channels, "format": sample_format}
    return {"devices": {"samplerate": rate, "chunksize": 1024,
                        "capture": card("hw:Loopback,1", inputs),
                        "playback": card("hw:DAC", outputs)}, **sections, "pipeline": pipeline}


def side_by_side(filters, **options):
    """Each filter on a channel of its own, all fed by one input."""
    return configuration(
        1, len(filters), [{"type": "Mixer", "name": "fan"},
                          *(step([n], f"f{n}") for n in range(len(filters)))],
        mixers={"fan": mixer(1, *[[1]] * len(filters))},
        filters={f"f{n}": each for n, each in enumerate(filters)}, **options)


def text_of(config):
    return yaml.safe_dump(config, sort_keys=False)


def ratio(b, a, hz, rate):
    return signal.freqz(b, a, hz, fs=rate)[1]


def biquad(p, hz, rate):
    kind, gain = p["type"], p.get("gain", 0)
    if kind == "Free":
        return ratio([p["b0"], p["b1"], p["b2"]], [1, p["a1"], p["a2"]], hz, rate)
    warped = np.tan(np.pi * hz / rate)
    if kind == "GeneralNotch":
        zero, pole = np.tan(np.pi * np.array([p["freq_z"], p["freq_p"]]) / rate)
        s = 1j * warped
        notch = (s * s + zero ** 2) / (s * s + s * pole / p["q_p"] + pole ** 2)
        return notch * ((pole / zero) ** 2 if p.get("normalize_at_dc") else 1)
    if kind == "LinkwitzTransform":
        mean = (p["freq_act"] + p["freq_target"]) / 2
        s = 1j * warped * mean / np.tan(np.pi * mean / rate)
        return ((s * s + s * p["freq_act"] / p["q_act"] + p["freq_act"] ** 2)
                / (s * s + s * p["freq_target"] / p["q_target"] + p["freq_target"] ** 2))
    q, angle, a = p.get("q") or 1, 2 * np.pi * p["freq"] / rate, 10 ** (gain / 40)
    if not p.get("q") and "slope" in p:
        q = ((a + 1 / a) * (12 / p["slope"] - 1) + 2) ** -0.5
    elif not p.get("q") and "bandwidth" in p:
        q = 0.5 / np.sinh(np.log(2) / 2 * p["bandwidth"] * angle / np.sin(angle))
    shape = SHAPES[kind.removesuffix("FO")] + "-1" * kind.endswith("FO")
    return ratio(*band_filter(band(shape, p["freq"], gain, q), rate), hz, rate)


def combination(p, hz, rate):
    kind = p["type"]
    if kind.endswith("pass"):
        times = 2 if kind.startswith("Linkwitz") else 1
        side = "highpass" if kind.endswith("Highpass") else "lowpass"
        sections = signal.butter(p["order"] // times, p["freq"], side, fs=rate, output="sos")
        return signal.sosfreqz(sections, hz, fs=rate)[1] ** times
    if kind == "Tilt":
        parts = [dict(type="Lowshelf", freq=110, q=0.35, gain=-p["gain"] / 2),
                 dict(type="Highshelf", freq=3500, q=0.35, gain=p["gain"] / 2)]
    elif kind == "FivePointPeq":
        parts = [dict(type=shape, freq=p["f" + key], q=p["q" + key], gain=p["g" + key])
                 for key, shape in [("ls", "Lowshelf"), ("p1", "Peaking"), ("p2", "Peaking"),
                                    ("p3", "Peaking"), ("hs", "Highshelf")]]
    else:
        edges = np.geomspace(p.get("freq_min", 20), p.get("freq_max", 20000), len(p["gains"]) + 1)
        parts = [dict(type="Peaking", freq=(low * high) ** 0.5, bandwidth=np.log2(high / low),
                      gain=gain) for low, high, gain in zip(edges, edges[1:], p["gains"])]
    return np.prod([biquad(part, hz, rate) for part in parts], axis=0)


def delay(p, hz, rate, version):
    frames = p["delay"] * {"ms": rate / 1e3, "us": rate / 1e6, "mm": rate / 343e3,
                           "samples": 1}[p.get("unit") or "ms"]
    if not p.get("subsample"):
        whole, poles = np.floor(frames + 0.5), [1]
    elif version < 4:
        whole, poles = np.floor(frames), [1, 1 - frames % 1]
    else:
        # Thiran's coefficients, by their general formula.
        order = 0 if frames < 0.1 else 1 if frames < 1.1 else 2
        whole = np.floor(frames - 1.1) if order == 2 else 0
        rest = frames - whole - order
        poles = [1] + [(-1) ** k * [1, order, 1][k]
                       * np.prod([(rest + n) / (rest + k + n) for n in range(order + 1)])
                       for k in range(1, order + 1)]
    return np.exp(-2j * np.pi * hz * whole / rate) * ratio(poles[::-1], poles, hz, rate)


def factor(p):
    gain = p.get("gain") or 0
    size = gain if p.get("scale") == "linear" else 10 ** (gain / 20)
    return 0 if p.get("mute") else -size if p.get("inverted") else size


def response(config, hz, version=4, read_taps=lambda p: p["values"]):
    """By output, input and frequency. What follows the volume counts as it does at 0 dB."""
    rate = config["devices"]["samplerate"]
    readers = {"Biquad": lambda p: biquad(p, hz, rate), "Gain": factor,
               "BiquadCombo": lambda p: combination(p, hz, rate),
               "Delay": lambda p: delay(p, hz, rate, version),
               "DiffEq": lambda p: ratio(p.get("b", [1]), p.get("a", [1]), hz, rate),
               "Conv": lambda p: ratio(read_taps(p), [1], hz, rate),
               "Loudness": lambda p: 1, "Volume": lambda p: 1, "Dither": lambda p: 1}
    matrix = np.eye(config["devices"]["capture"]["channels"])[..., None] * np.ones_like(hz, complex)
    for each in config["pipeline"]:
        if each["type"] == "Mixer" and not each.get("bypassed"):
            mix = config["mixers"][each["name"]]
            before, matrix = matrix, np.zeros((mix["channels"]["out"], *matrix.shape[1:]), complex)
            for row in mix["mapping"]:
                for source in [] if row.get("mute") else row["sources"]:
                    matrix[row["dest"]] += factor(source) * before[source["channel"]]
        elif each["type"] == "Filter" and not each.get("bypassed"):
            channels = [each["channel"]] if "channel" in each else each["channels"]
            for definition in map(config["filters"].get, each["names"]):
                matrix[slice(None) if channels is None else channels] *= \
                    readers[definition["type"]](definition["parameters"])
    return matrix


def assert_plays(importer, config, **options):
    said = importer.run(text_of(config))
    found = importer.matrix(config["devices"]["capture"]["channels"])[..., BINS]
    assert_same_matrix(found, response(config, HZ, **options))
    return said
