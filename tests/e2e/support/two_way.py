"""A daemon that drives a woofer and a tweeter, and a client that hears every sample of both."""
import os
import signal
from collections import deque

import jack
import numpy as np
import pytest
from scipy import signal as dsp

from support.jack_server import close_clients
from support.live import store_profile
from support.profiles import band, bands, fir, routed, single
from support.waiting import wait_until

# One cycle of the bass fills a period, so a period that is lost or repeated makes no click.
FORMATS = [(16000, 256), (24000, 512), (32000, 512), (48000, 1024)]
BASS, TREBLE = 0.4, 0.1
TREBLE_HZ = 6000
CHANNELS = "[daemon]\ninputs = 1\nchannels = 2\n"


def as_crossover(stage):
    return {**stage, "role": "crossover"}


def two_way(hz=2000, rate=48000):
    """Linkwitz-Riley of the fourth order."""
    return routed([([1], [as_crossover(bands(band(shape, hz), band(shape, hz)))])
                   for shape in ("low-pass", "high-pass")], rate)


def two_way_of_taps(hz=2000, rate=16000):
    return routed([([1], [as_crossover(fir(dsp.firwin(127, hz, window=("kaiser", 9), fs=rate,
                                                      pass_zero=low)))])
                   for low in (True, False)], rate)


def plain(gain_db=0):
    return single({"type": "gain", "gain_db": gain_db})


class Listener:
    """Plays a bass and a treble tone without end, and keeps all that comes back."""

    def __init__(self, server, name):
        self.player, self.recorder = (
            jack.Client(f"{name}-{role}", no_start_server=True, servername=server.name)
            for role in ("plays", "hears"))
        self.rate, self.period = server.rate, server.period
        self.treble_cycles = round(TREBLE_HZ * self.period / self.rate)
        turn = 2 * np.pi * np.arange(self.period) / self.period
        tones = BASS * np.sin(turn) + TREBLE * np.sin(self.treble_cycles * turn)
        source = self.player.outports.register("music")
        ways = [self.recorder.inports.register(way) for way in ("woofer", "tweeter")]
        self._blocks = deque()

        def play(frames):
            source.get_array()[:] = tones

        def hear(frames):
            self._blocks.append(np.column_stack([way.get_array() for way in ways]))

        for client, callback in ((self.player, play), (self.recorder, hear)):
            client.set_process_callback(callback)
            client.activate()

    def close(self):
        close_clients(self.player, self.recorder)

    def wait(self, seconds):
        count = len(self._blocks) + int(np.ceil(seconds * self.rate / self.period))
        wait_until(lambda: len(self._blocks) >= count, "the server to run")

    def peek(self):
        return np.concatenate([np.zeros((0, 2)), *self._blocks.copy()])

    def hear(self, seconds=0):
        """All since the last call, and that much more, as (frames, ways)."""
        self.wait(seconds)
        blocks = [self._blocks.popleft() for _ in range(len(self._blocks))]
        return np.concatenate([np.zeros((0, 2)), *blocks])

    def gains(self):
        """The (bass, treble) gains of each way in dB, once they are steady."""
        def of(block):
            lines = np.fft.rfft(block, axis=0)[[1, self.treble_cycles]] * 2 / self.period
            return 20 * np.log10(np.maximum(abs(lines.T) / [BASS, TREBLE], 1e-10))

        def steady():
            heard = self.hear(0.25)[-int(0.2 * self.rate) // self.period * self.period:]
            first, last = heard[:self.period], heard[-self.period:]
            return [of(last)] if np.allclose(first, last, rtol=0, atol=1e-6) else None
        return wait_until(steady, "a steady sound")[0]


class TwoWay:
    """Output 1 is the woofer, and output 2 the tweeter."""

    def __init__(self, server, new_daemon, config):
        self.server, self.listener = server, None
        self.name = f"two-way-{os.getpid()}"
        self.start_server(*FORMATS[0])
        self.daemon = new_daemon(
            "--input-links", f"{self.name}-plays:music", "--output-links",
            f"{self.name}-hears:woofer, {self.name}-hears:tweeter", config=config)

    def start_server(self, rate, period):
        self.stop_listening()
        self.server.stop()
        self.server.start(rate, period, synchronous=False)
        self.listener = Listener(self.server, self.name)

    def stop_listening(self):
        if self.listener:
            self.listener.close()
        self.listener = None

    def wait_for_sound(self):
        self.daemon.wait_for("/status/rate", self.server.rate)
        self.daemon.wait_for_audio()
        wait_until(lambda: self.server.probe.links(f"{self.name}-hears:tweeter"), "the links")
        return self

    def start(self):
        self.daemon.start()
        return self.wait_for_sound()

    def restart(self):
        self.daemon.stop()
        return self.start()

    def load(self, name, profile):
        store_profile(self.daemon, name, profile)
        return self.daemon.ask("/profile/load", name)

    def hang_up(self, config):
        """Rewrite the configuration, or with None take it away, and send SIGHUP."""
        if config is None:
            self.daemon.config_path.unlink(missing_ok=True)
        else:
            self.daemon.config_path.write_text(config)
        self.daemon.process.send_signal(signal.SIGHUP)

    def tweeter_db(self):
        """The tweeter's (bass, treble) gains."""
        return tuple(self.listener.gains()[1])


@pytest.fixture
def new_two_way(absent_jack, new_daemon):
    """new_two_way(config=) gives a TwoWay whose daemon has not started."""
    made = []

    def make(config=CHANNELS):
        made.append(TwoWay(absent_jack, new_daemon, config))
        return made[-1]

    yield make
    for rig in made:
        rig.stop_listening()
