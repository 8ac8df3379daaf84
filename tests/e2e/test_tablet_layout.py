"""The Open Stage Control layout, held against that program's rules and a running daemon.

There a widget sends to its address, or else to /ID, unless it has `bypass`. Containers send when
they are scrolled or switched, and a box sends whenever it loses the focus. A script's send()
ignores `bypass`.
"""
import json
import re

import pytest

from support.program import flatwave
from support.web import fetch_json, leaves

READABLE, WRITABLE = 1, 2


def widgets_in(widget):
    yield widget
    for child in widget.get("tabs", []) + widget.get("widgets", []):
        yield from widgets_in(child)


@pytest.fixture
def widgets():
    session = json.loads(flatwave("describe", "open-stage-control").stdout)
    return list(widgets_in(session["content"]))


@pytest.fixture
def nodes(web_daemon):
    return {node["FULL_PATH"]: node for node in leaves(fetch_json(web_daemon, "/"))}


def test_each_value_has_a_widget_that_works(web_daemon, widgets, nodes):
    assert len({widget["id"] for widget in widgets}) == len(widgets)
    by_address = {widget["address"]: widget for widget in widgets if "address" in widget}
    values = {path for path, node in nodes.items() if node["ACCESS"] == READABLE | WRITABLE}
    assert values | {"/session/start", "/design/run"} <= set(by_address) <= set(nodes)

    for address in values:
        widget = by_address[address]
        assert not widget.get("bypass")
        if widget["type"] == "fader":
            assert widget["snap"] is False
            web_daemon.set({address: round(widget["range"]["min"], widget["decimals"])})
        elif widget["type"] == "dropdown":
            web_daemon.set({address: widget["values"][-1]})
        if nodes[address].get("RANGE", [{}])[0].get("VALS") == [0, 1]:
            assert (widget["type"], widget["values"]) == ("switch", {"off": 0, "on": 1})


def test_only_a_values_widget_or_a_commands_button_sends(widgets, nodes):
    for widget in widgets:
        if not widget.get("bypass"):
            node = nodes[widget.get("address", "/" + widget["id"])]
            assert node["ACCESS"] & WRITABLE
            if node["ACCESS"] == WRITABLE:
                assert (widget["type"], widget["mode"]) == ("button", "momentary")
                assert node["TYPE"] == "N"
        assert "onValue" not in widget or widget["type"] == "button"


def test_a_commands_button_sends_its_boxes_once_they_are_filled(widgets, nodes):
    by_id = {widget["id"]: widget for widget in widgets}
    scripts = {widget["address"]: widget["onValue"] for widget in widgets if "onValue" in widget}
    assert {"/profile/save", "/session/start", "/measure/redo", "/measure/weight"} <= set(scripts)
    for address, script in scripts.items():
        condition, arguments = re.fullmatch(rf"if \((.*)\) send\('{address}', (.*)\)",
                                            script).groups()
        boxes = re.findall(r"get\('(\w+)'\)", arguments)
        assert condition == " && ".join(f"get('{box}') !== ''" for box in boxes)
        assert all(by_id[box]["type"] == "input" and by_id[box]["bypass"] for box in boxes)
        types = ["s" if word.startswith("String(") else "f" for word in arguments.split(", ")]
        assert "".join(types) == nodes[address]["TYPE"]
