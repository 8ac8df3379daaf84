"""A private, real JACK server for each test, and a client that plays into it and records."""
import faulthandler
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import jack
import numpy as np
import pytest

from support.waiting import DEADLINE_S, wait_until

# A synchronous server waits ten times this long for a late client before it goes on without it.
CLIENT_TIMEOUT_MS = 3000
NOTIFICATION_S = 0.02

jack.set_error_function(lambda message: None)
jack.set_info_function(lambda message: None)


def close_clients(*clients):
    """Closing cancels a client's threads wherever they are.

    They must not be holding Python's lock, nor libjack's, as one does while it hears that another
    client has left. If libjack deadlocks all the same, it is lost to this whole process, which ends
    so that the suite can go on in another.
    """
    for client in clients:
        client.deactivate()
    faulthandler.dump_traceback_later(DEADLINE_S, exit=True, file=sys.__stderr__)
    try:
        for client in clients:
            time.sleep(NOTIFICATION_S)
            client.close()
    finally:
        faulthandler.cancel_dump_traceback_later()


@contextmanager
def running(client):
    client.activate()
    try:
        yield
    finally:
        close_clients(client)


class Probe:
    """A JACK client that looks at the graph, changes it, and plays and records through it.

    It is two clients, so that the player runs before the ports under test in a cycle and the
    recorder after them. A recording then shows the delay of what lies between, and no other.
    """

    def __init__(self, server_name=None):
        # Two clients of one name that open at once get in each other's way, even on two servers.
        self.player, self.recorder = (
            jack.Client(f"{name}-{os.getpid()}", no_start_server=True, servername=server_name)
            for name in ("player", "recorder"))
        self._signal = self._recording = None
        self._sources, self._sinks = [], []
        self._played = self._recorded = self._cycles = self._stall_s = 0
        self._done = threading.Event()
        self._active = False

    def close(self):
        close_clients(self.player, self.recorder)

    def ports(self):
        return [port.name for port in self.player.get_ports()]

    def wait_for(self, *ports):
        wait_until(lambda: set(ports) <= set(self.ports()), f"the ports {ports}")

    def links(self, port):
        """The sorted names of the ports that are linked to `port`."""
        if port not in self.ports():
            return []
        return sorted(other.name for other in self.player.get_all_connections(port))

    def connect(self, source, sink):
        """Link two ports as soon as both exist and their clients are active."""
        def attempt():
            with suppress(jack.JackError):
                self.player.connect(source, sink)
            return sink in self.links(source)
        wait_until(attempt, f"a link from {source} to {sink}")

    def disconnect(self, source, sink):
        self.player.disconnect(source, sink)

    def set_period(self, frames):
        self.player.blocksize = frames

    @contextmanager
    def freewheel(self):
        """Run the graph as fast as it will go."""
        self.player.set_freewheel(True)
        try:
            yield
        finally:
            self.player.set_freewheel(False)

    def start(self, samples, into, record):
        """Begin to play `samples` into the ports `into`, while recording the ports `record`.

        `samples` is (frames, ports), or (frames,) for the same on every port.
        """
        if not self._active:
            self._activate()
        for ports, registry, count in ((self._sources, self.player.outports, len(into)),
                                       (self._sinks, self.recorder.inports, len(record))):
            for port in ports:
                port.disconnect()
            while len(ports) < count:
                ports.append(registry.register(f"port_{len(ports) + 1}"))
        for own, other in zip(self._sources, into):
            self.connect(own.name, other)
        for own, other in zip(self._sinks, record):
            self.connect(other, own.name)
        # Links and their order take effect with the next cycle.
        linked = self._cycles
        wait_until(lambda: self._cycles > linked + 2, "the server to run")

        samples = np.asarray(samples, np.float32).reshape(len(samples), -1)
        self._played = self._recorded = 0
        self._done.clear()
        self._recording = np.zeros((len(samples), len(record)), np.float32)
        self._signal = np.broadcast_to(samples, (len(samples), max(len(into), 1)))

    def wait_until_frame(self, frame):
        """Wait until that much has been recorded, so as to act in the middle of a signal."""
        wait_until(lambda: self._recorded >= frame, f"frame {frame}")

    @property
    def frame(self):
        return self._recorded

    def finish(self, early=False):
        """The recording as (frames, ports): all of it, or with `early` what there is by now."""
        length_s = len(self._recording) / self.player.samplerate
        assert early or self._done.wait(DEADLINE_S + length_s), "the server has stopped"
        self._signal = None
        return self._recording[:self._recorded].astype(float)

    def play(self, samples, into, record, freewheel=False):
        """start() and finish() in one step."""
        self.start(samples, into, record)
        if not freewheel:
            return self.finish()
        with self.freewheel():
            return self.finish()

    def record(self, ports, frames):
        return self.play(np.zeros(frames), [], ports)

    def stall(self, seconds):
        """Hold up one cycle, which is an xrun."""
        if not self._active:
            self._activate()
        self._stall_s = seconds
        wait_until(lambda: not self._stall_s, "the stall to end")

    def _activate(self):
        self.player.set_process_callback(self._play)
        self.recorder.set_process_callback(self._record)
        self.player.activate()
        self.recorder.activate()
        # This link carries nothing, and puts the recorder after the player.
        self.player.connect(self.player.outports.register("order"),
                            self.recorder.inports.register("order"))
        self._active = True

    def _play(self, frames):
        if self._stall_s:
            time.sleep(self._stall_s)
            self._stall_s = 0
        samples = self._signal
        for port in self._sources:
            port.get_array().fill(0)
        if samples is not None:
            block = samples[self._played:self._played + frames]
            for port, channel in zip(self._sources, block.T):
                port.get_array()[:len(block)] = channel
            self._played += len(block)

    def _record(self, frames):
        self._cycles += 1
        if self._signal is not None and self._recorded < self._played:
            block = self._recording[self._recorded:self._played][:frames]
            for port, channel in zip(self._sinks, block.T):
                channel[:] = port.get_array()[:len(block)]
            self._recorded += len(block)
            if self._recorded == len(self._recording):
                self._done.set()


class JackServer:
    """`jackd -d dummy` under a name of its own."""

    def __init__(self, name, probed=True):
        """libjack serves one server in a process, so a second one must go without a Probe."""
        self.name, self._probed = name, probed
        self.rate = self.period = self.process = None
        self._probe = None
        self._holds_slot = False

    def start(self, rate=48000, period=256, synchronous=True, realtime=False):
        """Start the server. Only an asynchronous one loses sound when a client is late."""
        assert not self.process, "the server is running"
        self.rate, self.period = rate, period
        command = ["setpriv", "--pdeathsig", "TERM", "jackd", "--name", self.name,
                   "--realtime" if realtime else "--no-realtime",
                   *(["--sync", "--timeout", str(CLIENT_TIMEOUT_MS)] if synchronous else []),
                   "-d", "dummy", "--rate", str(rate), "--period", str(period)]
        self._holds_slot = True
        wait_until(lambda: self._answers(command), "jackd to start")
        return self

    def _answers(self, command):
        # jackd crashes if a busy machine takes over a second to run one of its threads.
        if not self.process or self.process.poll() == -signal.SIGSEGV:
            self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL,
                                            stderr=subprocess.DEVNULL)
        assert not self.process.returncode, "jackd has ended; are eight servers running already?"
        if not self._probed:
            return subprocess.run(["jack_lsp", "--server", self.name],
                                  capture_output=True).returncode == 0
        with suppress(jack.JackOpenError):
            self._probe = Probe(self.name)
        return self._probe

    @property
    def probe(self):
        """The Probe of the server that is running now."""
        assert self._probe, "the server is not running"
        return self._probe

    def stop(self, how=signal.SIGTERM):
        if self._probe:
            self._probe.close()
            self._probe = None
        if self.process:
            self.process.send_signal(how)
            self.process.send_signal(signal.SIGCONT)
            with suppress(subprocess.TimeoutExpired):
                self._holds_slot = self.process.wait(DEADLINE_S) != 0
            self.process.kill()
            self.process.wait()
            self.process = None

    def kill(self):
        self.stop(signal.SIGKILL)

    def restart(self, **options):
        self.kill()
        return self.start(**options)

    @contextmanager
    def suspended(self):
        """Stop the server's clock, as suspending the machine does."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def clean_up(self):
        """A killed server keeps one of the machine's eight slots until its name returns."""
        self.stop()
        if self._holds_slot:
            self.start().stop()
        for leftover in Path("/dev/shm").glob(f"jack_sem.*_{self.name}_*"):
            leftover.unlink(missing_ok=True)


@pytest.fixture
def absent_jack(monkeypatch):
    """A JackServer that has not started. Programs that the test runs will look for it."""
    server = JackServer(f"flatwave-test-{os.getpid()}")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    yield server
    server.clean_up()


@pytest.fixture
def jack_server(absent_jack):
    """A running synchronous JackServer at 48 kHz, with a period of 256 frames."""
    return absent_jack.start()


@pytest.fixture
def second_jack(absent_jack):
    """Another JackServer that has not started. It has no Probe."""
    server = JackServer(f"{absent_jack.name}-2", probed=False)
    yield server
    server.clean_up()
