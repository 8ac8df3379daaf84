"""REW's, Equalizer APO's and AutoEq's filters, through the engine, against analogue prototypes."""
import numpy as np
import pytest
import soundfile

from support.importing import (BINS, HZ, RATE, assert_same_matrix, assert_same_response, decibels,
                               high_shelf, inspected, laplace, low_shelf, peak, second_order)
from support.program import flatwave

BUTTERWORTH = 0.5 ** 0.5


def shelf_q(slope, gain_db):
    a = 10 ** (gain_db / 40)
    return ((a + 1 / a) * (1 / slope - 1) + 2) ** -0.5


def delay(frames):
    return np.exp(-2j * np.pi * HZ * frames / RATE)


def resonance(hz, q):
    s = 40 * laplace(40)
    return s * s + s * hz / q + hz * hz


FILTERS = {
    "PK Fc 100 Hz Gain -6.5 dB Q 4": peak(100, -6.5, 4),
    "Modal Fc 120.0 Hz Gain -6.00 dB Q 11.59 T60 target 300 ms": peak(120, -6, 11.59),
    "PEQ Fc 100 Hz Gain 3 dB BW Oct 1": peak(100, 3, 2 ** 0.5),
    "PA Fc 129.1Hz ( 125 +2 ) Gain -8dB BW/60 10": peak(129.1, -8, 6 / 2 ** 0.5),
    "LSC Fc 105 Hz Gain 6 dB Q 0.6": low_shelf(105, 6, 0.6),
    "LS Q Fc 105 Hz Gain 6 dB Q 0.6": low_shelf(105, 6, 0.6),
    "HSC 6 dB Fc 5000 Hz Gain -4 dB": high_shelf(5000, -4, shelf_q(0.5, -4)),
    "LS Fc 300 Hz Gain 5 dB": low_shelf(300, 5, shelf_q(0.9, 5)),
    "LS 12dB Fc 200 Hz Gain -8 dB": low_shelf(200 * 10 ** 0.1, -8, BUTTERWORTH),
    "HS 6dB Fc 9000 Hz Gain 4 dB": high_shelf(9000 / 10 ** 0.1, 4, shelf_q(0.5, 4)),
    "LP Fc 8000 Hz": second_order(8000, BUTTERWORTH, 0, 0, 1),
    "HP Q Fc 40 Hz Q 0.5": second_order(40, 0.5, 1, 0, 0),
    "LPQ Fc 2 kHz Q 1.2": second_order(2000, 1.2, 0, 0, 1),
    "LP1 Fc 500 Hz": 1 / (1 + laplace(500)),
    "HP1 Fc 50 Hz": 1 / (1 + 1 / laplace(50)),
    "BP Fc 1000 Hz Q 0.1": second_order(1000, 0.1, 0, 1, 0),
    "NO Fc 800 Hz": second_order(800, 30, 1, 0, 1),
    "Notch Q Fc 800 Hz Q 2": second_order(800, 2, 1, 0, 1),
    "All pass Fc 900 Hz Q 0.707": second_order(900, 0.707, 1, -1, 1),
    "L-T Fc 50 Hz Q 1.2 Fp 30 Qp 0.5": resonance(50, 1.2) / resonance(30, 0.5),
    "IIR Order 1 Coefficients 1 0.5 2 -1": (1 + 0.5 * delay(1)) / (2 - delay(1)),
    "IIR Order 3 Coefficients 1 0 0 1 2 0 0 0": (1 + delay(3)) / 2,
    "IIR Order 4 Coefficients 1 0 0 0 0.5 2 0 0 0.5 0": (1 + delay(4) / 2) / (2 + delay(3) / 2),
    "PK Fc 100H z Gain -6.5 dB Q 4": peak(100, -6.5, 4),
    "LP Fc 8000 Hz Gain 3 dB": second_order(8000, BUTTERWORTH, 0, 0, 1),
    "HPQ Fc 80 Hz Q 0": second_order(80, BUTTERWORTH, 1, 0, 0),
    "NO Fc 800 Hz Gain -9 dB Q 0.00": second_order(800, 30, 1, 0, 1),
    "LS Fc 300 Hz Gain 5 dB Q 0": low_shelf(300, 5, shelf_q(0.9, 5)),
    "PK Fc 100 Hz Gain 6 dB Q 0": np.ones(len(HZ)),
    "None": np.ones(len(HZ)),
    "PK Fc 0 Hz Gain 0 dB Q 0": np.ones(len(HZ)),
}


def test_each_type_of_filter_has_its_closed_form(importer):
    importer.run("".join(f"Channel: {n}\nFilter {n}: ON {words}\nFilter: OFF NO Fc 99 Hz\n"
                         for n, words in enumerate(FILTERS, 1)), "--rate", RATE)
    for words, found in zip(FILTERS, importer.response([1] * len(FILTERS))):
        assert np.max(np.abs(found - FILTERS[words])) < 3e-4, words


@pytest.mark.parametrize("content", [
    "Preamp: -1.5 dB\nFilter 1: ON PK Fc 1350 Hz Gain -2.3 dB Q 1.410\n",
    "Preamp: -1,5 dB\r\nFilter 1: ON PK Fc 1350 Hz Gain -2,3 dB Q 1,410",
    "Preamp: -1.5 dB\nFilter 1: ON PK Fc 1,350 Hz Gain -2.3 dB Q 1.41\n",
    "Preamp: -1,5 dB\nFilter 1: ON PK Fc 1.350 Hz Gain -2,3 dB Q 1,41\n",
    "Preamp: -1,5 dB\nFilter 1: ON PK Fc 1\xa0350 Hz Gain -2,3 dB Q 1,41\n".encode("cp1252"),
    "Preamp: \u22121,5 dB\rFilter 1: ON PK Fc 1\u202f350,0 Hz Gain -2,3 dB Q 1,41".encode("utf-16"),
    "\ufeffPREAMP -1.5DB\n\nfilter:on\tpk\tfc 1.35kHz\tgain -2.3\tq 1.41 # voice\n",
    "Preamp: -1.5 dB\nNumber\tEnabled\tControl\tType\tFrequency(Hz)\tGain(dB)\tQ\n"
    "1\tTrue\tAuto\tPK\t1350\t-2,30\t1,410\n2\tFalse\tAuto\tPK\t50\t9\t1\n3\tTrue\tAuto\tNone\n",
    "Preamp: -1.5 dB\nType,Gain,Freq,Q\nPeak,-2.3,1350,1.41\n",
])
def test_spelling_and_locale_make_no_difference(importer, monkeypatch, content):
    monkeypatch.setenv("LC_ALL", "de_DE.UTF-8")
    assert "warning" not in importer.run(content)
    shown = inspected(importer.profile)
    assert (shown["gain (correction)"], shown["peak"]) == ("-1.50 dB", "1350 Hz, -2.30 dB, Q 1.41")


@pytest.mark.parametrize("line, cause", [
    ("Filter: ON PK Fc 1,350 Hz Gain -2,3 dB Q 1", "1.35 Hz or 1350 Hz"),
    ("Filter: ON HP Fc 12.500 Hz Q 0.5", "12.5 Hz or 12500 Hz"),
    ("Filter: ON PK Fc 100 Hz Gain -3 dB", "no Q"),
    ("Filter: ON PK Fc 100 Hz Q 1", "no gain"),
    ("Filter: ON PK Fc 100 Hz Gain nan dB Q 1", "not followed by a number"),
    ("Filter: ON PK Fc 0 Hz Gain 1 dB Q 1", "out of range"),
    ("Filter: ON PK Fc 100 Hz Gain 1 dB Q -1", "out of range"),
    ("Filter: ON LS Fc 100 Hz Gain 1 dB BW Oct 1", "shelf"),
    ("Filter: ON HP 24dB Fc 100 Hz", "slope"),
    ("Filter: ON HP Fc 100 Hz Shape L-R4", "parameter"),
    ("Filter: ON Tilt Fc 100 Hz", "type of filter"),
    ("Filtre: ON HP Fc 100 Hz", "not a command"),
    ("Filter: ON IIR Order 1 Coefficients 1 0 1 -0.5", "--rate"),
    ("Preamp: `gain` dB", "expressions"),
    ("GraphicEQ: 20 1; 30; 40 2", "point 2"),
    ("Copy: L=0.5", "direct current"),
    ("Channel: left", "no channel"),
    ("Delay: 5", "delay"),
    ("Include: absent.txt", "missing"),
    ("Include: filter.txt", "include itself"),
    ("VSTPlugin: Library a.dll", "VSTPlugin is not supported"),
    ("If: deviceName == 1", "condition"),
    ("If: sampleRate == 44100", "--rate"),
])
def test_what_is_doubtful_or_unsupported_is_refused_by_line(importer, line, cause):
    message = importer.refusal(f"Preamp: -1 dB\n\n{line}\n")
    assert "filter.txt:3: " in message and cause in message


def test_every_faulty_line_is_named(importer):
    message = importer.refusal("Eval: x=1\nPreamp: -1 dB\nLoudnessCorrection: State 1\n")
    assert "txt:1: " in message and "txt:2: " not in message and "txt:3: " in message


def test_three_decimals_are_decimals_where_other_frequencies_show_it(importer):
    importer.run("Filter: ON HP Fc 12.500 Hz Q 0.5\nFilter: ON LP Fc 80.000 Hz\n")
    assert inspected(importer.profile)["high-pass"] == "12.5 Hz, Q 0.5"


def test_a_shelf_that_programs_read_differently_is_taken_by_its_middle_with_a_warning(importer):
    warning = importer.run("Filter 1: ON LS Fc 105 Hz Gain -8.0 dB Q 0.7071")
    assert "filter.txt:1: " in warning and "132 Hz" in warning
    assert_same_response(importer.response()[0], low_shelf(105, -8, 0.7071))


def test_a_table_between_blanks_has_no_cell_for_a_missing_gain(importer):
    importer.run("Number Enabled Control Type Frequency(Hz) Gain(dB) Q Bandwidth(Hz)\n"
                 "1 True Manual HP_Q 40.00 0.500\n2 True Manual HS_Q 4000 -3.0 0.7\n"
                 "Crossover_filters\n1 True Manual None\n")
    assert_same_response(importer.response()[0],
                         second_order(40, 0.5, 1, 0, 0) * high_shelf(4000, -3, 0.7))


@pytest.mark.parametrize("content", [
    "GraphicEQ: 1000 0; 25 -6; 40 -1,5; 16000 -9",
    "frequency,raw,equalization\n25,70,-6\n40,71,-1.5\n1000,72,0\n16000,73,-9\n",
])
def test_a_graphic_equaliser_joins_its_points_over_log_frequency(importer, content):
    importer.run(content)
    wanted = np.interp(np.log(HZ), np.log([25, 40, 1000, 16000]), [-6, -1.5, 0, -9])
    assert np.max(np.abs(decibels(importer.response()[0]) - wanted)) < 0.05


def test_a_measurement_is_not_taken_for_a_filter(importer):
    assert "flatwave design" in importer.refusal("20 75\n1000 80\n20000 70\n")


def test_channels_copies_delays_and_included_files(importer):
    importer.write("Channel: R\nDelay: 1 ms\nConvolution: Taps.WAV\n", "room/right.txt")
    soundfile.write(importer.folder / "room/taps.wav", [0.5, 0.25], RATE, "FLOAT")
    importer.run("Filter: ON PK Fc 100 Hz Gain -3 dB Q 2\n"
                 "Copy: BASS=0.5*L+-6dB*R L=R R=L\n"
                 "Channel: BASS\nFilter: ON LP Fc 80 Hz\nCopy: 3=BASS\n"
                 "Channel: L\nInclude: C:\\Program Files\\EqualizerAPO\\config\\Room\\Right.txt\n"
                 "Preamp: -20 dB\n")
    shared = peak(100, -3, 2)
    left, right, bass = importer.response([1, 2])
    assert_same_response(left, 2 * 0.1 * shared)
    assert_same_response(right, shared * delay(48) * (0.5 + 0.25 * delay(1)))
    assert_same_response(bass, (0.5 + 2 * 10 ** -0.3) * shared
                         * second_order(80, BUTTERWORTH, 0, 0, 1))


def test_what_is_exported_for_equalizer_apo_comes_back_the_same(importer):
    importer.run("Copy: L=R 3=0.5*L+-0.25*R\nPreamp: -3 dB\nChannel: 1 3\nDelay: 2 ms\n"
                 "Filter: ON LS 6dB Fc 90 Hz Gain 4 dB\nFilter: ON HP1 Fc 40 Hz\n"
                 "GraphicEQ: 100 0; 10000 -6\n")
    before = importer.response([1, 3])
    flatwave("export", "--format", "apo", importer.profile, "-o", importer.folder / "apo.txt")
    importer.run(importer.folder / "apo.txt", "--rate", RATE)
    assert_same_response(importer.response([1, 3]), before)


def test_a_copy_mixes_channels_that_were_filtered_differently(importer):
    importer.run("Channel: L\nFilter: ON HP Fc 80 Hz\nCopy: ECHO=R R=L+R\nChannel: ECHO\n"
                 "Delay: 0.03 ms\nDelay: 0.03 ms\nCopy: L=L+0.5*ECHO\nChannel: all\n"
                 "Filter: ON PK Fc 100 Hz Gain -3 dB Q 2\n")
    high = second_order(80, BUTTERWORTH, 1, 0, 0)
    assert_same_matrix(importer.matrix(2)[..., BINS],
                       peak(100, -3, 2) * np.array([[high, 0.5 * delay(2)], [high, delay(0)]]))


def test_a_file_of_taps_is_dealt_out_to_made_up_channels_from_the_oldest(importer):
    importer.write_wav("ears.wav", [[0.5, 0.25, 0.125]])
    importer.run("Copy: A=L B=L D=R\nChannel: A B D\nConvolution: ears.wav\nCopy: L=A R=B+D\n")
    assert np.allclose(importer.matrix(2, 16)[..., 0], [[0.5, 0], [0.25, 0.125]])


@pytest.mark.parametrize("name, layout, channel, count", [
    ("SL", "5.1", 5, 6), ("RL", "5.1", 5, 6), ("RL", "quad", 3, 4), ("SR", "quad", 4, 4),
    ("LFE", "2.1", 3, 3), ("RC", "6.1", 5, 7), ("SL", "7.1", 7, 8), ("SL", "auto", 7, 7)])
def test_the_layout_places_a_channel_and_a_guess_is_said(importer, name, layout, channel, count):
    said = importer.run(f"Channel: {name}\nPreamp: -20 dB\n", "--layout", layout)
    assert ("7.1" in said and "--layout" in said) == (layout == "auto")
    assert np.allclose(importer.impulse([1] * count, frames=1)[:, 0],
                       np.where(np.arange(count) == channel - 1, 0.1, 1))


def test_what_equalizer_apo_passes_over_is_said_and_never_leaves_a_flat_profile(importer):
    importer.write(np.array([0.5, 0.25], "<f4").tobytes(), "taps.f32")
    for line in ["Filter: ON PK Fc 100 Hz Gain 6 dB Q 0", "Convolution: taps.f32",
                 "Channel: C\nPreamp: -9 dB", "Filter: ON LP Fc 9000 Hz Gain 3 dB"]:
        assert "filter.txt:2: " in importer.run(f"Preamp: -6 dB\n{line}\n", "--layout", "quad")
        assert inspected(importer.profile)["peak gain"] == "-6.00 dB"
    assert "no filter is left" in importer.refusal("Convolution: taps.f32")
    assert "raw samples are taken" in importer.run("Convolution: taps.f32", "--rate", RATE)
    assert_same_response(importer.response()[0], 0.5 + 0.25 * delay(1))


def test_only_the_chosen_device_and_rate_apply(importer):
    text = ("Preamp: -1 dB\nDevice: USB DAC; Benchmark\nPreamp: -2 dB\nDevice: Speakers\n"
            "If: sampleRate == 44100\nPreamp: -4 dB\nElseIf: sampleRate > 44100\nPreamp: -8 dB\n"
            "Else:\nPreamp: -16 dB\nEndIf:\nDevice: all\nStage: capture\nPreamp: -32 dB\n")
    for device, rate, gain in [("dac usb", 48000, "-3"), ("Speakers", 44100, "-5"),
                               ("speak", 96000, "-9"), ("Speakers", 32000, "-17")]:
        importer.run(text, "--device", device, "--rate", rate)
        assert inspected(importer.profile)["peak gain"] == f"{gain}.00 dB"
    assert "--device" in importer.refusal(text, "--rate", RATE)
    assert "no Device line" in importer.refusal(text, "--device", "Headphones")


BIQUAD = "biquad1,\nb0=0.5,\nb1=-0.25,\nb2=0.125,\na1={},\na2={},\n"


def test_minidsp_feedback_terms_have_the_opposite_sign(importer):
    importer.run(BIQUAD.format(1.5, -0.75) + "biquad2,\nb0=1,b1=0,b2=0,a1=0,a2=0", "--rate", RATE)
    assert_same_response(importer.response()[0], (0.5 - 0.25 * delay(1) + 0.125 * delay(2))
                         / (1 - 1.5 * delay(1) + 0.75 * delay(2)))


def test_doubtful_biquads_are_refused(importer):
    assert "--rate" in importer.refusal(BIQUAD.format(1.5, -0.75))
    assert "signs" in importer.refusal(BIQUAD.format(-1.5, 0.75), "--rate", RATE)
    assert "txt:7: " in importer.refusal(BIQUAD.format(0, 0) + "biquad2,\nb0=1,\n", "--rate", RATE)
