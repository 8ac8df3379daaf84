"""Convolver's .cfg files, alone and in Roon's archives."""
import io
import zipfile

import numpy as np
import pytest
import soundfile

from support.importing import assert_same_matrix, inspected
from support.profiles import decaying_noise

FRAMES = 256
TAPS = np.column_stack([decaying_noise(50, seed) for seed in (1, 2)])
PATHS = "C:\\Filters\\Room.WAV\n0\n0.0 -1.25\n0.0 2.5\n\nsub.dbl\n0\n-0.0\n1.99999\n" \
        "room.wav\n1\n1\n-2.0"
CFG = "48000 2 3 B\n0 0.52\n1 0 0.125\n" + PATHS


def wav(taps, rate=48000):
    stream = io.BytesIO()
    soundfile.write(stream, taps, rate, "FLOAT", format="WAV")
    return stream.getvalue()


FILES = {"room.wav": wav(TAPS), "sub.dbl": np.array([0.5, 0.25], "<f8").tobytes()}


def archive(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return stream.getvalue()


def expected(input_frames=(0, 24), output_frames=(48, 0, 6)):
    """A delay loses its fraction of a frame."""
    first, second = np.fft.rfft(TAPS.T, FRAMES)
    sub = np.fft.rfft([0.5, 0.25], FRAMES)
    paths = np.array([[first, -0.25 * first], [-0.99999 * sub, 0 * sub],
                      [0.5 * first, -0.125 * first - second]])
    frames = np.add.outer(output_frames, input_frames)[..., None]
    return paths * np.exp(-2j * np.pi * frames * np.fft.rfftfreq(FRAMES))


@pytest.mark.parametrize("content, wanted", [
    (CFG, expected()), (CFG.replace("\n", "\r\n").encode("utf-16"), expected()),
    ("48000 2 3 0\n1 0 0.125\n" + PATHS, expected((0, 0))),
    ("48000 2 3 0\n" + PATHS, expected((0, 0), (0, 0, 0)))], ids=["plain", "windows", "3.0", "2"])
def test_a_cfg_scales_sums_and_delays(importer, content, wanted):
    for name, data in FILES.items():
        importer.write(data, name)
    importer.run(content)
    assert_same_matrix(importer.matrix(2, FRAMES), wanted)


def test_an_archive_gives_the_cfg_for_the_rate(importer):
    other = "44100 2 2 0\n0 0\n0 0\n../taps/44.wav\n0\n0.0\n1.0\n"
    packed = archive({**{f"room/{name}": data for name, data in FILES.items()}, "room/48.cfg": CFG,
                      "room/44.cfg": other, "taps/44.wav": wav([0.5], 44100), "read me.txt": "",
                      "__MACOSX/room/._48.cfg": b"\0\5", "room/all.cfg": "44.cfg\n48.cfg\n"})
    assert '"room/48.cfg" is taken' in importer.run(packed)
    assert_same_matrix(importer.matrix(2, FRAMES), expected())
    importer.run(packed, "--rate", 44100)
    assert np.allclose(importer.matrix(2, 4)[..., 0], [[0, 0], [0.5, 0]])


@pytest.mark.parametrize("options, rate, gain", [
    ([], "96000", "-12.04"), (["--rate", 44100], "44100", "-6.02"),
    (["--layout", "quad"], "48000", "0.00")])
def test_an_archive_of_responses_gives_the_one_that_suits(importer, options, rate, gain):
    importer.run(archive({"44.wav": wav([[0.5] * 2], 44100), "96.wav": wav([[0.25] * 2], 96000),
                          "quad.wav": wav([[1.0] * 4])}), *options)
    shown = inspected(importer.profile)
    assert (shown["rate"], shown["peak gain"].lstrip("+")) == (f"{rate} Hz", f"{gain} dB")


def test_no_name_in_an_archive_leads_outside_it(importer):
    outside = importer.write(wav([0.5]), "outside.wav")
    for name in [outside, "../outside.wav", "outside.wav"]:
        packed = archive({"a.cfg": f"48000 1 1 0\n0\n0\n{name}\n0\n0.0\n0.0\n"})
        assert "not in the archive" in importer.refusal(packed)
    importer.run(importer.write(archive({"../escaped.wav": wav([0.5])}), "inner/filters.zip"))
    assert not list(importer.folder.rglob("escaped.wav"))


def claiming(size):
    """An archive whose directory gives the wrong size for its one file."""
    packed = archive({"a.wav": wav(TAPS)})
    place = packed.rindex(b"PK\1\2") + 24
    return packed[:place] + size.to_bytes(4, "little") + packed[place + 4:]


@pytest.mark.parametrize("content, cause", [
    (CFG.replace("0 0.52", "0"), ":2: there are 1 delays for 2"),
    (CFG.replace("0.0 2.5", "3.0"), ":7: there is no channel 3"),
    (CFG.replace("48000", "44100"), "the first line says 44100"),
    (CFG.replace("\n1\n1\n", "\n2\n1\n"), "no channel 2"),
    (CFG.removesuffix("-2.0"), "the file ends"),
    (CFG.replace("0.52", "-1"), "delay"),
    (archive({"left.wav": wav([1.0]), "right.wav": wav([0.5])}), "--channel"),
    (archive({"sheet.xml": "<a/>"}), "save it as CSV"),
    (archive({"a.cfg": "48000 2\n", "a.wav": wav([1.0])}), "does not start with a rate"),
    (archive({f"{n}.txt": "" for n in range(1025)}), "1024 files"),
    (archive(FILES)[:-30], "cut short"),
    (claiming(2 ** 31), "256 MiB"), (claiming(100), "damaged"),
], ids=lambda value: value if len(value) < 30 else "")
def test_what_is_faulty_or_doubtful_is_refused(importer, content, cause):
    for name, data in FILES.items():
        importer.write(data, name)
    message = importer.refusal(content)
    assert "filter.txt" in message and cause in message
