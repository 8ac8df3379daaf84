"""Telling the kinds of file apart, and joining a file for each channel."""
import json
import os
import re
import subprocess

import numpy as np
import pytest

from support import profiles
from support.camilladsp import configuration, mixer, of_type, step, text_of
from support.importing import BINS, RATE, assert_same_matrix, inspected, peak
from support.program import BUILD, ROOT, flatwave, sample

PROFILE = json.dumps(profiles.single({"type": "fir", "taps": [0.5]}), indent=1)
PEAK = "Filter: ON PK Fc 100 Hz Gain -6 dB Q 2\n"


@pytest.mark.parametrize("content", [
    "audio:\n  device: hw:0\n  channel: 1\n", "stage: build\nscript: make\n",
    "if x:\n    pass\nelse:\n    pass\n", "# delay: 5 seconds\nsleep five\n", "Channel: L\n",
    "[server]\nname = a\nport =\n8080\nmode = b\n", '[\n {"taps": [\n 0.5\n ]}\n]\n', "0\n0\n0\n",
    "Saved by hand\n" + PROFILE, "services:\n  dsp:\n    devices:\n      - type: alsa\n"],
    ids=lambda text: text[:12])
def test_no_other_text_becomes_a_flat_filter(importer, content):
    assert "filter.txt" in importer.refusal(content, "--rate", RATE)


@pytest.mark.parametrize("content", [
    PROFILE.encode("utf-16"), PROFILE.encode("utf-16-le"), "// my room\n" + PROFILE,
    f"```json\n{PROFILE}\n```\n"], ids=["utf-16", "no mark", "comment", "fence"])
def test_a_profile_is_a_profile_however_it_was_saved(importer, content):
    path = importer.write(content, "saved.json")
    assert "needs no import" in importer.refusal(path, "--rate", RATE)
    assert inspected(path)["kind"] == "profile"
    importer.profile = path
    assert importer.impulse(frames=1) == 0.5


def test_inspect_and_design_name_a_configuration_for_what_it_is(importer):
    path = importer.write("/convolver/new 1 1 64 64\n/impulse/dirac 1 1 0.5 0\n")
    assert inspected(path)["kind"] == "configuration (jconvolver)"
    assert "jconvolver" in flatwave("design", path, "-o", importer.profile, status=1).stderr


def import_channels(importer, *words, status=0):
    return flatwave("import", *words, "-o", importer.profile, status=status).stderr


def test_a_file_or_more_for_each_channel(importer):
    importer.write_wav("left.wav", [0.5, 0.25])
    importer.write_wav("pair.wav", [[0.1, 0.2], [0.3, 0.4]])
    left, pair = importer.folder / "left.wav", importer.folder / "pair.wav"
    bands = importer.write("Channel: L\n" + PEAK)
    said = import_channels(importer, "--channel", 4, bands, "--channel", 1, left, bands,
                           "--channel", 2, pair)
    assert "no file is for channel 3" in said and "pair.wav: its channel 2" in said
    first, second = np.fft.rfft([[0.5, 0.25], [0.2, 0.4]], 2 ** 16)[:, BINS]
    wanted = np.array([first * peak(100, -6, 2), second, first ** 0, peak(100, -6, 2)])
    assert_same_matrix(importer.matrix(4)[..., BINS], np.eye(4)[..., None] * wanted)


def test_channels_take_the_rate_of_the_taps_and_two_rates_are_refused(importer):
    for rate in (44100, 96000):
        importer.write_wav(f"{rate}.wav", [0.5, 0.25], rate)
    low, high = importer.folder / "44100.wav", importer.folder / "96000.wav"
    import_channels(importer, "--channel", 1, importer.write(PEAK), "--channel", 2, low)
    assert importer.saved()["rate_hz"] == 44100
    for cause, words in [("one rate", [high, "--channel", 2, low]),
                         ("mixes", [importer.write("Copy: L=R")])]:
        assert cause in import_channels(importer, "--channel", 1, *words, status=1)
    for words in [[low, "--channel", 2, low], ["--channel", 1, low, "--channel", 2],
                  ["--channel", 1, "--channel", 2, low]]:
        assert "--channel" in import_channels(importer, *words, status=2)


def test_a_public_pair_of_filters(importer):
    paths = sorted(sample("files/fir/pair").glob("*.raw"))
    import_channels(importer, "--channel", 1, paths[0], "--channel", 2, paths[1])
    wanted = np.fft.rfft([np.fromfile(path, "<i4") / 2 ** 31 for path in paths], 8192)
    assert_same_matrix(importer.matrix(2, 8192), np.eye(2)[..., None] * wanted)


def test_the_manuals_examples(importer):
    manual = (ROOT / "docs/import.md").read_text()
    high = of_type("BiquadCombo", type="LinkwitzRileyHighpass", freq=2000, order=4)
    importer.write(text_of(configuration(
        2, 4, [{"type": "Mixer", "name": "ways"}, step([2, 3], "high")], filters={"high": high},
        mixers={"ways": mixer(2, *[[1, 0], [0, 1]] * 2)})), "camilladsp.yml")
    for side in ("left", "right"):
        importer.write(profiles.decaying_noise(99).tobytes(), f"{side}.pcm")
    commands, said, lines = re.findall(r"```\w*\n(.*?)```", manual, re.S)
    done = subprocess.run(["sh", "-ec", commands], cwd=importer.folder, capture_output=True,
                          text=True, env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert done.returncode == 0 and said in done.stderr
    assert (importer.folder / "devices.ini").read_text() == lines
    assert inspected(importer.folder / "pair.json")["outputs"] == "2"
