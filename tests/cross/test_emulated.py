"""From a recording to corrected sound on another processor, judged by numpy on this one."""
import os
import re
import subprocess

import numpy as np
import pytest
import soundfile
from scipy import signal

from support import acoustics, profiles
from support.program import PROGRAM

EMULATOR = os.environ.get("FLATWAVE_EMULATOR", "").split()
RATE, BAND = 48000, (100, 10000)


def emulated(*words):
    subprocess.run([*EMULATOR, PROGRAM, *map(str, words)], check=True, timeout=600)


def test_it_measures_designs_and_corrects(tmp_path):
    speaker = acoustics.loudspeaker(acoustics.bell(300, 8, 2), acoustics.bell(3000, -4, 1),
                                    frames=4096)
    stimulus, recording, measurement, profile, click, filtered = (
        tmp_path / name for name in ("s.wav", "r.wav", "m.wav", "p.json", "c.wav", "f.wav"))
    emulated("stimulus", "mls", "--order", 14, "-o", stimulus)
    heard = np.r_[np.zeros(3000), signal.oaconvolve(soundfile.read(stimulus)[0], 0.3 * speaker)]
    hiss = 1e-5 * np.random.default_rng(1).standard_normal(len(heard))
    soundfile.write(recording, heard + hiss, RATE, "FLOAT")
    emulated("analyse", "--stimulus", stimulus, recording, "-o", measurement)
    emulated("design", "--method", "parallel", "--band", "80:14000", "--target", "flat",
             measurement, "-o", profile)
    soundfile.write(click, profiles.impulse(16384), RATE, "FLOAT")
    emulated("process", "--profile", profile, click, filtered)

    assert acoustics.ripple_db(speaker, np.ones(1), BAND) > 3
    assert acoustics.ripple_db(speaker, soundfile.read(filtered)[0], BAND) < 0.5


def test_it_runs_every_kind_of_stage(tmp_path):
    profile, samples = profiles.every_kind(), profiles.noise(6000, 2)
    soundfile.write(tmp_path / "in.wav", samples, RATE, "FLOAT")
    emulated("process", "--profile", profiles.save(profile, tmp_path), tmp_path / "in.wav",
             tmp_path / "out.wav")
    found = soundfile.read(tmp_path / "out.wav", always_2d=True)[0]
    assert profiles.error_db(found, profiles.reference(profile, samples)) < -100


def readelf(*words):
    return subprocess.run(["readelf", "--wide", *words], capture_output=True, text=True).stdout


@pytest.mark.skipif("qemu-arm" not in EMULATOR, reason="it is about the 32-bit build")
def test_the_code_is_for_armv6_and_takes_large_files():
    attributes = readelf("--arch-specific", *(PROGRAM.parent / "obj" / "src").rglob("*.o"))
    assert set(re.findall(r"Tag_(?:CPU_arch|FP_arch|ABI_VFP_args): (.*)", attributes)) == {
        "v6", "VFPv2", "VFP registers"}
    imported = set(re.findall(r"UND (\w+)", readelf("--dyn-syms", PROGRAM)))
    assert "fopen64" in imported and not imported & {"fopen", "open", "stat", "readdir", "mmap"}
