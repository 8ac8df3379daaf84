"""Running other programs by the manual's own text, on this machine and on boxes that it makes."""
import ctypes
import os
import re
import shlex
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile

from support.program import ROOT
from support.waiting import DEADLINE_S, wait_until

CLONE_NEWNET = 0x40000000


def recipe(page, title):
    """The block of docs/PAGE whose first line is a comment with this title, less that line."""
    text = (ROOT / "docs" / page).read_text()
    block, = re.findall(rf"^```\w*\n(?:#|//) {re.escape(title)}\n(.*?)^```", text, re.M | re.S)
    return block


def commands(block):
    """The words of each line of a shell block."""
    return [shlex.split(line.removesuffix("&"), comments=True) for line in block.splitlines()]


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def write_tone(path, hz=1000, amplitude=0.25, rate=44100, seconds=3 * DEADLINE_S):
    second = amplitude * np.sin(2 * np.pi * hz * np.arange(rate) / rate)
    with soundfile.SoundFile(path, "w", rate, 2, "PCM_16") as file:
        for _ in range(seconds):
            file.write(np.c_[second, second])
    return path


def amplitude_of(samples, block_frames=480):
    """A tone's, from the median block, so that a busy machine's gaps do not count."""
    blocks = samples[:len(samples) // block_frames * block_frames].reshape(-1, block_frames)
    return float(np.median(np.sqrt(2 * np.mean(blocks ** 2, axis=1))))


class Programs:
    """Programs that end with the test, however it ends, and find no D-Bus and no user's files."""

    def __init__(self, folder):
        self.home = folder
        self.started = []

    def start(self, *words, env=None, **options):
        buses = {f"DBUS_{bus}_BUS_ADDRESS": "unix:path=/nonexistent"
                 for bus in ("SESSION", "SYSTEM")}
        with open(self.home / "programs.log", "a") as log:
            self.started.append(subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *map(str, words)], cwd=self.home,
                env={**os.environ, "HOME": str(self.home), **buses, **(env or {})},
                **{"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, **options}))
        return self.started[-1]

    def run(self, *words, **options):
        assert self.start(*words, **options).wait(DEADLINE_S) == 0, words

    def stop(self):
        for process in reversed(self.started):
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@pytest.fixture
def programs(tmp_path_factory):
    running = Programs(tmp_path_factory.mktemp("home"))
    yield running
    running.stop()
    for log in running.home.glob("programs.log"):
        print(log.read_text(errors="replace")[-5000:])


class Box:
    """A network namespace with no name, which lasts as long as the process that holds it."""

    def __init__(self, programs):
        self.pid = programs.start("unshare", "--net", "sleep", "infinity").pid
        self.namespace = f"/proc/{self.pid}/ns/net"
        wait_until(lambda: os.readlink(self.namespace) != os.readlink("/proc/self/ns/net"))
        self.ip("link set lo up")

    def ip(self, words):
        subprocess.run(["nsenter", f"--net={self.namespace}", "ip", *words.split()], check=True)

    @contextmanager
    def entered(self):
        """Sockets that this thread opens, and programs that it starts, are in the box."""
        setns = ctypes.CDLL(None).setns
        with open("/proc/thread-self/ns/net") as outside, open(self.namespace) as inside:
            assert setns(inside.fileno(), CLONE_NEWNET) == 0
            try:
                yield
            finally:
                assert setns(outside.fileno(), CLONE_NEWNET) == 0


@pytest.fixture
def new_box(programs):
    """new_box() gives a Box at 192.0.2.N, on a switch that leads nowhere else. N counts from 1."""
    if subprocess.run(["unshare", "--net", "true"], stderr=subprocess.DEVNULL).returncode != 0:
        pytest.skip("making network namespaces needs root")
    switch, boxes = Box(programs), []
    switch.ip("link add switch up type bridge mcast_snooping 0")

    def make():
        boxes.append(Box(programs))
        number, box = len(boxes), boxes[-1]
        switch.ip(f"link add to{number} up master switch type veth peer name eth0 netns {box.pid}")
        box.ip(f"address add 192.0.2.{number}/24 dev eth0")
        box.ip("link set eth0 up")
        box.ip("route add default dev eth0")
        return box
    return make
