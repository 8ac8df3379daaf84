"""A daemon in a simulated room, and listening to what a daemon plays."""
import json

import numpy as np
import pytest

from support.profiles import fir, single

RATE = 48000


def decibels(gain):
    return 20 * np.log10(np.maximum(np.abs(gain), 1e-15))


def store_profile(daemon, name, profile):
    (daemon.state / "profiles").mkdir(parents=True, exist_ok=True)
    (daemon.state / "profiles" / f"{name}.json").write_text(json.dumps(profile))


def load_gain(daemon, name, gain):
    """Store and load a profile that is one tap."""
    store_profile(daemon, name, single(fir([gain])))
    daemon.ask("/profile/load", name)


def play(server, samples, channels=(1,)):
    """What the daemon's outputs give for `samples` on its inputs, once its fades have ended."""
    lead = np.zeros(server.rate)
    return server.probe.play(np.concatenate([lead, samples]),
                             [f"flatwave:in_{channel}" for channel in channels],
                             [f"flatwave:out_{channel}" for channel in channels],
                             freewheel=True)[len(lead):]


def gain_now(server, channel=1):
    """The daemon's gain at 0 Hz."""
    return play(server, np.full(server.rate // 2, 0.001), [channel])[-1, 0] / 0.001


class Room:
    """One channel of a daemon, playing into the simulator."""

    def __init__(self, server, daemon, simulator):
        self.server, self.daemon, self.simulator = server, daemon, simulator
        server.probe.wait_for("flatwave:mic")
        server.probe.connect("flatwave:out_1", "flatwave-sim:speaker_1")
        server.probe.connect("flatwave-sim:mic", "flatwave:mic")
        daemon.set({"/measure/channel": 1, "/measure/max-latency": 0.1, "/measure/wake": 0})

    def job(self, address, *values, succeeds=True):
        with self.server.probe.freewheel():
            return self.daemon.job(address, *values, succeeds=succeeds)

    def measure(self, *positions):
        for position in positions:
            self.simulator.set(position=position)
            self.job("/measure/start")


@pytest.fixture
def start_room(jack_server, start_daemon, start_simulator):
    """start_room(*simulator_options, config=) gives a Room."""
    def start(*options, config=None):
        daemon = start_daemon(config=config).wait_for_audio()
        return Room(jack_server, daemon, start_simulator(*options))
    return start
