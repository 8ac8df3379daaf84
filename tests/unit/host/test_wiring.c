#include "host/alsa/wiring.h"
#include "support/check.h"

#include <stdio.h>

static bool reads(const char *channels, const char *format, FwWiring *wiring)
{
    static FwHostSettings settings;
    settings = fw_host_defaults();
    snprintf(settings.capture, FW_TEXT_SIZE, "pipe:/run/music");
    snprintf(settings.capture_channels, FW_TEXT_SIZE, "%s", channels);
    snprintf(settings.pipe_format, FW_TEXT_SIZE, "%s", format);
    return fw_wiring_read(&settings, wiring, NULL);
}

TEST(a_pipe_and_its_channels_are_read)
{
    FwWiring wiring;
    assert_true(reads("6, 2", "96000:24_3:6", &wiring));
    assert_string_equal(wiring.pipe_path, "/run/music");
    assert_true(wiring.pipe_hz == 96000 && wiring.pipe_format == FW_SAMPLES_S24_PACKED);
    assert_true(wiring.capture.channels[0] == 5 && wiring.capture.channels[1] == 1);
    assert_true(reads("1,1", "48000:24:1", &wiring) && wiring.pipe_format == FW_SAMPLES_S24);
    assert_true(reads("", "48000:f:1", &wiring) && wiring.pipe_format == FW_SAMPLES_FLOAT);
}

TEST(whatever_else_is_refused)
{
    const char *lists[] = {
        "0,1", "-1,2", "1", "1,2,1", "1,x", "1.5,2", ",1,2", "1,3", "1,99999999999999999999"};
    const char *formats[] = {
        "",           "44100",    "44100:16",    "44100:16:",   "44100:16:0", "44100:16:2:",
        "44100:20:2", "100:16:2", "-44100:16:2", "44100:16:65", "44.1:16:2"};
    FwWiring wiring;
    for (size_t i = 0; i < FW_COUNT(lists); i++) {
        assert_false(reads(lists[i], "44100:16:2", &wiring));
    }
    for (size_t i = 0; i < FW_COUNT(formats); i++) {
        assert_false(reads("", formats[i], &wiring));
    }
}

TEST(mono_feeds_a_pair_and_missing_channels_are_silent)
{
    const FwChannelMap map = {{0, 1, 2}, 3};
    const FwChannelMap mono = fw_channel_map_fitted(&map, 1);
    const FwChannelMap stereo = fw_channel_map_fitted(&map, 2);
    assert_true(mono.channels[0] == 0 && mono.channels[1] == 0 && mono.channels[2] == SIZE_MAX);
    assert_true(stereo.channels[1] == 1 && stereo.channels[2] == SIZE_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pipe_and_its_channels_are_read),
        cmocka_unit_test(whatever_else_is_refused),
        cmocka_unit_test(mono_feeds_a_pair_and_missing_channels_are_silent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
