/* Reading and inverting a ladder, against a compressor whose inverse is known. */
#include "base/numbers.h"
#include "design/nonlinear/compression.h"
#include "support/check.h"

enum {
    ROWS = 8
};

/* out = in / sqrt(1 + in^2), and so in = out / sqrt(1 - out^2). */
static double change_db(double level_db)
{
    return -fw_power_to_db(1 + fw_db_to_power(level_db));
}

static FwMeasurement *ladder_of(double (*change)(double))
{
    FwMeasurement *ladder = fw_measurement_new(48000, ROWS, 1024);
    for (size_t row = 0; row < ROWS; row++) {
        const double level_db = 6 * ((double)row + 1 - ROWS);
        ladder->levels[row].level_dbfs = level_db;
        fw_audio_channel(&ladder->response, row)[0] = (float)fw_db_to_gain(change(level_db) - 7);
    }
    return ladder;
}

static FwCompression compression_of(FwMeasurement *ladder)
{
    const FwCompression compression = fw_compression_of(ladder, (FwRange){0}, 0.25);
    fw_measurement_free(ladder);
    return compression;
}

TEST(the_curve_is_right_between_the_rows_and_holds_beyond_them)
{
    FwCompression compression = compression_of(ladder_of(change_db));
    for (int level_db = -50; level_db <= 10; level_db++) {
        assert_near(fw_compression_at(&compression, 1000, level_db), change_db(fmin(level_db, 0)),
                    0.05);
    }
    fw_compression_free(&compression);
}

TEST(the_gain_allows_for_the_compression_that_it_causes)
{
    FwCompression compression = compression_of(ladder_of(change_db));
    for (int level_db = -20; level_db <= -3; level_db++) {
        assert_near(fw_compression_undo_db(&compression, 1000, level_db, 6),
                    -fw_power_to_db(1 - fw_db_to_power(level_db)), 0.06);
    }
    assert_near(fw_compression_undo_db(&compression, 1000, 10, 6), -change_db(0), 0.01);
    assert_near(fw_compression_undo_db(&compression, 1000, 10, 1.1), 1.1, 0);
    fw_compression_free(&compression);
}

TEST(a_row_says_nothing_where_it_is_noisy)
{
    FwMeasurement *ladder = ladder_of(change_db);
    fw_audio_channel(&ladder->response, 0)[0] = 100;
    ladder->levels[0].lost = true;
    fw_audio_channel(&ladder->response, 1)[0] *= 2;
    ladder->levels[1].snr = fw_curve_new_octaves(100, 10000, 1);
    for (size_t i = 0; i < ladder->levels[1].snr.count; i++) {
        ladder->levels[1].snr.value[i] = ladder->levels[1].snr.hz[i] < 1000 ? 5 : 80;
    }
    FwCompression compression = compression_of(ladder);
    assert_int_equal(compression.rows, ROWS - 1);
    assert_near(fw_compression_at(&compression, 200, 0), change_db(0), 0.01);
    assert_near(fw_compression_at(&compression, 5000, 0), change_db(0) - 6.02, 0.01);
    fw_compression_free(&compression);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_curve_is_right_between_the_rows_and_holds_beyond_them),
        cmocka_unit_test(the_gain_allows_for_the_compression_that_it_causes),
        cmocka_unit_test(a_row_says_nothing_where_it_is_noisy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
