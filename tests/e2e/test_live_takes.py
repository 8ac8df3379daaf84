"""Every stimulus and every refusal, through the daemon, a real jackd and the simulator."""
import numpy as np
import pytest
import soundfile

from support.osc import values_of
from support.simulator import simulated_response
from support.takes import RATE, likeness, worst_error_db
from support.waiting import wait_until


@pytest.fixture
def rig(jack_server, start_daemon, start_simulator):
    """rig(*simulator_options) gives a daemon that measures its first channel, in freewheel."""
    def start(*options):
        daemon = start_daemon().wait_for_audio()
        daemon.set({"/measure/channel": 1, "/measure/max-latency": 0.2, "/measure/wake": 0})
        daemon.simulator = start_simulator(*options)
        wait_until(lambda: jack_server.probe.links("flatwave:mic"), "the microphone's link")
        return daemon
    return start


def run(jack_server, daemon, address, succeeds=True):
    with jack_server.probe.freewheel():
        return daemon.job(address, succeeds=succeeds)


def newest_response(daemon):
    path = max(daemon.state.rglob("*.wav"), key=lambda path: path.stat().st_mtime_ns)
    return soundfile.read(path, always_2d=True)[0][:, -1]


def test_every_stimulus_measures_the_room_through_a_drifting_microphone(jack_server, rig, tmp_path):
    daemon = rig("--drift", 100, "--latency", 50, "--noise", -110)
    truth = simulated_response(tmp_path)
    responses = {}
    with jack_server.probe.freewheel():
        for kind in ("sweep", "mls", "noise", "impulse"):
            daemon.set({"/measure/stimulus": kind})
            daemon.job("/measure/start")
            responses[kind] = newest_response(daemon)
        daemon.set({"/measure/stimulus": "steps", "/measure/band": "250:2000",
                    "/measure/steps-per-octave": 1, "/measure/seconds": 0.6})
        daemon.job("/measure/start")

    for kind, response in responses.items():
        assert worst_error_db(response, truth) < 0.2, kind
        assert likeness(response, truth) > 0.98, kind
    turns = np.exp(-2j * np.pi * np.outer([250, 500, 1000, 2000], np.arange(RATE // 2)) / RATE)
    found, true = (np.abs(turns @ np.pad(taps, (0, RATE))[:RATE // 2])
                   for taps in (newest_response(daemon), truth))
    assert 20 * np.log10(found / true) == pytest.approx(0, abs=0.1)

    drifts = [figures[5] for figures in values_of(daemon.ask("/measure/list"), "/measure/position")]
    assert drifts == pytest.approx([100] * 5, abs=0.5)


def test_line_up_follows_the_microphone_s_gain(jack_server, rig):
    daemon = rig()
    daemon.ask("/mic/calibration", "umik", "Sens Factor =-2dB, SERNO: 7000001\n20 0\n20000 0\n")
    (first,) = values_of(run(jack_server, daemon, "/measure/lineup"), "/measure/received")
    assert first[4] == pytest.approx(first[1] + 100 + 24 + 2, abs=0.01)
    daemon.simulator.set(gain=6)
    (second,) = values_of(run(jack_server, daemon, "/measure/lineup"), "/measure/received")
    _, level, headroom, _, spl = np.subtract(second, first)
    assert [level, headroom, spl] == pytest.approx([6, -6, 6], abs=0.1)


@pytest.mark.parametrize("cause, fault", [
    ("silent", ("--gain", -100)),
    ("clipped", ("--clip", -50)),
    ("compressed", ("--agc", "--gain", 20)),
    ("noisy", ("--noise", -18)),
    ("interrupted", ("--dropout-every", 0.7)),
    ("interrupted", ("--dropout-every", 0.7, "--dropout-kind", "slip")),
], ids=lambda value: value if isinstance(value, str) else value[-2].strip("-"))
def test_a_faulty_microphone_is_refused_with_the_cause(jack_server, rig, cause, fault):
    daemon = rig(*fault)
    messages = run(jack_server, daemon, "/measure/start", succeeds=False)
    assert f"the recording is {cause}" in messages[-1][2]
    assert not values_of(daemon.ask("/measure/list"), "/measure/position")
