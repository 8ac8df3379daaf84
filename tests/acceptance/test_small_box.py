"""Stereo correction, a take and a design fit a machine with 512 MB. `-s` shows the figures."""
import re
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from support import acoustics, profiles
from support.program import PROGRAM, flatwave

# The rest is for the kernel, the graphics processor, a sound server and a player.
BUDGET_MB = 256


def peak_mb(folder, *words):
    subprocess.run(["time", "--format", "%M", "--output", folder / "peak", PROGRAM,
                    *map(str, words)], check=True, capture_output=True)
    return int((folder / "peak").read_text()) * 1024 / 1e6


def test_a_job_fits_beside_the_running_daemon(start_daemon, tmp_path):
    long_filter = profiles.single(profiles.fir(profiles.decaying_noise(65536)))
    daemon = start_daemon("--backend", "alsa", "--playback", "null",
                          "--profile", profiles.save(long_filter, tmp_path)).wait_for_audio()

    groups = []
    for channel in (1, 2):
        groups += ["--channel", channel]
        for position, response in enumerate(acoustics.room(channel, 5)):
            groups.append(tmp_path / f"{channel}-{position}.wav")
            soundfile.write(groups[-1], response, 48000, "FLOAT")
    design = peak_mb(tmp_path, "design", *groups, "-o", tmp_path / "room.json")

    flatwave("stimulus", "sweep", "-o", tmp_path / "sweep.wav")
    heard = signal.oaconvolve(soundfile.read(tmp_path / "sweep.wav")[0], 0.3 * response)
    hiss = 1e-5 * np.random.default_rng(1).standard_normal(len(heard) + 3000)
    soundfile.write(tmp_path / "heard.wav", np.r_[np.zeros(3000), heard] + hiss, 48000, "FLOAT")
    analysis = peak_mb(tmp_path, "analyse", "--stimulus", tmp_path / "sweep.wav",
                       tmp_path / "heard.wav", "-o", tmp_path / "take.wav")

    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    correction = int(re.search(r"VmHWM:\s+(\d+)", status)[1]) * 1024 / 1e6
    print(f"correction {correction:.0f} MB, analysis {analysis:.0f} MB, design {design:.0f} MB")
    assert correction + max(analysis, design) < BUDGET_MB
