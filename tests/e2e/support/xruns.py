"""Tells the xruns that a busy machine causes from those of the daemon's own making."""
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from support.waiting import wait_until

# One stall can upset the playback, the capture and the microphone, and is counted within a second.
XRUNS_PER_STALL = 3
AFTERMATH_S = 1
SETTLING_S = 0.6


class XrunAudit:
    """Every xrun must be one that the test provoked, or follow a stall of the machine.

    A stall keeps the thread that plays `card` from running for a quarter of a buffer's time."""

    def __init__(self, daemon, card, buffer_s):
        self.daemon, self.card, self.buffer_s = daemon, card, buffer_s
        self.count, self.checked = 0, time.monotonic()
        self.log = card.controls.with_suffix(".stalls")
        script = Path(__file__).with_name("stall_witness.py")
        with open(self.log, "w") as log:
            self.witness = subprocess.Popen([sys.executable, "-IS", script, card.controls],
                                            stdout=log)

    def stop(self):
        self.witness.kill()
        self.witness.wait()

    def stalls(self, since):
        lines = self.log.read_text().split("\n")[:-1]
        count, recent = 0, []
        for when, held_s in (map(float, line.split()) for line in lines):
            recent = [(t, s) for t, s in recent if t > when - self.buffer_s] + [(when, held_s)]
            if when > since and sum(s for _, s in recent) > self.buffer_s / 4:
                count, recent = count + 1, []
        return count

    def check(self):
        """How many xruns there were since the last check. Fails unless stalls explain them."""
        since, self.checked = self.checked - AFTERMATH_S, time.monotonic()
        before, self.count = self.count, int(self.daemon.get("/status/xruns"))
        new = self.count - before
        # The witness may be the last to wake from a stall.
        wait_until(lambda: new <= XRUNS_PER_STALL * self.stalls(since),
                   f"a stall to explain {new} xrun(s), which are thus the daemon's own",
                   deadline_s=AFTERMATH_S)
        return new

    @contextmanager
    def provoked(self, most=None):
        """The test causes xruns in here, up to `most` if it knows how many.

        A card that stood still may lose its place again before it has settled."""
        self.check()
        yield
        if most is None:
            self.card.played(self.card.now(), self.card.now() + SETTLING_S)
        count = int(self.daemon.get("/status/xruns"))
        self.count = count if most is None else min(count, self.count + most)
