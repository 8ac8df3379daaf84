"""What the default method decides for itself."""
import numpy as np
import pytest
import soundfile
from scipy import signal

from support.acoustics import (RATE, all_pass, area_deviation_db, bell, boost_db,
                               group_delay_spread_ms, level_db, loudspeaker, octave_grid,
                               pre_echo_db, ripple_db, room, two_way)
from support.program import sample

IN_BAND = ("--band", "70:14000")


def gain_over_mean_db(equaliser, hz, band=(200, 10000)):
    return level_db(equaliser, hz) - level_db(equaliser, octave_grid(*band)).mean()


@pytest.mark.parametrize("band", ["auto", "20:20000"])
def test_does_not_boost_below_the_usable_band(design, band):
    speaker = loudspeaker(bell(2000, -4, 1), corner_hz=120)
    equaliser = design(speaker, "--band", band)
    assert gain_over_mean_db(equaliser, octave_grid(10, 100)).max() < 0.5
    assert ripple_db(speaker, equaliser, (200, 16000)) < 0.3


def test_fills_a_dip_but_not_a_null(design):
    speaker = loudspeaker(bell(300, -25, 8), bell(3000, -5, 2))
    equaliser = design(speaker, "--max-boost", 20, *IN_BAND)
    null_db, dip_db = level_db(equaliser, [300, 3000]) - level_db(equaliser, 12000)
    assert null_db < 4
    assert "measure more positions" in design.result.stdout
    assert dip_db == pytest.approx(5, abs=0.5)


def test_fills_a_dip_that_all_positions_share_as_far_as_the_boost_allows(design):
    positions = [loudspeaker(bell(300, -25, 8), delay=delay) for delay in (100, 170)]
    equaliser = design(*positions, *IN_BAND)
    assert gain_over_mean_db(equaliser, 300, (70, 14000)) == pytest.approx(6, abs=0.3)
    assert "deeper than the boost allowed" in design.result.stdout


def test_a_valley_between_strong_modes_is_not_taken_for_a_null(design):
    speaker = loudspeaker(bell(150, 25, 3), bell(300, 25, 3), bell(212, -22, 3), corner_hz=30)
    equaliser = design(speaker, "--max-boost", 20, "--smoothing", 48, *IN_BAND)
    assert ripple_db(speaker, equaliser, (120, 400)) < 2


def test_leaves_alone_a_band_that_is_mostly_noise(design):
    rumble = signal.sosfilt(signal.butter(6, 200, fs=RATE, output="sos"),
                            np.random.default_rng(1).normal(size=RATE))
    noisy = loudspeaker(bell(3000, 6, 2), frames=RATE) + 0.02 * rumble
    equaliser = design(noisy, *IN_BAND)
    assert abs(gain_over_mean_db(equaliser, octave_grid(70, 180), (70, 14000))).max() < 0.5
    assert level_db(equaliser, 3000) - level_db(equaliser, 12000) == pytest.approx(-6, abs=1)
    plain = design(noisy, "--method", "minimum-phase", *IN_BAND)
    assert abs(gain_over_mean_db(plain, octave_grid(70, 180), (70, 14000))).max() < 0.5
    assert "rumble" in design.result.stderr


def test_corrects_an_excess_phase_that_the_positions_share(design):
    positions = [two_way(delay=delay) for delay in (150, 210, 333)]
    equaliser = design(*positions, *IN_BAND)
    assert group_delay_spread_ms(positions[0], equaliser, (600, 14000)) <= 0.1
    assert ripple_db(positions[0], equaliser, (100, 14000)) <= 0.5
    assert pre_echo_db(equaliser) < -100


@pytest.mark.parametrize("positions", [
    [loudspeaker(all_pass(hz, 2)) for hz in (700, 1900, 5000)],
    [loudspeaker(bell(900, 5, 2), delay=delay) for delay in (100, 200)],
    [two_way()],
], ids=["disputed", "minimum phase", "alone"])
def test_adds_no_delay_without_an_agreed_excess_phase(design, positions):
    assert abs(design(*positions, *IN_BAND)).argmax() == 0


def test_resolution_follows_the_agreement_at_each_frequency(design):
    """All positions have one narrow resonance, and each has others of its own further up."""
    random = np.random.default_rng(3)
    positions = [loudspeaker(bell(500, 6, 10), *(bell(hz, random.uniform(-9, 9), 10)
                                                 for hz in random.uniform(3000, 12000, 20)))
                 for _ in range(4)]

    def detail_db(equaliser):
        return np.diff(level_db(equaliser, octave_grid(3500, 10000))).std()

    chosen = design(*positions, *IN_BAND)
    assert ripple_db(positions[0], chosen, (300, 800)) < 0.6
    assert detail_db(chosen) < detail_db(design(*positions, "--smoothing", 48, *IN_BAND)) / 1.5


def test_one_position_is_corrected_cautiously(design):
    deviations_db = []
    for seed in 3, 4, 5:
        seat, *others = room(seed, 7)
        literal = design(seat, "--smoothing", 24, *IN_BAND)
        deviations_db.append([area_deviation_db(others, equaliser)
                              for equaliser in (design(seat, *IN_BAND), literal, np.ones(1))])
    cautious, literal, uncorrected = np.mean(deviations_db, axis=0)
    assert cautious < literal - 0.1 and cautious < uncorrected - 0.5


@pytest.mark.parametrize("name", ["studio-a7x", "room-8010", "office"])
def test_measured_room_is_flatter_at_positions_that_the_design_never_saw(design, name):
    folder = sample(f"rooms/{name}")
    files = [soundfile.read(path) for path in sorted(folder.glob("judge/*.wav"))]
    judges, rate = [samples for samples, _ in files], files[0][1]
    equaliser = design(*sorted(folder.glob("design/*.wav")), *IN_BAND, rate=rate)
    assert area_deviation_db(judges, equaliser, rate=rate) <= 1.2
    assert boost_db(equaliser, (70, 14000), rate) <= 6.1
    assert pre_echo_db(equaliser, rate) <= -50
