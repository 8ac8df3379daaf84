"""What the guest plays, and the profiles that it plays through."""
import json

import numpy as np

from support import profiles
from support.alsa_cards import FORMATS, decode, encode

RATE = 48000
TONE_LEVEL = 0.25
TRACK_S = 0.6
TAPS = np.append(0.5, 0.05 * profiles.decaying_noise(300))
PROFILE = profiles.single(profiles.fir(TAPS))
ROOM_BUMP = profiles.band("peak", 150, 8, 1.5)
ROOM = profiles.single(profiles.bands(ROOM_BUMP))

# The tone's frequency, and the player's rate, format and channels.
TRACKS = [(500, 44100, "S16_LE", 2), (700, 96000, "S32_LE", 2), (900, 48000, "S24_3LE", 2),
          (1100, 22050, "S16_LE", 1), (1300, 192000, "FLOAT_LE", 2), (1500, 88200, "S16_BE", 2),
          (1700, 48000, "S24_LE", 6)]


def noise(seed, seconds):
    samples = np.random.default_rng(seed).uniform(-0.2, 0.2, (seconds * RATE, 2))
    samples[:RATE // 100] = 0  # The loopback may move on by a tick before its capture is open.
    return decode(encode(samples, "S16_LE"), "S16_LE").reshape(-1, 2)


NOISE, OTHER_NOISE, LONG_NOISE = noise(1, 2), noise(2, 2), noise(3, 11)


def tone(hz, rate, seconds, sample_format="S16_LE", channels=2):
    samples = TONE_LEVEL * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)
    little = sample_format.replace("BE", "LE")
    data = np.frombuffer(encode(np.tile(samples, (channels, 1)).T.copy(), little), np.uint8)
    step = 1 if little == sample_format else -1
    return data.reshape(-1, FORMATS[little][0])[:, ::step].tobytes()


def write(folder):
    files = {"noise.raw": encode(NOISE, "S16_LE"), "other-noise.raw": encode(OTHER_NOISE, "S16_LE"),
             "long-noise.raw": encode(LONG_NOISE, "S16_LE"),
             "long-tone-44100.raw": tone(600, 44100, 6),
             "tone-48000-s32.raw": tone(1000, 48000, 1, "S32_LE"),
             "profile.json": json.dumps(PROFILE).encode(), "room.json": json.dumps(ROOM).encode(),
             "tracks": "".join(f"{hz}.raw {rate} {form} {channels}\n"
                               for hz, rate, form, channels in TRACKS).encode()}
    files |= {f"tone-{rate}.raw": tone(1000, rate, 2) for rate in (44100, 32000, 96000)}
    files |= {f"{hz}.raw": tone(hz, rate, TRACK_S, *rest) for hz, rate, *rest in TRACKS}
    for name, data in files.items():
        (folder / name).write_bytes(data)
