/* Whole joint designs in a free field, where what is heard has a closed form. */
#include "design/bass/joint.h"
#include "engine/convolver/rate_split.h"
#include "engine/profile/crossover.h"
#include "engine/profile/response.h"
#include "engine/profile/transfer.h"
#include "support/check.h"

#include <stdlib.h>

enum {
    MAIN,
    SUBWOOFER,
    TWEETER,
    OUTPUTS
};

/** One position, which hears each loudspeaker through `drivers` and then `crossovers`. */
typedef struct Rig {
    FwDesignOptions options;
    FwProfile *drivers;
    FwProfile *crossovers[OUTPUTS];
    FwProfile *wire;
    const FwMeasurement *takes[OUTPUTS];
    size_t count;
    FwProfile *profile;
} Rig;

static const FwSlope open_end = {0};

static FwSlope butterworth(double hz)
{
    return (FwSlope){FW_SLOPE_BUTTERWORTH, hz, 4};
}

static FwSlope linkwitz_riley(double hz)
{
    return (FwSlope){FW_SLOPE_LINKWITZ_RILEY, hz, 4};
}

/** The subwoofer is wired backwards, 6 dB too loud and late. */
static Rig rig_of(double rate_hz, double main_hz, double late_seconds)
{
    Rig rig = {fw_design_defaults(), fw_profile_new(rate_hz, 1, OUTPUTS, NULL),
               .wire = fw_profile_new(rate_hz, 1, 1, NULL), .count = 2};
    assert_true(fw_setting_parse(fw_setting_find(fw_design_settings, "target"), &rig.options,
                                 "flat", NULL));
    assert_true(fw_crossover_add(rig.drivers, MAIN, butterworth(main_hz), open_end, NULL) &&
                fw_crossover_add(rig.drivers, SUBWOOFER, butterworth(20), butterworth(220), NULL) &&
                fw_profile_add(rig.drivers, SUBWOOFER, fw_stage_gain(-2), NULL) &&
                fw_profile_add(rig.drivers, SUBWOOFER, fw_stage_delay(late_seconds), NULL));
    for (size_t c = 0; c < OUTPUTS; c++) {
        rig.crossovers[c] = fw_profile_new(rate_hz, 1, 1, NULL);
    }
    return rig;
}

static void design(Rig *rig)
{
    FW_SCRATCH(scratch);
    const double rate_hz = rig->wire->rate_hz;
    const size_t frames = (size_t)rate_hz;
    FwBassOutput outputs[OUTPUTS];
    FwError error;
    for (size_t c = 0; c < rig->count; c++) {
        assert_true(
            fw_profile_add_from(rig->drivers, c, rig->crossovers[c]->outputs, FW_ALL_STAGES, NULL));
        rig->takes[c] = fw_measurement_from_impulse(
            fw_profile_impulse(&scratch, rig->drivers, c, FW_ALL_STAGES, frames), frames, rate_hz,
            0, &error);
        outputs[c] = (FwBassOutput){c == SUBWOOFER,     0,        c, {&rig->takes[c], 1},
                                    rig->crossovers[c], rig->wire};
    }
    const FwBassRequest request = {&rig->options, rate_hz,        outputs, rig->count, 1,
                                   FW_NO_INPUT,   .support = true};
    rig->profile = fw_joint_bass(&request, &error);
    assert_ok(rig->profile != NULL, &error);
}

static void release(Rig *rig)
{
    for (size_t c = 0; c < OUTPUTS; c++) {
        fw_measurement_free((FwMeasurement *)rig->takes[c]);
        fw_profile_free(rig->crossovers[c]);
    }
    fw_profile_free(rig->drivers);
    fw_profile_free(rig->wire);
    fw_profile_free(rig->profile);
}

static double complex sent(const Rig *rig, size_t output, double hz)
{
    double complex drive = 0;
    fw_profile_transfer(rig->profile, 0, output, FW_ALL_STAGES, &hz, 1, &drive);
    return drive;
}

static double sent_db(const Rig *rig, size_t output, double hz)
{
    return fw_gain_to_db(cabs(sent(rig, output, hz) / sent(rig, MAIN, 1000)));
}

static void assert_flat(const Rig *rig, double low_hz, double tolerance_db)
{
    for (int step = 0; step < 36; step++) {
        const double hz = low_hz * exp2(step / 6.0);
        double complex heard = 0;
        for (size_t c = 0; c < rig->count; c++) {
            double complex driver = 0;
            fw_profile_response(rig->drivers, c, FW_ALL_STAGES, &hz, 1, &driver);
            heard += driver * sent(rig, c, hz);
        }
        assert_near(fw_gain_to_db(cabs(heard / sent(rig, MAIN, 1000))), 0, tolerance_db);
    }
}

TEST(a_reversed_subwoofer_sums_flat_and_runs_at_a_low_rate)
{
    Rig rig = rig_of(44100, 50, 0.006);
    design(&rig);
    assert_flat(&rig, 30, 0.5);
    assert_at_most(sent_db(&rig, MAIN, 25), -20);

    FwFirPath paths[OUTPUTS];
    size_t count = 0;
    for (size_t p = 0; p < rig.profile->path_count; p++) {
        const FwPath *path = &rig.profile->paths[p];
        if (path->series.stages->kind == FW_STAGE_FIR) {
            paths[count++] = (FwFirPath){0, path->output, path->series.stages->fir};
        }
    }
    FwRateSplit split;
    assert_true(fw_rate_split_make(paths, count, 2, &split));
    assert_at_least((double)split.factor, 8);
    assert_int_equal(split.low_count, 2);
    fw_rate_split_release(&split);
    release(&rig);
}

TEST(a_satellite_is_crossed_over_above_its_own_corner)
{
    Rig rig = rig_of(8000, 160, 0);
    design(&rig);
    assert_between(rig.profile->crossover_hz, 160, 185);
    assert_at_most(sent_db(&rig, MAIN, 80), -20);
    assert_flat(&rig, 30, 1);
    release(&rig);
}

TEST(an_imposed_crossover_is_neither_doubled_nor_undone)
{
    Rig rig = rig_of(8000, 40, 0.004);
    assert_true(
        fw_crossover_add(rig.crossovers[MAIN], 0, linkwitz_riley(80), open_end, NULL) &&
        fw_crossover_add(rig.crossovers[SUBWOOFER], 0, butterworth(35), linkwitz_riley(80), NULL));
    design(&rig);
    assert_near(rig.profile->crossover_hz, 80, 1);
    assert_false(fw_output_has(&rig.profile->outputs[MAIN], FW_STAGE_BANDS));
    assert_at_most(sent_db(&rig, MAIN, 40), 0.5);
    assert_at_most(sent_db(&rig, SUBWOOFER, 18), 0.5);
    assert_flat(&rig, 50, 0.6);
    release(&rig);
}

TEST(the_ways_of_a_loudspeaker_stay_in_phase_and_a_tweeter_gets_no_bass)
{
    Rig rig = rig_of(8000, 50, 0);
    rig.count = OUTPUTS;
    assert_true(fw_crossover_add(rig.crossovers[MAIN], 0, open_end, linkwitz_riley(3000), NULL) &&
                fw_crossover_add(rig.crossovers[TWEETER], 0, linkwitz_riley(3000), open_end, NULL));
    design(&rig);
    assert_at_most(cabs(sent(&rig, TWEETER, 500) / sent(&rig, MAIN, 500) - 1), 1e-4);
    assert_int_equal(rig.profile->path_count, 4);
    assert_flat(&rig, 30, 0.5);
    release(&rig);
}

TEST(more_latency_waits_for_a_wireless_subwoofer)
{
    Rig rig = rig_of(8000, 50, 0.15);
    rig.options.latency_ms = 250;
    design(&rig);
    assert_flat(&rig, 30, 0.5);
    assert_between(strtod(fw_profile_note(rig.profile, "bass latency"), NULL), 160, 210);
    release(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reversed_subwoofer_sums_flat_and_runs_at_a_low_rate),
        cmocka_unit_test(a_satellite_is_crossed_over_above_its_own_corner),
        cmocka_unit_test(an_imposed_crossover_is_neither_doubled_nor_undone),
        cmocka_unit_test(the_ways_of_a_loudspeaker_stay_in_phase_and_a_tweeter_gets_no_bass),
        cmocka_unit_test(more_latency_waits_for_a_wireless_subwoofer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
