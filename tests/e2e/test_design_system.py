"""`flatwave design` for several loudspeakers, judged by the sum that a listener hears."""
import json
import re

import numpy as np
import pytest
from scipy import signal

from support.acoustics import all_pass, bell
from support.program import flatwave
from support.report_page import Report, number
from support.systems import (MAIN, OTHER_MAIN, POLARITY, RATE, SUBWOOFER, TWEETER, WHOLE, WOOFER,
                             System, cancellation_db, configuration, driver, in_room, levels_db,
                             manual_examples, one_seat, printed, unevenness_db, without_bands)

MIDRANGE = (300, 3000)


@pytest.mark.parametrize("example, drivers", [
    (0, (MAIN, OTHER_MAIN, SUBWOOFER)),
    (1, (WOOFER, TWEETER, np.roll(WOOFER, 20), 0.8 * np.roll(TWEETER, 20))),
    (2, (MAIN, OTHER_MAIN, SUBWOOFER, -driver(22, 200, ms=8))),
], ids=["2.1", "two-way", "2.2"])
def test_the_manuals_examples_sum_flat_as_is_predicted(tmp_path, example, drivers):
    system = System(tmp_path, one_seat(*drivers), without_bands(manual_examples()[example]))
    output = system.design()
    assert example == 2 or not re.search(POLARITY, output)
    for inputs in ((1,), (2,), (1, 2)):
        assert unevenness_db(system.heard(*inputs), WHOLE) < 1, inputs
    before_db, predicted_db = printed(output, "input 2", "deviation")
    band = printed(output, "input 2", "band")
    assert before_db > 1 and predicted_db < 0.5
    assert levels_db(system.heard(2), (max(band[0], 40), band[1])).std() < predicted_db + 0.1


def test_files_made_without_the_crossover_are_told_from_those_made_through_it(tmp_path):
    system = System(tmp_path, one_seat(MAIN, OTHER_MAIN, SUBWOOFER),
                    without_bands(manual_examples()[0]))
    assert "made without it" in system.design(through_crossover=False)
    assert unevenness_db(system.heard(1), WHOLE) < 1


@pytest.mark.parametrize("feed", ["0.5 * 1 + 0.5 * 2", "1 + 2; gain = -10; delay = 7"])
def test_the_mix_and_the_trims_count_in_the_bass_level(tmp_path, feed):
    system = System(tmp_path, one_seat(driver(), driver(), driver(gain_db=6)), configuration(
        2, "highpass = 80", "highpass = 80", f"lowpass = 80; from = {feed}"))
    system.design()
    assert unevenness_db(system.heard(1, 2), (25, 3000)) < 0.3


@pytest.mark.parametrize("method", ["auto", "inverse"])
def test_a_pair_gets_one_phase(tmp_path, method):
    speaker = signal.sosfilt([all_pass(1200, rate=RATE)], driver(50))
    rooms = [[in_room(speaker, seed, tail_db) for seed in seeds]
             for tail_db, seeds in ((-25, (1, 2)), (0, (4, 5)))]
    system = System(tmp_path, rooms)
    options = ("--method", method, "--smoothing", 2)
    system.design(*options)
    assert cancellation_db(*system.sent(1, 2), (100, 4000)) < 0.5
    if method == "auto":
        system.design(*options, "--pairs", "none")
        assert cancellation_db(*system.sent(1, 2), (100, 4000)) > 6


def test_a_side_that_is_designed_again_keeps_the_phase_of_the_other(tmp_path):
    speaker = signal.sosfilt([all_pass(1200, rate=RATE)], driver(50))
    system = System(tmp_path, [[in_room(speaker, seed, -25) for seed in (1, 2)]] * 2)
    assert printed(system.design(), "channel 1", "latency")[0] > 2
    system.rooms[1] = [in_room(speaker, 3)]
    system.design("--keep", system.profile, channels=[2])
    assert cancellation_db(*system.sent(1, 2), (100, 4000)) < 0.5


@pytest.mark.parametrize("method, backwards", [("auto", 1), ("inverse", 2)])
def test_a_main_that_is_wired_backwards_is_named_and_put_right(tmp_path, method, backwards):
    system = System(tmp_path, [[(-1 if channel == backwards else 1) * in_room(main, channel, -12)]
                               for channel, main in ((1, MAIN), (2, OTHER_MAIN))])
    output = system.design("--method", method)
    assert re.findall(r"channel (\d) plays in reversed polarity", output) == [str(backwards)]
    assert cancellation_db(*system.parts(1, 2), (50, 2000)) < 1


def test_each_gain_is_printed_and_a_weak_loudspeaker_is_named(tmp_path):
    system = System(tmp_path, one_seat(*(driver(gain_db=db) for db in (0, 0, -17, -40))))
    output = system.design()
    gains_db = [printed(output, f"channel {channel}:", "gain")[0] for channel in (1, 2, 3)]
    assert gains_db == pytest.approx([-17, -17, 0], abs=0.2)
    assert re.search("warning: channel 3 is weak.* 17 dB quieter", output)
    assert "the level of channel 4 is not matched" in output


def test_one_late_loudspeaker_leaves_the_others_aligned(tmp_path):
    system = System(tmp_path, one_seat(driver(ms=2), driver(ms=4), driver(ms=182)))
    assert re.search("channel 3 is not matched.* 180 ms after", system.design())
    delays = abs(system.sent(1, 2, 3)).argmax(axis=1)
    assert delays[0] - delays[1] == 2 * RATE // 1000


def test_the_image_is_centred_at_the_first_position_and_in_the_midrange(tmp_path):
    """The other seats lie to the left. Only the bass is corrected, and the right one booms."""
    boomy = signal.sosfilt([bell(90, 8, 0.5, RATE)], driver(ms=6))
    left = [driver(ms=5 - step, gain_db=2 * step) for step in range(3)]
    right = [np.roll(boomy, step * RATE // 1000) * 10 ** (-step / 10) for step in range(3)]
    system = System(tmp_path, [left, right])
    system.design("--band", "20:300")
    parts = system.parts(1, 2)
    assert np.ptp([levels_db([part], MIDRANGE).mean() for part in parts]) < 0.2
    assert abs(parts[0]).argmax() == abs(parts[1]).argmax()


def test_the_takes_show_a_centre_between_left_and_right_and_a_receivers_subwoofer(tmp_path):
    centre = driver(110, resonance=(2000, 4, 1))
    output = System(tmp_path, one_seat(MAIN, centre, MAIN, MAIN, SUBWOOFER)).design()
    assert re.findall("kind +(.*)", output) == [
        "main on input 1, paired with channel 3", "main on input 2",
        "main on input 3, paired with channel 1", "main on input 4", "subwoofer on input 5"]


def test_the_report_plots_each_seats_sum_their_spread_and_each_drive(tmp_path):
    system = System(tmp_path, [[driver(), driver()], [driver(), driver(ms=9)]], configuration(
        1, "highpass = 80; name = <b>Top", "from = 1; lowpass = 80"))
    system.design()
    flatwave("report", system.profile, *system.files(), "-o", tmp_path / "report.html")
    page = Report(tmp_path / "report.html")
    charts = page.charts["Input 1 (<b>Top)"]
    # At the second seat the two halves start 4 ms apart.
    hole_db = 20 * np.log10(np.cos(np.pi * 80 * 0.004))
    seats = charts["Each seat, before"]
    assert seats.at("Seat 2", 80) - seats.at("Seat 1", 80) == pytest.approx(hole_db, abs=0.3)
    assert charts["Spread between seats"].at("Before", 80) == pytest.approx(-hole_db / 2, abs=0.2)
    assert number(page.figures["Input 1 (<b>Top)"]["Spread predicted"]) < 0.2
    for name, sent in zip(("<b>Top", "Channel 2"), system.sent(1)):
        assert charts["What each loudspeaker is asked to do"].at(name, 100) \
            == pytest.approx(levels_db([sent], (100, 100))[0], abs=0.3)


def test_keep_keeps_the_calibration_and_says_when_targets_differ(tmp_path):
    (tmp_path / "mic.txt").write_text("20 0\n1000 0\n4000 5\n8000 5\n")
    system = System(tmp_path, one_seat(driver(), driver()))
    system.design("--mic-cal", tmp_path / "mic.txt")
    first = system.sent(1, 2)
    assert "calibration is kept" in system.design("--keep", system.profile, channels=[2])
    assert system.sent(1, 2) == pytest.approx(first, abs=1e-4)
    output = system.design("--keep", system.profile, "--mic-cal", "none", "--target", "room",
                           channels=[2])
    assert "give the same --target" in output
    assert "microphone-curve" not in json.loads(system.profile.read_text())["notes"]


def test_subwoofers_measured_by_level_alone_get_a_plain_crossover(tmp_path):
    words = []
    for channel, level_db in enumerate((80, 80, 84), 1):
        (tmp_path / f"{channel}.txt").write_text(f"10 {level_db}\n7000 {level_db}\n")
        words += ["--channel", channel, tmp_path / f"{channel}.txt"]
    system = System(tmp_path, one_seat(driver(), driver(), driver(gain_db=4)), inputs=2)
    result = flatwave("design", "--subwoofers", 3, "--crossover", 100, "--target", "flat", "--rate",
                      RATE, *words, "-o", system.profile)
    assert "not designed jointly" in result.stderr
    assert unevenness_db(system.heard(1), WHOLE) < 0.5
    left, _, low = system.parts(1)
    assert levels_db([left], (100, 100)) == pytest.approx(levels_db([low], (100, 100)), abs=0.5)


@pytest.mark.parametrize("options, advice", [
    (("--subwoofers", "3"), "there is no output 3"),
    (("--subwoofers", "left"), "not an output's number"),
    (("--subwoofers", "2,2"), "named twice"),
    (("--pairs", "1,2"), "write 1+2"),
    (("--lfe", "2"), "name the subwoofers"),
    (("--subwoofers", "2", "--lfe", "5"), "there is no input 5"),
])
def test_an_impossible_system_says_what_to_change(tmp_path, options, advice):
    assert advice in System(tmp_path, one_seat(MAIN, MAIN)).design(*options, status=2)


@pytest.mark.parametrize("lines, status, advice", [
    ("[design]\nsubwoofers = 3", 2, "there is no output 3"),
    ("[output 1]\npair = 1", 2, "name another output"),
    ("[output 1]\nkind = horn", 1, "not main, way or subwoofer"),
])
def test_the_daemon_checks_what_is_said_of_the_system(tmp_path, lines, status, advice):
    (tmp_path / "flatwave.ini").write_text(lines + "\n")
    assert advice in flatwave("serve", "--check", "--config", tmp_path / "flatwave.ini",
                              status=status).stderr
