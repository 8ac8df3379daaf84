"""The list of devices, and what the daemon says of channels that are not linked."""
import os

import jack

from support.jack_server import running
from support.osc import values_of
from support.program import flatwave
from support.waiting import wait_until


def wait_for_reason(daemon, start):
    wait_until(lambda: daemon.get("/status/reason").startswith(start), start)


def test_the_command_and_the_daemon_list_the_same_ports(daemon):
    listing = flatwave("devices").stdout
    assert ("JACK playback: system\n    2 channels; 48000 Hz; float\n"
            "    output-links = system:playback_1, system:playback_2\n") in listing

    client = daemon.client()
    client.send("/devices/list")
    messages = client.until("/devices/count")
    entries = values_of(messages, "/devices/entry")
    assert messages[-1][1] == len(entries)
    assert ("jack", "capture", "system:capture_2", "system", "", "free", "float", 1, 1,
            48000) in entries
    assert all(name in listing for _, _, name, *_ in entries)
    assert daemon.ctl("/devices/list").stdout.endswith(f"/devices/count {len(entries)}\n")


def test_a_server_that_hangs_holds_up_the_list_and_nothing_else(jack_server, start_daemon):
    daemon = start_daemon("--backend", "alsa", "--playback", "null")
    client = daemon.client()
    with jack_server.suspended():
        client.send("/devices/list")
        daemon.set({"/mute": 1})
        assert "does not answer" in client.until("/error", "/devices/count")[-1][1]
    assert "system:playback_1" in daemon.ctl("/devices/list").stdout


def test_with_no_server_the_command_says_so(absent_jack):
    result = flatwave("devices")
    assert "JACK" not in result.stdout and "is not running" in result.stderr


def test_each_unlinked_channel_is_named_with_its_cause(jack_server, start_daemon):
    amplifier = f"Amp-{os.getpid()}"
    daemon = start_daemon("--output-links", f"system:playback_1, {amplifier.upper()}:in",
                          "--input-links", "music:left", "--mic-links", "*UMIK*:capture_1")
    wait_for_reason(daemon, f'output 2 is not linked: no port matches "{amplifier.upper()}:in"')
    assert "the microphone is not linked" in daemon.log
    assert "*UMIK*" in daemon.job("/measure/start", succeeds=False)[-1][2]

    client = jack.Client(amplifier, no_start_server=True, servername=jack_server.name)
    client.inports.register("in")
    client.set_process_callback(lambda frames: None)
    with running(client):
        wait_for_reason(daemon, 'input 1 is not linked: no port matches "music:left"')
        jack_server.probe.connect("system:capture_1", "flatwave:in_1")
        daemon.wait_for("/status/reason", "")
        jack_server.probe.disconnect("flatwave:out_1", "system:playback_1")
        wait_for_reason(daemon, "output 1 is not linked: the link with system:playback_1 was")
    wait_for_reason(daemon, "outputs 1, 2 are not linked")


def test_with_no_links_of_its_own_it_says_so_without_a_warning(daemon, jack_server):
    assert daemon.get("/status/reason") == "no output is linked"
    assert "linked" not in daemon.log
    jack_server.probe.connect("flatwave:out_2", "system:playback_1")
    daemon.wait_for("/status/reason", "")
