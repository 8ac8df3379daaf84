"""The tables of docs/subwoofers.md."""
from pathlib import Path
from typing import Iterator, Optional

import numpy as np

from designers import run_timed
from support import bass_scores
from support.bass_rooms import SUBWOOFERS, Room, channel_words, error_db, heard, mains, sent
from support.bass_scores import RATE, REAL_PAIR, SYSTEMS, design_words, score, simulated_room
from support.program import DATA, PROGRAM, flatwave

Rows = Iterator[list[object]]

SEEDS = (1, 2, 3)
POSITIONS = 9


def mean_score(folder: Path, system: str, *options: object,
               errors_seed: Optional[int] = None) -> np.ndarray:
    real = SYSTEMS[system][1] == 1
    scores = []
    for index, room in enumerate([REAL_PAIR] if real else
                                 [simulated_room(folder, seed) for seed in SEEDS]):
        seed = None if errors_seed is None else errors_seed + index
        flatwave(*design_words(folder, room, system, seed), *options)
        scores.append(score(folder, room, system))
    return np.mean(scores, axis=0)


def flatness(folder: Path) -> Rows:
    if not bass_scores.available():
        print(f"Skipped the bass: {DATA} lacks systems/ or ../tools/. Set FLATWAVE_DATA.")
        return
    yield ["system", "error", "spread", "level", "late", "early", "bass over midrange",
           "error, inexact takes", "error, no latency"]
    for system in SYSTEMS:
        error, spread, *others = mean_score(folder, system)
        yield [system, f"{error:.2f}", f"{spread:.2f}",
               *("–" if np.isnan(value) else f"{value:.1f}" for value in others),
               f"{mean_score(folder, system, errors_seed=1)[0]:.2f}",
               f"{mean_score(folder, system, '--latency', 0)[0]:.2f}"]


def effort(folder: Path) -> Rows:
    if not bass_scores.available():
        return
    efforts = (-12, -6, 0, 6, 12)
    scores = [mean_score(folder, "two real subwoofers", "--bass-effort", each) for each in efforts]
    yield ["`--bass-effort`", *efforts]
    yield ["error", *(f"{each[0]:.2f}" for each in scores)]
    yield ["level", *(f"{each[2]:.1f}" for each in scores)]


def size(folder: Path) -> Rows:
    room = Room(1, RATE, seconds=1)
    measured, judged = room.seats(POSITIONS), room.others(POSITIONS)
    profile = folder / "profile.json"
    yield ["system", "loudspeakers", "error, worst input", "time, s", "memory, MB", "profile, MB"]
    for name, count, subwoofers in ("2.4", 2, 4), ("5.1", 5, 1), ("7.2.4", 11, 2), ("8.4.4", 12, 4):
        speakers = mains(count) + SUBWOOFERS[:subwoofers]
        effects = count > 2
        cost = run_timed(
            folder, PROGRAM, "design", "--target", "flat", *("--lfe", 4) * effects, "--subwoofers",
            ",".join(str(count + n + 1) for n in range(subwoofers)),
            *channel_words(folder, room.system(speakers, measured), RATE), "-o", profile)
        takes = room.system(speakers, judged)
        worst_db = max(error_db(heard(takes, drives, RATE))
                       for drives in sent(profile, count + effects, RATE))
        yield [name, len(speakers), f"{worst_db:.2f}", f"{cost.seconds:.1f}",
               f"{cost.megabytes:.0f}", f"{profile.stat().st_size / 1e6:.1f}"]
