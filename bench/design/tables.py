"""Prints the tables of docs/design.md. Arguments name the tables that are wanted."""
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator

import numpy as np
import soundfile

import bass
from designers import DRC_PRESETS, Cost, Design, design_by_drc, design_by_flatwave
from support.acoustics import (METHODS, Designer, area_deviation_db, group_delay_spread_ms,
                               ripple_db, room, two_way)
from support.program import DATA

try:
    from score import score
except ImportError:
    score = None

Rows = Iterator[list[object]]

IN_BAND = ("--band", "70:14000")
SIMULATED_ROOMS = 6
SIMULATED_JUDGES = 10


def figures(values: Iterable[Any]) -> list[str]:
    return [f"{value:.2f}" for value in values]


def save(folder: Path, responses: Iterable[np.ndarray]) -> list[Path]:
    positions = folder / "positions"
    positions.mkdir(exist_ok=True)
    return list(map(Designer(positions).save, responses))


def room_row(name: str, rooms: list[Path], designs: list[Design]) -> list[object]:
    """The area in each room and its mean, then the worst of each other figure."""
    scores = [score(path, design.equaliser) for path, design in zip(rooms, designs)]
    areas = [each.area for each in scores]
    pre_echo = max(each.pre_echo for each in scores)
    return [name, *figures([*areas, np.mean(areas)]), f"{max(each.boost for each in scores):.1f}",
            f"{pre_echo:.0f}" if pre_echo > -120 else "none",
            f"{max(design.cost.seconds for design in designs):.2f}",
            f"{max(design.cost.megabytes for design in designs):.0f}",
            f"{max(design.latency_ms for design in designs):.1f}"]


def measured_rooms(folder: Path) -> Rows:
    rooms = sorted(path.parent for path in DATA.resolve().glob("rooms/*/judge"))
    if not rooms or not score:
        print(f"Skipped the measured rooms: {DATA} lacks rooms/ or ../tools/score.py. "
              "Set FLATWAVE_DATA.")
        return
    positions = [sorted(path.glob("design/*.wav")) for path in rooms]
    yield ["method", *(path.name for path in rooms), "mean area, dB", "boost, dB", "pre-echo, dB",
           "time, s", "memory, MB", "latency, ms"]
    yield room_row("uncorrected", rooms, [Design(np.ones(1), Cost(0, 0), 0)] * len(rooms))
    for method in METHODS:
        yield room_row(f"`{method}`", rooms,
                       [design_by_flatwave(folder, files, "--method", method, *IN_BAND)
                        for files in positions])
    yield room_row("`auto`, first position", rooms,
                   [design_by_flatwave(folder, files[:1], *IN_BAND) for files in positions])
    yield room_row("DRC-FIR, first position", rooms, [
        min((design_by_drc(folder, files[0], preset) for preset in DRC_PRESETS),
            key=lambda design: score(path, design.equaliser).area)
        for path, files in zip(rooms, positions)])


def noisy_rooms(folder: Path) -> Rows:
    rooms = sorted(path.parent for path in DATA.resolve().glob("rooms/*/judge"))
    if not rooms or not score:
        print(f"Skipped the rooms with noise: {DATA} lacks rooms/ or ../tools/score.py.")
        return
    designer = Designer(folder)

    def area(path: Path, under_db: float, seed: int) -> float:
        random = np.random.default_rng(seed)
        files = [soundfile.read(file) for file in sorted(path.glob("design/*.wav"))]
        rate = files[0][1]
        noisy = [np.pad(samples, (0, max(rate - len(samples), 0)))[:rate]
                 + abs(samples).max() * 10 ** (-under_db / 20) * random.normal(size=rate)
                 for samples, _ in files]
        return float(score(path, designer(*noisy, *IN_BAND, rate=rate)).area)

    yield ["noise", *(path.name for path in rooms)]
    yield ["none", *figures(area(path, np.inf, 0) for path in rooms)]
    for under_db in 50, 40:
        yield [f"{under_db} dB", *figures(max(area(path, under_db, seed) for seed in range(3))
                                          for path in rooms)]


def simulated_rooms(folder: Path) -> Rows:
    options: dict[str, tuple[str, ...]] = {"`auto`": IN_BAND, **{
        f"1/{parts} octave": ("--method", "minimum-phase", "--smoothing", str(parts), *IN_BAND)
        for parts in (3, 6, 24)}}
    counts = [1, 5]
    areas = np.zeros((SIMULATED_ROOMS, len(counts), 1 + len(options)))
    for seed in range(SIMULATED_ROOMS):
        responses = room(seed, SIMULATED_JUDGES + max(counts))
        judges, files = responses[:SIMULATED_JUDGES], save(folder, responses[SIMULATED_JUDGES:])
        for row, count in enumerate(counts):
            designs = [design_by_flatwave(folder, files[:count], *words).equaliser
                       for words in options.values()]
            areas[seed, row] = [area_deviation_db(judges, each) for each in [np.ones(1), *designs]]
    yield ["positions", "uncorrected", *options]
    for count, means in zip(counts, areas.mean(axis=0)):
        yield [count, *figures(means)]


def two_way_loudspeaker(folder: Path) -> Rows:
    speaker = two_way()
    files = save(folder, [speaker])

    def errors(equaliser: np.ndarray) -> list[str]:
        return [f"{ripple_db(speaker, equaliser, (100, 14000)):.2f}",
                f"{group_delay_spread_ms(speaker, equaliser, (600, 14000)):.3f}"]

    yield ["method", "ripple, ± dB", "group delay spread, ms", "latency, ms"]
    yield ["uncorrected", *errors(np.ones(1)), "0.0"]
    for method in METHODS:
        design = design_by_flatwave(folder, files, "--method", method, "--band", "100:14000")
        yield [f"`{method}`", *errors(design.equaliser), f"{design.latency_ms:.1f}"]


def growth(folder: Path) -> Rows:
    counts = [1, 5, 10, 20, 40]
    files = save(folder, (np.pad(response, (0, 48000 - len(response)))
                          for response in room(0, max(counts))))
    yield ["positions", *counts]
    for method in "auto", "multi-location":
        costs = [design_by_flatwave(folder, files[:count], "--method", method, *IN_BAND).cost
                 for count in counts]
        yield [f"`{method}`", *(f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in costs)]


TABLES = {"rooms": measured_rooms, "noise": noisy_rooms, "simulated": simulated_rooms,
          "loudspeaker": two_way_loudspeaker, "growth": growth, "bass": bass.flatness,
          "bass-effort": bass.effort, "bass-size": bass.size}


def print_table(rows: Rows) -> None:
    for number, cells in enumerate(rows):
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
        if number == 0:
            print("|" + "---|" * len(cells))
    print()


def main(names: list[str]) -> None:
    if not set(names) <= set(TABLES):
        sys.exit(f"the tables are {', '.join(TABLES)}")
    for name in names or TABLES:
        with tempfile.TemporaryDirectory() as folder:
            print_table(TABLES[name](Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1:])
