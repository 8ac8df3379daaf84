"""Files that may not be read, a server that hangs, and jobs that meet a full disk or a client."""
import os

import pytest

from support.live import gain_now, load_gain, store_profile
from support.osc import values_of
from support.profiles import single
from support.waiting import wait_until

# Root reads anything, unless it gives these up.
AS_A_USER = ["setpriv", "--bounding-set", "-dac_override,-dac_read_search"] * (os.geteuid() == 0)


@pytest.mark.parametrize("pattern", ["history/*", "history", "settings*"])
def test_what_may_not_be_read_is_not_taken_for_damage(jack_server, start_daemon, pattern):
    daemon = start_daemon(launcher=AS_A_USER)
    load_gain(daemon, "old", 0.5)
    load_gain(daemon, "new", 0.25)
    daemon.ask("/volume", -20)
    daemon.stop()
    before = {path: path.read_bytes() for path in daemon.state.rglob("*.json")}
    modes = {path: path.stat().st_mode for path in daemon.state.glob(pattern)}
    for path in modes:
        path.chmod(0)
    daemon.start().wait_for_audio()
    assert gain_now(jack_server) == 0
    assert "Permission denied" in daemon.log
    if "history" in pattern:
        assert "Permission denied" in daemon.get("/status/reason")
        assert "Permission denied" in daemon.job("/measure/start", succeeds=False)[-1][-1]
        assert "Permission denied" in daemon.refusal("/profile/save", "new")
    daemon.stop()

    for path, mode in modes.items():
        path.chmod(mode)
    assert not list(daemon.state.rglob("*damaged*"))
    assert all(path.read_bytes() == text for path, text in before.items() if path.match(pattern))
    daemon.start().wait_for_audio().set({"/volume": -20, "/mute": 0})
    assert gain_now(jack_server) == pytest.approx(0.025, rel=1e-4)


def test_control_goes_on_while_the_server_hangs(absent_jack, start_daemon):
    server = absent_jack.start(synchronous=False)
    daemon = start_daemon().wait_for_audio()
    store_profile(daemon, "late", single({"type": "delay", "seconds": 0.01}))
    latency = daemon.get("/status/latency")
    with server.suspended():
        daemon.ask("/profile/load", "late")
        assert daemon.get("/status/latency") == latency + 480
        wait_until(lambda: "has stopped" in daemon.get("/status/reason"), "the reason")
        daemon.reload("[engine]\ncrossfade = 60\n")
        daemon.ask("/volume", -7)
        daemon.stop()
        assert daemon.start().get("/volume") == -7
    daemon.wait_for_audio()


def test_a_profile_that_is_loaded_during_a_design_stays(start_room):
    room = start_room()
    daemon = room.daemon
    room.measure(1)
    store_profile(daemon, "mine", single({"type": "gain", "gain_db": -6}))
    client = daemon.client()
    client.send("/design/run")
    client.send("/profile/load", "mine")
    *_, (address, _, reason) = client.until("/job/done", "/job/failed")
    assert address == "/job/failed" and "mine was chosen meanwhile" in reason
    assert gain_now(room.server) == pytest.approx(0.5, rel=0.01)
    design, = {name for name, in values_of(daemon.ask("/profile/list"), "/profile/name")} - {"mine"}
    assert design in reason
    daemon.ask("/profile/load", design)


def test_a_session_that_meets_a_full_disk_leaves_no_unverified_profile(start_room):
    room = start_room()
    daemon = room.daemon
    load_gain(daemon, "stored", 0.25)
    # As a file, it takes nothing more; the job's takes go elsewhere.
    (daemon.state / "history").rename(daemon.state / "moved")
    (daemon.state / "history").touch()
    store_profile(daemon, "unstored", single({"type": "gain", "factor": 0.5}))
    assert "will not after a restart" in daemon.refusal("/profile/load", "unstored")

    reason = room.job("/session/start", 1, succeeds=False)[-1][-1]
    assert reason.endswith("the previous profile is back")
    assert daemon.get("/status/profile") == "unstored"
    assert gain_now(room.server) == pytest.approx(0.5)
