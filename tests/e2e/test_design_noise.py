"""Designing from responses with noise, rumble or hum in them, and saying what was left alone."""
import re

import numpy as np
import pytest
from scipy import signal

from support.acoustics import bell, level_db, loudspeaker, octave_grid, ripple_db
from support.program import flatwave
from support.report_page import Report

RATE = 16000
SECONDS = np.arange(RATE) / RATE
IN_BAND = ("--band", "70:6000")


def speaker(*sections, corner_hz=50):
    return loudspeaker(*(bell(*each, RATE) for each in sections), corner_hz=corner_hz, frames=RATE,
                       rate=RATE)


def noise(level_db, seed=1, below_hz=None):
    white = 10 ** (level_db / 20) * np.random.default_rng(seed).normal(size=RATE)
    if below_hz is None:
        return white
    return signal.sosfilt(signal.butter(6, below_hz, fs=RATE, output="sos"), white)


def hum(level_db, hz):
    return 10 ** (level_db / 20) * np.sin(2 * np.pi * hz * SECONDS)


def gain_db(equaliser, low_hz, high_hz):
    """The highest in this range, over the gain in the midrange."""
    return (level_db(equaliser, octave_grid(low_hz, high_hz), RATE).max()
            - level_db(equaliser, octave_grid(1000, 3000), RATE).mean())


def withheld(design):
    words = design.profile()["notes"].get("channel 1 withheld", "").split()
    return [(float(low), float(high), cause) for low, high, cause in (w.split(":") for w in words)]


@pytest.mark.parametrize("method", ["auto", "parallel", "inverse"])
def test_what_stands_above_the_noise_is_corrected(design, method):
    clean = speaker((200, 6, 2), (1500, -4, 2))
    equaliser = design(clean + noise(-52), "--method", method, "--smoothing", 6, *IN_BAND,
                       rate=RATE)
    assert ripple_db(clean, equaliser, (120, 5000), RATE) < 1
    assert design.result.stderr == ""


def test_silence_at_the_end_of_a_file_changes_nothing(design):
    noisy = speaker((200, 6, 2)) + noise(-45)
    hz = octave_grid(70, 6000)
    plain_db = level_db(design(noisy, *IN_BAND, rate=RATE), hz, RATE)
    for padding, tolerance_db in (np.zeros(5 * RATE), 0.001), (np.tile(noise(-96, 2), 3), 0.2):
        padded = design(np.concatenate([noisy, padding]), *IN_BAND, rate=RATE)
        assert level_db(padded, hz, RATE) == pytest.approx(plain_db, abs=tolerance_db)


@pytest.mark.parametrize("method", ["auto", "minimum-phase"])
@pytest.mark.parametrize("disturbance", [hum(-50, 50), hum(-30, 59.9), noise(-30, below_hz=70)],
                         ids=["hum", "loud hum", "rumble"])
def test_hum_and_rumble_do_not_pass_for_a_small_loudspeakers_bass(design, method, disturbance):
    equaliser = design(speaker(corner_hz=180) + disturbance + noise(-90), "--method", method,
                       rate=RATE)
    assert gain_db(equaliser, 20, 115) < 0.5


@pytest.mark.parametrize("lead", [0, RATE // 2])
def test_steady_hum_is_taken_out_and_named(design, lead):
    clean = np.roll(speaker((100, 6, 2)), lead // 2)
    buzz = hum(-30, 49.93) + hum(-36, 99.86) + hum(-40, 149.79)
    equaliser = design(np.pad(clean + buzz + noise(-80), (0, lead)), *IN_BAND, rate=RATE)
    assert ripple_db(clean, equaliser, (80, 5000), RATE) < 0.3
    assert "50 Hz, taken out" in design.result.stdout and withheld(design) == []


def test_a_spike_of_hum_in_a_curve_does_not_pass_for_bass(design, tmp_path):
    hz = octave_grid(20, 7000)
    levels = np.maximum(-10 * np.log10(1 + (120 / hz) ** 8), 5 - 3 * abs(hz - 50) ** 2)
    np.savetxt(tmp_path / "curve.txt", np.array([hz, levels]).T)
    assert gain_db(design(tmp_path / "curve.txt", "--rate", RATE, rate=RATE), 20, 85) < 0.5


@pytest.mark.parametrize("cause, disturbance, hidden_hz, remedy", [
    ("hum", hum(-25, 100) * (0.5 + SECONDS), 100, "ground loop"),
    ("rumble", noise(-22, below_hz=130), 90, "fans"),
    ("noise", noise(-22), 1000, "louder"),
])
def test_withheld_correction_is_told_by_band_cause_and_remedy(design, tmp_path, cause, disturbance,
                                                              hidden_hz, remedy):
    seat = design.save(speaker((100, 5, 1), (1000, 5, 1)) + disturbance + noise(-80, 3), RATE)
    design.run(seat, *IN_BAND)
    (low, high), = [band for *band, name in withheld(design) if name == cause]
    assert low < hidden_hz < high and (cause == "noise" or high < 300)
    flatwave("report", design.profile_path, "-o", tmp_path / "report.html")
    for text in (design.result.stderr, design.result.stdout,
                 " ".join(Report(tmp_path / "report.html").texts)):
        assert f"{low:.0f} to {high:.0f} Hz" in text and cause in text.lower() and remedy in text


def test_one_noisy_position_gives_way_to_the_others(design):
    clean = speaker((100, 6, 1.5))
    equaliser = design(clean + noise(-15, below_hz=150), clean + noise(-80), clean + noise(-80, 2),
                       *IN_BAND, rate=RATE)
    assert ripple_db(clean, equaliser, (80, 5000), RATE) < 0.7
    assert withheld(design) == []


def test_a_band_is_judged_where_correction_acts_and_either_end_may_be_automatic(design):
    small = speaker((200, 6, 3), corner_hz=100)
    shown = design.run(small, "--band", "20:300", "--target", "flat", rate=RATE).stdout
    before, predicted = map(float, re.search(r"([\d.]+) dB before, ([\d.]+)", shown).groups())
    assert predicted < 0.6 * before < 2
    (low, high, cause), = withheld(design)
    assert (low, cause) == (20, "roll-off") and high == pytest.approx(90, abs=8)

    equaliser = design(small, "--band", "auto:300", rate=RATE)
    notes = design.profile()["notes"]
    low, high = map(float, notes["channel 1 band"].split(":"))
    assert notes["band"] == "auto:300" and (low, high) == (pytest.approx(87, abs=4), 300)
    assert ripple_db(small, equaliser, (140, 290), RATE) < 0.3
    design.run(small, "--band", "500:auto", rate=RATE)
    assert design.profile()["notes"]["channel 1 band"].startswith("500:7")
    assert "usable band" in design.run(small, "--band", "auto:60", rate=RATE, status=2).stderr
