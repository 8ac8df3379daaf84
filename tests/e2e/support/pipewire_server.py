"""A private, real PipeWire with no hardware and no session manager."""
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.waiting import DEADLINE_S, wait_until

CONFIGURATION = """
context.properties = {
    core.daemon = true
    core.name = pipewire-0
    support.dbus = false
    default.clock.rate = 48000
    default.clock.quantum = 2048
    default.clock.min-quantum = 1024
}
context.spa-libs = {
    audio.convert.* = audioconvert/libspa-audioconvert
    support.* = support/libspa-support
}
context.modules = [
    { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-access }
    { name = libpipewire-module-metadata }
    { name = libpipewire-module-spa-node-factory }
    { name = libpipewire-module-client-node }
    { name = libpipewire-module-adapter }
    { name = libpipewire-module-link-factory }
]
context.objects = [
    { factory = spa-node-factory
      args = { factory.name = support.node.driver, node.name = clock, node.group = pipewire.dummy
               priority.driver = 20000 } }
    { factory = adapter
      args = { factory.name = support.null-audio-sink, node.name = card, media.class = Audio/Sink
               audio.position = "FL,FR"
               adapter.auto-port-config = { mode = dsp, monitor = true, position = preserve } } }
]
"""


class PipeWire:
    def __init__(self, folder):
        self.folder = folder
        self.process = None
        (folder / "private.conf").write_text(CONFIGURATION)

    def start(self):
        self.process = subprocess.Popen(["pipewire", "-c", self.folder / "private.conf"],
                                        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(lambda: "card:playback_FR" in self.run("pw-link", "--input"), "PipeWire")

    def kill(self):
        self.process.kill()
        self.process.wait()

    @staticmethod
    def run(*words):
        return subprocess.run(list(map(str, words)), capture_output=True, text=True,
                              timeout=DEADLINE_S).stdout

    def force(self, setting, value):
        self.run("pw-metadata", "--name", "settings", 0, f"clock.force-{setting}", value)


@pytest.fixture
def pipewire_folder(monkeypatch):
    """Where a PipeWire that the test starts will listen, and programs will look for it."""
    # A socket's path is limited to about a hundred bytes, which pytest's folders may pass.
    with tempfile.TemporaryDirectory() as folder:
        for name in [name for name in os.environ if name.startswith(("PIPEWIRE_", "JACK_"))]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("XDG_RUNTIME_DIR", folder)
        monkeypatch.setenv("PIPEWIRE_RUNTIME_DIR", folder)
        monkeypatch.setenv("DISABLE_RTKIT", "1")
        for bus in ("SESSION", "SYSTEM"):
            monkeypatch.setenv(f"DBUS_{bus}_BUS_ADDRESS", f"unix:path={folder}/no-bus")
        yield Path(folder)


@pytest.fixture
def pipewire(pipewire_folder):
    """A running PipeWire, which programs under `pw-jack` will find."""
    server = PipeWire(pipewire_folder)
    try:
        server.start()
        yield server
    finally:
        server.kill()
