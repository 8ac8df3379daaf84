"""CamillaDSP's configurations, through the engine, against its formulas as scipy has them."""
import json

import numpy as np
import pytest
import yaml
from scipy import signal

from support.camilladsp import (assert_plays, configuration, mixer, of_type, ratio, response,
                                side_by_side, step, text_of)
from support.importing import BINS, HZ, RATE, assert_same_matrix, inspected
from support.profiles import decaying_noise
from support.program import flatwave

TAPS = decaying_noise(40)
PEAK = of_type("Biquad", type="Peaking", freq=100, gain=-6, q=2)


def test_every_biquad_and_combination(importer):
    five = {key + point: value for point, values in {
        "ls": (80, 3, 0.6), "p1": (300, -2, 1), "p2": (900, 4, 3), "p3": (3000, -5, 2),
        "hs": (9000, 2, 0.8)}.items() for key, value in zip("fgq", values)}
    biquads = [
        *(dict(type=kind, freq=900, q=0.9)
          for kind in ["Lowpass", "Highpass", "Bandpass", "Notch", "Allpass"]),
        *(dict(type=kind, freq=9000, bandwidth=0.7) for kind in ["Bandpass", "Notch", "Allpass"]),
        *(dict(type=kind + "FO", freq=700) for kind in ["Lowpass", "Highpass", "Allpass"]),
        *(dict(type=kind, freq=400, gain=-7, **width) for kind in ["Lowshelf", "Highshelf"]
          for width in [{"q": 0.5}, {"slope": 6}, {"slope": 6, "q": 1.1}]),
        *(dict(type=kind, freq=400, gain=5) for kind in ["LowshelfFO", "HighshelfFO"]),
        dict(type="Peaking", freq=60, gain=5, q=3),
        dict(type="Peaking", freq=12000, gain=-5, bandwidth=1.5),
        dict(type="Free", b0=0.5, b1=-0.2, b2=0.1, a1=-1.2, a2=0.5),
        dict(type="GeneralNotch", freq_z=900, freq_p=700, q_p=2),
        dict(type="GeneralNotch", freq_z=7000, freq_p=9000, q_p=0.6, normalize_at_dc=True),
        dict(type="LinkwitzTransform", freq_act=3000, q_act=1.2, freq_target=1500, q_target=0.6)]
    combinations = [
        *(dict(type=family + side, freq=1200, order=order) for side in ["Lowpass", "Highpass"]
          for family, order in [("Butterworth", 1), ("Butterworth", 5), ("LinkwitzRiley", 2),
                                ("LinkwitzRiley", 6), ("LinkwitzRiley", 8)]),
        dict(type="Tilt", gain=-7), dict(type="FivePointPeq", **five),
        dict(type="GraphicEqualizer", gains=[3, 0, -4, 2, -1]),
        dict(type="GraphicEqualizer", freq_min=100, freq_max=8000, gains=[-3, 6])]
    assert_plays(importer, side_by_side([*(of_type("Biquad", **each) for each in biquads), *(
        of_type("BiquadCombo", **each) for each in combinations)]))


@pytest.mark.parametrize("version, sample_format", [(3, "S32LE"), (4, "S32_LE")])
def test_delays_by_unit_and_version(importer, version, sample_format):
    delays = [dict(delay=1.26), dict(delay=130, unit="us"), dict(delay=100, unit="mm"),
              dict(delay=2.5, unit="samples"), dict(delay=0.11, subsample=True),
              *(dict(delay=frames, unit="samples", subsample=True)
                for frames in [0.05, 0.6, 1.05, 1.7, 7, 7.05, 7.5])]
    config = side_by_side([of_type("Delay", **each) for each in delays],
                          sample_format=sample_format)
    assert "version" not in assert_plays(importer, config, version=version)


def test_a_subsample_delay_of_unknown_version_is_said(importer):
    config = side_by_side([of_type("Delay", delay=0.11, subsample=True)], sample_format=None)
    assert "version 4's" in assert_plays(importer, config)


def test_difference_equations_of_any_order(importer):
    comb = np.concatenate([[1], np.zeros(199), [0.6]])
    equations = [([0.5, 0.25], [1, -0.3]), (TAPS, [1]), ([1], [1, 0, 0, 0, 0.4]), ([1, 1], comb),
                 signal.butter(4, 100, "highpass", fs=RATE), signal.butter(3, 80, fs=RATE),
                 signal.ellip(7, 1, 50, 3000, "highpass", fs=RATE), (decaying_noise(90), [1, -0.5]),
                 signal.cheby1(5, 1, [2000, 6000], "bandpass", fs=RATE), ([0, 0, 1, 2], [1, 0.5])]
    assert_plays(importer, side_by_side([
        of_type("DiffEq", b=list(map(float, b)), a=list(map(float, a))) for b, a in equations]))


def test_the_first_feedback_term_counts_as_one(importer):
    said = importer.run(text_of(side_by_side([of_type("DiffEq", a=[2, 0.5])])))
    assert "taken as 1, not 2" in said
    assert_same_matrix(importer.matrix(1)[..., BINS], ratio([1], [1, 0.5], HZ, RATE)[None, None])


def test_convolution_from_every_source(importer):
    whole = np.round(TAPS * 2 ** 15).astype("<i4")
    taps = whole / 2 ** 15
    stored = {"S16LE S16_LE": whole.astype("<i2"), "S24LE S24_4_RJ_LE": whole << 8,
              "S24LE3 S24_3_LE": (whole << 8).view("u1").reshape(-1, 4)[:, :3],
              "S32LE S32_LE S24_4_LJ_LE": whole << 16, "FLOAT32LE F32_LE": taps.astype("<f4"),
              "FLOAT64LE F64_LE": taps}
    sources = [(dict(type="Values", values=taps.tolist()), taps),
               (dict(type="Dummy", length=9), [1])]
    for names, samples in stored.items():
        for name in names.split():
            importer.write(samples.tobytes(), name)
            sources.append((dict(type="Raw", filename=name, format=name), taps))
    importer.write("title\n" + "".join(f"{tap!r}\n" for tap in taps.tolist()), "taps_48000_1.txt")
    importer.write_wav("both.wav", np.column_stack([-taps, taps]))
    sources += [
        (dict(type="File", filename="S32LE", format="S32LE", skip_bytes_lines=8,
              read_bytes_lines=20), taps[2:7]),
        (dict(type="Raw", filename="taps_$samplerate$_$channels$.txt", skip_bytes_lines=3,
              read_bytes_lines=5), taps[2:7]),
        (dict(type="Wav", filename="both.wav"), -taps),
        (dict(type="Wav", filename="/home/pi/camilladsp/coeffs/BOTH.wav", channel=1), taps)]
    wanted = {json.dumps(source): own for source, own in sources}
    assert_plays(importer, side_by_side([of_type("Conv", **source) for source, _ in sources]),
                 read_taps=lambda source: wanted[json.dumps(source)])


def test_a_filter_runs_where_it_costs_least(importer):
    filters = {"left": PEAK, "low": of_type("Biquad", type="Lowpass", freq=80, q=0.7)}
    for rows, version in [([[1, 0], [0, 1], [1, 0]], 1), ([[1, 0], [0, 1], [1, 1]], 2)]:
        assert_plays(importer, configuration(
            2, 3, [step([0], "left"), {"type": "Mixer", "name": "m"}, step([2], "low")],
            filters=filters, mixers={"m": mixer(2, *rows)}))
        assert importer.saved()["version"] == version and not importer.saved().get("paths")


@pytest.mark.parametrize("subsample", [False, True])
def test_race_feeds_back_crosswise(importer, subsample):
    race = of_type("RACE", channels=2, channel_a=0, channel_b=1, delay=80, delay_unit="us",
                   attenuation=3, subsample_delay=subsample)
    importer.run(text_of(configuration(2, 2, [{"type": "Processor", "name": "wide"}],
                                       processors={"wide": race})))
    inner = of_type("Delay", delay=80e-6 * RATE - 1, unit="samples", subsample=subsample)
    loop = -10 ** (-3 / 20) * response(side_by_side([inner]), HZ)[0, 0] * ratio([0, 1], 1, HZ, RATE)
    assert_same_matrix(importer.matrix(2)[..., BINS],
                       np.array([[loop ** 0, loop], [loop, loop ** 0]]) / (1 - loop ** 2))


def test_a_rate_picks_the_files_of_a_token_and_converts_any_other(importer):
    for rate, tap in [(44100, 0.5), (96000, 0.25)]:
        importer.write(f"{tap}\n", f"{rate}.txt")
    for name, gain in [("$samplerate$.txt", "-12.04 dB"), ("44100.txt", "-6.02 dB")]:
        config = side_by_side([of_type("Conv", type="Raw", filename=name)], rate=44100)
        importer.run(text_of(config), "--rate", 96000)
        shown = inspected(importer.profile)
        assert (shown["rate"], shown["peak gain"]) == ("96000 Hz", gain)


SMALL = text_of(side_by_side([PEAK]))


@pytest.mark.parametrize("content", [
    SMALL.replace("\n", "\r\n").encode("utf-16"), f"```yaml\n{SMALL}```\n".replace(" ", "\xa0"),
    json.dumps(yaml.safe_load(SMALL)), f"---\n{SMALL}...\n",
    "filters:\n  a: &a\n    type: Biquad\n    parameters: {type: Peaking, freq: 1e2, gain: -6, "
    "q: 2}\n  1: *a\npipeline:\n  type: Filter\n  names: [1]\n",
], ids=["utf-16", "web page", "json", "markers", "part with an alias"])
def test_spellings(importer, content):
    importer.run(content)
    assert inspected(importer.profile)["peak"] == "100 Hz, -6.00 dB, Q 2"


def dynamic(kind, **parameters):
    if kind in ("Compressor", "NoiseGate"):
        return configuration(2, 2, [step(None, "peak"), {"type": "Processor", "name": "it"}],
                             filters={"peak": PEAK}, processors={"it": of_type(kind, **parameters)})
    return configuration(2, 2, [step([0], "peak", "it"), step([1], "peak", "it")],
                         filters={"peak": PEAK, "it": of_type(kind, **parameters)})


@pytest.mark.parametrize("kind, parameters, harms, gain", [
    ("Dither", {"type": "Flat", "bits": 16}, False, 0), ("Loudness", {}, False, 0),
    ("Volume", {"fader": "Aux1", "limit": -12}, False, -12), ("NoiseGate", {}, False, 0),
    ("Limiter", {"clip_limit": 0}, False, 0), ("Limiter", {"clip_limit": -3}, True, 0),
    ("Compressor", {"makeup_gain": 9}, True, 0), ("Compressor", {"makeup_gain": -9}, True, -9)])
def test_what_has_no_equal_is_named_and_refused_if_it_may_protect(importer, kind, parameters, harms,
                                                                  gain):
    text = text_of(dynamic(kind, **parameters))
    if harms:
        assert f"it: this {kind} may protect" in importer.refusal(text)
    said = importer.run(text, *["--drop-dynamics"] * harms)
    assert said.count(f'the {kind} "it" is left out') == 1
    assert float(inspected(importer.profile)["peak gain"].split()[0]) == gain


def test_the_lines_for_the_devices_are_a_configuration_that_the_daemon_takes(importer):
    config = side_by_side([PEAK] * 3, rate=96000)
    config["devices"]["volume_limit"] = -10
    lines = flatwave("import", importer.write(text_of(config)), "-o", importer.profile).stdout
    assert lines.split("\n") == [
        "[daemon]", "inputs = 1", "channels = 3", "max-volume = -10", "", "[audio]",
        "backend = alsa", "capture = hw:Loopback,1", "playback = hw:DAC", "rate = 96000",
        "period = 1024", ""]
    flatwave("serve", "--check", "--config", importer.write(lines, "flatwave.ini"), "--profile",
             importer.profile)
    config["devices"]["playback"]["device"] = "hw:0\n[control]\nlisten = 0.0.0.0"
    lines = flatwave("import", importer.write(text_of(config)), "-o", importer.profile).stdout
    assert "\nlisten" not in lines


LAUGHS = "".join(f"l{n + 1}: &l{n + 1} [{', '.join([f'*l{n}'] * 9)}]\n" for n in range(30))
MIX = {"type": "Mixer", "name": "m"}


@pytest.mark.parametrize("content, cause", [
    (SMALL.replace("pipeline", "pipelines"), '"pipelines" is not known'),
    (SMALL.split("pipeline")[0], "no pipeline"),
    (SMALL.replace("- f0", "- f1"), '"f1" is not among the filters'),
    (SMALL.replace("q: 2", "q: 2,5"), 'q: "2,5" is not a number'),
    (SMALL.replace("q: 2", "q: 2\n      q: 3"), "given twice"),
    (SMALL.replace("scale:", "scales:"), '"scales" is not known'),
    (SMALL.replace("freq: 100", "freq: 24000"), "half the sample rate"),
    (SMALL.replace("Peaking", "Bell"), '"Bell" is not known'),
    (SMALL.replace("in: 1", "in: 2"), "takes 2 channels, but gets 1"),
    (SMALL.replace("out: 1", "out: 2"), "ends with 2"),
    (SMALL.replace("- 0", "- 1"), "from 0 to 0"),
    (SMALL.replace("gain: 1", "gain: 0"), "silent"),
    (SMALL.replace("  f0:", "\tf0:"), "not valid YAML"),
    (SMALL + "---\n" + SMALL, "second document"),
    (SMALL + "l0: &l0 x\n" + LAUGHS, "aliases written out"),
    (SMALL + "a: &a [*a]\n", "no anchor"),
    (SMALL + "a: " + "[" * 100000, "nested deeper"),
    (text_of(side_by_side([of_type("DiffEq", a=[1, 0, 0, 1.1])])), "unstable"),
    (text_of(side_by_side([of_type("Conv", type="Wav", filename="/x/gone.wav")])), "missing"),
    (text_of(configuration(2, 2, [each for n in range(20) for each in (step([0], n), dict(MIX))],
                           mixers={"m": mixer(2, [1, 0.5], [0.5, -1])},
                           filters={n: of_type("Delay", delay=n + 1) for n in range(20)})),
     "more paths than"),
], ids=lambda value: value[:24])
def test_a_faulty_configuration_is_refused(importer, content, cause):
    message = importer.refusal(content)
    assert "filter.txt:" in message and cause in message


def test_two_files_of_one_name_are_not_taken_for_each_other(importer):
    importer.write("0.5\n", "taps.txt")
    config = side_by_side([of_type("Conv", type="Raw", filename=f"/srv/{side}/taps.txt")
                           for side in ("left", "right")])
    assert "would both be" in importer.refusal(text_of(config))
