"""Systems with crossovers: every method, odd configurations, and the daemon's design job."""
import re

import numpy as np
import pytest
import soundfile
from scipy import signal

from support.acoustics import METHODS, all_pass
from support.program import flatwave
from support.systems import (MAIN, OTHER_MAIN, POLARITY, RATE, SUBWOOFER, TWEETER, WHOLE, WOOFER,
                             System, cancellation_db, configuration, driver, in_room, levels_db,
                             manual_examples, one_seat, unevenness_db, without_bands)

LIVE_RATE = 48000
THREE_WAYS = ("from = 1; highpass = 2500", "from = 1; highpass = 300; lowpass = 2500",
              "from = 1; lowpass = 300")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_sums_a_subwoofer_and_two_ways_flat(tmp_path, method):
    system = System(tmp_path, one_seat(SUBWOOFER, WOOFER, TWEETER), configuration(
        1, "lowpass = 80", "from = 1; highpass = 80; lowpass = 2000", "from = 1; highpass = 2000"))
    system.design("--method", method, "--model-order", 20)
    assert unevenness_db(system.heard(1), WHOLE) < 1


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_a_pair_in_phase(tmp_path, method):
    speaker = signal.sosfilt([all_pass(1200, rate=RATE)], driver(50))
    system = System(tmp_path, [[in_room(speaker, seed, tail_db) for seed in seeds]
                               for tail_db, seeds in ((-25, (1, 2)), (0, (4, 5)))])
    system.design("--method", method, "--model-order", 20, "--smoothing", 2)
    assert cancellation_db(*system.sent(1, 2), (100, 4000)) < 0.5


@pytest.mark.parametrize("slope, extra", [
    ("lr4", ""), ("bw3", ""), ("lr2", "; polarity = inverted"), ("linear-phase", "")])
def test_ways_that_play_from_one_spot_stay_in_phase(tmp_path, slope, extra):
    seats = [in_room(driver(), seed, tail_db=4) for seed in range(3)]
    system = System(tmp_path, [seats, seats], configuration(
        1, f"highpass = 80 {slope}", f"from = 1; lowpass = 80 {slope}{extra}"))
    assert not re.search(POLARITY, system.design("--method", "minimum-phase"))
    upper, lower = system.sent(1)
    assert cancellation_db(upper, lower, (55, 115)) < (3.6 if slope == "bw3" else 1)
    undivided = System(tmp_path, [seats])
    divided_db = unevenness_db(system.heard(1), (50, 130))
    undivided.design("--method", "minimum-phase")
    assert divided_db < unevenness_db(undivided.heard(1), (50, 130)) + 0.2


@pytest.mark.parametrize("example, drivers, backwards", [
    (0, (MAIN, OTHER_MAIN, SUBWOOFER), 3),
    (1, (WOOFER, TWEETER, WOOFER, TWEETER), 2),
    (1, (WOOFER, TWEETER, WOOFER, TWEETER), 3),
], ids=["subwoofer", "tweeter", "woofer"])
def test_a_way_wired_backwards_is_named_and_put_right(tmp_path, example, drivers, backwards):
    wired = [-response if channel == backwards else response
             for channel, response in enumerate(drivers, 1)]
    system = System(tmp_path, one_seat(*wired), without_bands(manual_examples()[example]))
    output = system.design()
    assert re.findall(r"warning: channel (\d).* reversed polarity", output) == [str(backwards)]
    assert unevenness_db(system.heard(1, 2), WHOLE) < 1


@pytest.mark.parametrize("inputs, outputs, drivers", [
    (1, THREE_WAYS, (TWEETER, driver(120, 6000, ms=5.5, gain_db=3), driver(25, 900, ms=6.5))),
    (1, ("lowpass = 2000", "from = 1; lowpass = 2000", "from = 1; highpass = 2000"),
     (WOOFER, np.roll(WOOFER, 3), TWEETER)),
    (2, ("highpass = 80", "highpass = 80", "from = 1; lowpass = 80", "from = 2; lowpass = 80"),
     (MAIN, OTHER_MAIN, SUBWOOFER, driver(20, 200, ms=3))),
    (2, ("highpass = 80", "highpass = 80", *["from = 0.5 * 1 + 0.5 * 2; lowpass = 80"] * 2),
     (MAIN, OTHER_MAIN, SUBWOOFER, -driver(20, 200, ms=3, gain_db=-5))),
    (2, ("gain = 0", "gain = 0", "from = 0.5 * 1 + 0.5 * 2; lowpass = 60"),
     (MAIN, OTHER_MAIN, SUBWOOFER)),
    (2, ("highpass = 60", "highpass = 100", "from = 0.5 * 1 + 0.5 * 2; lowpass = 100 bw4"),
     (MAIN, OTHER_MAIN, SUBWOOFER)),
    (6, (*["highpass = 80"] * 3, "from = 1 + 2 + 3 + 3.16 * 4 + 5 + 6; lowpass = 80",
         *["highpass = 80"] * 2), (MAIN, OTHER_MAIN, MAIN, SUBWOOFER, driver(60, ms=2), MAIN)),
], ids=["three ways", "two woofers", "stereo subwoofers", "two subwoofers", "mains not high-passed",
        "unequal corners", "5.1"])
def test_other_configurations_sum_flat(tmp_path, inputs, outputs, drivers):
    system = System(tmp_path, one_seat(*drivers), configuration(inputs, *outputs))
    system.design()
    for sound in ((1,), (2,), (1, 2))[:1 if inputs == 1 else 3]:
        assert unevenness_db(system.heard(*sound), WHOLE) < 1.5, sound


def test_correcting_only_the_bass_leaves_ways_as_they_were_set(tmp_path):
    drivers = (WOOFER, np.roll(WOOFER, 2), np.roll(WOOFER, 20), np.roll(WOOFER, 22))
    system = System(tmp_path, one_seat(*drivers), configuration(
        2, "lowpass = 2000; delay = 0.125", "from = 1; highpass = 2000",
        "from = 2; lowpass = 2000; delay = 0.125", "from = 2; highpass = 2000"))
    system.design("--band", "20:300")
    parts = system.parts(1, 2)
    assert cancellation_db(*parts[:2], (1000, 4000)) < 0.1
    assert cancellation_db(sum(parts[:2]), sum(parts[2:]), (50, 4000)) < 0.5


def test_a_subwoofer_that_is_designed_again_keeps_its_place(tmp_path):
    system = System(tmp_path, one_seat(MAIN, OTHER_MAIN, -SUBWOOFER),
                    without_bands(manual_examples()[0]))
    system.design()
    system.design("--keep", system.profile, channels=[3])
    assert unevenness_db(system.heard(1), WHOLE) < 1.5


def test_a_joint_design_can_be_made_again_and_be_undone(tmp_path):
    system = System(tmp_path, one_seat(MAIN, OTHER_MAIN, SUBWOOFER), inputs=2)
    system.design("--subwoofers", 3)
    first = system.sent(1)
    system.design("--keep", system.profile)
    assert system.sent(1) == pytest.approx(first, abs=1e-3)
    system.design("--keep", system.profile, "--subwoofers", "none", channels=[1, 2])
    assert not system.sent(1)[1:].any() and unevenness_db(system.heard(1), (90, 6000)) < 0.5


def test_a_joint_design_that_is_made_again_keeps_its_options(tmp_path):
    system = System(tmp_path, one_seat(MAIN, OTHER_MAIN, SUBWOOFER), inputs=2)
    system.design("--subwoofers", 3, "--crossover", 110, "--bass-effort", -4, "--latency", 0)
    first = system.sent(1)
    assert "--crossover 110 is kept" in system.design("--keep", system.profile)
    assert system.sent(1) == pytest.approx(first, abs=1e-3)
    system.design("--keep", system.profile, "--crossover", "auto", "--latency", 30)
    assert levels_db(system.sent(1)[:1], (60, 60)) > levels_db(first[:1], (60, 60)) + 6


def test_one_side_of_a_joint_design_is_not_made_again_at_the_cost_of_the_other(tmp_path):
    system = System(tmp_path, one_seat(MAIN, OTHER_MAIN))
    system.design("--support", "on")
    before = system.profile.read_bytes()
    assert "channel 1 has no measurements" in system.design("--keep", system.profile,
                                                            channels=[2], status=1)
    assert system.profile.read_bytes() == before


def test_a_configured_subwoofer_is_designed_jointly_only_if_named_and_that_is_said(tmp_path):
    system = System(tmp_path, one_seat(MAIN, OTHER_MAIN, SUBWOOFER),
                    without_bands(manual_examples()[0]))
    assert "for a joint bass design, set subwoofers to 3" in system.design()
    assert not system.sent(1)[1].any()
    output = system.design("--subwoofers", 3, "--crossover", 100)
    assert "set subwoofers" not in output and "keeps its low-pass at 80 Hz" in output
    assert system.sent(1)[1].any()


def take_with_reference(folder, drivers, channel, reference, *options):
    stimulus, recording, take = (folder / f"{name}.wav"
                                 for name in ("sweep", "heard", f"{channel}-{reference}"))
    flatwave("stimulus", "sweep", "--rate", RATE, "--brief", "--channel", channel, "--reference",
             reference, *options, "-o", stimulus)
    played = soundfile.read(stimulus, always_2d=True)[0].T
    heard = 5 * sum(map(signal.fftconvolve, played, drivers))
    heard = np.pad(heard, (700 * channel, 0))
    heard += np.random.default_rng(channel).normal(0, 1e-5, len(heard))
    soundfile.write(recording, heard, RATE, "FLOAT")
    flatwave("analyse", "--stimulus", stimulus, recording, "-o", take)
    return "--channel", channel, take


def test_takes_on_files_are_timed_by_one_reference_and_a_second_is_named(tmp_path):
    drivers = (MAIN, OTHER_MAIN, SUBWOOFER)
    system = System(tmp_path, one_seat(*drivers), inputs=2)
    left, right, other_right = (take_with_reference(tmp_path, drivers, *outputs)
                                for outputs in ((1, 1), (2, 1), (2, 2)))
    low = take_with_reference(tmp_path, drivers, 3, 1, "--band", "10:500")

    def design(*words):
        return flatwave("design", "--target", "flat", *words, "-o", system.profile)

    assert "reference" not in design("--subwoofers", 3, *left, *right, *low).stderr
    assert unevenness_db(system.heard(1, 2), (35, 150)) < 1
    assert "channel 2 has another timing reference" in design(*left, *other_right).stderr
    assert "subwoofer on input 3" in design(*left, *right, *low).stdout

    # The last release wrote the same files, but for these keys.
    for _, _, take in (left, right):
        take.write_bytes(take.read_bytes().replace(b'"time_base"', b'"unknown_1"')
                         .replace(b'"reference"', b'"unknown_2"'))
    assert "channels 1,2 are an earlier release's" in design(*left, *right).stderr


def test_takes_with_no_loopback_get_a_warning_and_no_delay(tmp_path):
    flatwave("stimulus", "sweep", "--rate", RATE, "--brief", "-o", tmp_path / "sweep.wav")
    sweep = soundfile.read(tmp_path / "sweep.wav")[0]
    system = System(tmp_path, [[], []])
    for loopback, expected_frames in (((), 0), (("--loopback", 2), 16)):
        words = []
        for channel, (start_frames, ms) in enumerate(((100, 5), (468, 6)), 1):
            wire = np.pad(sweep, (start_frames, RATE))
            recording = np.c_[5 * signal.fftconvolve(wire, driver(45, ms=ms))[:len(wire)], wire]
            recording += np.random.default_rng(channel).normal(0, 1e-5, recording.shape)
            soundfile.write(tmp_path / "recording.wav", recording, RATE, "FLOAT")
            words += ["--channel", channel, tmp_path / f"{channel}.wav"]
            flatwave("analyse", "--stimulus", tmp_path / "sweep.wav", "--channel", 1, *loopback,
                     tmp_path / "recording.wav", "-o", words[-1])
        result = flatwave("design", *words, "-o", system.profile)
        assert ("no loopback" in result.stderr) == (not loopback)
        assert np.subtract(*abs(system.sent(1, 2)).argmax(axis=1)) == expected_frames


class LiveSystem(System):
    """The daemon measures the simulator's loudspeakers and designs; `process` plays the result."""

    def __init__(self, folder, start_room, drivers, config):
        super().__init__(folder, one_seat(*drivers), config, rate=LIVE_RATE)
        soundfile.write(folder / "room.wav", np.transpose(drivers), LIVE_RATE, "FLOAT")
        self.room = start_room("--channels", len(drivers), "--room", folder / "room.wav",
                               config=config)
        self.room.daemon.set({"/measure/channel": 0, "/measure/max-latency": 0.4,
                              "/measure/brief": 1, "/design/target": "flat"})
        for channel in range(2, len(drivers) + 1):
            self.room.server.probe.connect(f"flatwave:out_{channel}",
                                           f"flatwave-sim:speaker_{channel}")
        self.room.job("/measure/start")

    def design_in_place(self):
        """Gives the job's messages."""
        daemon = self.room.daemon
        messages = daemon.job("/design/run")
        daemon.ask("/profile/save", "result")
        self.profile = daemon.state / "profiles" / "result.json"
        return messages

    def sent(self, *inputs):
        return self._process(self.profile, [number - 1 for number in inputs], "--config",
                             self.room.daemon.config_path)


def live_driver(*ends, **options):
    return driver(*ends, rate=LIVE_RATE, **options)


def test_the_daemon_designs_the_manuals_2_1_and_follows_a_change_of_crossover(tmp_path, start_room):
    config = without_bands(manual_examples()[0])
    drivers = (live_driver(45), live_driver(45, ms=6), -live_driver(18, 250, ms=11, gain_db=5))
    system = LiveSystem(tmp_path, start_room, drivers, config)
    messages = system.design_in_place()
    assert re.search("channel 3 plays in reversed polarity", str(messages))
    assert [message[1] for message in messages if message[0] == "/design/sum"] \
        == ["input 1", "input 2", "inputs 1+2"]
    assert unevenness_db(system.heard(1, 2), WHOLE, LIVE_RATE) < 1

    system.room.daemon.reload(config.replace("80 lr4", "130 lr4"))
    assert "measured through another crossover" in str(system.design_in_place())
    assert unevenness_db(system.heard(1, 2), WHOLE, LIVE_RATE) < 1


def test_the_daemon_designs_the_manuals_two_ways(tmp_path, start_room):
    ways = (live_driver(25, 5000, ms=5.3), live_driver(700, gain_db=7))
    system = LiveSystem(tmp_path, start_room, ways * 2, manual_examples()[1])
    assert not re.search(POLARITY, str(system.design_in_place()))
    assert unevenness_db(system.heard(1, 2), (35, 16000), LIVE_RATE) < 1


def test_the_daemon_waits_for_a_wireless_loudspeaker(tmp_path, start_room):
    drivers = [live_driver(45, ms=ms) for ms in (2, 4, 182)]
    system = LiveSystem(tmp_path, start_room, drivers, "[daemon]\ninputs = 3\nchannels = 3\n")
    assert "channel 3 is 180 ms late" in str(system.design_in_place())
    assert np.ptp([abs(part).argmax() for part in system.parts(1, 2, 3)]) <= 1
