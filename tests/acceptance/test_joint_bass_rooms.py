"""Joint bass design in many rooms and systems, and with the other corrections."""
import json
import re
import shlex

import numpy as np
import pytest
import soundfile

from support import bass_scores
from support.acoustics import METHODS
from support.bass_rooms import (SECONDS, SUBWOOFERS, Room, channel_words, decay_db, error_db, heard,
                                levels_db, mains, mean_db, sent, spectra)
from support.bass_scores import REAL_PAIR, design_words, score, simulated_room
from support.levels import SpeakerBench
from support.program import ROOT, flatwave

RATE = 8000
needs_data = pytest.mark.skipif(not bass_scores.available(), reason="set FLATWAVE_DATA")


@pytest.fixture(scope="module")
def rooms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rooms")
    return [simulated_room(folder, seed) for seed in (1, 2, 3)]


def scored(folder, room, system, **options):
    flatwave(*design_words(folder, room, system, **options))
    return score(folder, room, system)


@needs_data
@pytest.mark.parametrize("system, most_error, least_level, most_late", [
    ("2.1", 3.1, -20.0, -11.1), ("2.2", 1.8, -22.3, -9.9), ("2.4", 1.4, -23.6, -10.2)])
def test_simulated_rooms(tmp_path, rooms, system, most_error, least_level, most_late):
    scores = np.array([scored(tmp_path, room, system) for room in rooms])
    error, _, level, late, early, _ = scores.mean(axis=0)
    assert error <= most_error and level >= least_level and late <= most_late and early <= -40
    assert abs(scores[:, -1]).max() <= 2
    if system == "2.4":
        assert scored(tmp_path, rooms[0], system, errors_seed=1)[0] <= scores[0, 0] + 0.4


@needs_data
@pytest.mark.parametrize("form", ["design", "text"])
def test_two_real_subwoofers(tmp_path, form):
    words = [word for channel in (1, 2) for word in
             ("--channel", channel, *sorted((REAL_PAIR / form / f"speaker_{channel}").iterdir()))]
    flatwave("design", "--target", "flat", "--subwoofers", "1,2", *words,
             "-o", tmp_path / "profile.json")
    error, _, level, late, early, _ = score(tmp_path, REAL_PAIR, "two real subwoofers")
    assert error <= 2.4 and level >= 17 and late <= -16.3 and early <= -40


def design(folder, takes, inputs, *options):
    profile = folder / "profile.json"
    flatwave("design", "--target", "flat", *options, *channel_words(folder, takes, RATE),
             "-o", profile)
    return sent(profile, inputs, RATE)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_joins_the_bass_without_a_step_or_more_latency(tmp_path, method):
    room = Room(8)
    takes = room.system([*mains(2), *SUBWOOFERS[:2]], room.seats(4))
    drives = design(tmp_path, takes, 2, "--subwoofers", "3,4", "--method", method)
    spectrum = heard(takes, drives[0], RATE)
    midrange = mean_db(spectrum, 400, 2000)
    assert levels_db(spectrum, 40, 400, 1 / 2).mean(axis=0) == pytest.approx(midrange, abs=2.5)
    assert error_db(spectrum) < 2
    assert abs(drives[0, 0]).argmax() <= 0.03 * RATE
    assert decay_db(spectrum, RATE)[0] <= -40


def test_7_1_4_spares_its_small_loudspeakers(tmp_path):
    room = Room(9)
    speakers = [*mains(11), SUBWOOFERS[0]]
    drives = design(tmp_path, room.system(speakers, room.seats(6)), 12, "--subwoofers", 12,
                    "--lfe", 4)
    judged = room.system(speakers, room.others(6))
    each = np.array([heard(judged, drive, RATE) for drive in drives])
    levels = np.array([mean_db(spectrum, 30, 120) for spectrum in each])
    assert levels - mean_db(each[0], 400, 2000) == pytest.approx(10 * (np.arange(12) == 3), abs=2)
    assert max(error_db(spectrum, 30, 120) for spectrum in each) < 3.5
    gains = abs(spectra(drives, RATE))
    midrange = np.median(gains[11, 10, 400 * SECONDS:2000 * SECONDS])
    assert gains[:, 7:11, :50 * SECONDS].max() < 0.12 * midrange


def test_hum_and_noise_do_not_pass_for_bass(tmp_path):
    room = Room(10)
    takes = room.system([*mains(2, low_hz=110), SUBWOOFERS[0]], room.seats(4))
    takes = np.pad(takes, [(0, 0), (0, 0), (0, RATE)])
    random = np.random.default_rng(1)
    turns = 50 * np.arange(takes.shape[-1]) / RATE + random.uniform(size=(3, 4, 1))
    takes += 5e-5 * np.sin(2 * np.pi * turns) + 3e-5 * random.standard_normal(takes.shape)
    gains = abs(spectra(design(tmp_path, takes, 2, "--subwoofers", 3)[0, 0], RATE))
    assert gains[:52 * SECONDS].max() < 0.15 * np.median(gains[400 * SECONDS:2000 * SECONDS])


def measure_with_loopback(bench, name, *words):
    stimulus, recording, take = (bench.folder / f"{name}{end}.wav" for end in ("-in", "-out", ""))
    flatwave("stimulus", *words, "--brief", "--rate", 48000, "-o", stimulus)
    played = np.pad(soundfile.read(stimulus)[0], (0, 24000))
    soundfile.write(recording, np.c_[bench.play(played)[:len(played)], played], 48000, "FLOAT")
    flatwave("analyse", "--loopback", 2, "--stimulus", stimulus, recording, "-o", take)
    return take


def test_level_bins_and_a_pre_distorter_act_on_all_that_a_loudspeaker_is_sent(tmp_path):
    bench = SpeakerBench(tmp_path, "lumped", "--drive", 2.5)
    ladder = measure_with_loopback(bench, "ladder", "mls", "--levels", "-30:-6:12")
    bursts = measure_with_loopback(bench, "bursts", "volterra", "--level", -14)
    binned = bench.design("level-dependent", "--subwoofers", 2, "--crossover", 120,
                          "--channel", 1, ladder, "--channel", 2, ladder)
    both = bench.design("volterra", "--keep", binned, "--channel", 1, bursts,
                        "--channel", 2, bursts)
    before, after = (json.loads(profile.read_text()) for profile in (binned, both))
    assert after["paths"] == before["paths"]
    for output in after["outputs"]:
        assert [stage["type"] for stage in output["stages"]][-2:] == ["level-bins", "volterra"]

    def harmonic_db(profile):
        tone = 0.2 * np.sin(2 * np.pi * 80 * np.arange(2 * 48000) / 48000)
        spectrum = abs(np.fft.rfft(bench.play(bench.process(tone, profile)[:, 1])[43200:91200]))
        return 20 * np.log10(spectrum[160] / spectrum[80])

    assert harmonic_db(both) < harmonic_db(binned) - 10


def test_the_manuals_examples_run(tmp_path):
    page = (ROOT / "docs/subwoofers.md").read_text().replace("\\\n", " ")
    room = Room(11)
    seats = room.seats(3)
    names = ["left", "right", "centre", "surround-left", "surround-right", "sub1", "sub2"]
    for name, speaker in zip(names, mains(5) + SUBWOOFERS):
        (tmp_path / name).mkdir()
        for number, take in enumerate(room.responses(speaker, seats)):
            soundfile.write(tmp_path / name / f"{number}.wav", take, RATE, subtype="FLOAT")
    (tmp_path / "flatwave.ini").write_text(re.search(r"```ini\n(.*?)```", page, re.S)[1])
    commands = re.findall(r"^flatwave (.*)", page, re.M)
    assert len(commands) >= 4
    for command in commands:
        words = [found for word in shlex.split(command)
                 for found in (sorted(tmp_path.glob(word)) if "*" in word else [word])]
        flatwave(*words, cwd=tmp_path)
        if words[0] == "design":
            notes = json.loads((tmp_path / words[-1]).read_text())["notes"]
            assert float(notes["bass spread"]) < 2.5
