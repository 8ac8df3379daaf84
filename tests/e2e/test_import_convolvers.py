"""BruteFIR's and jconvolver's configurations, against the real programs on the same files.

fconvolver is jconvolver for files: it comes with it, and shares its reader and its engine.
"""
import os
import re
import subprocess

import numpy as np
import pytest
import soundfile

from support.importing import RATE, assert_same_matrix, impulses, spectra
from support.profiles import decaying_noise
from support.program import flatwave, sample

FRAMES = 2048
HEIGHT = 0.25


def run_brutefir(importer, path, inputs, outputs, frames=FRAMES):
    """It reads in.raw and writes out.raw, after a while in which its modules start."""
    lead = np.zeros((FRAMES, inputs))
    np.vstack([lead, impulses(inputs, frames, HEIGHT)]).astype("<f4").tofile(path.parent / "in.raw")
    done = subprocess.run(["brutefir", "-nodefault", "-quiet", path.name], cwd=path.parent,
                          env=os.environ | {"HOME": str(importer.folder)}, capture_output=True,
                          text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    played = np.fromfile(path.parent / "out.raw", "<f4").reshape(-1, outputs)
    return spectra(played[len(lead):][:inputs * frames] / HEIGHT, inputs)


def port(kind, names, fields):
    path = "in.raw" if kind == "input" else "out.raw"
    device = f'device: "file" {{ path: "{path}"; }}; sample: "FLOAT_LE";'
    return f"{kind} {names} {{ {device} {fields} }};\n"


SETTINGS = ('sampling_rate: 48000; filter_length: 64,4; float_bits: 64;\n'
            'modules_path: "/usr/lib/brutefir"; convolver_config: "wisdom";\n')
STEREO = port("input", '"l", "r"', "channels: 2;") + port("output", "0, 1", "channels: 2;")
STRAIGHT = ('filter 0 { inputs: "l"; outputs: 0; coeff: 0; };\n'
            'filter 1 { inputs: "r"; outputs: 1; coeff: -1; };\n')
TEXT = 'coeff "long" { filename: "taps.txt"; format: "text"; };\n'
CROSSED = (port("input", '"l", "r"', "channels: 2/1,0; delay: 5,70;")
           + port("output", '"a", "b", "c", "d", "e"', "channels: 3/2,0,1; mapping: 0,1,2,0,1;"
                  "delay: 0,3,0,100,0; mute: false,false,false,false,true;"))
FORMATS = {"S16_LE": "<i2", "S16_BE": ">i2", "S32_LE": "<i4", "S32_BE": ">i4", "FLOAT_LE": "<f4",
           "FLOAT_BE": ">f4", "FLOAT64_LE": "<f8", "S24_LE": None}
BRUTEFIR = {
    "graph": (2, 3, TEXT + CROSSED + '''
        coeff 1 { filename: "FLOAT_LE"; format: "FLOAT_LE"; attenuation: 3.5; skip: 8; blocks: 1; };
        coeff "unit" { filename: "dirac pulse"; format: "text"; attenuation: -2; };
        coeff "unused" { filename: "dirac pulse"; format: "text"; };
        filter "first" { from_inputs: "l"/6, "r"//-0.5; to_filters: "second", 2; coeff: 1; };
        filter "second" { from_filters: "first"/3/-1; from_inputs: 1; to_outputs: "a"/1.5, "b";
                          coeff: "long"; delay: 1; };
        filter "third" { from_filters: 0; to_outputs: "c"//2, "e"; coeff: "unit"; };
        filter "wire" { from_inputs: 0; to_outputs: "d"; coeff: -1; delay: 2; };'''),
    "formats": (1, len(FORMATS), port("input", 0, "channels: 1;")
                + port("output", ", ".join(map(str, range(len(FORMATS)))),
                       f"channels: {len(FORMATS)};")
                + "".join(f'coeff {n} {{ filename: "{name}"; format: "{name}"; }};\n'
                          f"filter {n} {{ from_inputs: 0; to_outputs: {n}; coeff: {n}; }};\n"
                          for n, name in enumerate(FORMATS))),
    "subsample": (2, 2, "sdf_length: 15;" + TEXT + STRAIGHT
                  + port("input", '"l", "r"', "channels: 2; subdelay: -100,-35;")
                  + port("output", "0, 1", "channels: 2; subdelay: 60,0; delay: 2,0;")),
    "equaliser": (2, 2, '''logic: "eq" { { coeff: 0; bands: 500, 2000, 9000;
                                           magnitude: 500/-6, 9000/3; phase: 2000/90; }; };
        coeff 0 { filename: "dirac pulse"; format: "text"; shared_mem: true; blocks: 2; };
        ''' + STEREO + STRAIGHT),
}


@pytest.fixture
def taps_files(importer):
    taps = decaying_noise(300)
    importer.write("".join(f"{tap:.9e}\n" for tap in taps), "taps.txt")
    for name, layout in FORMATS.items():
        whole = (taps * 2 ** 23).astype("<i4").view("u1").reshape(-1, 4)[:, :3]
        scale = 2 ** (int(name[1:3]) - 1) if name[0] == "S" else 1
        importer.write(((taps * scale).astype(layout) if layout else whole).tobytes(), name)


@pytest.mark.parametrize("name", BRUTEFIR)
def test_brutefir_plays_the_same(importer, taps_files, name):
    inputs, outputs, text = BRUTEFIR[name]
    path = importer.write(SETTINGS + text, "brutefir.conf")
    importer.run(path)
    assert_same_matrix(importer.matrix(inputs, FRAMES),
                       run_brutefir(importer, path, inputs, outputs))


def test_brutefirs_own_example(importer):
    path = sample("files/brutefir/xtc_config")
    said = importer.run(path)
    assert "24 is output 1, 25 is output 2" in said and "dither is left out" in said
    text = re.sub(r"(?s)(input|output) ([^{]*) \{.*?\n\};",
                  lambda found: port(*found.groups(), "channels: 2;"), path.read_text())
    text = re.sub(r'filename: "(.*)";', rf'filename: "{path.parent}/\1"; format: "text";', text)
    runnable = importer.write(SETTINGS.split("\n")[1] + text, "brutefir.conf")
    assert_same_matrix(importer.matrix(2, 4096), run_brutefir(importer, runnable, 2, 2, 4096))


def lines_for(importer, text):
    lines = flatwave("import", importer.write(text), "-o", importer.profile).stdout
    flatwave("serve", "--check", "--config", importer.write(lines, "flatwave.ini"))
    return lines


def test_jack_ports_become_links_and_a_card_with_gaps_is_left_to_the_user(importer, taps_files):
    def output(device, channels):
        return (SETTINGS + TEXT + STRAIGHT + port("input", '"l", "r"', "channels: 2;")
                + f"output 0, 1 {{ device: {device}; channels: {channels}; }};")
    assert "\noutput-links = card:8, card:9\n" in lines_for(
        importer, output('"jack" { ports: "card:8"/"left", "card:9"; }', "2/1,0"))
    card = '"alsa" { device: "hw:1"; }'
    assert "\nplayback = hw:1\n" in lines_for(importer, output(card, "8/0,1"))
    assert "\nplayback" not in lines_for(importer, output(card, "8/0,2"))
    assert "\noutput-links = , card:2\n" in lines_for(
        importer, "/convolver/new 1 2 64 64\n/output/name 2 right card:2\n/impulse/dirac 1 2 0.5 0")


GOOD = SETTINGS + TEXT + STEREO + STRAIGHT
JCONVOLVER = "/convolver/new 2 2 64 256\n"


@pytest.mark.parametrize("content, cause", [
    (GOOD.replace("sampling_rate: 48000;", ""), "--rate"),
    (GOOD.replace("float_bits: 64;", "float_bits: 64"), ":1: a semicolon is missing"),
    (GOOD.replace("format:", "attenuaton: 9; format:"), '"attenuaton" is not known'),
    (GOOD.replace('"text"', '"processed"'), "not supported"),
    (GOOD.replace("taps.txt", "FLOAT_LE"), "not text"),
    (GOOD.replace('inputs: "r"', 'inputs: "right"'), 'no input "right"'),
    (GOOD.replace("coeff: -1", "coeff: 3"), 'no coeff "3"'),
    (GOOD.replace('inputs: "r"', "from_filters: 0"), "in its to_filters"),
    (GOOD.replace('inputs: "r"', "from_filters: 1; to_filters: 1"), "loop"),
    (GOOD + 'logic: "cli" { script: "cfoa 0 0 40"; };', "may change levels"),
    (GOOD + "safety_limit: -6;", "--drop-dynamics"),
    (GOOD[:-9], "ends within a statement"),
    (GOOD.split("filter 0")[0], "silent"),
    (GOOD + " " * 2 ** 20, "1 MiB"),
    (JCONVOLVER, "silent"),
    (JCONVOLVER + "/impulse/dirac 1 1 1 9", "--rate"),
    (JCONVOLVER + "/impulse/dirac 1 3 1 0", ":2: no /convolver/new"),
    (JCONVOLVER + "/impulse/dirac 1 1 0,5 0", "parameter 3"),
    (JCONVOLVER + "/impulse/read 1 1 1 0 0 0 1 gone.wav", "missing"),
    (JCONVOLVER + "/impulse/copy 1 1 2 2", "a copy must"),
    (JCONVOLVER + "/impulse/packedmatrix 2 1 0 0 0 a.wav", "not a command"),
    ("/convolver/new 1 1 64 2000000000\n/impulse/dirac 1 1 1 1999999999", "limit"),
], ids=lambda value: value[-24:])
def test_a_faulty_configuration_is_refused(importer, taps_files, content, cause):
    message = importer.refusal(content)
    assert "filter.txt" in message and cause in message


def run_fconvolver(importer, path, inputs, rate=RATE, frames=FRAMES):
    played = importer.folder / "played.wav"
    soundfile.write(importer.folder / "in.wav", impulses(inputs, frames, 0.5), rate, "FLOAT")
    subprocess.run(["fconvolver", path, importer.folder / "in.wav", played], check=True,
                   cwd=path.parent, capture_output=True, timeout=120)
    return spectra(2 * soundfile.read(played, always_2d=True)[0][:inputs * frames], inputs)


def test_jconvolver_plays_the_same(importer):
    taps = np.column_stack([decaying_noise(700, seed) for seed in (1, 2)])
    importer.write_wav("my filters/both ears.wav", taps)
    path = importer.write('''# in out partition size
/convolver/new 2 3 64 1024 1.0
/input/name 1 left system:capture_1
/cd elsewhere
/cd "my filters"
/impulse/read 1 1 0.5 0 0 0 1 both\\ ears.wav
/impulse/copy 2 2 1 1
/impulse/read\t1 1 -0.25 30 10 100 2 "both ears.wav"
/impulse/read 2 1 1 500 0 0 2 'both ears.wav'
/impulse/dirac 1 3 0.7 200
/impulse/hilbert 1 3 0.4 200 256
/impulse/dirac 2 3 -1 7
''', "room.conf")
    assert "room.conf:9: it is cut off" in importer.run(path)
    assert_same_matrix(importer.matrix(2, FRAMES), run_fconvolver(importer, path, 2), -40)


def test_a_public_configuration_for_jconvolver(importer):
    path = sample("files/jconvolver/filter-44100.conf")
    importer.run(path)
    assert_same_matrix(importer.matrix(2, 8192),
                       run_fconvolver(importer, path, 2, 44100, 8192), -40)
