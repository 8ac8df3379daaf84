"""Clients for the daemon's HTTP port, and a network in which not everything is loopback."""
import ctypes
import http.client
import json
import os
import socket
import subprocess
from collections import namedtuple

import pytest
import websocket

from support.osc import Client
from support.waiting import DEADLINE_S

CLONE_NEWNET = 0x40000000
DAEMON_ADDRESS, TABLET_ADDRESS, STRANGER_ADDRESS = "192.0.2.1", "192.0.2.2", "192.0.2.3"

Answer = namedtuple("Answer", "status headers body")


def connect(daemon, source):
    """A client that is not on loopback reaches the daemon at its address in `private_network`."""
    target = source if source == "127.0.0.1" else DAEMON_ADDRESS
    return socket.create_connection((target, daemon.http_port), DEADLINE_S, (source, 0))


def fetch(daemon, path, headers=None, body=None, method=None, source="127.0.0.1"):
    with connect(daemon, source) as link:
        client = http.client.HTTPConnection(*link.getpeername())
        client.sock = link
        client.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
        response = client.getresponse()
        return Answer(response.status, response.headers, response.read().decode())


def fetch_json(daemon, path, **options):
    answer = fetch(daemon, path, **options)
    assert (answer.status, answer.headers["Content-Type"]) == (200, "application/json")
    return json.loads(answer.body)


class WebClient(Client):
    """OSC over the websocket-client package. It names no origin unless it is given one."""

    def __init__(self, daemon, source="127.0.0.1", **options):
        link = connect(daemon, source)
        self.socket = websocket.create_connection(
            "ws://{}:{}/".format(*link.getpeername()), DEADLINE_S, socket=link,
            suppress_origin="origin" not in options, **options)
        self._start()

    def send_packet(self, packet):
        self.socket.send_binary(packet)

    def _receive_packet(self):
        return self.socket.recv()

    def command(self, name, address):
        """An OSCQuery command. The daemon has obeyed it once it answers the ping behind it."""
        self.socket.send(json.dumps({"COMMAND": name, "DATA": address}))
        self.socket.ping()
        while self.socket.recv_frame().opcode != websocket.ABNF.OPCODE_PONG:
            pass

    def closing_code(self):
        while (frame := self.socket.recv_frame()).opcode != websocket.ABNF.OPCODE_CLOSE:
            pass
        return int.from_bytes(frame.data[:2], "big")


def handshake_status(daemon, **options):
    try:
        WebClient(daemon, **options).socket.shutdown()
    except websocket.WebSocketBadStatusException as refusal:
        return refusal.status_code
    return 101


@pytest.fixture
def private_network():
    """Moves the test, and what it starts, into a network namespace with no way out."""
    libc = ctypes.CDLL(None, use_errno=True)
    with open("/proc/thread-self/ns/net") as home:
        if libc.unshare(CLONE_NEWNET) != 0:
            pytest.skip(f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}")
        try:
            steps = ["link add home type veth peer name far",
                     *(f"link set {name} up" for name in ("lo", "home", "far")),
                     *(f"address add {address}/24 dev home"
                       for address in (DAEMON_ADDRESS, TABLET_ADDRESS, STRANGER_ADDRESS))]
            subprocess.run(["ip", "-batch", "-"], input="\n".join(steps), text=True, check=True)
            yield
        finally:
            assert libc.setns(home.fileno(), CLONE_NEWNET) == 0


@pytest.fixture
def web_daemon(start_daemon):
    """A daemon with its HTTP port on, and no audio."""
    return start_daemon(http=True)


def leaves(node, path=""):
    """Every OSCQuery node with a type, after checking that it sits where its path says."""
    assert node["FULL_PATH"] == (path or "/")
    if "TYPE" in node:
        yield node
    for name, child in node.get("CONTENTS", {}).items():
        yield from leaves(child, f"{path}/{name}")
