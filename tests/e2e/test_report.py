"""The report's lines and figures, read back and compared with SciPy's view of the same filters."""
import numpy as np
import pytest
import soundfile
from scipy import signal

from support.program import flatwave
from support.report_page import Report, number

RATE = 48000
PROBES_HZ = np.array([60, 200, 500, 1000, 2000, 8000])


def resonance(hz=1000, gain=1.0):
    """The taps of a broad peak, 6 dB high unless `gain` differs."""
    b, a = signal.iirpeak(hz, 0.7, RATE)
    return signal.lfilter(a + gain * b, a, signal.unit_impulse(8192))


def level_db(taps, hz=PROBES_HZ):
    return 20 * np.log10(abs(signal.freqz(taps, worN=hz, fs=RATE)[1]))


def save(path, taps, lead=0):
    soundfile.write(path, np.concatenate([np.zeros(lead), taps]), RATE, subtype="FLOAT")
    return path


def imported(folder, taps, name="profile.json"):
    flatwave("import", save(folder / "taps.wav", taps), "-o", folder / name)
    return folder / name


def report(folder, *words):
    flatwave("report", *words, "-o", folder / "report.html")
    return Report(folder / "report.html")


def assert_same_shape(shown_db, true_db, tolerance_db=0.15):
    assert np.ptp(shown_db - true_db) < 2 * tolerance_db


def assert_no_stray_numbers(page):
    words = " ".join(page.texts).replace("−", "-").split()
    assert not {"nan", "-nan", "inf", "-inf"} & set(words)


def test_a_profile_alone_shows_its_gain_headroom_and_latency(tmp_path):
    taps = np.concatenate([np.zeros(480), 2 * resonance()])
    page = report(tmp_path, imported(tmp_path, taps))
    charts, figures = page.charts["Channel 1"], page.figures["Channel 1"]
    assert "Frequency response" not in charts
    shown_db = charts["Equaliser"].at("Correction", PROBES_HZ)
    assert shown_db == pytest.approx(level_db(taps), abs=0.05)
    assert number(figures["Headroom"]) == pytest.approx(-12.0, abs=0.1)
    assert figures["Latency"] == "10.0 ms"


def test_group_delay_and_impulse_are_those_of_an_all_pass(tmp_path):
    taps = signal.lfilter([-0.9, 1], [1, -0.9], signal.unit_impulse(2048))
    charts = report(tmp_path, imported(tmp_path, taps)).charts["Channel 1"]
    true_ms = 1000 * signal.group_delay(([-0.9, 1], [1, -0.9]), PROBES_HZ, fs=RATE)[1] / RATE
    assert charts["Group delay"].at("Correction", PROBES_HZ) == pytest.approx(true_ms, abs=0.005)
    _, per_cent = next(charts["Impulse response"].lines("Correction"))
    assert [per_cent.min(), per_cent.max()] == pytest.approx([-100, 100 * 0.19 / 0.9], abs=0.1)


def test_positions_prediction_and_verification_are_drawn_true(tmp_path):
    seats = [resonance(gain=0.8), resonance(gain=1.2)]
    cut, after = resonance(gain=-0.3), resonance(3000, 0.5)
    files = [save(tmp_path / f"{i}.wav", taps, 100) for i, taps in enumerate([*seats, after])]
    page = report(tmp_path, imported(tmp_path, cut), *files[:2], "--verified", files[2])

    chart = page.charts["Channel 1"]["Frequency response"]
    average_db = 10 * np.log10(np.mean([10 ** (level_db(seat) / 10) for seat in seats], axis=0))
    for seat, line in zip(seats, chart.lines("Each position"), strict=True):
        assert_same_shape(np.interp(PROBES_HZ, *line), level_db(seat))
    assert_same_shape(chart.at("Before", PROBES_HZ), average_db)
    assert_same_shape(chart.at("Predicted", PROBES_HZ), average_db + level_db(cut))
    assert_same_shape(chart.at("Verified", PROBES_HZ), level_db(after))
    assert chart.at("Target", PROBES_HZ) == pytest.approx(0, abs=0.02)
    figures = page.figures["Channel 1"]
    assert number(figures["Deviation predicted"]) < number(figures["Deviation before"])


def test_each_position_is_predicted_and_scored_by_itself(tmp_path):
    cut = resonance(gain=-0.5)
    seats = [resonance(), resonance(200)]
    files = [save(tmp_path / f"{i}.wav", taps, 100) for i, taps in enumerate(seats)]
    page = report(tmp_path, imported(tmp_path, cut), *files)
    chart = page.charts["Channel 1"]["Each position, predicted"]
    *names, _ = chart.styles
    for seat, name in zip(seats, names, strict=True):
        assert_same_shape(chart.at(name, PROBES_HZ), level_db(seat) + level_db(cut))
    (suited_before, suited_after), (other_before, other_after) = (
        map(float, name.split()[1::2]) for name in names)
    assert suited_after < suited_before / 2 and other_after > other_before


def test_a_verification_elsewhere_is_compared_with_its_own_place(tmp_path):
    cut = resonance(gain=-0.5)
    seats = [save(tmp_path / f"{i}.wav", resonance(gain=0.9 + i / 5), 100) for i in range(2)]
    elsewhere = np.convolve(resonance(), resonance(200))
    there = save(tmp_path / "there.wav", elsewhere, 100)
    after = save(tmp_path / "after.wav", np.convolve(elsewhere, cut), 100)
    profile = imported(tmp_path, cut)

    page = report(tmp_path, profile, *seats, "--verified", after)
    figures, chart = page.figures["Channel 1"], page.charts["Channel 1"]["Verification"]
    assert_same_shape(chart.at("Before", PROBES_HZ), level_db(elsewhere))
    assert "Predicted" not in chart.styles and "Verified against predicted" not in figures
    inferred_db = number(figures["Before, where verified (inferred)"])

    figures = report(tmp_path, profile, there, "--verified", after).figures["Channel 1"]
    assert number(figures["Deviation before"]) == pytest.approx(inferred_db, abs=0.02)
    assert number(figures["Verified against predicted"]) < 0.02


def test_a_room_shows_its_reverberation_and_its_mode(tmp_path):
    random = np.random.default_rng(1)
    seconds = np.arange(RATE) / RATE
    room = 0.03 * random.normal(size=RATE) * 10 ** (-3 * seconds / 0.3)
    room += 0.004 * np.sin(2 * np.pi * 55 * seconds) * 10 ** (-3 * seconds / 1.1)
    room[0] = 1
    seat = save(tmp_path / "seat.wav", room + 1e-5 * random.normal(size=RATE), 100)
    flatwave("design", seat, "-o", tmp_path / "room.json")
    page = report(tmp_path, tmp_path / "room.json", seat)
    charts = page.charts["Channel 1"]
    assert charts["Reverberation time"].at("T30", [63, 2000, 8000]) == pytest.approx(
        [1.1, 0.3, 0.3], rel=0.06)
    assert {"Spectrogram, before", "Spectrogram, predicted"} <= set(charts)
    modes = page.texts[page.texts.index("Room modes"):]
    assert number(modes[modes.index("55.0") + 1]) == pytest.approx(1.1, abs=0.06)
    assert_no_stray_numbers(page)

    lines = flatwave("inspect", seat).stdout.splitlines()
    t30 = next(line for line in lines if line.startswith("T30")).split()[2:]
    assert [float(t30[1]), float(t30[7])] == pytest.approx([1.1, 0.3], rel=0.06)
    assert any(line.startswith("mode: 55.0 Hz, falls 60 dB in 1.1") for line in lines)


def test_step_phase_and_left_over_right_are_drawn_true(tmp_path):
    b, a = signal.butter(1, 100, "highpass", fs=RATE)
    right = signal.lfilter(b, a, signal.unit_impulse(8192))
    left = 0.5 * np.convolve(right, resonance())[:8192]
    files = [save(tmp_path / f"{i}.wav", taps, 100) for i, taps in enumerate([left, right])]
    page = report(tmp_path, imported(tmp_path, [1.0, 0]), files[0], "--channel", 2, files[1])
    charts = page.charts["Channel 2"]
    assert charts["Phase"].at("Before", PROBES_HZ[:4]) == pytest.approx(
        np.degrees(np.arctan(100 / PROBES_HZ[:4])), abs=1)
    ms = np.array([1, 2, 5])
    assert charts["Step response"].at("Before", ms) == pytest.approx(
        100 * np.exp(-2 * np.pi * 100 * ms / 1000), abs=1)
    assert "Reverberation time" not in charts
    difference_db = page.charts["Channels 1 and 2"]["Left over right"].at("Before", PROBES_HZ)
    assert difference_db == pytest.approx(level_db(0.5 * resonance()), abs=0.15)

    both = np.pad(np.array([left, right]).T, ((100, RATE // 2), (0, 0)))
    soundfile.write(tmp_path / "both.wav", both, RATE, subtype="FLOAT")
    *_, title, _, row = flatwave("inspect", tmp_path / "both.wav").stdout.splitlines()
    assert title == "left over right" and float(row.split()[2]) == pytest.approx(-6, abs=0.2)


def test_a_target_and_a_calibration_can_be_given(tmp_path):
    (tmp_path / "tilt.txt").write_text("20 5\n20000 -5\n")
    (tmp_path / "mic.txt").write_text("20 0\n2000 0\n4000 3\n20000 3\n")
    seat = save(tmp_path / "seat.wav", resonance(), 100)
    page = report(tmp_path, imported(tmp_path, [1.0, 0]), seat,
                  "--target", tmp_path / "tilt.txt", "--mic-cal", tmp_path / "mic.txt")
    chart = page.charts["Channel 1"]["Frequency response"]
    assert_same_shape(chart.at("Target", PROBES_HZ), -10 / 3 * np.log10(PROBES_HZ))
    assert_same_shape(chart.at("Before", PROBES_HZ), level_db(resonance()) - 3 * (PROBES_HZ > 4000))


def test_each_channel_gets_its_own_measurements(tmp_path):
    left, right = (save(tmp_path / f"{hz}.wav", resonance(hz), 100) for hz in (200, 2000))
    flatwave("design", left, "--channel", 2, right, "-o", tmp_path / "pair.json")
    page = report(tmp_path, tmp_path / "pair.json", "--channel", 2, right, "--channel", 1, left)
    for heading, hz in [("Channel 1", 200), ("Channel 2", 2000)]:
        shown_db = page.charts[heading]["Frequency response"].at("Before", PROBES_HZ)
        assert_same_shape(shown_db, level_db(resonance(hz)))

    before = (tmp_path / "report.html").read_bytes()
    refusal = flatwave("report", tmp_path / "pair.json", "--channel", 3, left,
                       "-o", tmp_path / "report.html", status=1)
    assert "channel 3" in refusal.stderr
    assert (tmp_path / "report.html").read_bytes() == before


def test_distortion_and_compression_are_drawn_by_level(tmp_path):
    stimulus, ladder = tmp_path / "stimulus.wav", tmp_path / "ladder.wav"
    flatwave("stimulus", "sweep", "--levels", "-26:-6:10", "--brief", "-o", stimulus)
    played = soundfile.read(stimulus)[0]
    heard = np.concatenate([played + 0.05 * played ** 2 - 0.4 * played ** 3, np.zeros(RATE // 2)])
    heard += np.random.default_rng(1).normal(0, 1e-6, len(heard))
    recording = save(tmp_path / "heard.wav", heard, 5000)
    flatwave("analyse", "--stimulus", stimulus, recording, "-o", ladder)
    flatwave("design", "--method", "level-dependent", ladder, "-o", tmp_path / "levels.json")
    charts = report(tmp_path, tmp_path / "levels.json", ladder).charts["Channel 1"]

    # A sine of amplitude a comes out with a(1 - 0.3 a^2), 0.025 a^2 and 0.1 a^3 in its harmonics.
    loud, middle = 10 ** (-6 / 20), 10 ** (-16 / 20)
    gain, middle_gain = 1 - 0.3 * loud ** 2, 1 - 0.3 * middle ** 2
    harmonics = charts["Distortion before, at -6 dBFS"]
    assert harmonics.at("2nd", 1000) == pytest.approx(20 * np.log10(0.025 * loud / gain), abs=0.5)
    third_db = 20 * np.log10(0.1 * loud ** 2 / gain)
    assert harmonics.at("3rd", 1000) == pytest.approx(third_db, abs=0.5)
    assert charts["Change with level, before"].at("-6 dBFS", 1000) == pytest.approx(
        20 * np.log10(gain / middle_gain), abs=0.05)
    assert len(charts["Distortion by level"].styles) == 3
    bins = charts["Level-dependent gain"]
    quietest, *_, loudest = (bins.at(name, 1000) for name in bins.styles)
    assert loudest > quietest + 0.3


def test_users_text_stays_text_and_nothing_is_fetched(tmp_path):
    name = "<script>alert('&amp;')<img src=x> \"Küche\".json"
    target = tmp_path / "<b onclick=x>.txt"
    target.write_text("20 0\n20000 -6\n")
    flatwave("design", "--target", target, save(tmp_path / "m.wav", resonance(), 100),
             "-o", tmp_path / name)
    page = report(tmp_path, tmp_path / name, tmp_path / "m.wav")
    assert name in page.texts and target.name in page.texts
    for tag, attributes in page.elements:
        assert tag not in ("script", "img", "b", "link")
        assert not {"src", "href", "onclick"} & set(attributes)


@pytest.mark.parametrize("taps", [[0.5], [1e-9, 0], [100, -100]])
def test_odd_filters_give_a_page_with_no_stray_numbers(tmp_path, taps):
    page = report(tmp_path, imported(tmp_path, taps))
    assert "Equaliser" in page.charts["Channel 1"]
    assert_no_stray_numbers(page)
