"""The daemon recovers from what a home does to a take, through a real jackd and the simulator."""
import numpy as np
import pytest
import soundfile

from support.osc import values_of
from support.simulator import simulated_response
from support.takes import worst_error_db

ROOM = ("--reverb", 0.2)


def said(messages, address):
    return " ".join(str(values[-1]) for values in values_of(messages, address))


def newest_error_db(room, tmp_path, band=(60, 16000)):
    path = max(room.daemon.state.rglob("*.wav"), key=lambda path: path.stat().st_mtime_ns)
    return worst_error_db(soundfile.read(path)[0], simulated_response(tmp_path, *ROOM), band)


@pytest.mark.parametrize("seconds, refusals", [(1.2, 0), (3, 1), (7, 1)])
def test_an_amplifier_in_standby_is_woken(start_room, tmp_path, seconds, refusals):
    room = start_room(*ROOM, "--standby", seconds)
    room.daemon.set({"/measure/wake": 1.5})
    assert len(values_of(room.job("/measure/start"), "/measure/refused")) == refusals
    assert newest_error_db(room, tmp_path) < 0.2


@pytest.mark.parametrize("kind, latency_ms", [("sweep", 2000), ("mls", 2000), ("sweep", 5000)])
def test_a_long_latency_is_found(start_room, tmp_path, kind, latency_ms):
    room = start_room(*ROOM, "--latency", latency_ms, "--noise", -110)
    room.daemon.set({"/measure/stimulus": kind})
    messages = room.job("/measure/start")
    assert "s late" in said(messages, "/warning")
    assert values_of(messages, "/measure/position")[0][4] == pytest.approx(latency_ms + 50, abs=50)
    assert newest_error_db(room, tmp_path) < 0.2


def test_a_noisy_take_is_lengthened_and_no_louder(start_room, tmp_path):
    room = start_room(*ROOM, "--noise", -33)
    messages = room.job("/measure/start")
    assert "noisy" in said(messages, "/measure/refused")
    assert values_of(messages, "/measure/position")[0][3] > 10
    path, = room.daemon.state.rglob("*.wav")
    assert b'"level_dbfs":-20.0' in path.read_bytes()


def test_hum_and_a_leak_are_left_out_and_named(start_room, tmp_path):
    room = start_room(*ROOM, "--hum", -40, "--leak", -20)
    warnings = said(room.job("/measure/start"), "/warning")
    assert "mains hum" in warnings and "electrical leak" in warnings
    assert newest_error_db(room, tmp_path) < 0.3


@pytest.mark.parametrize("options", [("--voice", -30, "--voice-every", 1.5), ("--sway", 30)])
def test_what_goes_on_through_every_take_is_not_accepted_in_silence(start_room, options):
    """Which cause is given depends on when the take falls; the tests on files fix that."""
    room = start_room(*ROOM, *options)
    room.daemon.set({"/measure/stimulus": "mls"})
    with room.server.probe.freewheel():
        client = room.daemon.client()
        client.send("/measure/start")
        messages = client.until("/job/done", "/job/failed")
    assert "the recording is" in said(messages, "/job/failed") or said(messages, "/warning")


def test_a_line_up_without_a_microphone_fails_as_silent(start_room):
    messages = start_room("--gain", -200).job("/measure/lineup", succeeds=False)
    assert "silent" in messages[-1][2] and not values_of(messages, "/measure/received")


def test_a_reference_keeps_the_timing_while_the_microphone_s_latency_moves(start_room, tmp_path):
    room = start_room(*ROOM, "--spacing", 5, "--drift", 120)
    room.server.probe.connect("flatwave:out_2", "flatwave-sim:speaker_2")
    room.daemon.set({"/measure/reference": 1, "/measure/wake": 0.5, "/channel/1/delay": 3})
    arrivals_ms = []
    for channel, latency_ms in [(1, 0), (2, 37)]:
        room.simulator.set(latency=latency_ms)
        room.daemon.set({"/measure/channel": channel})
        arrivals_ms.append(values_of(room.job("/measure/start"), "/measure/position")[0][4])
    first, second = (abs(simulated_response(tmp_path, *ROOM, "--spacing", 5, speaker=speaker))
                     .argmax() for speaker in (1, 2))
    assert np.diff(arrivals_ms)[0] == pytest.approx((second - first) / 48, abs=0.05)
    assert arrivals_ms[0] == pytest.approx(0, abs=0.3)
