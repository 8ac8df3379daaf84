"""Prints when, and for how many seconds, the machine kept a card's audio thread from running.

    stall_witness.py CONTROLS

Time that the thread spends asleep or computing is its own, and is never printed. This is a process
apart, so that the test's own work does not look like a machine that stands still.
"""
import os
import struct
import sys
import time

INTERVAL_S = 0.02
LEAST_S = 0.002


def read(path):
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""


def queued_s(thread):
    """How long it has waited for a processor."""
    fields = read(f"/proc/{thread}/task/{thread}/schedstat").split()
    return int(fields[1]) / 1e9 if fields else 0


def waits_for_disk(thread):
    """The test cards keep their sound in files."""
    return read(f"/proc/{thread}/task/{thread}/stat").rpartition(b") ")[2][:1] == b"D"


def stolen_s():
    """How long a hypervisor has withheld each processor."""
    rows = [line.split() for line in read("/proc/stat").splitlines()[1:] if line[:3] == b"cpu"]
    return [int(row[8]) / os.sysconf("SC_CLK_TCK") for row in rows]


def main(controls):
    parent, thread_before, queued_before = os.getppid(), 0, 0
    before, own_before, stolen_before = time.monotonic(), queued_s(os.getpid()), stolen_s()
    while os.getppid() == parent:
        time.sleep(INTERVAL_S)
        now, own, stolen = time.monotonic(), queued_s(os.getpid()), stolen_s()
        thread, = struct.unpack_from("i", read(controls), 12)
        queued = queued_s(thread)
        held_s = max(queued - (queued_before if thread == thread_before else 0),
                     now - before - INTERVAL_S - (own - own_before),
                     now - before if waits_for_disk(thread) else 0,
                     *(a - b for a, b in zip(stolen, stolen_before)))
        if held_s > LEAST_S:
            print(now, held_s, flush=True)
        before, own_before, stolen_before = now, own, stolen
        thread_before, queued_before = thread, queued


if __name__ == "__main__":
    main(sys.argv[1])
