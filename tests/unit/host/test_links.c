#include "host/host.h"
#include "host/links.h"
#include "support/check.h"

#include <stdio.h>
#include <string.h>

TEST(each_entry_serves_its_own_channel)
{
    const char *links = "mpd:left , , Built-in Audio [2]:playback_FR";
    assert_true(fw_links_match(links, 0, "mpd:left"));
    assert_false(fw_links_match(links, 0, "mpd:left2"));
    assert_false(fw_links_match(links, 1, "mpd:left"));
    assert_true(fw_links_match(links, 2, "Built-in Audio [2]:playback_FR"));
    assert_false(fw_links_match(links, 3, "mpd:left"));
    assert_false(fw_links_match("mpd:left", 1, "mpd:left"));
    assert_false(fw_links_match("", 0, "mpd:left"));
}

TEST(a_number_sign_is_the_channel)
{
    assert_true(fw_links_match("system:playback_#", 0, "system:playback_1"));
    assert_true(fw_links_match("system:playback_#", 11, "system:playback_12"));
    assert_false(fw_links_match("system:playback_#", 0, "system:playback_12"));
    assert_false(fw_links_match("system:playback_#", 1, "system:playback_12"));
}

TEST(one_channel_takes_several_ports_and_wildcards)
{
    const char *links = "mpd:left | mpv*:out_0, player-??:*right*";
    assert_true(fw_links_match(links, 0, "mpd:left"));
    assert_true(fw_links_match(links, 0, "mpv-01:out_0"));
    assert_false(fw_links_match(links, 0, "mpv-01:out_1"));
    assert_true(fw_links_match(links, 1, "player-07:rig right"));
    assert_false(fw_links_match(links, 1, "player-7:right"));
}

TEST(case_counts_unless_it_is_waived)
{
    const char *port = "Umik-1  Gain: 18dB Analog Stereo:capture_FL";
    assert_false(fw_links_match("*UMIK*:capture_FL", 0, port));
    assert_true(fw_links_match_any_case("*UMIK*:capture_FL", 0, port));
    assert_false(fw_links_match_any_case("*UMIK*:capture_FR", 0, port));
}

TEST(a_disguised_name_is_one_entry_that_matches_its_port_alone)
{
    const char *port = " DAC, rear #2 | \"A\u00A0*\" ;\n:playback_1";
    char entry[64];
    snprintf(entry, sizeof entry, "%s", port);
    fw_links_disguise(entry);
    assert_string_equal(entry, "?DAC? rear ?2 ? ?A???? ??:playback_1");
    assert_true(fw_links_match(entry, 0, port));
    assert_false(fw_links_match(entry, 1, port));
}

TEST(mistakes_are_named)
{
    FwError error;
    assert_refused(fw_links_check("playback_1", 2, &error), &error, "not CLIENT:PORT");
    assert_refused(fw_links_check("a:1,a:2,a:3", 2, &error), &error, "3 entries for 2 channels");
}

TEST(a_microphone_may_not_be_a_music_input)
{
    FwError error;
    FwHostSettings settings = fw_host_defaults();
    settings.backend = FW_BACKEND_ALSA;
    memcpy(settings.capture, "hw:1", sizeof "hw:1");
    memcpy(settings.mic, "hw:1", sizeof "hw:1");
    assert_refused(fw_host_check(&settings, &error), &error, "would feed the loudspeakers");
    settings.mic_channel = 3;
    assert_ok(fw_host_check(&settings, &error), &error);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_entry_serves_its_own_channel),
        cmocka_unit_test(a_number_sign_is_the_channel),
        cmocka_unit_test(one_channel_takes_several_ports_and_wildcards),
        cmocka_unit_test(case_counts_unless_it_is_waived),
        cmocka_unit_test(a_disguised_name_is_one_entry_that_matches_its_port_alone),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_microphone_may_not_be_a_music_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
