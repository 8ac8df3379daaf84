"""A whole system in place: a daemon, simulated loudspeakers, and a listener apart from both."""
import json

import numpy as np
import pytest

from support.osc import values_of
from support.program import PROGRAM, flatwave
from support.systems import RATE
from support.waiting import wait_until

CLICK = 0.2
FADE_FRAMES = RATE // 2
DECAY_FRAMES = 5 * RATE // 4


class Installation:
    """It runs at a low rate, and faster than time during jobs."""

    def __init__(self, server, daemon, simulator):
        self.server, self.daemon, self.simulator = server, daemon, simulator
        self.channels = int(daemon.get("/status/channels"))
        for port in ("mic", *(f"out_{n + 1}" for n in range(self.channels))):
            wait_until(lambda: server.probe.links(f"flatwave:{port}"), f"the link of {port}")
        daemon.set({"/measure/max-latency": 0.25, "/measure/wake": 0, "/design/target": "flat"})

    def job(self, address, *values, succeeds=True):
        with self.server.probe.freewheel():
            return self.daemon.job(address, *values, succeeds=succeeds)

    def session(self, positions, *options, status=0):
        """The result of `flatwave session`."""
        move = f"'{PROGRAM}' ctl --port {self.simulator.port} /sim/position $FLATWAVE_POSITION"
        with self.server.probe.freewheel():
            return json.loads(flatwave("session", "--port", self.daemon.port, "--timeout", 120,
                                       "--positions", positions, "--move", move, *options,
                                       status=status).stdout)

    def curves(self):
        client = self.daemon.client()
        with client.socket:
            client.send("/curve/get")
            return client.until("/curve/end")

    def _record(self, signals, ports):
        """The response to a click on each signal's inputs in turn, as (signal, frame, port)."""
        count = max(map(max, signals))
        clicks = np.zeros((len(signals), DECAY_FRAMES, count))
        for click, inputs in zip(clicks, signals):
            click[0, np.subtract(inputs, 1)] = CLICK
        played = np.vstack([np.zeros((FADE_FRAMES, count)), *clicks])
        into = [f"flatwave:in_{n + 1}" for n in range(count)]
        heard = self.server.probe.play(played, into, ports)
        return heard[FADE_FRAMES:].reshape(len(signals), DECAY_FRAMES, -1) / CLICK

    def sent(self, *inputs):
        """Each output's impulse response for one sound on these inputs."""
        return self._record([inputs], [f"flatwave:out_{n + 1}" for n in range(self.channels)])[0].T

    def heard(self, signals, positions):
        """For each signal, such as (1, 2), its impulse response at each position."""
        self.simulator.set(noise=-200, drift=0)
        responses = {signal: [] for signal in signals}
        for position in positions:
            self.simulator.set(position=position)
            for signal, heard in zip(signals, self._record(signals, ["flatwave-sim:mic"])):
                responses[signal].append(heard[:, 0])
        return responses


def warnings_in(messages):
    return " ".join(text for text, in values_of(messages, "/warning"))


@pytest.fixture
def install(absent_jack, start_daemon, start_simulator):
    """install(config, *simulator_options) gives an Installation."""
    def start(config, *options):
        server = absent_jack.start(rate=RATE, period=1024)
        daemon = start_daemon(config=config).wait_for_audio()
        channels = int(daemon.get("/status/channels"))
        return Installation(server, daemon, start_simulator("--channels", channels, *options))
    return start
