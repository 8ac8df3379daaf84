"""What `import` marks as a crossover, and what the drivers then get in bypass."""
import numpy as np
import pytest
from scipy import signal

from support.camilladsp import configuration, mixer, of_type, step, text_of
from support.importing import RATE, decibels
from support.live import store_profile
from support.profiles import reference
from support.program import flatwave, sample

PEAK = "Filter: ON PK Fc 3000 Hz Gain -9 dB Q 1\n"
ROOM = signal.firwin2(4097, [0, 40, 60, 90, 2000, 3000, 4500, RATE / 2],
                      [1, 1, 0.25, 1, 1, 0.35, 1, 1], fs=RATE)


def iir(sections):
    return "".join("Filter: ON IIR Order 2 Coefficients " + " ".join(map(str, row)) + "\n"
                   for row in sections)


def with_room(hz, kind, order=4):
    """Room correction and a Butterworth filter, as one FIR filter."""
    return signal.sosfilt(signal.butter(order, hz, kind, fs=RATE, output="sos"),
                          np.pad(ROOM, (0, 12000)))


def kept_db(importer, hz):
    """The gain of the crossover stages alone, by output and frequency, with all inputs sounding."""
    profile = importer.saved()
    inputs = profile["inputs"] if isinstance(profile["inputs"], list) else [{}] * profile["inputs"]
    for place in [*inputs, *profile.get("paths", []), *profile["outputs"]]:
        place["stages"] = [stage for stage in place.get("stages", [])
                           if stage.get("role") == "crossover"]
    played = reference(profile, signal.unit_impulse((RATE // 2, 1)) * np.ones(len(inputs)))
    return decibels(np.abs(np.fft.rfft(played.T, RATE))[:, hz] + 1e-12)


def import_one(importer, content, *options):
    if not isinstance(content, str):
        importer.write_wav("taps.wav", content)
        content = importer.folder / "taps.wav"
    return importer.run(content, "--rate", RATE, *options)


@pytest.mark.parametrize("content, said, stop_hz, pass_hz", [
    ("Filter: ON HP Fc 2000 Hz\n" * 2, "high-pass at 2000 Hz", 50, 6000),
    ("Filter: ON HP1 Fc 5000 Hz\n", "high-pass at 5000 Hz", 50, 20000),
    ("Filter: ON HP Fc 80 Hz\nFilter: ON HP Fc 15 Hz\n", "high-pass at 80 Hz", 10, 3000),
    ("Filter: ON LP Fc 80 Hz\nFilter: ON HP Fc 20 Hz\n", "20 Hz and the low-pass at 80", 2, 40),
    ("Filter: ON BP Fc 1000 Hz Q 1\n", "and the low-pass", 20, 1000),
    ("Filter: ON LSC Fc 800 Hz Gain -40 dB Q 0.7\n", "high-pass", 50, 9000),
    (iir(signal.ellip(8, 0.5, 40, 1500, "highpass", fs=RATE, output="sos")), "high-pass", 50, 9000),
    (iir(signal.butter(6, 100, fs=RATE, output="sos")), "low-pass at 110 Hz", 3000, 30),
], ids=lambda value: str(value)[:24])
def test_a_crossover_is_marked_and_the_correction_beside_it_is_not(importer, content, said, stop_hz,
                                                                   pass_hz):
    assert said in import_one(importer, "Preamp: -5 dB\n" + PEAK + content)
    stopped, passed = kept_db(importer, [stop_hz, pass_hz])[0]
    assert stopped < -30 and abs(passed) < 1.5


@pytest.mark.parametrize("shelves", [[(3500, 12)], [(2000, 6), (4500, 6), (10000, 6)]])
def test_a_horns_rising_correction_is_not_taken_for_its_high_pass(importer, shelves):
    rise = "".join(f"Filter: ON HSC Fc {hz} Hz Gain {db} dB Q 0.6\n" for hz, db in shelves)
    assert "high-pass at 700 Hz" in import_one(importer, "Filter: ON HP Fc 700 Hz\n" * 2 + rise)
    assert kept_db(importer, [70, 700, 16000])[0] == pytest.approx([-80, -6, 0], abs=0.1)


@pytest.mark.parametrize("taps, stop_hz", [
    (with_room(2000, "highpass"), 50), (with_room(80, "highpass"), 20),
    (with_room(80, "lowpass"), 3000), (signal.firwin(63, 2000, pass_zero=False, fs=RATE), 50)],
    ids=["tweeter", "satellite", "subwoofer", "short"])
def test_a_fir_filter_that_holds_a_crossover_is_kept_whole(importer, taps, stop_hz):
    assert "same FIR filter" in import_one(importer, taps)
    assert kept_db(importer, [stop_hz])[0] < -30


@pytest.mark.parametrize("content", [
    PEAK + "Filter: ON HP Fc 20 Hz\nFilter: ON PK Fc 35 Hz Gain -12 dB Q 1\n",
    "Filter: ON HP1 Fc 3 Hz\nFilter: ON LP Fc 18000 Hz\n", "Filter: ON NO Fc 50 Hz Q 2\n",
    "Filter: ON L-T Fc 100 Hz Q 1 Fp 25 Qp 0.7\n", "Filter: ON LSC Fc 200 Hz Gain -15 dB Q 0.7\n",
    "Copy: A=L B=R\nChannel: A B\nFilter: ON LP Fc 700 Hz\nCopy: L=L+0.3*B R=R+0.3*A\n",
    "Copy: A=L\nChannel: A\nFilter: ON LP Fc 80 Hz\nChannel: L\nFilter: ON HP Fc 80 Hz\n"
    "Copy: L=L+-1*A\n", ROOM, with_room(20, "highpass"), with_room(35, "highpass", 2),
], ids=["subsonic", "band limits", "notch", "transform", "shelf", "crossfeed", "split and summed",
        "room", "room and subsonic", "room and roll-off"])
def test_correction_is_not_marked(importer, content):
    assert "marked as" not in import_one(importer, content)
    assert "crossover" not in importer.profile.read_text()


def test_a_loud_crossover_keeps_the_gain_that_makes_up_for_it(importer):
    importer.write_wav("loud.wav", 30 * with_room(2000, "highpass"))
    importer.run("Preamp: -30 dB\nConvolution: loud.wav\n")
    assert abs(kept_db(importer, [10000])[0]) < 1


def test_an_option_overrules_it(importer):
    text = ("Channel: 1\nFilter: ON HP Fc 2000 Hz\nChannel: 2\nFilter: ON HP Fc 20 Hz\n"
            "Channel: 3\nPreamp: -20 dB\n")
    for choice, kept in [("auto", [1, 0, 0]), ("none", [0, 0, 0]), ("2,3", [0, 1, 1]),
                         ("all", [1, 1, 1])]:
        importer.run(text, "--crossovers", choice)
        assert (kept_db(importer, [4])[:, 0] < -19).tolist() == kept
    for choice in ["4", "some"]:
        assert "--crossovers" in importer.run(text, "--crossovers", choice, status=2)


def test_public_filters(importer):
    for name, is_crossover in [("fir/crossover-low-88k2.wav", True), ("fir/text-taps.txt", False),
                               ("fir/drcfir-filter-soft.pcm", False),
                               ("fir/peaudiosys-drc-L.pcm", False),
                               ("rew-impulse-response/correction-filter-48k.wav", False)]:
        rate = [] if name.endswith("wav") else ["--rate", 44100]
        assert ("marked as" in importer.run(sample(f"files/{name}"), *rate)) == is_crossover, name


def every_place():
    """Four tweeters: high-passed on the input, on paths, in a FIR filter and by subtraction."""
    low_pass = signal.firwin(255, 2000, fs=RATE)
    filters = {"high": of_type("BiquadCombo", type="LinkwitzRileyHighpass", freq=2000, order=4),
               "other": of_type("Biquad", type="Highpass", freq=3000, q=0.7),
               "dip": of_type("Biquad", type="Peaking", freq=9000, gain=-12, q=3),
               "both": of_type("Conv", type="Wav", filename="both.wav"),
               "low": of_type("Conv", type="Values", values=low_pass.tolist()),
               "wait": of_type("Delay", delay=127, unit="samples")}
    return configuration(2, 4, [
        step([0], "high"), {"type": "Mixer", "name": "fan"}, step([1], "other"),
        step([2], "both"), step([3], "low"), step([4], "wait"), {"type": "Mixer", "name": "sum"},
        step(None, "dip")], filters=filters, mixers={
            "fan": mixer(2, [1, 0], *[[0, 1]] * 4),
            "sum": mixer(5, [1, 0, 0, 0, 0], [0.5, 0.5, 0, 0, 0], [0, 0, 1, 0, 0],
                         [0, 0, 0, -1, 1])})


def test_bypass_takes_the_correction_and_gives_no_tweeter_bass(importer, jack_server, start_daemon):
    importer.write_wav("both.wav", with_room(2000, "highpass")[:5000])
    said = importer.run(text_of(every_place()))
    assert all(f"output {n}: marked" in said for n in range(1, 5))
    daemon = start_daemon(config="[daemon]\ninputs = 2\nchannels = 4\n").wait_for_audio()
    store_profile(daemon, "ways", importer.saved())
    daemon.ask("/profile/load", "ways")
    assert all(f"output {n}: " in daemon.get("/status/protection") for n in range(1, 5))
    click = 0.1 * signal.unit_impulse(RATE * 5 // 4, RATE)
    for bypass in (0, 1):
        daemon.ask("/bypass", bypass)
        heard = jack_server.probe.play(np.column_stack([click, click]),
                                       ["flatwave:in_1", "flatwave:in_2"],
                                       [f"flatwave:out_{n}" for n in range(1, 5)], freewheel=True)
        bass, dip, treble = decibels(np.fft.rfft(10 * heard[RATE:], RATE, 0)[[50, 9000, 18000]])
        assert np.all(bass < -45) and np.all(treble > -6)
        assert (dip[0] - treble[0] > -1) == bypass


@pytest.mark.parametrize("slope, status, hint", [
    ("LR24", 1, "lr4 is 24 dB an octave"), ("lr48", 1, "lr8 is 48 dB"), ("BW18", 1, "bw3 is 18 dB"),
    ("24 dB", 1, "lr4 (24 dB an octave)"), ("LR12", 0, "72 dB an octave; lr2 is 12"),
    ("linear-phase lr12", 0, "lr2 is 12"), ("bw6", 0, "bw1 is 6"), ("lr6", 0, None)])
def test_a_slope_as_other_programs_write_it_gets_a_hint(importer, slope, status, hint):
    path = importer.write(f"[output 1]\nhighpass = 80 {slope}\n", "flatwave.ini")
    said = flatwave("serve", "--check", "--config", path, status=status).stderr
    assert hint in said if hint else "octave" not in said
