"""What the trials share: the tone of tone.c, profiles of known gain, and a daemon's resources."""
import json
import os
import re
import select
import subprocess
from collections import namedtuple
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from support import profiles
from support.live import RATE
from support.program import BUILD
from support.simulator import Simulator
from support.waiting import DEADLINE_S, wait_until

TONE_HZ = 997
THROUGH_TONE = ("--input-links", "tone:out_#", "--output-links", "tone:in_#")
METHODS = ("auto", "parallel", "minimum-phase", "linear-phase", "mixed-phase")

Resources = namedtuple("Resources", "resident_mb descriptors threads")


class Client:
    """A program of this folder, which runs until its standard input ends."""

    def __init__(self, server, program):
        self.process = subprocess.Popen([BUILD / "tests" / "soak" / program], bufsize=0,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env={**os.environ, "JACK_DEFAULT_SERVER": server.name})
        # Two clients of one name that open at once get in each other's way, even on two servers.
        assert self.process.stdout.readline(), f"{program} did not start"

    def __enter__(self):
        return self

    def __exit__(self, *trouble):
        self.process.stdin.close()
        try:
            self.process.wait(DEADLINE_S)
        finally:
            self.process.kill()


class Tone(Client):
    """The running tone.c. Its counts and extremes are those since forget()."""

    def __init__(self, server):
        super().__init__(server, "tone")
        self.frames = self.moving_frames = self.xruns = self.greatest_gain = self.greatest_step = 0

    def listen(self):
        """Catch up with the sound, and return its gain now."""
        self.process.stdin.write(b"\n")
        assert select.select([self.process.stdout], [], [], DEADLINE_S)[0], "the graph has stopped"
        heard = json.loads(self.process.stdout.read(4096))
        for name in ("frames", "moving_frames", "xruns"):
            setattr(self, name, getattr(self, name) + heard[name])
        for name in ("greatest_gain", "greatest_step"):
            setattr(self, name, max(getattr(self, name), heard[name]))
        return heard["gain"]

    def forget(self):
        self.listen()
        self.frames = self.moving_frames = self.xruns = self.greatest_gain = self.greatest_step = 0

    def wait_for_gain(self, gain):
        """Wait until it is steady at that."""
        def steady():
            moved = self.moving_frames
            return self.listen() == pytest.approx(gain, rel=1e-4) and self.moving_frames == moved
        wait_until(steady, f"a gain of {gain}")


def profile_with_gain(gain, *stages):
    """The stages, scaled to have that gain at the tone's frequency by scipy's reckoning."""
    response = profiles.reference(profiles.single(*stages), profiles.impulse(4 * RATE))[:, 0]
    own = abs(response @ np.exp(-2j * np.pi * TONE_HZ / RATE * np.arange(len(response))))
    return profiles.single(*stages, {"type": "gain", "factor": gain / own})


def long_filter(taps=65536):
    return profiles.fir(profiles.decaying_noise(taps))


@contextmanager
def simulated_room(server, daemon):
    """A simulator, linked to the daemon's two outputs for as long as it is needed."""
    simulator = Simulator(daemon.state.parent / "simulator.log", "--channels", 2)
    try:
        wait_until(lambda: server.probe.links("flatwave:mic")
                   and server.probe.links("flatwave-sim:speaker_2"), "the simulator's links")
        yield simulator
    finally:
        simulator.stop()


def measure_room(server, daemon, positions=3):
    daemon.set({"/measure/max-latency": 0.3})
    with simulated_room(server, daemon) as simulator, server.probe.freewheel():
        for position in range(1, positions + 1):
            simulator.set(position=position)
            daemon.job("/measure/start")


def resources(daemon):
    """The least of a few readings, since a passing errand holds a little of each."""
    def read():
        daemon.ask("/profile/list")
        folder = Path(f"/proc/{daemon.process.pid}")
        resident_kb = re.search(r"^Rss: +(\d+)", (folder / "smaps_rollup").read_text(), re.M)[1]
        return (int(resident_kb) * 1024 / 1e6, len(os.listdir(folder / "fd")),
                len(os.listdir(folder / "task")))
    return Resources(*map(min, zip(*(read() for _ in range(5)))))
