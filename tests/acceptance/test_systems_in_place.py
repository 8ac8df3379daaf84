"""Whole systems, corrected by a live session and judged by a client that plays and listens."""
import re

import numpy as np
import pytest
import soundfile
from scipy import signal

from support.acoustics import bell
from support.installation import warnings_in
from support.osc import values_of
from support.program import flatwave
from support.simulator import simulated_response
from support.systems import RATE, configuration, levels_db, manual_examples
from support.waiting import wait_until

LEFT, RIGHT, BOTH = (1,), (2,), (1, 2)
TWO_ONE, TWO_WAY, TWO_TWO = range(3)
ANECHOIC = ("--room", "anechoic")

# For each example of the manual: the simulator, the positions, how far the seats' average may be
# from the midrange's level, and the band around the crossover in which it may, for each signal.
EXAMPLES = {
    TWO_ONE: ((*ANECHOIC, "--layout", "2.1", "--reversed", 3, "--gains", "0,0,6"), 1, 1,
              {LEFT: (40, 160), RIGHT: (40, 160), BOTH: (40, 160)}),
    TWO_WAY: (("--layout", "two-way", "--reversed", 4), 2, 2,
              {LEFT: (1000, 4000), RIGHT: (1000, 4000)}),
    TWO_TWO: (("--room", "lounge", "--layout", "2.2", "--reversed", 4), 3, 2,
              {LEFT: (28, 300), RIGHT: (28, 300), BOTH: (28, 150)}),
}


def without_own_bands(responses, config):
    """The manual's subwoofer has a band of the listener's own, which no design undoes."""
    if "band = peak 42 Hz -4 dB q 3" not in config:
        return responses
    return [signal.sosfilt([bell(42, 4, 3, RATE)], response) for response in responses]


@pytest.mark.parametrize("number", range(len(manual_examples())))
def test_an_example_of_the_manual_is_flat_through_its_crossover(install, number):
    config = manual_examples()[number]
    options, positions, most_db, bands = EXAMPLES[number]
    system = install(config, *options, "--drift", 120)
    result = system.session(positions)

    assert [(take["position"], take["channel"]) for take in result["takes"]] == [
        (position + 1, channel + 1)
        for position in range(positions) for channel in range(system.channels)]
    assert [row["name"] for row in result["outputs"] if row["name"]] \
        == re.findall(r"^name = (.*)", config, re.M)
    assert [row["inputs"].split()[1] for row in result["verification_sums"]] == ["1", "2", "1+2"]
    for row in result["verification_sums"]:
        assert row["after_db"] == pytest.approx(row["predicted_db"], abs=0.15), row

    heard = system.heard(bands, range(1, positions + 1))
    midrange_db = levels_db(heard[LEFT], (300, 3000)).mean()
    for inputs, band in bands.items():
        miss_db = levels_db(without_own_bands(heard[inputs], config), band) - midrange_db
        miss_db -= 20 * np.log10(len(inputs))
        assert abs(miss_db).max() < most_db and miss_db.std() < 0.6, inputs


def lateness_ms(system, options, channel, folder):
    """Of a stored take against the simulator's own response, by their phases in the bass."""
    path = system.daemon.state / f"measurements/channel-{channel}/position-01.wav"
    truth = simulated_response(folder, *options, speaker=channel, rate=RATE)
    hz = np.arange(45, 150, 0.5)
    take, true = (signal.freqz(taps, worN=hz, fs=RATE)[1]
                  for taps in (soundfile.read(path)[0], truth))
    fit = np.fft.ifft(np.r_[np.zeros(90), take * true.conj()], 200_000).real
    return fit.argmax() / 100


@pytest.mark.parametrize("layout, subwoofers", [("2.1", "3"), ("sub,sub", "1 2")])
def test_takes_keep_their_timing_with_a_microphone_on_its_own_clock(install, tmp_path, layout,
                                                                    subwoofers):
    options = ("--room", "lounge", "--layout", layout)
    channels = range(1, int(subwoofers[-1]) + 1)
    system = install(f"[daemon]\nchannels = {len(channels)}\n", *options, "--drift", 300,
                     "--noise", -70)
    system.daemon.ask("/design/subwoofers", *map(int, subwoofers.split()))

    def spread_ms():
        return np.ptp([lateness_ms(system, options, channel, tmp_path) for channel in channels])

    system.job("/measure/start")
    assert spread_ms() < 0.05
    system.simulator.set(latency=23)
    system.daemon.set({"/measure/channel": channels[-1]})
    system.job("/measure/redo", 1)
    assert spread_ms() < 0.05
    system.daemon.set({"/measure/auto-reference": 0})
    system.job("/measure/redo", 1)
    assert spread_ms() > 5


def test_a_subwoofer_that_is_reversed_later_is_heard_and_named(install):
    system = install(manual_examples()[TWO_ONE], *ANECHOIC, "--layout", "2.1", "--gains", "0,0,6")
    result = system.session(1)
    assert result["warnings"] == []
    system.simulator.set(reversed=3)
    messages = system.job("/verify/run")
    assert "channel 3 seems to play in reversed polarity" in warnings_in(messages)
    assert all(after_db < 0.5 for *_, after_db in values_of(messages, "/verify/result"))
    assert all(after_db > 2 for *_, after_db in values_of(messages, "/verify/sum"))
    figures = values_of(system.curves(), "/curve/signal")
    assert [row[5] for row in figures] == pytest.approx(
        [row[3] for row in values_of(messages, "/verify/sum")], abs=0.01)
    system.daemon.job("/report/run")
    report = (system.daemon.state / "report.html").read_text()
    assert report.count("Sum verified") == 3 and f"{figures[0][5]:.2f} dB" in report


def test_a_session_goes_back_if_only_left_and_right_together_are_worse(install):
    """The polarity trim, which no design sees, was there to put the wiring right."""
    system = install("", "--reversed", 2)
    system.daemon.set({"/channel/2/polarity": 1})
    result = system.session(1, status=1)
    assert "worse for inputs 1+2" in result["message"] and result["profile"] == "none"
    assert all(row["after_db"] < row["before_db"] for row in result["verification"])
    assert "turn its polarity trim off" in result["warnings"][-1]["text"]


def test_weak_late_and_reversed_loudspeakers_are_matched_and_named(install):
    system = install(configuration(3, "name = Left", "name = Right", "name = Terrace"), *ANECHOIC,
                     "--gains", "0,-17", "--delays", "0,0,180", "--reversed", 2, "--drift", -80)
    system.session(1)
    kept = " ".join(text for text, in values_of(system.curves(), "/curve/warning"))
    for words in ("(Right) is weak", "(Right) plays in reversed", "(Terrace) is 1"):
        assert words in kept
    heard = [responses[0] for responses in system.heard([(1,), (2,), (3,)], [1]).values()]
    peaks = [abs(response).argmax() for response in heard]
    assert np.ptp(peaks) <= 0.3e-3 * RATE
    assert levels_db([sum(heard)], (100, 500)).mean() \
        == pytest.approx(levels_db(heard, (100, 500)).mean() + 20 * np.log10(3), abs=0.5)
    assert np.ptp([levels_db([response], (300, 3000)).mean() for response in heard]) < 0.5


def test_a_sum_passes_every_high_pass_and_stays_under_the_cap_on_every_output(install):
    config = configuration(1, "lowpass = 2000", "from = 1; highpass = 2000")
    system = install(config.replace("[daemon]", "[daemon]\nmax-level = -20"), *ANECHOIC,
                     "--layout", "two-way")
    system.daemon.set({"/channel/2/gain": 9})
    probe = system.server.probe
    probe.start(np.zeros(2000 * RATE, "f4"), [], ["flatwave:out_1", "flatwave:out_2"])
    assert len(values_of(system.job("/verify/run"), "/verify/sum")) == 1
    woofer, tweeter = probe.finish(early=True).T
    assert max(abs(woofer).max(), abs(tweeter).max()) < 0.102
    assert np.sum((abs(woofer) > 0.005) & (abs(tweeter) > 0.005)) > 1000
    bass = signal.sosfilt(signal.butter(8, 200, fs=RATE, output="sos"), tweeter)
    assert abs(bass).max() < 1e-4


def test_a_position_that_lacks_a_loudspeaker_is_left_out_of_a_joint_design(install):
    system = install(manual_examples()[TWO_TWO], "--layout", "2.2")
    assert "no output 5" in system.daemon.refusal("/design/subwoofers", "3,5")
    for position in (1, 2):
        system.simulator.set(position=position)
        system.job("/measure/start")
    system.daemon.set({"/measure/channel": 3})
    system.daemon.ask("/measure/drop", 1)
    assert "only the 1 that have all" in warnings_in(system.daemon.job("/design/run"))
    client = system.daemon.client()
    client.ask("/subscribe")
    client.send("/adapt/start")
    assert "cannot adapt" in client.until("/job/failed", "/adapt/state")[-1][2]
    assert levels_db(system.heard([LEFT], [2])[LEFT], (30, 300)).std() < 1


def test_a_loudspeaker_of_a_joint_design_adapts_above_the_bass_alone(install):
    config = "[control]\nexpiry = 3600\n" + configuration(1, "name = Main", "kind = subwoofer")
    system = install(config, *ANECHOIC, "--layout", "main,sub", "--gains", "0,6", "--bump-at", 1000)
    system.job("/measure/start")
    system.daemon.job("/design/run")
    before = system.sent(1)
    system.simulator.set(bump=5)
    system.daemon.set({"/measure/channel": 1, "/adapt/source": "noise"})
    client = system.daemon.client()
    client.ask("/subscribe")
    client.send("/adapt/start")
    for is_reached in (lambda deviation_db: deviation_db > 0.6, lambda db: 0 < db < 0.4):
        wait_until(lambda: is_reached(client.until("/adapt/state")[-1][2]), "the adapter")
    system.daemon.ctl("/adapt/stop")
    after = system.sent(1)

    def change_db(output, band):
        return levels_db([after[output]], band) - levels_db([before[output]], band)

    assert abs(change_db(0, (60, 250))).max() < 0.1 and abs(change_db(1, (25, 150))).max() < 0.01
    assert change_db(0, (950, 1050)).mean() - change_db(0, (3000, 5000)).mean() \
        == pytest.approx(-5, abs=1.2)


def test_the_demo_listens_at_each_seat_of_a_room_with_a_folder_for_each_loudspeaker(tmp_path):
    for speaker in (1, 2, 3, 4):
        folder = tmp_path / "room" / "design" / f"speaker_{speaker}"
        folder.mkdir(parents=True)
        response = simulated_response(tmp_path, "--room", "lounge", "--layout", "2.2",
                                      speaker=speaker, rate=RATE)
        soundfile.write(folder / "pos_1.wav", response, RATE, "FLOAT")
    table = flatwave("demo", "--bass", "--room", tmp_path / "room", "-o", tmp_path / "demo").stdout
    before_db, after_db = map(float, re.findall(r"\d+\.\d+", re.search(r"seat 1 .*", table)[0]))
    assert before_db > 3 and after_db < 1
    assert "Front sub" in (tmp_path / "demo" / "report.html").read_text()
