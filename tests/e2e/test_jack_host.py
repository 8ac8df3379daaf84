"""The daemon under a real JACK server that changes, stumbles, stops and returns."""
import os
import re
import signal
import subprocess
import time

import jack
import numpy as np
import pytest

from support import profiles
from support.jack_server import running
from support.program import BUILD, SANITIZED, flatwave
from support.waiting import wait_until

THROUGH = (["flatwave:in_1"], ["flatwave:out_1"])
FADE_FRAMES = 12000


def wait_until_faded_in(daemon, probe):
    daemon.wait_for_audio()
    probe.record(["flatwave:out_1"], FADE_FRAMES)


def delayed(samples, frames):
    return np.concatenate([np.zeros(int(frames)), samples])[:len(samples)]


def reported_latency(port, kind):
    listing = subprocess.run(["jack_lsp", "-l", port], capture_output=True, text=True)
    found = re.search(rf"{kind} latency = \[ \d+ (\d+) \]", listing.stdout)
    return found and int(found[1])


def test_sound_goes_on_and_latency_follows_as_the_period_changes(jack_server, start_daemon,
                                                                 tmp_path):
    taps = np.append(0.5, 0.1 * profiles.decaying_noise(20000))
    profile = profiles.save(profiles.single(profiles.fir(taps)), tmp_path)
    daemon = start_daemon("--profile", profile, "--output-links", "system:playback_#")
    probe = jack_server.probe
    wait_until_faded_in(daemon, probe)
    added = daemon.get("/status/latency")

    music = 0.05 * np.random.default_rng(1).standard_normal(60 * 48000)
    probe.start(music, *THROUGH)
    for period in (512, 1024, 256):
        probe.set_period(period)
        daemon.wait_for("/status/period", period)
        card = reported_latency("system:playback_1", "playback")
        assert card >= period
        daemon.wait_for("/status/device-latency", card)
        wait_until(lambda: reported_latency("flatwave:in_1", "playback") == card + added)
        probe.wait_until_frame(probe.frame + 10000)
    heard = probe.finish(early=True)[:, 0]
    expected = delayed(profiles.convolve(music[:len(heard)], taps), added)
    assert profiles.error_db(heard, expected) < -100


def test_an_xrun_is_counted_and_leaves_the_latency_alone(daemon, jack_server):
    probe = jack_server.probe
    wait_until_faded_in(daemon, probe)
    xruns, latency = daemon.get("/status/xruns"), daemon.get("/status/latency")
    probe.stall(0.1)
    wait_until(lambda: daemon.get("/status/xruns") > xruns, "the xrun to be counted")
    heard = probe.play(0.5 * profiles.impulse(1000), *THROUGH)[:, 0]
    assert (np.argmax(heard), heard.max()) == (latency, 0.5)
    assert daemon.get("/status/latency") == latency


def test_no_scrap_of_old_sound_follows_a_suspension(jack_server, start_daemon, tmp_path):
    echo = np.zeros(96000)
    echo[-1] = 1
    daemon = start_daemon("--profile", profiles.save(profiles.single(profiles.fir(echo)), tmp_path))
    probe = jack_server.probe
    wait_until_faded_in(daemon, probe)
    probe.start(np.concatenate([np.full(1000, 0.5), np.zeros(100000)]), *THROUGH)
    probe.wait_until_frame(2000)
    with jack_server.suspended():
        time.sleep(1.2)
    assert abs(probe.finish()).max() < 1e-6


def test_the_daemon_outlives_its_server_and_its_links_return(absent_jack, start_daemon):
    daemon = start_daemon("--input-links", "system:capture_2", connect=True)
    assert daemon.get("/status/audio") == "waiting"
    assert "is not running" in daemon.get("/status/reason")

    descriptors = []
    for rate, ending in ((48000, signal.SIGKILL), (96000, signal.SIGTERM), (44100, signal.SIGKILL)):
        probe = absent_jack.start(rate=rate).probe
        wait_until_faded_in(daemon, probe)
        assert daemon.get("/status/rate") == rate
        assert probe.links("flatwave:in_1") == ["system:capture_2"]
        assert probe.links("flatwave:out_2") == ["system:playback_2"]
        assert np.all(probe.play(np.full(2000, 0.25), *THROUGH)[1000:] == 0.25)

        absent_jack.stop(ending)
        daemon.wait_for("/status/audio", "waiting")
        wait_until(lambda: "is not running" in daemon.get("/status/reason"), "the next attempt")
        # An attempt to reconnect holds a few for a moment.
        descriptors.append(min(len(os.listdir(f"/proc/{daemon.process.pid}/fd"))
                               for _ in range(20) if daemon.get("/volume") == 0))
    assert len(set(descriptors)) == 1
    assert daemon.log.count("no realtime priority") == 1


@pytest.mark.skipif(SANITIZED, reason="the sanitizers replace the same function")
def test_threads_that_are_slow_to_start_do_not_bring_libjack_down(start_daemon):
    daemon = start_daemon(env={"LD_PRELOAD": str(BUILD / "tests" / "slow_threads.so")})
    wait_until(lambda: daemon.log.count("a late thread") >= 3 or daemon.process.poll())
    wait_until(lambda: "is not running" in daemon.get("/status/reason"), "libjack's answer")
    daemon.stop()


def test_default_links_never_lead_from_a_microphone_to_a_loudspeaker(jack_server, start_daemon):
    start_daemon(connect=True).wait_for_audio()
    links = {port: jack_server.probe.links(f"flatwave:{port}")
             for port in ("in_1", "in_2", "out_1", "out_2", "mic")}
    assert links == {"in_1": [], "in_2": [], "out_1": ["system:playback_1"],
                     "out_2": ["system:playback_2"], "mic": ["system:capture_1"]}


def test_links_are_made_as_ports_appear_and_not_forced_back(jack_server, start_daemon):
    start_daemon("--input-links", "music*:left, music*:right", connect=True).wait_for_audio()
    probe = jack_server.probe
    probe.disconnect("flatwave:out_1", "system:playback_1")
    for name in (f"music-{os.getpid()}-a", f"music-{os.getpid()}-b"):
        player = jack.Client(name, no_start_server=True, servername=jack_server.name)
        player.outports.register("right")
        player.set_process_callback(lambda frames: None)
        with running(player):
            wait_until(lambda: probe.links("flatwave:in_2") == [f"{name}:right"], "the link")
            assert probe.links("flatwave:in_1") == []
    assert probe.links("flatwave:out_1") == []


def test_a_name_in_use_is_waited_for(daemon, start_daemon):
    second = start_daemon()
    assert "--name" in second.get("/status/reason")
    daemon.stop()
    second.wait_for_audio()


@pytest.mark.parametrize("option, value, complaint", [
    ("--name", "a:b", "no ':'"), ("--output-links", "playback_1", "not CLIENT:PORT")])
def test_what_no_retry_would_cure_is_a_wrong_call(option, value, complaint):
    assert complaint in flatwave("serve", "--check", option, value, status=2).stderr
