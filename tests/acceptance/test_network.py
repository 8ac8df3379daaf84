"""The recipes of docs/network.md, on boxes that are network namespaces. `-s` shows the skews."""
import os
import subprocess
import sys

import numpy as np
import pytest

from support import profiles
from support.osc import values_of
from support.recipes import commands, recipe, write
from support.simulator import simulated_response
from support.waiting import wait_until

RATE = 48000
PULSE_SPACING_S = 0.5

# Prints when each pulse leaves the daemon, by the machine's clock, and how high it is.
TIMER = """
import os, time, jack, numpy
client = jack.Client(f"timer-{os.getpid()}", no_start_server=True)
port, pulses, last = client.inports.register("in"), [], [0]

@client.set_process_callback
def listen(frames):
    began = time.monotonic() - client.frames_since_cycle_start / client.samplerate
    loud = numpy.flatnonzero(port.get_array() > 0.05)
    if len(loud) and began - last[0] > 0.25:
        last[0] = began
        pulses.append((began + loud[0] / client.samplerate, port.get_array().max()))

client.activate()
client.connect("flatwave:out_1", port)
while True:
    time.sleep(0.1)
    while pulses:
        print(*pulses.pop(0), flush=True)
"""


class PulseTimer:
    def __init__(self, programs, env):
        self.times, self.heights = [], []
        self._output = programs.start(sys.executable, "-c", TIMER, env=env,
                                      stdout=subprocess.PIPE).stdout
        os.set_blocking(self._output.fileno(), False)

    def catch_up(self):
        for line in (self._output.read() or b"").splitlines():
            time, height = map(float, line.split())
            self.times.append(time)
            self.heights.append(height)


def skews_ms(first, second, count):
    """Of the last pulses. Each is taken against the nearest on the other box."""
    first.catch_up()
    second.catch_up()
    return np.array([1000 * min((b - a for b in second.times), key=abs, default=np.inf)
                     for a in first.times[-count - 1:-1]])


def test_snapcast_feeds_two_boxes_in_time(absent_jack, second_jack, start_daemon, programs, new_box,
                                          tmp_path):
    source, pipe = new_box(), programs.home / "snapfifo"
    settings = recipe("network.md", "/etc/snapserver.conf").replace("/tmp/snapfifo", str(pipe))
    write(programs.home / ".asoundrc", recipe("network.md", "~/.asoundrc"))
    pulses = np.zeros((round(PULSE_SPACING_S * RATE), 2), "<i2")
    pulses[:960] = 16384
    (tmp_path / "pulses").write_bytes(pulses.tobytes() * 300)
    with source.entered():
        programs.start("snapserver", "--config", write(tmp_path / "snapserver.conf", settings))
        wait_until(pipe.exists, "the pipe")
        programs.start("dd", f"if={tmp_path}/pulses", f"of={pipe}")

    late = profiles.single(profiles.fir(np.r_[np.zeros(4800), 0.25]))
    timers = []
    for server, profile in ((absent_jack, profiles.single(profiles.fir([0.5]))),
                            (second_jack, late)):
        env = {"JACK_DEFAULT_SERVER": server.start(RATE, 512, False, realtime=True).name}
        (tmp_path / server.name).mkdir()
        daemon = start_daemon("--profile", profiles.save(profile, tmp_path / server.name), env=env)
        client, = commands(recipe("network.md", "on each box"))
        client[-1] = round(daemon.wait_for_audio().get("/status/latency-ms"))
        with new_box().entered():
            programs.start(*client, env=env)
        timers.append(PulseTimer(programs, env))
    assert client[-1] >= 100

    def keep_time():
        skews = skews_ms(*timers, 20)
        have_settled = min(len(timer.times) for timer in timers) > 24
        return have_settled and np.median(abs(skews)) < 40 and list(skews)
    skews = wait_until(keep_time, "both boxes to play in time")
    assert np.allclose([np.median(timer.heights) for timer in timers], (0.25, 0.125), rtol=0.01)
    print(f"Snapcast: a median skew of {np.median(skews):.2f} ms, "
          f"from {min(skews):.2f} to {max(skews):.2f} ms over {len(skews)} pulses")


def arrival(samples):
    return int(np.argmax(abs(samples) > 0.5 * abs(samples).max()))


def test_netjack2_spreads_a_system_that_is_measured_and_aligned(
        absent_jack, second_jack, start_daemon, start_simulator, programs, new_box, tmp_path,
        request):
    near, far, period = new_box(), new_box(), 1024
    request.addfinalizer(absent_jack.kill)  # It would hang when the second machine left.
    with near.entered():
        probe = absent_jack.start(period=period).probe
        programs.run(*commands(recipe("network.md", "on the first machine, where jackd runs"))[0])
    daemon = start_daemon(config=recipe("network.md", "flatwave.ini, on the first machine"))
    assert daemon.wait_for_audio().get("/status/reason").startswith("output 2 is not linked")

    env = {"JACK_DEFAULT_SERVER": second_jack.name}
    with far.entered():
        programs.start(*commands(recipe("network.md", "on the second machine"))[0], env=env)
    daemon.wait_for("/status/reason", "")
    # The way back stands for the second machine's card, since the room is simulated on the first.
    wait_until(lambda: programs.start("jack_connect", "system:capture_1", "system:playback_1",
                                      env=env).wait() == 0, "the second machine")
    inputs, feeds = ["flatwave:in_1", "flatwave:in_2"], ["flatwave:out_1", "far:from_slave_1"]

    def skew_frames():
        click = np.r_[np.zeros(RATE // 4), 0.1, np.zeros(RATE // 2)]
        here, there = probe.play(click, inputs, feeds).T
        return arrival(there) - arrival(here)
    skew = skew_frames()
    print(f"NetJACK2: a skew of {skew} frames")
    assert skew == 2 * period

    start_simulator("--channels", 2, "--no-connect")
    for number, feed in enumerate(feeds, 1):
        probe.connect(feed, f"flatwave-sim:speaker_{number}")
    probe.connect("flatwave-sim:mic", "flatwave:mic")
    daemon.set({"/measure/max-latency": 0.2, "/measure/wake": 0})
    daemon.job("/measure/start")
    takes = values_of(daemon.ask("/measure/list"), "/measure/position")
    by_air = np.diff([arrival(simulated_response(tmp_path, speaker=n)) for n in (1, 2)])[0]
    assert (takes[1][4] - takes[0][4]) * RATE / 1000 == pytest.approx(skew + by_air, abs=2)

    daemon.job("/design/run")
    left = skew_frames() + by_air
    print(f"NetJACK2: {left} frames apart at the microphone after a design")
    assert abs(left) <= 3
