"""Profiles as users write and damage them."""
import json

import numpy as np
import pytest
import soundfile

from support.profiles import band, bands, error_db, fir, noise, reference, routed, single
from support.program import ROOT, flatwave

FIXTURE = (ROOT / "tests/fixtures/profile-1.json").read_text()


def run(text, folder, status=0):
    (folder / "p.json").write_bytes(text.encode() if isinstance(text, str) else text)
    soundfile.write(folder / "in.wav", noise(2000, 2), 48000, "FLOAT")
    return flatwave("process", "--profile", folder / "p.json", folder / "in.wav",
                    folder / "out.wav", status=status)


@pytest.mark.parametrize("text", [FIXTURE, "\ufeff" + FIXTURE.replace("\n", "\r\n")],
                         ids=["plain", "from Notepad"])
def test_version_1_is_read(tmp_path, text):
    run(text, tmp_path)
    wanted = reference(json.loads(FIXTURE), noise(2000, 2))
    assert error_db(soundfile.read(tmp_path / "out.wav")[0], wanted) < -120


DAMAGED = {
    "version 3 is newer": single() | {"version": 3, "novelty": 1},
    "not a profile": {"rate_hz": 48000},
    "44100.5 Hz": single(rate=44100.5),
    "\"outputs\" has 65 entries": routed([([1], [])] * 65),
    "0 outputs": single() | {"outputs": []},
    "output 2: \"mix\": must be a list of 2": routed([([1, 0], []), ([1], [])]),
    "the mix of input 1": routed([([1e9], [])]),
    "stage 1: \"type\": \"reverb\" is not one of": single({"type": "reverb"}),
    "\"gain_dB\" has no meaning here": single({"type": "gain", "gain_dB": -20}),
    "\"gain_db\" must be a number": single({"type": "gain", "gain_db": "-20"}),
    "more than 120 dB": single({"type": "gain", "gain_db": 200}),
    "a delay of -1 ms": single({"type": "delay", "seconds": -0.001}),
    "tap 2: not a finite number": single(fir([1, np.nan])),
    "tap 1: not a finite number": single(fir([np.inf])),
    "0 taps": single(fir([])),
    "the limit is 1048576": single(fir(np.zeros((1 << 20) + 1))),
    "is not base64": single({"type": "fir", "taps": "AAAAP"}),
    "biquad 1: unstable": single({"type": "biquads", "sections": [[1, 0, 0, -2, 1]]}),
    "section 1: unstable": single({"type": "parallel", "sections": [[1, 0, 0, 1.01]]}),
    "band 2: a Q of 0": single(bands(band("peak", 100), band("peak", 100, q=0))),
    "\"gain_db\" is missing": single(bands({"shape": "peak", "hz": 100})),
    "the note \"a\" must be text": single() | {"notes": {"a": 1}},
}


@pytest.mark.parametrize("words", DAMAGED)
def test_a_damaged_profile_is_refused_with_the_place_and_cause(tmp_path, words):
    message = run(json.dumps(DAMAGED[words]), tmp_path, status=1).stderr
    assert "p.json: " in message and words in message


@pytest.mark.parametrize("text, words", [
    ("", "not a profile"),
    (b"RIFF\0\0\0\0WAVE", "flatwave import"),
    (FIXTURE[:400], "not valid JSON"),
    (FIXTURE.replace('"inputs": 2', '"inputs": 2, "inputs": 1'), "line 5: not valid JSON"),
    ('{"a": [' + "0," * 5_000_000, "write long filters as base64"),
], ids=["empty", "audio", "cut short", "a key twice", "too many values"])
def test_other_text_is_refused(tmp_path, text, words):
    assert words in run(text, tmp_path, status=1).stderr
