"""Joint bass designs scored by the sample data's own tools, in its rooms."""
import importlib
import sys
from functools import cache

import numpy as np
import soundfile

from support.bass_rooms import channel_words, heard, mean_db, sent, with_errors
from support.program import DATA

RATE = 48000
TOOLS = DATA.resolve().parent / "tools"
REAL_PAIR = DATA / "systems/two-subwoofers"

# The number of loudspeakers and of inputs, and the options.
SYSTEMS = {
    "2.0": (2, 2, ("--support", "on")),
    "2.1": (3, 2, ("--subwoofers", "3")),
    "2.2": (4, 2, ("--subwoofers", "3,4")),
    "2.4": (6, 2, ("--subwoofers", "3,4,5,6")),
    "two real subwoofers": (2, 1, ("--subwoofers", "1,2")),
}


def available():
    return (TOOLS / "score_bass.py").exists() and REAL_PAIR.exists()


def tool(name):
    if str(TOOLS) not in sys.path:
        sys.path.append(str(TOOLS))
    return importlib.import_module(name)


def simulated_room(folder, seed):
    room = folder / f"room-{seed}"
    if not room.exists():
        tool("bass_room").write_room(seed, room)
    return room


def read_takes(folder, count):
    return np.array([[soundfile.read(path, dtype="float32")[0] for path in sorted(each.iterdir())]
                     for each in sorted(folder.glob("speaker_*"))[:count]])


@cache
def judge_spectra(room):
    return tool("score_bass").read_spectra(room / "judge")[0]


def design_words(folder, room, system, errors_seed=None):
    """For `flatwave design`, which then writes profile.json in the folder."""
    count, _, options = SYSTEMS[system]
    takes = read_takes(room / "design", count)
    if errors_seed is not None:
        takes = with_errors(takes, RATE, errors_seed)
    return ["design", "--target", "flat", *options, *channel_words(folder, takes, RATE),
            "-o", folder / "profile.json"]


def score(folder, room, system):
    """Error, spread, level, late and early as means over each input and both; then the level of
    the bass over the midrange."""
    count, inputs, _ = SYSTEMS[system]
    drives = sent(folder / "profile.json", inputs, RATE)
    scorer = tool("score_bass")
    signals = [*drives, drives.sum(axis=0)] if inputs > 1 else drives
    scores = [scorer.score_spectra(judge_spectra(room), np.fft.rfft(each, scorer.SECONDS * RATE))
              for each in signals]
    balance_db = np.nan
    if inputs > 1:
        spectrum = heard(read_takes(room / "judge", count), drives[0], RATE)
        balance_db = mean_db(spectrum, 30, 150) - mean_db(spectrum, 400, 4000)
    return np.array([*np.mean(scores, axis=0), balance_db])
