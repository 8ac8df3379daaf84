"""Short periods against the clock while designs follow one another, beside a bare pass-through."""
import itertools
import statistics
import subprocess
import time

from rig import METHODS, THROUGH_TONE, Client, Tone, measure_room
from support.waiting import wait_until

SECONDS = 30 * 60
PERIOD = 128
PAUSE_S = 1


def test_realtime(absent_jack, second_jack, start_daemon, scaled, report):
    """An xrun is the whole server's, so the control needs a server of its own."""
    daemon = start_daemon(*THROUGH_TONE)
    measure_room(absent_jack.start(), daemon.wait_for_audio())
    absent_jack.stop()
    realtime = subprocess.run(["chrt", "10", "true"], stderr=subprocess.DEVNULL).returncode == 0
    for server in (absent_jack, second_jack):
        server.start(period=PERIOD, synchronous=False, realtime=realtime)

    seconds, loads = scaled(SECONDS), []
    with Tone(absent_jack) as tone, Tone(second_jack) as control, \
            Client(second_jack, "pass_through"):
        wait_until(lambda: tone.listen() > 0.5 and control.listen() > 0.5, "the sound")
        tone.forget()
        control.forget()
        methods, end = itertools.cycle(METHODS), time.monotonic() + seconds
        while time.monotonic() < end:
            daemon.set({"/design/method": next(methods)})
            daemon.job("/design/run")
            time.sleep(PAUSE_S)
            loads.append(daemon.get("/status/load"))
            wait_until(lambda: tone.listen() > 0.01, "the sound")
        control.listen()

    report(f"{seconds / 60:.3g} minutes of stereo at {PERIOD} frames, "
           f"{'with' if realtime else 'without'} realtime priority, and {len(loads)} designs",
           f"{tone.xruns:,} xruns, beside the pass-through's {control.xruns:,}; "
           f"{daemon.get('/status/late'):.0f} late workers; "
           f"a mean load of {statistics.mean(loads):.1f} %")
    assert daemon.log.count("running at") == 2
