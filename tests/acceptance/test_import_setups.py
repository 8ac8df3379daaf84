"""Whole set-ups: random and public pipelines, and flatwave's own exports taken back."""
import numpy as np
import pytest
import yaml

from support import profiles
from support.camilladsp import assert_plays, configuration, mixer, of_type, response, step
from support.importing import BINS, FRAMES, assert_same_matrix, impulses, spectra
from support.program import flatwave, sample

TAPS = profiles.decaying_noise(40)
PEAK = of_type("Biquad", type="Peaking", freq=100, gain=-6, q=2)


@pytest.mark.parametrize("seed", range(12))
def test_any_pipeline_of_mixers_and_filters(importer, seed):
    random = np.random.default_rng(seed)
    filters = {"peak": PEAK, "taps": of_type("Conv", type="Values", values=TAPS.tolist()),
               "late": of_type("Delay", delay=0.31), "low": of_type("Biquad", type="LowpassFO",
                                                                    freq=900),
               "quiet": of_type("Gain", gain=-4, inverted=True)}
    counts, mixers, pipeline = random.integers(2, 5, 4).tolist(), {}, []
    for n, count in enumerate(counts):
        for channels in [None, [0], [count - 1], [0, 1]]:
            pipeline.append(step(channels, *random.choice(list(filters), 2).tolist())
                            | {"bypassed": bool(random.random() < 0.3)})
        if n + 1 < len(counts):
            rows = random.choice([0, 1, 0.5, -0.7], (counts[n + 1], count)).tolist()
            mixers[f"m{n}"] = mixer(count, *rows)
            mixers[f"m{n}"]["mapping"] += [{"dest": 0, "sources": [{"channel": 1, "gain": -9}]},
                                           {"dest": 1, "sources": [{"channel": 0}], "mute": True}]
            pipeline += [{"type": "Mixer", "name": f"m{n}", "bypassed": bypassed}
                         for bypassed in (True, False)]
    assert_plays(importer, configuration(counts[0], counts[-1], pipeline, filters=filters,
                                         mixers=mixers))


def test_public_configurations(importer):
    folder = sample("files/camilladsp")
    refusals = {"brokenconfig": "takes 3 channels", "lf_compressor": "Compressor may protect",
                "tokens": "filter_44100_2.txt"}

    def read_taps(source):
        return np.fromfile(folder / "coeffs" / source["filename"].split("/")[-1], "<i4") / 2 ** 31

    for path in sorted(folder.glob("configs/*.yml")):
        if path.stem in refusals:
            assert refusals[path.stem] in importer.refusal(path)
            continue
        config = yaml.safe_load(path.read_text())
        importer.run(path)
        devices = config["devices"]
        assert_same_matrix(importer.matrix(devices["capture"]["channels"])[..., BINS],
                           response(config, BINS * devices["samplerate"] / FRAMES, 3, read_taps))


@pytest.mark.parametrize("make", [profiles.every_kind, profiles.every_route])
@pytest.mark.parametrize("form", ["camilladsp", "brutefir", "apo"])
def test_what_is_exported_comes_back_the_same(importer, form, make):
    original = make()
    exported = importer.write("", "my set-up/room.conf")
    flatwave("export", "--format", form, profiles.save(original, importer.folder), "-o", exported)
    importer.run(exported, "--rate", original["rate_hz"])
    wanted = spectra(profiles.reference(original, impulses(2, 2 ** 15)), 2)
    assert_same_matrix(importer.matrix(2, 2 ** 15), wanted, -30)
