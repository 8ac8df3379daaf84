"""OSCQuery's description of the address table."""
import re

from support.program import flatwave
from support.web import WebClient, fetch, fetch_json, leaves

PROPOSED_UNITS = {"none", "gain.db", "time.hz", "time.ms", "time.second", "time.samples"}


def test_host_info_leads_to_the_osc_port(web_daemon):
    info = fetch_json(web_daemon, "/any/path?HOST_INFO")
    assert (info["NAME"], info["OSC_PORT"]) == ("flatwave", web_daemon.port)
    assert all(info["EXTENSIONS"][name] for name in ("VALUE", "RANGE", "UNIT", "LISTEN"))


def test_the_tree_has_every_documented_address_and_its_true_value(web_daemon):
    nodes = {node["FULL_PATH"]: node for node in leaves(fetch_json(web_daemon, "/"))}
    documented = re.findall(r"^\| `(/\S+)`", flatwave("describe", "osc").stdout, re.M)
    assert {re.sub(r"/\d+/", "/N/", path) for path in nodes} == set(documented)

    client = web_daemon.client()
    for path, node in nodes.items():
        assert node["DESCRIPTION"]
        for attribute in {"VALUE", "RANGE", "UNIT"} & set(node):
            assert len(node[attribute]) == len(node["TYPE"]), path
        if node["ACCESS"] == 3:
            (_, *values), = client.ask(path)
            assert [round(v, 4) if isinstance(v, float) else v for v in values] == [
                round(v, 4) if isinstance(v, float) else v for v in node["VALUE"]], path


def test_attributes_follow_the_state_and_the_caps(start_daemon):
    daemon = start_daemon("--max-volume", -10, http=True)
    daemon.set({"/volume": -23.5})
    assert fetch_json(daemon, "/volume?VALUE") == {"VALUE": [-23.5]}
    assert fetch_json(daemon, "/volume?RANGE")["RANGE"][0]["MAX"] == -10
    assert fetch_json(daemon, "/channel/2/delay?UNIT") == {"UNIT": ["time.ms"]}
    assert "parallel" in fetch_json(daemon, "/design/method")["RANGE"][0]["VALS"]
    assert set(fetch_json(daemon, "/channel/")["CONTENTS"]) == {"1", "2"}


def test_every_value_lies_in_its_range_and_every_unit_is_the_proposals(web_daemon):
    web_daemon.set({"/measure/levels": "-48:-12:6"})
    nodes = {node["FULL_PATH"]: node for node in leaves(fetch_json(web_daemon, "/"))}
    for path, node in nodes.items():
        assert set(node.get("UNIT", [])) <= PROPOSED_UNITS, path
        for value, bounds in zip(node.get("VALUE", []), node.get("RANGE", [])):
            assert value in bounds.get("VALS", [value]), path
            assert bounds.get("MIN", value) <= value <= bounds.get("MAX", value), path
    assert nodes["/measure/levels"]["RANGE"][2] == {"MIN": 0, "MAX": 100}
    assert nodes["/measure/channel"]["RANGE"] == [{"MIN": 0, "MAX": 2}]
    assert nodes["/status/latency"]["UNIT"] == ["time.samples"]
    assert nodes["/measure/position"]["UNIT"][2:5] == ["none", "gain.db", "time.ms"]


def test_every_message_has_a_type_that_is_described(jack_server, start_daemon):
    daemon = start_daemon("--channels", 3, http=True).wait_for_audio()
    nodes = {node["FULL_PATH"]: node for node in leaves(fetch_json(daemon, "/"))}
    client = daemon.client()
    client.send("/subscribe")
    client.send("/curve/get")
    messages = client.until("/curve/end") + client.until("/meter/mic") + client.until("/meter/mic")
    for address, *values in messages:
        forms = [nodes[address], *nodes[address].get("OVERLOADS", [])]
        types = "".join("s" if isinstance(value, str) else "f" for value in values)
        assert (types or "N") in [form["TYPE"] for form in forms], address
    assert {path for path in nodes if path.startswith("/meter/")} <= {m[0] for m in messages}
    assert nodes["/meter/peak"]["TYPE"] == "fff" and nodes["/meter/limiter"]["TYPE"] == "f"
    assert len(nodes["/curve/target"]["TYPE"]) == 3 + 240
    for path, usual, other in (("/subscribe", "N", "f"), ("/measure/received", "ffff", "fffff")):
        assert (nodes[path]["TYPE"], nodes[path]["OVERLOADS"][0]["TYPE"]) == (usual, other)


def test_errors_have_the_codes_of_the_proposal(web_daemon):
    expected = {"/vol": 404, "/channel/3": 404, "/volume?COLOUR": 400, "/design/run?VALUE": 204,
                "/%ff%00": 404, "//": 404}
    assert {path: fetch(web_daemon, path).status for path in expected} == expected
    for absent in ("/channel?TYPE", "/mute?UNIT", "/meter/peak?VALUE"):
        assert fetch_json(web_daemon, absent) == {}


def test_listen_streams_one_address_until_ignore(web_daemon):
    client = WebClient(web_daemon)
    for address in ("/volume", "/bypass", "/no/such/address"):
        client.command("LISTEN", address)
    web_daemon.set({"/mute": 1, "/volume": -12})
    assert client.until("/volume") == [("/volume", -12)]

    client.command("IGNORE", "/volume")
    client.socket.send("not JSON")
    web_daemon.set({"/volume": -13, "/bypass": 1})
    assert client.until("/bypass") == [("/bypass", 1)]
    assert client.ask("/mute") == [("/mute", 1)]
