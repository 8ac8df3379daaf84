"""Players that come in through JACK, set up by the text of docs/audio.md."""
import socket
from contextlib import ExitStack, suppress

import pytest

from support.avahi import Avahi
from support.live import load_gain
from support.recipes import amplitude_of, recipe, write, write_tone
from support.waiting import DEADLINE_S, wait_until

ASK_AVAHI = ("dbus-send", "--system", "--print-reply", "--dest=org.freedesktop.Avahi", "/",
             "org.freedesktop.Avahi.Server.GetState")
OUTPUTS = ["flatwave:out_1", "flatwave:out_2"]


@pytest.fixture
def jack_server(absent_jack):
    """A synchronous one would wait half a minute for a player that ends without leaving."""
    return absent_jack.start(period=1024, synchronous=False)


def test_mpd_plays_through_it_and_again_after_a_restart(jack_server, start_daemon, programs):
    daemon = start_daemon(config=recipe("audio.md", "flatwave.ini, for MPD")).wait_for_audio()
    load_gain(daemon, "half", 0.5)
    home = programs.home
    tone = write_tone(home / "tone.wav", amplitude=0.25)
    private = f'bind_to_address "{home}/mpd"\nzeroconf_enabled "no"\n'
    programs.start("mpd", "--no-daemon", "--stderr",
                   write(home / "mpd.conf", private + recipe("audio.md", "mpd.conf")))
    wait_until(lambda: programs.start("mpc", "--host", home / "mpd", "add", tone).wait() == 0)
    programs.run("mpc", "--host", home / "mpd", "play")

    def is_heard():
        heard = jack_server.probe.record(OUTPUTS, 9600)
        return list(map(amplitude_of, heard.T)) == pytest.approx([0.125] * 2, 0.01)
    wait_until(is_heard, "the music")
    daemon.stop()
    daemon.start().wait_for_audio()
    wait_until(is_heard, "the music again")


def test_shairport_sync_is_linked_and_waits_for_a_sender(jack_server, start_daemon, programs,
                                                         new_box, tmp_path_factory):
    start_daemon(config=recipe("audio.md", "flatwave.ini, for shairport-sync")).wait_for_audio()
    settings = write(programs.home / "shairport.conf", recipe("audio.md", "shairport-sync.conf"))

    def ask_for_options():
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", 5000)) as sender:
            sender.settimeout(DEADLINE_S)
            sender.sendall(b"OPTIONS * RTSP/1.0\r\nCSeq: 1\r\n\r\n")
            return sender.recv(1000)
    avahi = Avahi(tmp_path_factory.mktemp("bus"))  # It will not run unannounced.
    with new_box().entered(), ExitStack() as ending:
        ending.callback(avahi.stop)
        avahi.start()
        wait_until(lambda: programs.start(*ASK_AVAHI, env=avahi.env).wait() == 0, "Avahi")
        programs.start("shairport-sync", "--use-stderr", "--configfile", settings, env=avahi.env)
        assert wait_until(ask_for_options, "an answer").startswith(b"RTSP/1.0 200 OK")
        wait_until(lambda: [jack_server.probe.links(f"flatwave:in_{n}") for n in (1, 2)]
                   == [["shairport-sync:out_L"], ["shairport-sync:out_R"]], "the links")
