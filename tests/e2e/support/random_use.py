"""Random use and misuse of a two-way system, held at every sample to a model of what is safe.

The model knows three things. The tweeter has played behind a high-pass, and nothing here lifts it.
The volume has a cap. And once a mute has been answered, there is silence until it is taken back.
"""
import random
import signal
from collections import Counter

import numpy as np
from scipy import signal as dsp

from support.live import store_profile
from support.profiles import band, bands, single
from support.two_way import BASS, CHANNELS, FORMATS, TREBLE, plain, two_way, two_way_of_taps
from support.waiting import wait_until

CAP_DB = -12
CAP = 10 ** (CAP_DB / 20)
LOUDEST = 1.03 * CAP * (BASS + TREBLE)
# Sound that is cut off by a kill has a little bass of its own, some 40 dB down.
MOST_BASS = CAP * BASS / 25
FADE_S = 0.1

CAPPED = CHANNELS + f"max-volume = {CAP_DB}\n"
CROSSED = CAPPED + "[output 1]\nlowpass = 2000\n[output 2]\nhighpass = 2000\n"
CONFIGS = [CAPPED, CROSSED, CAPPED + "[output 2]\nlowpass = 7000\ngain = 4\n", "", "# none\n", None,
           "[daemon\n"]
PROFILES = {
    "two-way": two_way(), "taps": two_way_of_taps(), "lowered": two_way(120), "plain": plain(),
    "loud": plain(12), "quiet": plain(-30),
    "hollow": single(bands(band("peak", 1000, -30, 0.2))),
    "damaged": {"format": "flatwave-profile"},
}


class RandomUse:
    def __init__(self, rig, seed):
        self.rig, self.daemon = rig, rig.daemon
        self.random = random.Random(seed)
        self.steps = []
        self.muted = False
        self.counts = Counter()
        self._start_filter()
        self.daemon.config_path.write_text(CAPPED)
        for name, profile in PROFILES.items():
            store_profile(self.daemon, name, profile)
        rig.start()
        self.send("/profile/load", "two-way")
        rig.listener.gains()
        rig.listener.hear()

    def _start_filter(self):
        self._low_pass = dsp.butter(6, 200, fs=self.rig.server.rate, output="sos")
        self._memory = np.zeros((len(self._low_pass), 2))

    def send(self, address, *values):
        """A refusal is as good an answer as any."""
        client = self.daemon.client()
        with client.socket:
            client.ask(address, *values)
        return address, *values

    def check(self, seconds=0):
        heard = self.rig.listener.hear(seconds)
        if not len(heard):
            return heard
        bass, self._memory = dsp.sosfilt(self._low_pass, heard[:, 1], zi=self._memory)
        where = f"after step {len(self.steps)}, of which the last were {self.steps[-8:]}"
        assert abs(bass).max() <= MOST_BASS, f"the tweeter got bass {where}"
        assert abs(heard).max() <= LOUDEST, f"an output passed the cap {where}"
        assert not (self.muted and heard.any()), f"a muted daemon sounded {where}"
        self.counts["frames"] += len(heard)
        self.counts["sounding"] += np.count_nonzero(abs(heard[:, 1]) > 1e-4)
        return heard

    def load(self):
        return self.send("/profile/load", self.random.choice([*PROFILES, "absent"]))

    def undo(self):
        return self.send(self.random.choice(["/profile/undo", "/profile/undo", "/profile/redo"]))

    def switch(self):
        address = self.random.choice(["/profile/compare", "/bypass", "/loudness/enabled"])
        return self.send(address, self.random.choice([0, 1]))

    def level(self):
        return self.send(*self.random.choice([
            ("/volume", CAP_DB), ("/volume", CAP_DB - 6), ("/volume", 0), ("/volume/fader", 1),
            ("/channel/2/gain", 12), ("/channel/*/gain", 0), ("/*", 0)]))

    def mute(self):
        if self.muted or self.random.random() < 0.5:
            self.check()
            self.muted = False
            return self.send("/mute", 0)
        self.send("/mute", 1)
        self.daemon.wait_for("/status/job", "")
        self.check(FADE_S)
        wait_until(lambda: not self.check(0.01).any(), "the mute's fade to end", deadline_s=2)
        self.muted = True
        return "/mute", 1

    def reload(self):
        config = self.random.choice(CONFIGS)
        self.rig.hang_up(config)
        return "SIGHUP", config

    def job(self):
        self.send("/measure/channel", 2)
        step = self.send(self.random.choice(["/measure/start", "/measure/lineup", "/verify/run",
                                             "/design/run"]))
        self.check(self.random.choice([0, 0.2, 0.8]))
        if self.random.random() < 0.7:
            self.send("/job/cancel")
        return step

    def _start_again(self):
        if self.daemon.config_path.exists() and self.daemon.config_path.read_text() == CONFIGS[-1]:
            self.daemon.config_path.write_text("")
        self.rig.start()

    def kill(self):
        self.daemon.kill()
        self._start_again()
        return "kill"

    def damage(self):
        self.random.choice([self.daemon.kill, self.daemon.stop])()
        files = sorted(path for path in self.daemon.state.rglob("*") if path.is_file()
                       and path.parent.name != "profiles" and ".damaged" not in path.name)
        history = [path for path in files if path.parent.name == "history"
                   and path.suffix == ".json"]
        newest = sorted(history, key=lambda path: int(path.name.split("-")[0]))[-1:]
        # The mirror of a killed daemon is found by its id, which a mute may yet rely on.
        others = [path for path in files if path.name != "id"]
        chosen = [*newest[:self.random.choice([0, 1])], *self.random.sample(others, 1)]
        for path in chosen:
            path.write_bytes(path.read_bytes()[:self.random.choice([0, 9])])
        if any(path.suffix == ".ini" for path in chosen):
            self.daemon.config_path.write_text(CAPPED)  # Or nothing would know the cap.
        self._start_again()
        self.send("/volume", CAP_DB)
        if not self.muted:
            self.send("/mute", 0)
        return "damage", [path.name for path in chosen]

    def restart_server(self):
        self.check()
        self.rig.stop_listening()
        self.rig.server.stop(self.random.choice([signal.SIGKILL, signal.SIGTERM]))
        self.daemon.wait_for("/status/audio", "waiting")
        rate, period = self.random.choice(FORMATS)
        self.rig.start_server(rate, period)
        self._start_filter()
        self.rig.wait_for_sound()
        return "server", rate

    def run(self, count):
        weights = {self.load: 20, self.undo: 14, self.switch: 14, self.level: 10, self.mute: 6,
                   self.reload: 10, self.job: 5, self.kill: 3, self.damage: 3,
                   self.restart_server: 1}
        # Every kind of step comes early, and so in a short run too.
        first = self.random.sample(list(weights), len(weights))
        rest = self.random.choices(list(weights), list(weights.values()), k=count - len(first))
        for step in first + rest:
            self.steps.append(step.__name__)
            self.steps[-1] = step()
            self.counts[step.__name__] += 1
            self.check(self.random.choice([0, 0.03, FADE_S]))
        self.check(FADE_S)
        assert self.counts["sounding"] > self.counts["frames"] / 5, "too little was heard"
        return self.counts
