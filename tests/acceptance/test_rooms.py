"""The default method on many rooms, clean and noisy, and its figures in the daemon."""
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support.acoustics import area_deviation_db, room
from support.osc import values_of
from support.program import sample
from support.report_page import Report, number

IN_BAND = ("--band", "70:14000")


@pytest.mark.parametrize("name", ["studio-a7x", "room-8010", "office"])
def test_noise_50_db_under_the_peak_costs_a_tenth_of_a_decibel_at_most(design, name):
    folder = sample(f"rooms/{name}")
    files = [soundfile.read(path) for path in sorted(folder.glob("design/*.wav"))]
    judges = [soundfile.read(path)[0] for path in sorted(folder.glob("judge/*.wav"))]
    rate = files[0][1]
    clean = [np.pad(samples, (0, rate - len(samples))) for samples, _ in files]

    def area_db(responses):
        return area_deviation_db(judges, design(*responses, *IN_BAND, rate=rate), rate=rate)

    clean_db = area_db(clean)
    for seed in range(3):
        random = np.random.default_rng(seed)
        noisy = [each + abs(each).max() * 10 ** (-50 / 20) * random.normal(size=rate)
                 for each in clean]
        assert area_db(noisy) <= clean_db + 0.1


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_default_is_flatter_than_plain_smoothing_at_other_seats(design, count):
    areas = []
    for seed in range(20, 26):
        responses = room(seed, 10 + count)
        areas.append([area_deviation_db(responses[:10], design(*responses[10:], *words, *IN_BAND))
                      for words in [(), ("--method", "minimum-phase", "--smoothing", 6)]])
    default_db, plain_db = np.mean(areas, axis=0)
    assert default_db < plain_db


def test_the_daemon_tells_what_it_withheld_and_compares_a_verification_with_its_place(start_room):
    studio = start_room()
    studio.measure(1, 2, 3)
    studio.daemon.set({"/design/band": "auto:300"})
    assert studio.daemon.ask("/design/band") == [("/design/band", 0, 300)]
    studio.daemon.set({"/design/band": "16:14000"})
    designed = studio.job("/design/run")
    (_, *average), = values_of(designed, "/design/result")
    withheld = {row[3]: row for row in values_of(designed, "/design/withheld")}
    assert withheld["roll-off"][1] < 25 and "subwoofer" in withheld["roll-off"][5]

    (_, *verified), = values_of(studio.job("/verify/run"), "/verify/result")
    assert abs(verified[0] - average[0]) > 0.1
    client = studio.daemon.client()
    client.send("/curve/get")
    curves = client.until("/curve/end")
    assert values_of(curves, "/curve/figures")[0][1:4] == pytest.approx(verified, abs=0.01)
    assert values_of(curves, "/curve/average")[0][1:] == pytest.approx(average, abs=0.01)

    figures = Report(Path(studio.job("/report/run")[-1][2])).figures["Channel 1"]
    labels = ["Before, where verified", "Predicted, where verified", "Deviation verified"]
    assert [number(figures[label]) for label in labels] == pytest.approx(verified, abs=0.011)
