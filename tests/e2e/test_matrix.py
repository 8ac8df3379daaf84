"""Profiles with stages on inputs and with paths, against scipy."""
import json
import re

import numpy as np
import pytest
import soundfile
import yaml
from scipy import signal

from support import profiles
from support.live import play, store_profile
from support.profiles import (band, bands, decaying_noise, error_db, every_route, fir, matrix,
                              noise, path_of, process, reference, run_stage, single)
from support.program import ROOT, flatwave
from support.report_page import Report
from test_export import apo_stage, camilla_factor, camilla_stage, export

VOLTERRA = {"type": "volterra", "corner_hz": 500, "pole_hz": 100, "delay_ms": 2, "ceiling_db": 0,
            "terms": 1, "weights": [0.1]}
SUBWOOFER = "[daemon]\nchannels = 3\ninputs = 2\n[output 3]\nfrom = 1 + 2\nlowpass = 80 bw2\n"


def impulse_on(channel, channels, frames):
    return signal.unit_impulse((frames, channels), (0, channel))


def test_every_route_agrees_with_scipy_at_any_block_size(tmp_path):
    samples = noise(20000, 2)
    found, warnings = process(every_route(), samples, tmp_path)
    assert error_db(found, reference(every_route(), samples)) < -110 and warnings == ""
    assert np.array_equal(process(every_route(), samples, tmp_path, "--block", 37)[0], found)


@pytest.mark.parametrize("seed", range(8))
def test_a_random_network_agrees_with_scipy(tmp_path, seed):
    random = np.random.default_rng(seed)
    inputs, outputs = (int(count) for count in random.integers(2, 6, 2))

    def stages():
        return [[fir(decaying_noise(random.integers(1, 600), random.integers(99))),
                 bands(band("peak", random.uniform(100, 9000), 6, 2)),
                 {"type": "delay", "seconds": int(random.integers(200)) / 48000},
                 {"type": "gain", "factor": random.uniform(-1, 1)}][kind]
                for kind in random.integers(4, size=random.integers(4))]

    profile = matrix(
        [{"stages": stages()} for _ in range(inputs)],
        [path_of(int(random.integers(inputs)) + 1, int(random.integers(outputs)) + 1, *stages())
         for _ in range(random.integers(1, 9))],
        [{"mix": random.choice([0, 0, 1, -0.5], inputs).tolist(), "stages": stages()}
         for _ in range(outputs)])
    samples = noise(6000, inputs)
    assert error_db(process(profile, samples, tmp_path)[0], reference(profile, samples)) < -110


def test_one_channel_with_paths_applies_to_every_channel(tmp_path):
    profile = matrix([{"stages": [fir([0.5, 0.25])]}], [path_of(1, 1, fir([0, 0, -1]))],
                     [{"mix": [1]}])
    samples = noise(500, 3)
    wanted = signal.lfilter([0.5, 0.25, -0.5, -0.25], 1, samples, axis=0)
    assert error_db(process(profile, samples, tmp_path)[0], wanted) < -120


def test_the_stored_version_2_still_sounds_the_same(tmp_path):
    profile = json.loads((ROOT / "tests/fixtures/profile-2.json").read_text())
    samples = noise(8000, 2)
    assert error_db(process(profile, samples, tmp_path)[0], reference(profile, samples)) < -110


def test_the_examples_in_the_manual_run(tmp_path):
    examples = re.findall(r"```json\n(.*?)```", (ROOT / "docs/profiles.md").read_text(), re.S)
    assert [json.loads(text)["version"] for text in examples] == [1, 2]
    for profile in map(json.loads, examples):
        samples = noise(8000, len(profile["outputs"][0]["mix"]))
        assert error_db(process(profile, samples, tmp_path)[0], reference(profile, samples)) < -110


@pytest.mark.parametrize("change, cause", [
    ({"version": 1}, 'need "version": 2'),
    ({"paths": [path_of(3, 1)]}, "path 1: it leads from input 3 to output 1, but there are 2 in"),
    ({"paths": [path_of(1, 1), path_of(1, 0)]}, "path 2: it leads from input 1 to output 0"),
    ({"paths": [{"from": 1}]}, 'path 1: "to" is missing'),
    ({"paths": [path_of(1, 1) | {"gain": 2}]}, '"gain" has no meaning here'),
    ({"paths": {}}, '"paths" must be a list'),
    ({"paths": [path_of(1, 1)] * 4097}, "the limit is 4096"),
    ({"paths": [path_of(1, 1, VOLTERRA)]}, "path 1: stage 1: a volterra stage follows the level"),
    ({"inputs": [{}, {"stages": [VOLTERRA]}]}, "input 2: stage 1: a volterra stage"),
    ({"inputs": [{}, {"mix": [1]}]}, 'input 2: "mix" has no meaning'),
    ({"inputs": []}, "0 inputs"),
    ({"crossover_hz": 8000}, "8000 Hz is outside 20 to 500 Hz"),
])
def test_a_mistake_is_named(tmp_path, change, cause):
    profile = matrix(2, [path_of(1, 1)], [{}, {}]) | change
    assert cause in flatwave("inspect", profiles.save(profile, tmp_path), status=1).stderr


@pytest.mark.parametrize("rate", [44100, 96000])
def test_routes_that_are_summed_stay_in_step_at_another_rate(tmp_path, rate):
    """The abrupt filters need room to ring, so all else must wait for them."""
    profile = matrix(
        [{"stages": [fir(decaying_noise(60, 3))]}, {}],
        [path_of(2, 1, fir(decaying_noise(200))), path_of(1, 2, fir([0.5, 0.3, 0.1])),
         path_of(1, 2, fir(decaying_noise(90, 4))),
         path_of(2, 1, {"type": "delay", "seconds": 6 / 48000}, fir(decaying_noise(50, 5)))],
        [{"mix": [0.5, 1]}, {}, {"mix": [0, 1]}])
    hz = np.geomspace(50, 18000, 60)

    def response(columns, at):
        return np.array([signal.freqz(column, worN=hz, fs=at)[1] for column in columns.T])

    found, wanted = [], []
    for channel in range(2):
        columns, warnings = process(profile, impulse_on(channel, 2, 4000), tmp_path, rate=rate)
        found.append(response(columns, rate))
        wanted.append(response(reference(profile, impulse_on(channel, 2, 4000)), 48000))
    frames = columns[:, 2].argmax()
    assert f"adds {1000 * frames / rate:.2f} ms" in warnings
    found = np.array(found) * np.exp(2j * np.pi * hz * frames / rate)
    assert abs(found[1] - wanted[1]).max() < 0.005
    assert abs(abs(found[0]) - abs(wanted[0])).max() < 0.005


def test_inspect_gives_the_worst_case_over_inputs_and_the_latency_of_the_main_route(tmp_path):
    late = {"type": "delay", "seconds": 0.005}
    profile = matrix([{"stages": [late]}, {"stages": [late]}],
                     [path_of(1, 1, late), path_of(2, 1, fir([-0.25, 0.25]), late, late)], [{}])
    text = flatwave("inspect", profiles.save(profile, tmp_path)).stdout
    for line in ["paths: 2", "peak gain: +3.52 dB", "  from input: 2, by path 2",
                 "    fir (correction): 2 taps", "  latency: 10.00 ms"]:
        assert line in text.splitlines()
    assert re.search(r"response to input 2: .* 8000 Hz -12.0,", text)


def test_the_report_predicts_through_a_path_and_draws_each_one(tmp_path):
    loudspeaker = reference(single(bands(band("peak", 1000, 6, 1))), impulse_on(0, 1, 8192)) / 4
    soundfile.write(tmp_path / "position.wav", loudspeaker, 48000, "FLOAT")
    profile = matrix(2, [path_of(1, 1, bands(band("peak", 1000, -6, 1))),
                         path_of(2, 1, fir([0.1]))], [{}])
    flatwave("report", profiles.save(profile, tmp_path), tmp_path / "position.wav", "-o",
             tmp_path / "report.html")
    page = Report(tmp_path / "report.html")
    assert page.figures["Channel 1"]["Deviation predicted"] == "0.00 dB"
    chart = page.charts["Filter matrix"]["To output 1"]
    assert [chart.at("Input 1", 1000), chart.at("Input 2", 1000)] == pytest.approx([-6, -20],
                                                                                   abs=0.1)
    assert page.figures["Filter matrix"]["Path 2, from 2 to 1"] == "FIR filter of 1 taps"


def test_the_daemon_plays_a_matrix_bypasses_it_and_keeps_it(jack_server, daemon):
    own = fir([0, 0, 0.5])
    profile = matrix(2, [path_of(1, 1, own), path_of(2, 2, own),
                         path_of(1, 2, fir(decaying_noise(3000)))], [{}, {}])
    store_profile(daemon, "room", profile)
    daemon.ask("/profile/load", "room")
    daemon.stop()
    daemon.start().wait_for_audio()
    samples = noise(8000, 1)
    both = np.tile(samples, 2)
    wait = int(daemon.get("/status/latency")) - 2
    heard = play(jack_server, samples[:, 0], (1, 2))[wait:]
    assert error_db(heard, reference(profile, both)[:len(heard)]) < -110
    daemon.ask("/bypass", 1)
    heard = play(jack_server, samples[:, 0], (1, 2))[wait + 2:]
    assert error_db(heard, both[:len(heard)] / 2) < -110


def test_process_lays_the_configuration_over_the_profile(tmp_path):
    (tmp_path / "f.ini").write_text(SUBWOOFER)
    samples = noise(4000, 2)
    bass = run_stage(bands(band("low-pass", 80)), samples.sum(axis=1, dtype=float), 48000)
    wanted = np.column_stack([samples, bass])
    found, _ = process(single(fir([0.25])), samples, tmp_path, "--config", tmp_path / "f.ini")
    assert error_db(found, wanted / 4) < -110
    flatwave("process", "--config", tmp_path / "f.ini", tmp_path / "in.wav", tmp_path / "bare.wav")
    assert error_db(soundfile.read(tmp_path / "bare.wav")[0], wanted) < -110


@pytest.mark.parametrize("channels", [1, 3])
def test_process_refuses_a_file_that_the_configuration_does_not_fit(tmp_path, channels):
    (tmp_path / "f.ini").write_text(SUBWOOFER)
    soundfile.write(tmp_path / "in.wav", noise(10, channels), 48000)
    words = ["process", "--config", tmp_path / "f.ini", tmp_path / "in.wav"]
    assert "configuration has 2 inputs" in flatwave(*words, tmp_path / "out.wav", status=1).stderr
    assert "overwrite" in flatwave(*words, tmp_path / "f.ini", status=2).stderr


def run_camilladsp(path, samples):
    config, channels = yaml.safe_load(path.read_text()), list(samples.T.astype(float))
    for step in config["pipeline"]:
        if step["type"] == "Mixer":
            mixer = config["mixers"][step["name"]]
            assert mixer["channels"]["in"] == len(channels)
            rows = {row["dest"]: row["sources"] for row in mixer["mapping"]}
            channels = [sum((camilla_factor(each) * channels[each["channel"]] for each in rows[n]),
                            np.zeros(len(samples))) for n in range(mixer["channels"]["out"])]
        for item in (config["filters"][name] for name in step.get("names", [])):
            n, = step["channels"]
            stage = camilla_stage(item["type"], item["parameters"], path.parent)
            channels[n] = run_stage(stage, channels[n], 48000)
    return np.column_stack(channels)


def run_apo(path, samples):
    channels = {str(n): column.astype(float) for n, column in enumerate(samples.T, 1)}

    def value(term):
        factor, _, name = term.rpartition("*")
        return np.zeros(len(samples)) if name == "0.0" else float(factor or 1) * channels[name]

    for command, rest in re.findall(r"^(\w+): (.*)$", path.read_text(), re.M):
        if command == "Copy":
            channels |= {name: sum(map(value, terms.split("+")))
                         for name, terms in (each.split("=") for each in rest.split())}
        elif command == "Channel":
            chosen = rest
        else:
            stage = apo_stage(command, rest.split(), path.parent)
            channels[chosen] = run_stage(stage, channels[chosen], 48000)
    return np.column_stack([channels[name] for name in sorted(filter(str.isdigit, channels))])


def run_wav(path, samples):
    taps = soundfile.read(path)[0].reshape(-1, 2, 5)
    return sum(signal.fftconvolve(samples[:, [n]], taps[:, n], axes=0)[:len(samples)]
               for n in range(2))


@pytest.mark.parametrize("form, run", [("camilladsp", run_camilladsp), ("apo", run_apo),
                                       ("wav", run_wav)])
def test_an_export_carries_the_matrix(tmp_path, form, run):
    export(every_route(), form, tmp_path / "out.wav")
    samples = noise(20000, 2)
    wanted = reference(every_route(), samples)
    assert error_db(run(tmp_path / "out.wav", samples.astype(float)), wanted) < -95


def full_matrix(size):
    numbers = range(1, size + 1)
    return matrix(size, [path_of(i, n, fir([i / 1024, n / 1024])) for i in numbers
                         for n in numbers], [{}] * size)


def test_a_matrix_too_wide_for_one_wav_file_gets_one_for_each_input(tmp_path):
    assert "beside it" in export(full_matrix(9), "wav", tmp_path / "out.wav")
    for number, name in [(1, "out.wav"), (9, "out.wav.from9.wav")]:
        taps = soundfile.read(tmp_path / name)[0] * 1024
        assert taps.tolist() == [[number] * 9, list(range(1, 10))]


def test_a_matrix_too_large_for_brutefir_is_refused(tmp_path):
    assert "289 filters" in export(full_matrix(17), "brutefir", tmp_path / "out", status=1)


def test_the_c31_takes_a_single_route_and_says_that_it_cannot_hold_a_sum(tmp_path):
    first, second = bands(band("peak", 200, -4, 2)), fir([0.5, 0.25])
    profile = matrix([{"stages": [first]}, {}], [path_of(1, 1, second), path_of(1, 2, second)],
                     [{}, {"mix": [0, 1]}])
    assert "output 2 sums 2 signals" in export(profile, "c31", tmp_path / "a.s", "--channel", 2,
                                               status=1)
    export(profile, "c31", tmp_path / "a.s", "--channel", 1)
    export(single(first, second), "c31", tmp_path / "b.s")
    assert (tmp_path / "a.s").read_text() == (tmp_path / "b.s").read_text()
