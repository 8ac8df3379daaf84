"""The real BruteFIR and PipeWire run what `export` writes.

Each is given a repeating noise until one whole cycle of its output is right, so that it does not
matter when it starts, how much it delays, or whether a busy machine makes it drop some sound.
"""
import os
import subprocess
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import soundfile
from scipy import signal

from support import profiles
from support.profiles import error_db, every_kind, every_route, noise, reference
from support.program import flatwave
from support.waiting import wait_until

CYCLE = 8192
OUTPUTS = 5
PIPEWIRE_CLIENT = """
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert
                     support.* = support/libspa-support }
context.properties = { support.dbus = false }
context.modules = [ { name = libpipewire-module-protocol-native }
                    { name = libpipewire-module-client-node }
                    { name = libpipewire-module-adapter } ]
"""


def cycles(count):
    return np.tile(noise(CYCLE, 2), (count, 1))


def ends_right(profile, recording, limit_db):
    if len(recording) < CYCLE:
        return False
    wanted = reference(profile, cycles(8))[-CYCLE:]
    found = recording[-CYCLE:]
    lag = signal.correlate(np.tile(found[:, 0], 2), wanted[:, 0], "valid").argmax()
    return error_db(np.roll(found, -lag, axis=0), wanted) < limit_db


@contextmanager
def running(*words, **options):
    with subprocess.Popen(list(map(str, words)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture(params=[every_kind, every_route])
def profile(request):
    return request.param()


@pytest.fixture
def export(profile, tmp_path):
    def write(form):
        path = tmp_path / "my filters/room.conf"
        path.parent.mkdir()
        flatwave("export", "--format", form, profiles.save(profile, tmp_path), "-o", path)
        return path
    return write


def test_brutefir_plays_the_profile(profile, export, absent_jack, tmp_path):
    probe = absent_jack.start(period=1024).probe
    inputs = [f"brutefir:input-{n}" for n in range(2)]
    outputs = [f"brutefir:output-{n}" for n in range(OUTPUTS)]
    path = export("brutefir")
    with running("brutefir", "-nodefault", path.name, cwd=path.parent,
                 env=os.environ | {"HOME": str(tmp_path)}):
        probe.wait_for(*inputs, *outputs)
        wait_until(lambda: ends_right(profile, probe.play(cycles(8), inputs, outputs), -85),
                   "the right sound")


def test_pipewire_plays_the_profile(profile, export, pipewire, tmp_path, monkeypatch):
    (tmp_path / "client.conf").write_text(PIPEWIRE_CLIENT)
    (tmp_path / "client.conf.d").mkdir()
    export("pipewire").rename(tmp_path / "client.conf.d/room.conf")
    soundfile.write(tmp_path / "in.wav", cycles(400), 48000, "FLOAT")
    # With no session manager, streams must make their own ports.
    monkeypatch.setenv("PIPEWIRE_PROPS", "{ adapter.auto-port-config = "
                                         "{ mode = dsp, position = preserve } }")
    places = [f"AUX{n}" for n in range(OUTPUTS)]
    links = [(f"flatwave_out:output_{place}", f"recorder:input_{place}") for place in places]
    links += [(f"player:output_{place}", f"flatwave_in:playback_{place}") for place in ("FL", "FR")]

    def link(source, sink):
        pipewire.run("pw-link", source, sink)
        return sink in pipewire.run("pw-link", "--links")

    def recorded():
        samples = np.fromfile(tmp_path / "out.raw", "f4")
        return samples[:len(samples) // OUTPUTS * OUTPUTS].reshape(-1, OUTPUTS)

    with ExitStack() as stack:
        stack.enter_context(running("pipewire", "-c", "client.conf",
                                    env=os.environ | {"PIPEWIRE_CONFIG_DIR": str(tmp_path)}))
        stack.enter_context(running("pw-cat", "--playback", "--target", 0, "-P", "node.name=player",
                                    tmp_path / "in.wav"))
        stack.enter_context(running(
            "pw-cat", "--record", "--target", 0, "-P", "node.name=recorder", "--format", "f32",
            "--rate", 48000, "--channels", OUTPUTS, "--channel-map", ",".join(places), "-",
            stdout=stack.enter_context(open(tmp_path / "out.raw", "wb"))))
        for source, sink in links:
            wait_until(lambda: link(source, sink), f"a link to {sink}")
        # PipeWire leaves out the last taps below 1e-6, which shows on the quiet subwoofer.
        wait_until(lambda: ends_right(profile, recorded(), -55), "the right sound")
