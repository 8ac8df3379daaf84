"""`flatwave design --subwoofers`, judged by what `process` sends and what unmeasured seats hear."""
import copy
import json
import re

import numpy as np
import pytest
from scipy import signal

from support.bass_rooms import (SECONDS, SUBWOOFERS, Room, Speaker, channel_words, decay_db,
                                error_db, heard, levels_db, mains, mean_db, sent, spectra)
from support.program import flatwave

RATE = 8000
STEREO = [*mains(2), *SUBWOOFERS[:2]]


@pytest.fixture(scope="module")
def room():
    made = Room(7)
    made.measured, made.judged = made.seats(6), made.others(8)
    return made


class Design:
    def __init__(self, folder, room, speakers, *options, inputs=2):
        self.profile = folder / "profile.json"
        words = channel_words(folder, room.system(speakers, room.measured), RATE)
        self.log = flatwave("design", "--target", "flat", *options, *words,
                            "-o", self.profile).stderr
        self.notes = json.loads(self.profile.read_text())["notes"]
        self.sent = sent(self.profile, inputs, RATE)
        self.drives = spectra(self.sent, RATE)
        self.judged = room.system(speakers, room.judged)
        self.heard = np.array([heard(self.judged, drives, RATE) for drives in self.sent])

    def gain_db(self, source, output, low_hz, high_hz):
        """The greatest gain in a band, over the first loudspeaker's in the midrange."""
        peak = abs(self.drives[source, output, low_hz * SECONDS:high_hz * SECONDS + 1]).max()
        return 20 * np.log10(peak + 1e-15) - mean_db(self.drives[0, 0], 400, 2000)

    def latency_ms(self):
        return max(abs(self.sent[main, main]).argmax() for main in (0, 1)) * 1000 / RATE


@pytest.fixture(scope="module")
def stereo(room, tmp_path_factory):
    return Design(tmp_path_factory.mktemp("stereo"), room, STEREO, "--subwoofers", "3,4")


def best_shared_equaliser_db(spectrum):
    """No one filter can do better than to leave the differences between seats."""
    levels = levels_db(spectrum, 30, 150)
    return (levels - levels.mean(axis=0)).std()


def test_unmeasured_seats_are_flatter_than_any_one_equaliser_could_make_them(stereo):
    alone = best_shared_equaliser_db(spectra(stereo.judged[0], RATE))
    for spectrum in (*stereo.heard, stereo.heard.sum(axis=0)):
        assert error_db(spectrum) < min(2, 0.6 * alone)


def test_the_bass_meets_the_midrange_without_a_step(stereo):
    for spectrum in stereo.heard:
        midrange = mean_db(spectrum, 400, 2000)
        assert mean_db(spectrum, 30, 150) == pytest.approx(midrange, abs=1)
        assert levels_db(spectrum, 110, 300, 1 / 2).mean(axis=0) == pytest.approx(midrange, abs=2)


def test_bass_in_the_centre_adds_up_in_full(stereo):
    assert mean_db(stereo.heard.sum(axis=0), 30, 150) == pytest.approx(
        mean_db(stereo.heard[0], 30, 150) + 6, abs=0.5)


def test_the_bass_neither_comes_early_nor_rings_longer(stereo):
    early, late = decay_db(stereo.heard[0], RATE)
    assert early < -40
    assert late < decay_db(spectra(stereo.judged[0], RATE), RATE)[1] - 3


def test_each_loudspeaker_keeps_to_its_range(stereo):
    for main in 0, 1:
        assert stereo.gain_db(0, main, 0, 20) < -18
    for subwoofer in 2, 3:
        assert stereo.gain_db(0, subwoofer, 0, 8) < -20
    for helper in 1, 2, 3:
        assert stereo.gain_db(0, helper, 200, 300) < -24
        assert stereo.gain_db(0, helper, 300, RATE // 2) < -100


def test_boost_headroom_and_latency_are_bounded(stereo):
    assert max(stereo.gain_db(0, output, 0, 170) for output in range(4)) < 6.5
    assert 0.98 < abs(stereo.drives).sum(axis=0).max() <= 1.0001
    assert stereo.latency_ms() <= 30
    assert float(stereo.notes["bass latency"]) == pytest.approx(stereo.latency_ms(), abs=0.5)


def test_the_methods_dips_in_the_bass_are_not_reported_as_left(stereo):
    bands = " ".join(stereo.notes.get(f"channel {n} withheld", "") for n in (1, 2)).split()
    assert [band for band in bands if float(band.split(":")[1]) <= 150] == []


def test_no_latency_still_helps_and_says_what_it_cost(tmp_path, room, stereo):
    hurried = Design(tmp_path, room, STEREO, "--subwoofers", "3,4", "--latency", 0)
    assert hurried.latency_ms() < 1
    assert error_db(hurried.heard[0]) < error_db(stereo.heard[0]) + 0.8
    said = float(re.search(r"costs ([\d.]+) dB", hurried.log)[1])
    assert said == pytest.approx(
        float(hurried.notes["bass error"]) - float(stereo.notes["bass error"]), abs=0.06)


def test_a_given_crossover_holds_both_ways_and_support_can_be_off(tmp_path, room):
    told = Design(tmp_path, room, STEREO, "--subwoofers", "3,4", "--crossover", 90,
                  "--support", "off")
    assert told.notes["bass crossover"] == "90"
    assert not told.sent[0, 1].any()
    assert told.gain_db(0, 0, 0, 45) < -18
    assert max(told.gain_db(0, output, 180, 300) for output in (2, 3)) < -24
    assert error_db(told.heard[0]) < 3


def test_two_mains_help_each_other_without_subwoofers(tmp_path, room):
    pair = Design(tmp_path, room, mains(2), "--support", "on")
    alone = best_shared_equaliser_db(spectra(pair.judged[0], RATE))
    assert error_db(pair.heard[0], 50) < alone
    assert pair.gain_db(0, 1, 50, 150) > -10
    assert pair.gain_db(0, 0, 0, 20) < -15


def test_subwoofers_alone_trade_flatness_against_output(tmp_path, room):
    errors, outputs = [], []
    for effort in -8, 0, 8:
        alone = Design(tmp_path, room, SUBWOOFERS[:2], "--subwoofers", "1,2",
                       "--bass-effort", effort, inputs=1)
        errors.append(error_db(alone.heard[0]))
        outputs.append(mean_db(alone.heard[0], 30, 150))
    assert errors[0] > errors[1] > errors[2]
    assert outputs[0] > outputs[1] + 2 > outputs[2] + 4


def test_the_effects_input_of_5_1_plays_10_db_louder_and_in_phase(tmp_path, room):
    left, right, centre, *surrounds = mains(5)
    film = Design(tmp_path, room, [left, right, centre, SUBWOOFERS[0], *surrounds],
                  "--subwoofers", 4, "--lfe", 4, inputs=6)
    levels = np.array([mean_db(spectrum, 30, 120) for spectrum in film.heard])
    assert levels - mean_db(film.heard[0], 400, 2000) == pytest.approx([0, 0, 0, 10, 0, 0], abs=1.5)
    assert mean_db(film.heard.sum(axis=0), 30, 120) == pytest.approx(
        20 * np.log10(sum(10 ** (levels / 20))), abs=0.7)
    assert max(film.gain_db(3, output, 300, RATE // 2) for output in range(6)) < -90


def rew_text(path, samples, hz):
    response = signal.freqz(samples, worN=hz, fs=RATE)[1]
    columns = [hz, 90 + 20 * np.log10(abs(response)), np.degrees(np.angle(response))]
    np.savetxt(path, np.transpose(columns), "%.4f", comments="* ",
               header="Freq(Hz) SPL(dB) Phase(degrees)")
    return path


def test_level_and_phase_as_text_do_as_well_as_impulse_responses(tmp_path, room):
    room = copy.copy(room)
    room.measured = room.measured[:2]
    impulses = Design(tmp_path, room, SUBWOOFERS[:2], "--subwoofers", "1,2", inputs=1)
    hz = np.geomspace(10, 300, 470)
    words = []
    for channel, takes in enumerate(room.system(SUBWOOFERS[:2], room.measured), 1):
        words += ["--channel", channel, *(rew_text(tmp_path / f"{channel}-{n}.txt", take, hz)
                                          for n, take in enumerate(takes))]
    flatwave("design", "--target", "flat", "--subwoofers", "1,2", "--rate", RATE, *words,
             "-o", impulses.profile)
    from_text = heard(impulses.judged, sent(impulses.profile, 1, RATE)[0], RATE)
    assert error_db(from_text) == pytest.approx(error_db(impulses.heard[0]), abs=0.2)


def test_takes_that_cannot_be_summed_are_refused(tmp_path, room):
    takes = room.system(SUBWOOFERS[:2], room.measured[:2])
    words = channel_words(tmp_path, takes, RATE)

    def refusal(*given):
        return flatwave("design", "--subwoofers", "1,2", *given, "-o", tmp_path / "profile.json",
                        status=1).stderr

    assert "channel 2: it has 1 of 2 positions" in refusal(*words[:-1])
    tweeter = room.responses(Speaker((.1, .5, .4), 600), room.measured[:2])
    assert "channel 2 is named as a subwoofer, but plays nothing below" in refusal(
        *channel_words(tmp_path, [takes[0], tweeter], RATE))
    assert not (tmp_path / "profile.json").exists()
