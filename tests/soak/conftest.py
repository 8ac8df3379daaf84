"""`make soak`: each test is a long trial, which adds a row to the table printed at the end."""
import os
import time

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest_plugins = ["support.daemon", "support.jack_server", "support.simulator",
                  "support.two_way", "rig"]
pytest.register_assert_rewrite(*pytest_plugins)

rows = []


def pytest_addoption(parser):
    parser.addoption("--scale", type=float, default=1, help="how much of each trial to run")


@pytest.fixture
def scaled(request):
    """scaled(count) is how many to run of a trial's full count."""
    return lambda count, least=1: max(round(count * request.config.getoption("scale")), least)


@pytest.fixture
def report(request):
    """report(what was done, what was found)"""
    name = request.path.stem.removeprefix("test_")
    began = time.monotonic()
    return lambda done, found: rows.append(
        f"| `{name}` | {done} | {found} | {time.monotonic() - began:,.0f} s |")


def pytest_terminal_summary(terminalreporter):
    for line in ["", "| trial | what was done | what was found | took |", "|---|---|---|---|",
                 *rows, ""]:
        terminalreporter.write_line(line)
