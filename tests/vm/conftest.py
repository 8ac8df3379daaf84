"""Boots the guest once, for the scenarios whose tests were chosen.

`test_NAME_...` judges what guest/scenarios/NAME.sh has left behind. The guest's time is counted in
instructions, so a busy machine makes it slower and changes nothing in it."""
import shutil
import subprocess
import tarfile

import pytest

import image
import material
from support.alsa_cards import decode
from support.program import BUILD

DISK_BYTES = 64 << 20
WAV_HEADER_BYTES = 44
LONGEST_RUN_S = 1500


class Scenario:
    def __init__(self, folder, dac):
        self.folder, self.dac = folder, dac

    def text(self, name):
        return (self.folder / name).read_text()

    def status(self, name):
        lines = (line.partition(" ") for line in self.text(f"{name}.status").splitlines())
        return {address.removeprefix("/status/"): value for address, _, value in lines}

    def heard(self):
        """All that the emulated USB DAC played, at 48 kHz."""
        return decode(self.dac.read_bytes()[WAV_HEADER_BYTES:], "S16_LE").reshape(-1, 2)

    def tapped(self, rate, sample_format):
        return decode((self.folder / f"tap-{rate}.raw").read_bytes(), sample_format).reshape(-1, 2)


def scenario_of(item):
    return item.name.split("_")[1]


def boot(folder, names):
    files = folder / "files"
    files.mkdir()
    material.write(files)
    (files / "chosen").write_text("".join(f"{name}\n" for name in names))
    kernel, initramfs = image.build(folder, files)
    with open(folder / "disk", "wb") as disk:
        disk.truncate(DISK_BYTES)
    dacs = [word for port, name in enumerate(names, 1) for word in (
        "-audiodev", f"wav,id={name},path={name}.wav,out.frequency={material.RATE}",
        "-device", f"usb-audio,audiodev={name},port={port}")]
    subprocess.run(
        ["qemu-system-x86_64", "-accel", "tcg", "-icount", "shift=0,sleep=off", "-m", "768",
         "-rtc", "base=2024-01-01,clock=vm", "-seed", "1", "-nodefaults", "-nic", "none",
         "-display", "none", "-serial", "file:console", "-no-reboot", "-kernel", kernel,
         "-initrd", initramfs, "-append", "console=ttyS0 panic=-1 nokaslr mitigations=off "
         "cryptomgr.notests loglevel=3 systemd.unit=scenarios.service",
         "-drive", "file=disk,format=raw,if=virtio",
         "-device", f"qemu-xhci,p2={len(names)},p3=1", *dacs],
        cwd=folder, check=True, timeout=LONGEST_RUN_S)
    with tarfile.open(folder / "disk") as results:
        assert results.getnames(), (folder / "console").read_text()
        results.extractall(folder)


@pytest.fixture(scope="session")
def guest(request):
    """The folder of the last run stays, for reading after a failure."""
    folder = BUILD / "vm" / "run"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    boot(folder, list(dict.fromkeys(map(scenario_of, request.session.items))))
    return folder


@pytest.fixture
def scenario(guest, request):
    name = scenario_of(request.node)
    ran = Scenario(guest / name, guest / f"{name}.wav")
    print(ran.text("journal"))
    assert (ran.folder / "done").exists(), ran.text("trace")[-2000:]
    return ran
