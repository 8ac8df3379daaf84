"""The desktop of docs/audio.md, on PipeWire's stock configuration and with WirePlumber."""
import json
import re
import subprocess

import numpy as np
import pytest

from support import profiles
from support.pipewire_server import PipeWire
from support.program import PROGRAM
from support.recipes import amplitude_of, recipe, write, write_tone
from support.waiting import free_port, wait_until

DAC, MIC = "USB DAC, rear #2 Analog Stereo", "Umik-1  Gain: 18dB Analog Stereo"
CARDS = f"""
context.properties = {{ default.clock.allowed-rates = [ 44100 48000 96000 ]
                        default.clock.quantum = 2048, default.clock.min-quantum = 1024 }}
context.objects = [
    {{ factory = adapter
       args = {{ factory.name = support.null-audio-sink, node.name = dac, media.class = Audio/Sink
                 node.description = "{DAC}", audio.position = "FL,FR", priority.driver = 1009 }} }}
    {{ factory = adapter
       args = {{ factory.name = support.null-audio-sink, node.name = mic, priority.driver = 2009
                 node.description = "{MIC}", audio.position = "FL,FR"
                 media.class = Audio/Source/Virtual }} }}
]
"""
NO_HARDWARE = {
    "main": "function alsa_monitor.enable() end\nfunction v4l2_monitor.enable() end\n"
            "function libcamera_monitor.enable() end\n"
            "default_access.properties['enable-flatpak-portal'] = false\n",
    "bluetooth": "function bluez_monitor.enable() end\nfunction bluez_midi_monitor_enable() end\n",
}
INPUTS_ALONE = "[audio]\ninput-links = Corrected:monitor_FL, Corrected:monitor_FR\n"
AMPLITUDE = 0.25
# So narrow that the tone passes beside it if the engine runs at any rate but the graph's.
NOTCH = profiles.single(profiles.bands(profiles.band("peak", 1000, -12, q=20)))
CORRECTED = AMPLITUDE * 10 ** (-12 / 20)


class Desktop(PipeWire):
    def __init__(self, folder, programs):
        self.folder, self.programs = folder, programs
        drop_ins = programs.home / ".config"
        title = "~/.config/pipewire/pipewire.conf.d/flatwave.conf"
        write(programs.home / title.removeprefix("~/"), recipe("audio.md", title))
        write(drop_ins / "pipewire/pipewire.conf.d/cards.conf", CARDS)
        for part, text in NO_HARDWARE.items():
            write(drop_ins / f"wireplumber/{part}.lua.d/89-no-hardware.lua", text)
        programs.start("pipewire")
        wait_until(lambda: "Corrected" in self.run("pw-cli", "list-objects", "Node"), "PipeWire")
        programs.start("wireplumber")
        wait_until(self._choose_corrected, "WirePlumber")

    def _choose_corrected(self):
        self.run("wpctl", "set-default", self.node("Corrected")["id"])
        return "Corrected" in self.run("pw-metadata", 0, "default.audio.sink")

    def node(self, name):
        return next(item for item in json.loads(self.run("pw-dump", "--no-colors", "Node"))
                    if item.get("info") and item["info"]["props"].get("node.name") == name)

    def links(self, port):
        listing = re.search(rf"^{port}\n((?: .*\n)*)", self.run("pw-link", "--links"), re.M)
        return re.findall(r"\|.. (.*)", listing[1]) if listing else []

    def play(self):
        self.programs.start("pw-play", write_tone(self.programs.home / "music.wav"))
        wait_until(lambda: self.links("Corrected:playback_FR"), "the music")

    def wait_to_hear(self, amplitude):
        ear = self.programs.start("pw-record", "--target", "dac", "--format", "f32", "--properties",
                                  "{ stream.capture.sink = true }", "-", stdout=subprocess.PIPE)

        def is_heard():
            left, right = np.frombuffer(ear.stdout.read(8 * 12000), np.float32).reshape(-1, 2).T
            return [amplitude_of(left), amplitude_of(right)] == pytest.approx([amplitude] * 2, 0.02)
        wait_until(is_heard, f"an amplitude of {amplitude}")
        ear.kill()


@pytest.fixture
def desktop(pipewire_folder, programs, monkeypatch):
    for name in ("CONFIG", "STATE", "DATA"):
        monkeypatch.delenv(f"XDG_{name}_HOME", raising=False)
    return Desktop(pipewire_folder, programs)


@pytest.fixture
def start_on(desktop, start_daemon, tmp_path):
    """start_on(config, env=) starts the daemon on the desktop, with the notch."""
    def start(config=None, env=None):
        config = config or recipe("audio.md", "~/.config/flatwave/flatwave.ini")
        return start_daemon("--profile", profiles.save(NOTCH, tmp_path), config=config, env=env,
                            connect=True, launcher=["pw-jack"]).wait_for_audio()
    return start


def test_it_starts_under_music_and_stays_through_changes_of_quantum_and_rate(desktop, start_on):
    desktop.play()
    for _ in range(4):
        start_on().stop()
    daemon = start_on()
    desktop.wait_to_hear(CORRECTED)
    assert daemon.get("/status/reason") == ""
    client = desktop.node("flatwave")["info"]["props"]["object.serial"]

    for setting, address, value in [("quantum", "period", 1024), ("rate", "rate", 96000),
                                    ("quantum", "period", 4096), ("rate", "rate", 44100),
                                    ("rate", "rate", 48000)]:
        desktop.force(setting, value)
        daemon.wait_for(f"/status/{address}", value)
        desktop.wait_to_hear(CORRECTED)
    assert desktop.node("flatwave")["info"]["props"]["object.serial"] == client


def test_the_client_stays_when_the_rate_that_it_first_reads_is_not_the_graphs(desktop, start_on):
    desktop.force("rate", 48000)
    desktop.play()
    daemon = start_on(env={"PIPEWIRE_LATENCY": "1024/44100"})
    daemon.wait_for("/status/rate", 48000)
    desktop.wait_to_hear(CORRECTED)
    assert "running at 44100 Hz" in daemon.log and daemon.log.count("linked flatwave:out_1") == 1


def test_the_simulator_stays_likewise(desktop, programs):
    desktop.force("rate", 48000)
    programs.start("pw-jack", PROGRAM, "sim", "--port", free_port(),
                   env={"PIPEWIRE_LATENCY": "1024/44100"})
    wait_until(lambda: "at 48000 Hz" in (programs.home / "programs.log").read_text(), "the rate")


def test_the_default_links_pass_over_the_sink_that_feeds_the_inputs(desktop, start_on):
    desktop.play()
    start_on(INPUTS_ALONE)
    desktop.wait_to_hear(CORRECTED)
    assert desktop.links("flatwave:out_1") == ["dac:playback_FL"]


def test_a_loop_is_not_made_and_one_made_by_hand_is_broken(desktop, start_on):
    daemon = start_on(INPUTS_ALONE + "output-links = Corrected:playback_FR, *DAC*:playback_FR\n")
    assert re.match("output 1 is not linked: .* leads back", daemon.get("/status/reason"))
    assert "linked flatwave:out_1" not in daemon.log
    desktop.run("pw-link", "flatwave:out_2", "Corrected:playback_FL")
    wait_until(lambda: "unlinked flatwave:out_2" in daemon.log, "the loop to be broken")
    assert desktop.links("flatwave:out_2") == ["dac:playback_FR"]


def test_the_microphone_is_linked_only_while_a_job_listens(desktop, start_on):
    daemon = start_on()
    assert desktop.links("flatwave:mic") == []
    daemon.ask("/measure/start")
    wait_until(lambda: desktop.links("flatwave:mic") == ["mic:capture_FL"], "the link")
    daemon.ask("/job/cancel")
    daemon.wait_for("/status/job", "")
    daemon.job("/measure/lineup", succeeds=False)  # It plays once the link has settled, in vain.
    wait_until(lambda: desktop.links("flatwave:mic") == [], "the link to go")


def test_the_names_that_devices_lists_can_be_pasted(desktop, start_on):
    listing = desktop.run("pw-jack", PROGRAM, "devices")
    assert re.search(f"{MIC}\n +measurement microphone: miniDSP UMIK-1\n", listing)
    lines = [re.search(rf"{pattern}.*\n(?: .*\n)*? +({key} = .*\n)", listing)[1]
             for pattern, key in [(f"playback: {DAC}", "output-links"), (MIC, "mic-links"),
                                  ("capture: Corrected", "input-links")]]
    desktop.play()
    daemon = start_on("[audio]\nmic-open = always\n" + "".join(lines))
    desktop.wait_to_hear(CORRECTED)
    assert desktop.links("flatwave:mic") == ["mic:capture_FL"] and "not linked" not in daemon.log
