"""The configuration file: checking it, and reloading it."""
import re
import socket

import numpy as np
import pytest
from scipy import signal

from support.daemon import unused_port
from support.live import RATE, decibels, load_gain, play
from support.program import flatwave


def check(tmp_path, text, status=0, encoding="utf-8"):
    (tmp_path / "f.ini").write_bytes(text.encode(encoding))
    return flatwave("serve", "--check", "--config", tmp_path / "f.ini", status=status).stderr


def test_the_described_defaults_are_a_valid_file_and_change_nothing(tmp_path, start_daemon):
    text = re.sub(r"^;", "", flatwave("describe", "config").stdout, flags=re.M)
    assert check(tmp_path, text) == ""
    assert start_daemon(config=text).ask("/") == start_daemon().ask("/")


def test_each_faulty_line_is_named(tmp_path):
    errors = check(tmp_path, "\n".join([
        "[daemon]", "channels = 99", "port = 7000", "flavour = mint", "just words",
        "[control]", "allow = 10.0.0.0/40", "port = 7000", "port = 7001",
        "[output 1]", "lowpass = 80 brickwall", "[sofa]", "height = 1"]), status=1)
    found = dict(re.findall(r"f\.ini:(\d+): (.*)", errors))
    causes = {"2": "outside 1 to 64", "3": "belongs under [control]", "4": "no such key",
              "5": "neither", "7": "outside 0 to 32", "9": "already set on line 8",
              "11": "brickwall", "13": "no section [sofa]"}
    assert found.keys() == causes.keys()
    for line, cause in causes.items():
        assert cause in found[line]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_as_people_type_it(tmp_path, encoding):
    (tmp_path / "Mikrofön.txt").write_text("20 0\n20000 1\n")
    text = '[Daemon]\r\n  Max_Volume =\xa0-3  # late\r\n\tmic-cal = "Mikrofön.txt" ; beside\r\n'
    assert check(tmp_path, text, encoding=encoding) == ""
    assert "Mikrofon.txt" in check(tmp_path, text.replace("ö", "o"), status=1, encoding=encoding)


def test_a_target_that_does_not_exist_is_named(tmp_path):
    assert '"flatt" is not one of flat' in check(tmp_path, "[design]\ntarget = flatt", status=1)


def test_a_reload_applies_a_good_file_and_keeps_the_old_one_otherwise(jack_server, daemon):
    load_gain(daemon, "room", 0.5)
    daemon.ask("/design/taps", 1024)
    good = ("[daemon]\nmax-volume = -6\n[design]\nmethod = parallel\n"
            "[output 1]\nhighpass = 1000 lr4\n")
    assert "reloaded" in daemon.reload(good)
    assert "ini:2: " in daemon.reload("[output 1]\nhighpass = soon\n")
    assert "restart" in daemon.reload("[daemon]\nchannels = 4\n")
    assert [daemon.get(address) for address in ("/volume", "/design/method", "/design/taps")] \
        == [-6, "parallel", 1024]

    for bypass in (0, 1):
        daemon.ask("/bypass", bypass)
        heard = play(jack_server, np.concatenate([[1], np.zeros(9999)]))[:, 0]
        _, response = signal.freqz(heard, worN=[100, 1000, 15000], fs=RATE)
        assert decibels(response) + 12.02 == pytest.approx([-80, -6.02, 0], abs=0.1)


def test_a_reload_moves_the_jack_client_and_the_socket(jack_server, daemon, tmp_path):
    daemon.reload(f"[audio]\nname = hall\n[control]\nsocket = {tmp_path}/s\n")
    jack_server.probe.wait_for("hall:out_1")
    assert flatwave("ctl", "--socket", tmp_path / "s", "/mute").stdout == "/mute 0\n"


def test_a_port_in_use_is_a_clear_error(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", port := unused_port()))
        errors = flatwave("serve", "--state", tmp_path, "--port", port, status=1).stderr
    assert f"UDP port {port}" in errors and "in use" in errors


def test_the_watchdog_is_fed_while_waiting_or_playing_and_not_while_stuck(
        absent_jack, start_daemon, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(60)
        daemon = start_daemon(env={"NOTIFY_SOCKET": str(tmp_path / "notify"),
                                   "WATCHDOG_USEC": "1000000"}, connect=True)
        assert manager.recv(999) == b"READY=1"
        assert re.match(b"WATCHDOG=1\nSTATUS=.*JACK", manager.recv(999))
        absent_jack.start()
        while manager.recv(999) != b"WATCHDOG=1\nSTATUS=running":
            pass
        with absent_jack.suspended(), pytest.raises(TimeoutError):
            manager.settimeout(1)
            for _ in range(20):
                manager.recv(999)
        manager.settimeout(60)
        assert manager.recv(999).startswith(b"WATCHDOG=1")
    assert daemon.get("/status/audio") == "running"
