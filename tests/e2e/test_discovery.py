"""Announcements, seen by a real avahi-daemon on a D-Bus and in a network of the test's own."""
import socket

import pytest

from support.avahi import Avahi
from support.waiting import wait_until
from support.web import TABLET_ADDRESS


@pytest.fixture
def avahi(private_network, tmp_path_factory):
    avahi = Avahi(tmp_path_factory.mktemp("bus"))
    yield avahi
    avahi.stop()


NAME = f"flatwave on {socket.gethostname()[:27]}"


def test_it_is_announced_whenever_avahi_is_there(avahi, start_daemon):
    daemon = start_daemon("--allow", TABLET_ADDRESS, http=True, env=avahi.env)
    assert "avahi" not in daemon.log.lower()
    for kind, port in [("_osc._udp", daemon.port), ("_oscjson._tcp", daemon.http_port)]:
        avahi.stop()
        assert daemon.get("/mute") == 0
        avahi.start()
        avahi.expect(kind, {("lo", NAME, port), ("home", NAME, port)})


def test_daemons_on_loopback_stay_there_and_share_no_name(avahi, start_daemon):
    avahi.start()
    first = start_daemon(env=avahi.env)
    wait_until(lambda: "announced" in first.log, "the announcement")
    second = start_daemon(env=avahi.env)
    start_daemon(env=avahi.env, config="[control]\ndiscovery = off\n")
    avahi.expect("_osc._udp", {("lo", NAME, first.port), ("lo", f"{NAME} #2", second.port)})
    assert avahi.services("_oscjson._tcp") == set()
