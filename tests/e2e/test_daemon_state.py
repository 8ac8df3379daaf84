"""What the daemon remembers, and what it does when the disk lets it down."""
import json
import resource
import shutil

import numpy as np
import pytest

from support.live import RATE, gain_now, load_gain, store_profile
from support.osc import values_of
from support.profiles import decaying_noise, fir, single
from support.program import ROOT, flatwave
from support.waiting import wait_until


def stored_volume(daemon):
    path = daemon.state / "settings.copy.json"
    return path.exists() and json.loads(path.read_text())["values"]["/volume"]


def refusal_to_start(daemon):
    return flatwave(*daemon.command[1:], status=1).stderr


def test_mute_outlasts_a_new_profile_a_restart_and_a_lost_server(absent_jack, start_daemon):
    server = absent_jack.start(synchronous=False)  # A synchronous one waits long for the dead.
    daemon = start_daemon().wait_for_audio()
    daemon.ask("/mute", 1)
    load_gain(daemon, "room", 1)
    daemon.kill()
    assert daemon.start().wait_for_audio().get("/mute") == 1
    server.kill()
    daemon.wait_for("/status/audio", "waiting")
    server.start()
    assert daemon.wait_for_audio().get("/mute") == 1
    assert gain_now(server) == 0
    daemon.ask("/mute", 0)
    assert gain_now(server) == pytest.approx(1)


def test_after_a_kill_the_sound_rises_to_the_last_volume_and_never_above(absent_jack, start_daemon):
    daemon = start_daemon("--channels", 1)
    daemon.ask("/volume", -40)
    daemon.kill()

    probe = absent_jack.start().probe
    probe.start(np.full(120 * RATE, 0.5), ["system:playback_1"], ["system:capture_1"])
    daemon.command += ["--input-links", f"{probe.player.name}:port_1",
                       "--output-links", f"{probe.recorder.name}:port_1"]
    daemon.start().wait_for_audio()
    wait_until(lambda: probe.links("flatwave:in_1") and probe.links("flatwave:out_1"), "links")
    probe.wait_until_frame(probe.frame + RATE)
    heard = probe.finish(early=True)[:, 0]
    assert heard[-1] == heard.max() == pytest.approx(0.005, rel=1e-4)
    assert np.diff(heard).min() >= 0


def test_a_moving_fader_is_written_when_it_rests(start_daemon):
    daemon = start_daemon()
    client, versions = daemon.client(), set()
    for step in range(300):
        client.ask("/volume", -step / 10)
        versions.add(stored_volume(daemon))
    wait_until(lambda: stored_volume(daemon) == "-29.9", "the volume to be stored")
    assert len(versions) < 30


def test_values_survive_a_restart_with_fewer_channels(start_daemon):
    values = {"/volume": -12.5, "/bypass": 1, "/channel/2/delay": 1.5, "/design/method": "lms"}
    daemon = start_daemon()
    daemon.set(values)
    daemon.stop()
    daemon.command += ["--channels", 1]
    daemon.start().ask("/mute", 1)
    daemon.stop()
    daemon.command += ["--channels", 2]
    daemon.start()
    assert {address: daemon.get(address) for address in values} == values


@pytest.mark.parametrize("damaged, volume, mute", [
    (["settings.json"], -30, 0), (["settings.json", "settings.copy.json"], -60, 1)])
def test_damaged_settings_are_set_aside(start_daemon, damaged, volume, mute):
    daemon = start_daemon()
    daemon.ask("/volume", -30)
    daemon.stop()
    for name in damaged:
        (daemon.state / name).write_text('{"format": "flatw')
    for _ in range(2):
        daemon.start()
        assert (daemon.get("/volume"), daemon.get("/mute")) == (volume, mute)
        daemon.stop()
    assert [path.read_text() for path in daemon.state.glob("*.damaged-*")] \
        == ['{"format": "flatw'] * len(damaged)


def test_a_damaged_profile_gives_way_to_the_last_good_one_or_to_mute(start_daemon):
    daemon = start_daemon()
    load_gain(daemon, "old", 0.5)
    load_gain(daemon, "new", 0.25)
    for damaged, name, mute in [("2-new", "old", 0), ("1-old", "none", 1)]:
        daemon.stop()
        (daemon.state / "history" / f"{damaged}.json").write_bytes(b"\0" * 40)
        daemon.start()
        assert (daemon.get("/status/profile"), daemon.get("/mute")) == (name, mute)
        assert (daemon.state / "history" / f"{damaged}.json.damaged-1").read_bytes() == b"\0" * 40


@pytest.mark.parametrize("file", ["settings.json", "history/1-room.json"])
def test_state_from_a_newer_version_is_refused_and_left_alone(start_daemon, file):
    daemon = start_daemon()
    load_gain(daemon, "room", 0.5)
    daemon.ask("/volume", -1)
    daemon.stop()
    path = daemon.state / file
    newer = json.dumps({**json.loads(path.read_text()), "version": 99})
    path.write_text(newer)
    assert "version 99" in refusal_to_start(daemon)
    assert path.read_text() == newer


def test_two_daemons_cannot_share_a_state_folder(start_daemon, new_daemon):
    assert "in use by another flatwave" in refusal_to_start(
        new_daemon("--state", start_daemon().state))


def test_a_disk_that_takes_no_more_is_an_error_while_the_sound_goes_on(jack_server, daemon):
    load_gain(daemon, "kept", 0.5)
    taps = decaying_noise(9999)
    store_profile(daemon, "large", single(fir(taps)))
    client = daemon.client()
    client.ask("/subscribe")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (10, resource.RLIM_INFINITY))

    client.send("/volume", -20)
    assert "cannot write" in client.until("/error")[-1][1]
    assert "will not after a restart" in daemon.refusal("/profile/load", "large")
    assert "cannot write" in daemon.refusal("/profile/save", "kept")
    assert gain_now(jack_server) == pytest.approx(0.1 * taps.sum(), rel=1e-3)
    assert not list(daemon.state.rglob("*draft*"))

    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    daemon.stop()
    daemon.start().wait_for_audio()
    assert gain_now(jack_server) == pytest.approx(0.05, rel=1e-4)


def test_a_state_folder_of_version_1_opens_whole(jack_server, new_daemon):
    daemon = new_daemon()
    shutil.copytree(ROOT / "tests" / "fixtures" / "state-v1", daemon.state)
    daemon.start().wait_for_audio()
    stored = json.loads((daemon.state / "settings.json").read_text())["values"]
    for address, text in stored.items():
        printed = daemon.ctl(address).stdout.split(maxsplit=1)[1].strip()
        assert printed == {"on": "1"}.get(text, text.replace(":", " "))
    assert daemon.get("/status/calibration") == "microphone.txt"
    assert values_of(daemon.ask("/measure/list"), "/measure/position")[0][:3] == (1, 1, 2)
    for command, gain in [("/sync", 0.25), ("/profile/undo", 0.5), ("/profile/redo", 0.25),
                          ("/profile/redo", 0.125)]:
        daemon.ask(command)
        assert gain_now(jack_server) == pytest.approx(0.1 * gain, rel=1e-4)
