"""The examples in docs/library.md build against the shared library, and do what they say."""
import json
import re
import subprocess

import numpy as np
import pytest
import soundfile

from support.profiles import band, bands, error_db, impulse, noise, reference, single
from support.program import BUILD, ROOT, SANITIZED
from support.takes import record

LOOK_AHEAD_FRAMES = 48


def build_example(index, compiler, folder):
    source = re.findall(r"```c\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[index]
    subprocess.run([*compiler, "-Wall", "-Wextra", "-Wpedantic", "-Werror", f"-I{ROOT}/include",
                    *["-fsanitize=address,undefined"] * SANITIZED, "-", "-xnone",
                    BUILD / "libflatwave.so.0", f"-Wl,-rpath,{BUILD}", "-o", folder / "example"],
                   input=source, text=True, check=True)


@pytest.mark.parametrize("compiler", [["gcc", "-std=c11", "-xc"], ["g++", "-xc++"]],
                         ids=["C", "C++"])
def test_the_example_designs_saves_and_filters(tmp_path, compiler):
    build_example(0, compiler, tmp_path)
    loudspeaker = reference(single(bands(band("peak", 1000, 6, 1))), impulse(8192)) / 4
    soundfile.write(tmp_path / "position.wav", loudspeaker, 48000, "FLOAT")

    samples = noise(10000, 1)
    result = subprocess.run([tmp_path / "example", "room.json", "position.wav"], cwd=tmp_path,
                            input=samples.tobytes(), stdout=subprocess.PIPE, check=True)

    profile = json.loads((tmp_path / "room.json").read_text())
    corrected_db = 20 * np.log10(abs(np.fft.rfft(reference(profile, loudspeaker)[:, 0], 48000)))
    assert np.ptp(corrected_db[200:5000]) < 1
    output = np.frombuffer(result.stdout, "f4")[LOOK_AHEAD_FRAMES:, None]
    assert error_db(output, reference(profile, samples)[:len(output)] * 10 ** (-6 / 20)) < -110


def test_the_example_measures_and_reads_responses(tmp_path):
    build_example(1, ["gcc", "-std=c11", "-xc"], tmp_path)

    def run(word, samples=np.zeros(0)):
        return subprocess.run([tmp_path / "example", word], input=samples.astype("f4").tobytes(),
                              capture_output=True)

    played = np.frombuffer(run("play").stdout, "f4")
    assert 20 * np.log10(abs(played).max()) == pytest.approx(-26, abs=0.01)
    loudspeaker = reference(single(bands(band("peak", 1000, 6, 1))), impulse(8192))[:, 0] / 4
    result = run("analyse", record(played, loudspeaker, noise_db=-100))
    assert result.returncode == 0, result.stderr
    hz, loudspeaker_db, correction_db = np.loadtxt(result.stdout.splitlines()).T
    true_db = 20 * np.log10(abs(np.fft.rfft(loudspeaker, 48000)[hz.astype(int)]))
    assert loudspeaker_db == pytest.approx(true_db, abs=0.05)
    assert np.ptp(loudspeaker_db + correction_db) < 0.5

    refusal = run("analyse", np.zeros(len(played)))
    assert refusal.returncode == 1 and b"the recording is silent" in refusal.stderr
