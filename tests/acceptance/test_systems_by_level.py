"""Level bins and pre-distorters for outputs whose crossover was not in place for the takes."""
import numpy as np
import pytest

from support.levels import SpeakerBench, best_linear_variance, mls, variance
from support.program import flatwave
from support.systems import configuration

LEVELS_DB = np.array([-30, -18, -6])


class FirstOutput(SpeakerBench):
    def process(self, samples, profile):
        return super().process(samples, profile).reshape(len(samples), -1)[:, 0]


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    bench = FirstOutput(tmp_path_factory.mktemp("compressed"), "compressed", "--drive", 7.5)
    bench.ladder = bench.measure("ladder", "mls", "--brief", "--levels", "-30:-6:6")
    return bench


def configure(folder, lines):
    (folder / "system.ini").write_text(configuration(1, lines))
    return "--config", folder / "system.ini"


def change_with_level(bench, profile, levels_db):
    hz, rows = bench.responses(mls(2), levels_db, profile)
    return variance(hz, rows - rows.mean(axis=0))


def test_a_ladder_outlasts_the_plain_crossover_that_stands_in_for_a_joint_design(bench):
    profile = bench.design("level-dependent", "--subwoofers", 2, "--channel", 1, bench.ladder,
                           "--channel", 2, bench.ladder)
    assert best_linear_variance(*bench.responses(mls(2), LEVELS_DB)) > 0.2
    assert change_with_level(bench, profile, LEVELS_DB) < 0.02


def test_level_bins_allow_for_a_gain_that_the_ladder_did_not_pass(bench):
    profile = bench.design("level-dependent", *configure(bench.folder, "highpass = 80; gain = 6"),
                           "--no-match", bench.ladder)
    assert change_with_level(bench, profile, LEVELS_DB - 6) < 0.02


def test_a_pre_distorter_allows_for_a_crossover_that_its_take_did_not_pass(tmp_path):
    bench = SpeakerBench(tmp_path, "lumped", "--drive", 2.5)
    bursts = bench.measure("bursts", "volterra", "--brief", "--level", -14)
    for lines, tones_hz in (("highpass = 80", (80, 125)), ("lowpass = 80; gain = -4", (45, 70))):
        config = configure(tmp_path, lines)
        linear = bench.design("minimum-phase", *config, "--max-boost", 0, bursts)
        both = bench.design("volterra", *config, "--keep", linear, bursts)
        before, after = (bench.spectra([[hz] for hz in tones_hz], -22, profile)
                         for profile in (linear, both))
        for hz, was, now in zip(tones_hz, before, after):
            assert now[2 * hz] < was[2 * hz] - 15, (lines, hz)

    result = flatwave("design", "--method", "volterra", "--subwoofers", 2, "--channel", 1, bursts,
                      "--channel", 2, bursts, "-o", tmp_path / "unmanaged.json")
    assert "get no bass management" in result.stderr
