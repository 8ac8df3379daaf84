"""The simulator against closed forms and plain convolution."""
import numpy as np
import pytest
import soundfile
from scipy import signal

from support.program import flatwave
from support.simulator import simulate, simulated_response

RATE = 48000
WIRE = ("--room", "none", "--noise", -200)


def tone(seconds, level=0.1, hz=1000):
    return level * np.sin(2 * np.pi * hz * np.arange(int(seconds * RATE)) / RATE)


def level_db(samples):
    return 10 * np.log10(np.mean(samples ** 2))


def gain_db(taps, hz, rate=RATE):
    return 20 * np.log10(abs(signal.freqz(taps, worN=np.asarray(hz, float), fs=rate)[1]))


def write_room(folder, responses, rate=RATE):
    folder.mkdir(parents=True)
    for name, taps in responses.items():
        soundfile.write(folder / name, taps, rate, subtype="FLOAT")
    return folder


def test_a_folder_is_played_by_plain_convolution_in_natural_order(tmp_path):
    random = np.random.default_rng(1)
    near, far = 0.02 * random.standard_normal((2, 300, 2))
    write_room(tmp_path / "room" / "design", {"seat10.wav": far, "seat9.wav": near})
    played = 0.1 * random.standard_normal((2000, 2))
    heard = simulate(tmp_path, played, "--room", tmp_path / "room", "--position", 2,
                     "--no-normalise", "--noise", -200, "--latency", 1)
    expected = sum(np.convolve(played[:, i], far[:, i]) for i in range(2))
    lead = 6 * RATE // 1000
    assert np.allclose(heard[lead:lead + len(expected)], expected, atol=1e-6)


def test_each_loudspeaker_may_have_a_folder_of_its_own(tmp_path):
    random = np.random.default_rng(2)
    taps = 0.02 * random.standard_normal((10, 2, 100))
    for speaker, positions in enumerate(taps, 1):
        write_room(tmp_path / "room" / "design" / f"speaker_{speaker}",
                   {f"pos_{number}.wav": each for number, each in enumerate(positions, 1)})
    played = 0.1 * random.standard_normal((500, 10))
    heard = simulate(tmp_path, played, "--room", tmp_path / "room", "--position", 2,
                     "--no-normalise", "--noise", -200)
    expected = sum(np.convolve(played[:, i], taps[i, 1]) for i in range(10))
    assert np.allclose(heard[240:240 + len(expected)], expected, atol=1e-6)

    def refusal(*options, status=1):
        return flatwave("sim", "--room", tmp_path / "room", *options, status=status).stderr

    assert "folders for 1 to 10" in refusal("--channels", 11, status=2)
    (tmp_path / "room/design/speaker_3/pos_2.wav").unlink()
    assert "speaker_3 holds 1 audio files" in refusal()
    (tmp_path / "room/design/speaker_2").rename(tmp_path / "room/design/speaker_12")
    assert "no gap" in refusal()


def test_each_loudspeaker_has_its_own_wiring_gain_and_delay(tmp_path):
    faults = ("--room", "none", "--reversed", "1,3", "--gains", "0,-20,-6", "--delays", "0,2")
    for speaker, frame, gain in ((1, 0, -1), (2, 96, 0.1), (3, 0, -0.501), (4, 0, 1)):
        response = simulated_response(tmp_path, *faults, speaker=speaker)
        assert response[frame] == pytest.approx(gain, abs=0.001)
    assert "layout" in flatwave("sim", "--layout", "main,horn", status=2).stderr


def test_subwoofers_and_bare_drivers_have_their_own_bands(tmp_path):
    def response(layout, speaker):
        return simulated_response(tmp_path, "--room", "anechoic", "--layout", layout,
                                  speaker=speaker)

    low, bass, middle = gain_db(response("2.1", 3), [25, 80, 2000])
    assert low > bass - 4 and middle < bass - 35
    woofer, tweeter = (response("two-way", speaker) for speaker in (3, 4))
    assert np.diff(gain_db(woofer, [200, 15000])) < -18
    assert np.diff(gain_db(tweeter, [200, 3000])) > 24
    for way in (woofer, tweeter):
        arrival = np.argmax(abs(way) > 0.1 * abs(way).max())
        assert arrival == pytest.approx(2.708 / 343 * RATE, abs=15)


def test_the_lounge_rings_at_the_modes_of_its_walls(tmp_path):
    response = simulated_response(tmp_path, "--room", "lounge", "--layout", "sub", "--position", 2)
    for mode_hz in (343 / 2 / 6.1, 343 / 2 / 4.4, 343 / 6.1):
        hz = mode_hz + np.arange(-3, 3, 0.1)
        level = gain_db(response[RATE // 10:], hz)
        assert hz[np.argmax(level)] == pytest.approx(mode_hz, abs=1)


def test_a_response_at_another_rate_keeps_its_shape(tmp_path):
    taps = signal.lfilter(*signal.iirpeak(800, 3, fs=44100), signal.unit_impulse(4000))
    taps[0] += 0.5
    room = write_room(tmp_path / "room", {"only.wav": taps}, 44100)
    heard = simulated_response(tmp_path, "--room", room, "--no-normalise", rate=96000)
    hz = np.geomspace(30, 18000, 50)
    assert np.allclose(gain_db(heard, hz, 96000), gain_db(taps, hz, 44100), atol=0.02)


def test_the_built_in_room_has_distances_modes_and_a_decay(tmp_path):
    left, right = (simulated_response(tmp_path, speaker=speaker) for speaker in (1, 2))
    for response, metres in ((left, 2.440), (right, 2.708)):
        arrival = np.argmax(abs(response) > 0.1 * abs(response).max())
        assert arrival == pytest.approx(metres / 343 * RATE, abs=2)

    lively = simulated_response(tmp_path, "--reverb", 0.8)
    hz = np.arange(55, 72, 0.1)
    second_length_mode_hz = 343 / 5.3
    assert hz[np.argmax(gain_db(lively, hz))] == pytest.approx(second_length_mode_hz, abs=2)

    remaining_db = 10 * np.log10(np.cumsum(left[::-1] ** 2)[::-1] / np.sum(left ** 2) + 1e-30)
    decay_s = 3 * (np.argmax(remaining_db < -30) - np.argmax(remaining_db < -10)) / RATE
    assert 0.2 < decay_s < 0.5


@pytest.mark.parametrize("ppm", [100, -2000])
def test_drift_stretches_time(tmp_path, ppm):
    heard = simulate(tmp_path, tone(2), *WIRE, "--drift", ppm)
    phase = np.unwrap(np.angle(signal.hilbert(heard)))[RATE // 2:3 * RATE // 2]
    hz = np.polyfit(np.arange(RATE) / RATE, phase, 1)[0] / (2 * np.pi)
    assert 1e6 * (1000 / hz - 1) == pytest.approx(ppm, abs=0.5)


def test_noise_gain_and_clipping_are_as_set(tmp_path):
    noise = simulate(tmp_path, np.zeros(RATE), "--room", "none", "--noise", -50)
    assert level_db(noise) == pytest.approx(-50, abs=0.1)
    heard = simulate(tmp_path, tone(0.1), *WIRE, "--gain", 20, "--clip", -20)
    assert np.allclose(heard, np.clip(tone(0.1, level=1), -0.1, 0.1), atol=1e-6)


def test_automatic_gain_compresses_four_to_one(tmp_path):
    heard = simulate(tmp_path, np.concatenate([tone(1, 0.01), tone(1, 0.1)]), *WIRE, "--agc")
    rise_db = level_db(heard[-4800:]) - level_db(heard[RATE - 4800:RATE])
    assert rise_db == pytest.approx(5, abs=0.2)


def test_dropouts_blank_or_shift_the_sound(tmp_path):
    ramp = np.arange(1, RATE + 1) / 2 ** 16
    options = (*WIRE, "--dropout-every", 0.4, "--dropout-length", 5)
    assert np.sum(abs(simulate(tmp_path, ramp, *options)) < 1e-6) == 2 * 240
    steps = np.diff(simulate(tmp_path, ramp, *options, "--dropout-kind", "slip"))[100:] * 2 ** 16
    assert list(np.round(steps[abs(steps - 1) > 0.5])) == [-239, 241]


def test_a_bad_room_is_named(tmp_path):
    assert "No such file" in flatwave("sim", "--room", tmp_path / "absent", status=1).stderr
    assert "0 audio files" in flatwave("sim", "--room", tmp_path, status=1).stderr
    assert "has 1 to 9" in flatwave("sim", "--position", 10, status=2).stderr


def test_the_live_microphone_moves_on_command(jack_server, start_simulator, tmp_path):
    simulator = start_simulator("--noise", -200)
    simulator.set(position=3, bump=6)
    assert "has 1 to 9" in simulator.ctl("/sim/position", 12, status=1).stderr
    assert "No such file" in simulator.ctl("/sim/room", tmp_path / "absent", status=1).stderr
    assert "/sim/position 3\n" in simulator.ctl("/status").stdout

    for rate in (RATE, 44100):
        if rate != jack_server.rate:
            jack_server.restart(rate=rate)
        truth = simulated_response(tmp_path, "--position", 3, "--bump", 6, speaker=2, rate=rate)
        heard = jack_server.probe.play(signal.unit_impulse(len(truth)), ["flatwave-sim:speaker_2"],
                                       ["flatwave-sim:mic"])
        assert np.allclose(heard[:, 0], truth, atol=1e-6)


@pytest.mark.parametrize("option, band_hz, seconds", [
    ("--hum", (49, 351), (0, 3)), ("--rumble", (5, 150), (0, 3)),
    ("--voice", (90, 4000), (1.5, 3))])
def test_a_household_noise_has_its_level_band_and_time(tmp_path, option, band_hz, seconds):
    heard = simulate(tmp_path, np.zeros(3 * RATE), *WIRE, option, -40)
    first, end = (int(time * RATE) for time in seconds)
    assert level_db(heard[first:end]) == pytest.approx(-40, abs=0.7)
    assert not np.any(abs(heard[:first]) > 1e-8)
    hz, power = signal.periodogram(heard, RATE)
    assert power[(hz > band_hz[0]) & (hz < band_hz[1])].sum() > 0.95 * power.sum()


def test_an_amplifier_wakes_late_and_sleeps_again(tmp_path):
    heard = simulate(tmp_path, np.r_[tone(1), np.zeros(2 * RATE), tone(1)], *WIRE,
                     "--standby", 0.5, "--standby-after", 1.5)
    peaks = abs(heard).reshape(-1, RATE // 4).max(axis=1)
    assert peaks == pytest.approx([0, 0, 0.1, 0.1] + [0] * 10 + [0.1, 0.1], abs=1e-4)


def test_a_leak_has_the_latency_but_no_flight_time(tmp_path):
    plain, leaky = (simulated_response(tmp_path, "--room", "anechoic", "--latency", 2500, *leak)
                    for leak in ([], ["--leak", -20]))
    assert leaky - plain == pytest.approx(0.1 * np.eye(1, len(plain), 120000)[0], abs=1e-6)


def test_a_swaying_microphone_moves_as_far_as_asked(tmp_path):
    heard = simulate(tmp_path, tone(8), *WIRE, "--sway", 20)
    phase = np.unwrap(np.angle(signal.hilbert(heard) / signal.hilbert(tone(8))))[2000:-2000]
    assert np.ptp(phase) / (2 * np.pi) * 343 == pytest.approx(40, abs=2)
