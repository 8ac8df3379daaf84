"""A real avahi-daemon on a D-Bus of its own. Start it only in a network of the test's own."""
import os
import re
import subprocess

from support.waiting import DEADLINE_S, wait_until

BUS_CONFIG = """<busconfig>
  <listen>unix:path={socket}</listen>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""
AVAHI_CONFIG = "[server]\nhost-name=amp\nuse-ipv6=no\nallow-interfaces=lo,home\n"
# Its own /run, so that it meets no Avahi that the machine may be running.
AVAHI_COMMAND = ("mount -t tmpfs tmpfs /run && "
                 'exec avahi-daemon --no-drop-root --no-chroot --no-rlimits --file "$0"')


class Avahi:
    def __init__(self, folder):
        self.folder = folder
        self.env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/bus"}
        self.processes = []
        (folder / "bus.conf").write_text(BUS_CONFIG.format(socket=folder / "bus"))
        (folder / "avahi.conf").write_text(AVAHI_CONFIG)

    def _spawn(self, *words):
        self.processes.append(subprocess.Popen(words, env={**os.environ, **self.env}))

    def start(self):
        self._spawn("dbus-daemon", "--nofork", f"--config-file={self.folder}/bus.conf")
        wait_until((self.folder / "bus").exists, "D-Bus")
        self._spawn("unshare", "--mount", "sh", "-c", AVAHI_COMMAND, self.folder / "avahi.conf")

    def stop(self):
        while self.processes:
            process = self.processes.pop()
            process.terminate()
            process.wait(DEADLINE_S)

    def services(self, kind):
        """(interface, name, port) of each."""
        lines = subprocess.run(["avahi-browse", "--parsable", "--resolve", "--terminate", kind],
                               env={**os.environ, **self.env}, capture_output=True, text=True,
                               timeout=DEADLINE_S).stdout.splitlines()
        rows = [line.split(";") for line in lines if line.startswith("=")]
        return {(row[1], re.sub(r"\\(\d{3})", lambda code: chr(int(code[1])), row[3]), int(row[8]))
                for row in rows}

    def expect(self, kind, services):
        wait_until(lambda: self.services(kind) == services, f"{kind} to be {services}")
