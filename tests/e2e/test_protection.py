"""A tweeter keeps its high-pass, whatever is done to the profile, the files or the server."""
import numpy as np
import pytest

from support.live import store_profile
from support.osc import values_of
from support.profiles import band, bands, decaying_noise, fir, matrix, path_of, routed, single
from support.program import flatwave
from support.random_use import RandomUse
from support.two_way import CHANNELS, as_crossover, plain, two_way, two_way_of_taps
from support.waiting import wait_until

NO_BASS_DB = -80


def assert_protected(rig):
    bass_db, treble_db = rig.tweeter_db()
    assert bass_db < NO_BASS_DB and treble_db > -3


def assert_full_range(rig):
    assert rig.tweeter_db() == pytest.approx((0, 0), abs=0.01)


def warning_in(answers):
    return " ".join(text for text, in values_of(answers, "/warning"))


def test_random_use_never_exposes_the_tweeter_passes_the_cap_or_breaks_a_mute(new_two_way):
    RandomUse(new_two_way(), seed=1).run(60)


def test_no_change_of_profile_takes_the_high_pass_away(new_two_way):
    rig = new_two_way().start()
    daemon = rig.daemon
    rig.load("plain", plain())
    assert not warning_in(rig.load("two-way", two_way()))
    assert daemon.get("/status/protection") == "output 2: 2000 lr4"

    for message in [("/profile/compare", 1), ("/profile/undo",), ("/profile/load", "plain")]:
        assert "output 2 keeps the high-pass (2000 lr4)" in warning_in(daemon.ask(*message))
        assert_protected(rig)
    assert daemon.get("/status/profile") == "plain"
    assert rig.listener.gains()[0] == pytest.approx([0, 0], abs=0.01)
    daemon.ask("/bypass", 1)
    assert_protected(rig)

    rig.restart()
    assert_protected(rig)
    assert "output 2 keeps" in warning_in(daemon.ask("/subscribe"))
    assert not warning_in(daemon.ask("/profile/load", "two-way"))
    assert daemon.get("/status/warning") == ""


def test_a_high_pass_may_fall_by_an_octave_but_not_step_by_step(start_daemon):
    daemon = start_daemon(config=CHANNELS)
    for hz, kept in [(2000, False), (1100, False), (600, True), (1000, False), (900, True)]:
        store_profile(daemon, "way", two_way(hz))
        assert bool(warning_in(daemon.ask("/profile/load", "way"))) == kept, hz


def test_bass_management_comes_and_goes_freely(new_two_way):
    rig = new_two_way().start()
    rig.load("with-subwoofer", two_way(150))
    assert not warning_in(rig.load("stereo", plain()))
    assert_full_range(rig)


def corrected_taps(hz, correction):
    """A Linkwitz-Riley high-pass and a correction of (Hz, dB) points, as one FIR filter."""
    grid = np.fft.rfftfreq(4096, 1 / 16000).clip(1e-3)
    corners, gains_db = zip(*correction)
    gain = 10 ** (np.interp(np.log(grid), np.log(corners), gains_db) / 20) / (1 + (hz / grid) ** 4)
    taps = np.fft.fftshift(np.fft.irfft(gain)) * np.hanning(4096)
    return routed([([1], []), ([1], [as_crossover(fir(taps))])], 16000)


def test_correction_in_the_same_taps_is_no_part_of_the_high_pass(start_daemon):
    daemon = start_daemon(config=CHANNELS)
    for correction in ([(100, -9), (1000, -7), (7000, 0)], [(60, -4), (120, -10), (400, 0)]):
        store_profile(daemon, "satellite", corrected_taps(80, correction))
        daemon.ask("/profile/load", "satellite")
        assert daemon.get("/status/protection") == ""
    store_profile(daemon, "horn", corrected_taps(600, [(1200, -12), (7000, 0)]))
    daemon.ask("/profile/load", "horn")
    hz, slope = daemon.get("/status/protection").split()[2:]
    assert float(hz) == pytest.approx(600, rel=0.1) and slope == "lr4"


def test_a_line_for_bass_management_over_a_tweeters_high_pass_is_warned_of(start_daemon):
    daemon = start_daemon(config=CHANNELS + "[output 2]\nhighpass = 80\n")
    for hz, warned in [(120, False), (2000, True)]:
        store_profile(daemon, "ways", two_way(hz))
        said = warning_in(daemon.ask("/profile/load", "ways"))
        assert ("80 Hz replaces the profile's at 2000 Hz" in said) == warned == bool(said)


def test_only_a_deliberate_act_lifts_it(new_two_way):
    rig = new_two_way().start()
    daemon = rig.daemon
    assert "from 1 to 2" in daemon.refusal("/protection/release", 3)
    for lift in [lambda: daemon.ask("/protection/release", 2),
                 lambda: daemon.reload(CHANNELS + "[output 2]\nhighpass = none\n"),
                 lambda: daemon.reload(CHANNELS + "[output 2]\nhighpass = 10 bw1\n")]:
        daemon.reload(CHANNELS + "[output 2]\nhighpass = 2000\n")
        assert "keeps the high-pass" in daemon.reload(CHANNELS)
        assert_protected(rig)
        lift()
        daemon.reload(CHANNELS)
        assert_full_range(rig)

    rig.load("two-way", two_way())
    daemon.ask("/profile/undo")
    daemon.stop()
    daemon.config_path.write_text(CHANNELS + "[output 2]\nhighpass = none\n")
    assert_full_range(rig.start())


def test_it_outlasts_damage_to_every_file(new_two_way):
    rig = new_two_way().start()
    rig.load("plain", plain())
    rig.load("taps", two_way_of_taps())
    rig.daemon.stop()
    for path in rig.daemon.state.rglob("*"):
        if path.is_file() and "plain" not in path.name:
            path.write_text("damage")
    rig.start()
    assert rig.daemon.get("/status/profile") == "plain"
    assert_protected(rig)


def test_state_of_version_1_gains_it_from_what_was_active(new_two_way):
    rig = new_two_way()
    store_profile(rig.daemon, "1-plain", plain())
    store_profile(rig.daemon, "2-two-way", two_way())
    history = rig.daemon.state / "history"
    (rig.daemon.state / "profiles").rename(history)
    rig.daemon.command += ["--profile", history / "1-plain.json"]
    assert_protected(rig.start())


def test_an_import_from_before_crossovers_were_marked_gains_it_too(new_two_way, tmp_path):
    rig = new_two_way()
    earlier = routed([([1], []), ([1], [bands(*[band("high-pass", 2000)] * 2)])])
    store_profile(rig.daemon, "1-imported", {**earlier, "notes": {"method": "import"}})
    (rig.daemon.state / "profiles").rename(rig.daemon.state / "history")
    daemon = rig.start().daemon
    assert rig.tweeter_db()[1] == pytest.approx(0, abs=0.1)
    for message in [("/bypass", 1), ("/profile/undo",)]:
        daemon.ask(*message)
        assert_protected(rig)

    (tmp_path / "apo.txt").write_text("Filter: ON HP Fc 2000 Hz\n")
    flatwave("import", tmp_path / "apo.txt", "--crossovers", "none",
             "-o", daemon.state / "profiles" / "overruled.json")
    daemon.ask("/protection/release", 2)
    daemon.ask("/profile/load", "overruled")
    bass_db, treble_db = rig.tweeter_db()
    assert bass_db == pytest.approx(treble_db, abs=0.01) and bass_db > -10


def test_state_of_version_1_with_its_active_profile_damaged_starts_muted(new_daemon):
    daemon = new_daemon()
    store_profile(daemon, "1-plain", plain())
    store_profile(daemon, "2-two-way", "damage")
    (daemon.state / "profiles").rename(daemon.state / "history")
    assert (daemon.start().get("/status/profile"), daemon.get("/mute")) == ("plain", 1)


def test_a_rate_too_low_for_the_high_pass_gives_silence(new_two_way):
    rig = new_two_way().start()
    assert "output 2 is silent" in warning_in(rig.load("super", two_way(10000)))
    assert max(rig.tweeter_db()) < -150
    rig.start_server(48000, 1024)
    bass_db, treble_db = rig.wait_for_sound().tweeter_db()
    assert bass_db < NO_BASS_DB and -30 < treble_db < -15


@pytest.mark.parametrize("config, word", [("# nothing\n[daemon]\n", "empty"), (None, "missing")])
def test_a_configuration_that_is_gone_leaves_its_crossovers_and_caps(new_two_way, config, word):
    rig = new_two_way(CHANNELS + "max-volume = -20\nmax-level = -30\n[output 1]\nlowpass = 2000\n"
                      "[output 2]\nhighpass = 2000\ngain = -3\n").start()
    daemon = rig.daemon
    before = rig.listener.gains()
    client = daemon.client()
    client.ask("/subscribe")
    rig.hang_up(config)
    assert f"the configuration is {word}" in client.until("/warning")[-1][1]
    for _ in range(2):
        assert "max-volume" in daemon.refusal("/volume", -19)
        assert daemon.get("/status/max-level") == -30
        assert f"is {word}" in daemon.get("/status/warning")
        assert np.allclose(10 ** (rig.listener.gains() / 20), 10 ** (before / 20), atol=1e-5)
        rig.restart()
    assert "reloaded" not in daemon.log

    daemon.reload(CHANNELS)
    assert daemon.get("/status/max-volume") == 0


@pytest.mark.parametrize("caps", ["max-volume = -20\n", ""])
def test_a_configuration_that_is_gone_does_not_take_its_state_folder_along(new_daemon, tmp_path,
                                                                           caps):
    daemon = new_daemon(config=f"[daemon]\nstate = state\n{caps}",
                        env={"XDG_STATE_HOME": str(tmp_path)})
    at = daemon.command.index("--state")
    del daemon.command[at:at + 2]
    store_profile(daemon.start(), "two-way", two_way())
    daemon.ask("/profile/load", "two-way")
    for lose in (lambda: daemon.config_path.write_text(""), daemon.config_path.unlink):
        daemon.stop()
        lose()
        assert daemon.start().get("/status/protection") == "output 2: 2000 lr4"
        assert (daemon.get("/status/max-volume"), daemon.get("/mute")) == (-20 * bool(caps), 0)

    daemon.stop()
    daemon.config_path.write_text(CHANNELS)
    assert daemon.start().get("/status/profile") == "none"


def test_a_configuration_that_is_cut_short_makes_no_new_line(start_daemon):
    whole = CHANNELS + "[output 2]\nhighpass = 2000\npeak-limit = -6 dBFS\n"
    daemon = start_daemon(config=whole)
    cut = whole[:whole.index("00\n")]
    assert 'cut short, within "highpass = 2000"' in daemon.reload(cut)
    daemon.stop()
    assert "cut short" in flatwave(*daemon.command[1:], status=1, timeout=60).stderr

    daemon.config_path.write_text(cut + "00")
    assert daemon.start().get("/status/protection") == "output 2: 2000 lr4"
    assert 'ends before its line "peak-limit = -6 dBFS"' in daemon.log
    daemon.reload(cut + "\n")
    daemon.wait_for("/status/protection", "")


def test_with_the_copy_of_the_caps_gone_too_it_starts_muted(start_daemon):
    daemon = start_daemon(config="[daemon]\nmax-volume = -20\n")
    daemon.stop()
    for path in (daemon.config_path, daemon.state / "safeguards.ini"):
        path.write_text("")
    assert daemon.start().get("/mute") == 1


def bass_share_of_a_sweep_db(rig, start=lambda: None):
    """Of all that the tweeter gets in the first two seconds of a take, which begins at 20 Hz."""
    rig.server.probe.disconnect(f"{rig.name}-plays:music", "flatwave:in_1")
    rig.daemon.set({"/measure/channel": 2, "/measure/seconds": 1})
    rig.listener.gains()
    start()
    rig.daemon.client().send("/measure/start")
    wait_until(lambda: abs(rig.listener.peek()[:, 1]).max(initial=0) > 1e-4, "the stimulus")
    power = abs(np.fft.rfft(rig.listener.hear(2)[:, 1])) ** 2
    return 10 * np.log10(power[:len(power) * 300 * 2 // rig.server.rate].sum() / power.sum())


def test_a_take_waits_for_a_reload_that_brings_a_high_pass(new_two_way):
    rig = new_two_way().start()
    rig.load("long", single(fir(decaying_noise(100000))))
    crossed = CHANNELS + "[output 2]\nhighpass = 2000\n"
    assert bass_share_of_a_sweep_db(rig, lambda: rig.hang_up(crossed)) < -40


@pytest.mark.parametrize("profile", [
    plain(), matrix(1, [path_of(1, 2, as_crossover(bands(*[band("high-pass", 2000)] * 2)))],
                    [{"mix": [1]}, {}])], ids=["kept", "on a path"])
def test_a_take_passes_a_high_pass_that_is_not_among_the_outputs_stages(new_two_way, profile):
    rig = new_two_way().start()
    rig.load("two-way", two_way())
    rig.load("other", profile)
    assert bass_share_of_a_sweep_db(rig) < -40
