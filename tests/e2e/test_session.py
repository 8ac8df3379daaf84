"""Whole runs: /session/start, and `flatwave session`."""
import json
import shutil

import pytest

from support.live import load_gain
from support.osc import values_of
from support.program import PROGRAM, flatwave
from support.simulator import simulated_response


def run_session(room, *options, status=0):
    with room.server.probe.freewheel():
        return json.loads(flatwave("session", "--port", room.daemon.port, "--timeout", 60,
                                   *options, status=status).stdout)


def test_one_command_measures_designs_applies_and_verifies_every_channel(start_room, tmp_path):
    room = start_room("--spacing", 3)
    move = f"'{PROGRAM}' ctl --port {room.simulator.port} /sim/position $FLATWAVE_POSITION"
    result = run_session(room, "--positions", 2, "--channel", 0, "--move", move)
    assert result["ok"] and result["profile"] == room.daemon.get("/status/profile") != "none"
    assert [(take["position"], take["channel"]) for take in result["takes"]] \
        == [(1, 1), (1, 2), (2, 1), (2, 2)]
    first, second = (abs(simulated_response(tmp_path, "--spacing", 3, speaker=speaker)).argmax()
                     for speaker in (1, 2))
    assert result["takes"][1]["arrival_ms"] - result["takes"][0]["arrival_ms"] \
        == pytest.approx((second - first) / 48, abs=0.05)
    assert [row["channel"] for row in result["verification"]] == [1, 2]
    for row in result["verification"]:
        assert row["after_db"] == pytest.approx(row["predicted_db"], abs=0.1)
        assert row["after_db"] < row["before_db"]
    room.daemon.stop()
    assert room.daemon.start().get("/status/profile") == result["profile"]


def test_a_clipped_take_is_tried_again_more_quietly(start_room):
    result = run_session(start_room("--room", "anechoic", "--clip", -24), "--positions", 1,
                         "--level", -12)
    assert result["ok"] and "clipped" in result["refused"][0]["reason"]


def test_a_failed_run_keeps_the_earlier_takes_and_the_profile(start_room):
    room = start_room()
    room.measure(1)
    room.server.probe.disconnect("flatwave-sim:mic", "flatwave:mic")
    result = run_session(room, "--positions", 1, status=1)
    assert not result["ok"] and "silent" in result["message"] and len(result["refused"]) == 3
    assert (room.daemon.get("/status/positions"), result["profile"]) == (1, "none")


def test_a_result_that_verifies_worse_is_taken_back(start_room):
    room = start_room("--room", "anechoic", "--bump", 18)
    load_gain(room.daemon, "trusted", 0.5)
    room.daemon.set({"/measure/level": -30, "/session/wait": 0})
    client = room.daemon.client()
    with room.server.probe.freewheel():
        client.send("/session/start", 2)
        assert client.until("/session/waiting")[-1][1:3] == (2, 2)
        room.simulator.set(bump=0)
        room.daemon.ask("/measure/weight", 1, 100)
        assert room.daemon.get("/status/session-waiting") == 1
        room.daemon.ask("/session/next")
        assert "worse" in client.until("/job/done", "/job/failed")[-1][2]
    assert room.daemon.get("/status/profile") == "trusted"
    assert room.daemon.get("/status/can-redo") == 1


def test_a_run_that_is_muted_before_its_verdict_leaves_the_trusted_profile(start_room):
    room = start_room("--room", "anechoic")
    load_gain(room.daemon, "trusted", 0.5)
    client = room.daemon.client()
    client.send("/session/start", 1)
    client.until("/design/result")
    client.send("/mute", 1)
    assert "previous profile is back" in client.until("/job/done", "/job/failed")[-1][2]
    assert room.daemon.get("/status/profile") == "trusted"


def test_a_daemon_that_dies_before_the_verdict_comes_back_with_the_trusted_profile(start_room):
    room = start_room("--room", "anechoic")
    daemon = room.daemon
    load_gain(daemon, "trusted", 0.5)
    client = daemon.client()
    client.send("/session/start", 1)
    client.until("/design/result")
    # This is what a kill would leave. A real one would stall the synchronous server for long.
    history = daemon.state / "history"
    left = shutil.copytree(history, daemon.state / "left")
    daemon.stop()
    shutil.rmtree(history)
    left.rename(history)
    assert daemon.start().get("/status/profile") == "trusted"
    daemon.ask("/profile/redo")
    daemon.stop()
    assert daemon.start().get("/status/profile").startswith("auto")


def test_a_timer_moves_the_run_on(start_room):
    room = start_room()
    room.daemon.ask("/session/wait", 0.1)
    messages = room.job("/session/start", 2)
    assert len(values_of(messages, "/measure/position")) == 2
    progress = [row[1] for row in values_of(messages, "/job/progress")]
    assert progress == sorted(progress)
