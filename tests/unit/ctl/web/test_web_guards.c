#include "support/check.h"

#include "base/file.h"
#include "base/numbers.h"
#include "ctl/web/origin.h"
#include "ctl/web/pairing.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[] = "/tmp/flatwave-pairing-XXXXXX";
static char secret_path[PATH_MAX];

static bool is_ours(const char *host)
{
    return fw_host_is_ours(host, "amp.home.example", "music.example, hifi");
}

TEST(names_that_no_stranger_controls_are_ours)
{
    const char *const hosts[] = {
        "127.0.0.1",      "192.168.1.20:7771", "[::1]:7771",       "[fd00::5]",
        "localhost:7771", "LOCALHOST",         "amp:7771",         "Amp.local.:7771",
        "amp.lan",        "amp.home.arpa",     "amp.home.example", "music.example:80",
        "hifi",
    };
    for (size_t i = 0; i < FW_COUNT(hosts); i++) {
        assert_true(is_ours(hosts[i]));
    }
}

TEST(names_that_only_look_like_ours_are_not)
{
    const char *const hosts[] = {
        "",
        ".",
        ":7771",
        "site.example",
        "amp.example",
        "amplifier",
        "amp.local.example",
        "127.0.0.1.example",
        "localhost.example",
        "localhost:80@site.example",
        "[::1",
        "[::1]x",
        "[site.example]",
        "other.local",
        "music",
        "hifi.example",
        "music.example, hifi",
    };
    for (size_t i = 0; i < FW_COUNT(hosts); i++) {
        assert_false(is_ours(hosts[i]));
    }
    assert_false(fw_host_is_ours(".local", "", ""));
}

TEST(an_origin_must_have_the_same_host_and_port)
{
    assert_true(fw_origin_matches("http://amp.local:7771", "amp.local:7771"));
    assert_true(fw_origin_matches("https://hifi", "hifi"));
    assert_false(fw_origin_matches("http://amp.local:8080", "amp.local:7771"));
    assert_false(fw_origin_matches("http://amp.local.example", "amp.local"));
    assert_false(fw_origin_matches("file://amp.local", "amp.local"));
    assert_false(fw_origin_matches("null", "amp.local"));
}

static FwPairing pairing_with(const char *code)
{
    FwPairing pairing;
    FwError error;
    assert_ok(fw_pairing_init(&pairing, secret_path, code, &error), &error);
    return pairing;
}

TEST(a_token_lasts_until_the_secret_or_the_code_changes)
{
    const FwPairing first = pairing_with("");
    struct stat file;
    assert_int_equal(stat(secret_path, &file), 0);
    assert_int_equal(file.st_mode & 0777, 0600);

    const FwPairing restarted = pairing_with("");
    assert_string_equal(restarted.code, first.code);
    assert_true(fw_pairing_accepts(&restarted, first.token));
    assert_false(fw_pairing_accepts(&restarted, ""));
    assert_false(fw_pairing_accepts(&restarted, NULL));

    const FwPairing chosen = pairing_with("open sesame");
    assert_false(fw_pairing_accepts(&chosen, first.token));

    unlink(secret_path);
    const FwPairing renewed = pairing_with("");
    assert_false(fw_pairing_accepts(&renewed, first.token));
}

TEST(wrong_codes_use_up_the_tries_and_time_gives_them_back)
{
    FwPairing pairing = pairing_with("1234-5678");
    assert_int_equal(fw_pairing_try(&pairing, "1234 5678\n", 0), FW_PAIRING_RIGHT);
    const char *const guesses[FW_PAIRING_FREE_TRIES] = {"", "1234", "123456789", "-", "12345679"};
    for (size_t i = 0; i < FW_COUNT(guesses); i++) {
        assert_int_equal(fw_pairing_try(&pairing, guesses[i], 0), FW_PAIRING_WRONG);
    }
    assert_int_equal(fw_pairing_try(&pairing, "12345678", 59), FW_PAIRING_TOO_SOON);
    assert_near(fw_pairing_wait_seconds(&pairing, 59), 1, 1e-9);
    assert_int_equal(fw_pairing_try(&pairing, "00000000", 60), FW_PAIRING_WRONG);
    assert_int_equal(fw_pairing_try(&pairing, "12345678", 61), FW_PAIRING_TOO_SOON);
    assert_int_equal(fw_pairing_try(&pairing, "12345678", 120), FW_PAIRING_RIGHT);
}

TEST(a_short_code_is_refused)
{
    FwError error;
    assert_refused(fw_pairing_check_code("12-34-5", &error), &error, "from 6");
}

TEST(a_damaged_secret_is_neither_used_nor_overwritten)
{
    FwError error;
    assert_ok(fw_file_write(secret_path, "short", 5, &error), &error);
    const FwPairing first = pairing_with("");
    const FwPairing second = pairing_with("");
    assert_false(fw_pairing_accepts(&second, first.token));

    FwBytes kept;
    assert_ok(fw_file_read(secret_path, 100, &kept, &error), &error);
    assert_string_equal(kept.data, "short");
    free(kept.data);
}

int main(void)
{
    if (!mkdtemp(folder)) {
        return EXIT_FAILURE;
    }
    snprintf(secret_path, sizeof secret_path, "%s/secret", folder);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_that_no_stranger_controls_are_ours),
        cmocka_unit_test(names_that_only_look_like_ours_are_not),
        cmocka_unit_test(an_origin_must_have_the_same_host_and_port),
        cmocka_unit_test(a_token_lasts_until_the_secret_or_the_code_changes),
        cmocka_unit_test(wrong_codes_use_up_the_tries_and_time_gives_them_back),
        cmocka_unit_test(a_short_code_is_refused),
        cmocka_unit_test(a_damaged_secret_is_neither_used_nor_overwritten),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(secret_path);
    rmdir(folder);
    return failures;
}
