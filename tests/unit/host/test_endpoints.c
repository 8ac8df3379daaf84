#include "host/alsa/listing.h"
#include "support/check.h"

#include <errno.h>
#include <string.h>

static const struct {
    const char *id;
    const char *name;
} cards[] = {{"DAC", "USB DAC"}, {"UMIK2", "UMIK-2"}, {"U18dB", "Umik-1  Gain: 18dB"}};

enum {
    CARD_COUNT = sizeof cards / sizeof *cards
};

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
int __wrap_snd_card_next(int *card);
int __wrap_snd_card_get_name(int card, char **name);
int __wrap_snd_card_get_index(const char *id);

int __wrap_snd_card_next(int *card)
{
    *card = *card + 1 < CARD_COUNT ? *card + 1 : -1;
    return 0;
}

int __wrap_snd_card_get_name(int card, char **name)
{
    *name = strdup(cards[card].name);
    return 0;
}

int __wrap_snd_card_get_index(const char *id)
{
    for (int card = 0; card < CARD_COUNT; card++) {
        if (strcmp(id, cards[card].id) == 0) {
            return card;
        }
    }
    return -ENODEV;
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

TEST(microphones_are_known_however_they_are_spelt)
{
    assert_string_equal(fw_known_microphone("Umik-1  Gain: 18dB"), "miniDSP UMIK-1");
    assert_string_equal(fw_known_microphone("usb-miniDSP_UMIK-2_00000"), "miniDSP UMIK-2");
    assert_string_equal(fw_known_microphone("UMM-6 Mono"), "Dayton Audio UMM-6");
    assert_null(fw_known_microphone("miniDSP 2x4HD"));
    assert_null(fw_known_microphone(""));
}

TEST(a_microphone_s_model_leads_to_its_card_and_nothing_else_moves)
{
    static const char *const cases[][2] = {
        {"hw:UMIK1", "hw:2"},         {"plughw:CARD=umik-1,DEV=0", "plughw:CARD=2,DEV=0"},
        {"hw:UMIK2,0", "hw:UMIK2,0"}, {"hw:UMM6", "hw:UMM6"},
        {"hw:USB", "hw:USB"},         {"umik1", "umik1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char resolved[FW_TEXT_SIZE];
        fw_alsa_resolve_microphone(cases[i][0], resolved);
        assert_string_equal(resolved, cases[i][1]);
    }
}

TEST(a_busy_card_shows_what_it_runs_at)
{
    FwEndpoint running = {0};
    fw_alsa_read_use("access: RW_INTERLEAVED\nformat: S24_3LE\nsubformat: STD\nchannels: 6\n"
                     "rate: 88200 (88200/1)\nperiod_size: 512\nbuffer_size: 1536\n",
                     &running);
    char formats[FW_ENDPOINT_TEXT_SIZE];
    fw_endpoint_spell_formats(&running, formats);
    assert_string_equal(formats, "s24-packed");
    assert_int_equal(running.most_channels, 6);
    assert_int_equal(running.rate_count, 1);
    assert_int_equal(running.rates_hz[0], 88200);

    FwEndpoint unset = {0};
    fw_alsa_read_use("no setup\n", &unset);
    assert_int_equal(unset.most_channels + unset.rate_count + unset.formats, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(microphones_are_known_however_they_are_spelt),
        cmocka_unit_test(a_microphone_s_model_leads_to_its_card_and_nothing_else_moves),
        cmocka_unit_test(a_busy_card_shows_what_it_runs_at),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
