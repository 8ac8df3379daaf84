"""How takes from homes drawn at random end: `households.py [COUNT [FIRST_SEED]]`."""
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from markdown_table import print_head, print_row
from support.households import NAMES, STIMULI, Outcome, visit

# The tests, and the trials by which the checks' limits were chosen, use lower seeds.
FIRST_SEED = 300000


def visit_in(folder: Path, seed: int) -> Outcome:
    own = folder / str(os.getpid())
    own.mkdir(exist_ok=True)
    return visit(seed, own)


def print_shares(name: str, outcomes: list[Outcome]) -> None:
    counts = [sum(outcome.verdict == verdict for outcome in outcomes)
              for verdict in ("right", "named", "wrong")]
    counts.append(sum(outcome.refused for outcome in outcomes))
    counts.append(sum(outcome.verdict == "right" and outcome.in_doubt for outcome in outcomes))
    if outcomes:
        print_row(name, len(outcomes), *(f"{count / len(outcomes):.1%}" for count in counts))


def main(count: int = 1000, first_seed: int = FIRST_SEED) -> None:
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(partial(visit_in, Path(folder)),
                                 range(first_seed, first_seed + count)))
    print_head("households", "count", "within 1 dB", "cause named", "wrong in silence", "refused",
               "within 1 dB, but warned")
    print_shares("all", outcomes)
    undisturbed = [outcome for outcome in outcomes if not outcome.disturbance]
    print_shares("undisturbed", undisturbed)
    for stimulus in STIMULI:
        print_shares(f"undisturbed, `{stimulus}`",
                     [outcome for outcome in undisturbed if outcome.stimulus == stimulus])
    for disturbance in NAMES:
        print_shares(disturbance,
                     [outcome for outcome in outcomes if outcome.disturbance == disturbance])
    for outcome in outcomes:
        if outcome.verdict == "wrong":
            print(outcome, file=sys.stderr)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
