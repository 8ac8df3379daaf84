"""No path is louder than max-volume, and no slip of the hand or of the disk raises the level."""
import json

import pytest

from support.osc import values_of
from support.profiles import band, bands, single
from support.two_way import BASS, CHANNELS, TREBLE, plain
from support.waiting import wait_until

CAP_DB = -20


@pytest.fixture
def capped(new_two_way):
    return new_two_way(CHANNELS + f"max-volume = {CAP_DB}\n").start()


def assert_never_passed(rig):
    assert abs(rig.listener.hear(0.3)).max() <= 1.001 * (BASS + TREBLE) * 10 ** (CAP_DB / 20)


def test_a_profiles_gain_counts_against_the_cap_at_every_sample(capped):
    for name, gain_db in [("loud", 20), ("plain", 0), ("loud", 20)]:
        warnings = values_of(capped.load(name, plain(gain_db)), "/warning")
        assert ("stops at -40.0 dB" in str(warnings)) == (gain_db > 0)
        assert_never_passed(capped)
        wait_until(lambda: capped.tweeter_db() == pytest.approx((CAP_DB, CAP_DB), abs=0.01))
    capped.daemon.set({"/volume": -50, "/channel/2/gain": 12})
    assert capped.listener.gains()[:, 0] == pytest.approx([-30, CAP_DB], abs=0.01)


def test_a_comparison_with_a_much_quieter_profile_keeps_the_cap(capped):
    capped.load("hollow", single(bands(band("peak", 1000, -30, 0.2))))
    capped.load("plain", plain())
    capped.daemon.ask("/profile/compare", 1)
    assert_never_passed(capped)
    assert CAP_DB - 10 < capped.listener.gains().max() <= CAP_DB


def test_a_pattern_never_raises_the_level_through_addresses_of_different_meaning(start_daemon):
    daemon = start_daemon()
    quiet = {"/volume": -40, "/mute": 1, "/channel/1/gain": -9, "/channel/2/mute": 1,
             "/measure/level": -40}
    daemon.set(quiet)
    for pattern, value in [("/*", 0), ("/{volume,bypass}", -3), ("/channel/1/*", 0),
                           ("/channel/2/{mute,delay}", 0), ("/*/{fader,compare}", 1),
                           ("/measure/{level,weight,repeats}", -20)]:
        assert "different meaning" in daemon.refusal(pattern, value), pattern
    assert {address: daemon.get(address) for address in quiet} == quiet

    daemon.set({"/channel/*/gain": 0, "/{mute,bypass}": 1})
    assert (daemon.get("/channel/1/gain"), daemon.get("/bypass")) == (0, 1)


@pytest.mark.parametrize("address, text, becomes", [
    ("/design/method", "no-such-method", "auto"), ("/channel/1/delay", 7, 0),
    ("/volume", "loud", -60), ("/volume", None, -60), ("/mute", "perhaps", 1)])
def test_one_stored_value_that_is_bad_is_dropped_alone(start_daemon, address, text, becomes):
    values = {"/volume": -30, "/mute": 0, "/channel/1/delay": 2, "/design/method": "lms",
              "/channel/2/gain": -6}
    daemon = start_daemon()
    daemon.set(values)
    daemon.stop()
    for name in ("settings.json", "settings.copy.json"):
        stored = json.loads((daemon.state / name).read_text())
        stored["values"][address] = text
        (daemon.state / name).write_text(json.dumps(stored))
    for _ in range(2):
        daemon.start()
        assert {each: daemon.get(each) for each in values} == {**values, address: becomes}
        daemon.stop()
    assert daemon.log.count(f"the stored {address} is dropped") == 1
