#include "cli/demo/bass.h"

#include "base/numbers.h"
#include "format/profile/profile_file.h"

#include <limits.h>
#include <stdio.h>

enum {
    MAINS = 2,
    /* Of a /curve/ message, which has 24 points to the octave from 20 Hz: 28 to 155 Hz. */
    CURVE_HEADER = 2,
    FIRST_POINT = 12,
    POINTS = 60,
    POINTS_PER_BAR = 3,
    BARS = POINTS / POINTS_PER_BAR,
};

static const double crossover_hz = 80;
static const double db_per_bar_step = 3;

const char fw_demo_bass_configuration[] = "[daemon]\ninputs = 2\n"
                                          "[output 1]\nname = Left\n"
                                          "[output 2]\nname = Right\n"
                                          "[output 3]\nname = Front sub\nkind = subwoofer\n"
                                          "[output 4]\nname = Rear sub\nkind = subwoofer\n";

/** Each seat's bass over the target, in dB about its own mean. */
typedef struct Seats {
    double miss_db[FW_DEMO_MOST_SEATS][POINTS];
} Seats;

/** What a receiver does: all the bass to both subwoofers, and nothing more. */
static bool store_plain_crossover(const FwStudio *studio, FwError *error)
{
    FwProfile *profile = fw_profile_new(48000, MAINS, FW_DEMO_BASS_CHANNELS, error);
    bool made = profile != NULL;
    for (size_t n = 0; made && n < FW_DEMO_BASS_CHANNELS; n++) {
        const FwBand half = {n < MAINS ? FW_BAND_HIGH_PASS : FW_BAND_LOW_PASS, crossover_hz, 0,
                             FW_BUTTERWORTH_Q};
        if (n >= MAINS) {
            profile->outputs[n].mix[0] = profile->outputs[n].mix[1] = 0.5;
        }
        made = fw_profile_add(profile, n, fw_stage_bands((FwBand[]){half, half}, 2), error);
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/state/profiles/plain.json", studio->folder);
    made = made && fw_profile_save(profile, path, error);
    fw_profile_free(profile);
    return made;
}

static bool listen_here(FwStudio *studio, double *miss_db, FwError *error)
{
    double heard[CURVE_HEADER + FIRST_POINT + POINTS];
    double target[FW_COUNT(heard)];
    if (!fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/verify/run"), error) ||
        !fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/curve/get"), error)) {
        return false;
    }
    if (!fw_studio_read(studio, &(const char *){NULL}, "/curve/sum 1+2 verified 0", heard,
                        FW_COUNT(heard)) ||
        !fw_studio_read(studio, &(const char *){NULL}, "/curve/sum 1+2 target 0", target,
                        FW_COUNT(target))) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "the daemon sent no curve of left and right together");
    }
    double mean_db = 0;
    for (size_t i = 0; i < POINTS; i++) {
        miss_db[i] = heard[CURVE_HEADER + FIRST_POINT + i] - target[CURVE_HEADER + FIRST_POINT + i];
        mean_db += miss_db[i] / POINTS;
    }
    for (size_t i = 0; i < POINTS; i++) {
        miss_db[i] -= mean_db;
    }
    return true;
}

static bool listen_everywhere(FwStudio *studio, const char *profile, int count, Seats *seats,
                              FwError *error)
{
    bool heard =
        fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/profile/load", profile), error);
    for (int seat = 0; heard && seat < count; seat++) {
        heard = fw_studio_move_microphone(studio, seat + 1, error) &&
                listen_here(studio, seats->miss_db[seat], error);
    }
    return heard;
}

/** Prints the curve as a row of bars, and its deviation, which it also gives. */
static double print_seat(const double *miss_db)
{
    static const char *const bars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    const double middle = 3;
    fputs("  ", stdout);
    for (size_t i = POINTS_PER_BAR / 2; i < POINTS; i += POINTS_PER_BAR) {
        const double step = round(middle + miss_db[i] / db_per_bar_step);
        fputs(bars[fw_min_size((size_t)fmax(step, 0), FW_COUNT(bars) - 1)], stdout);
    }
    double variance = 0;
    for (size_t i = 0; i < POINTS; i++) {
        variance += fw_square(miss_db[i]) / POINTS;
    }
    printf("%6.2f", sqrt(variance));
    return sqrt(variance);
}

static double spread_db(const Seats *seats, int count)
{
    double total_db = 0;
    for (size_t i = 0; i < POINTS; i++) {
        double mean = 0;
        double mean_square = 0;
        for (int seat = 0; seat < count; seat++) {
            mean += seats->miss_db[seat][i] / count;
            mean_square += fw_square(seats->miss_db[seat][i]) / count;
        }
        total_db += sqrt(fmax(mean_square - fw_square(mean), 0));
    }
    return total_db / POINTS;
}

static void print_table(const Seats *before, const Seats *after, int measured, int count)
{
    printf("\nLeft and right together, as heard from 28 to 155 Hz, and the deviation in dB.\n"
           "A step of the bars is %g dB.\n\n%-21s  %-28s%s\n",
           db_per_bar_step, "", "before: an 80 Hz crossover", "after: the joint design");
    double before_db = 0;
    double after_db = 0;
    for (int seat = 0; seat < count; seat++) {
        printf("seat %-2d%-14s", seat + 1, seat < measured ? "" : "(not measured)");
        before_db += print_seat(before->miss_db[seat]) / count;
        after_db += print_seat(after->miss_db[seat]) / count;
        putchar('\n');
    }
    printf("%-21s%*.2f%*.2f\n", "mean", BARS + 8, before_db, BARS + 8, after_db);
    printf("%-21s%*.2f%*.2f\n\n", "spread between seats", BARS + 8, spread_db(before, count),
           BARS + 8, spread_db(after, count));
    fflush(stdout);
}

bool fw_demo_bass_compare(FwStudio *studio, int measured, int seats, FwError *error)
{
    Seats before = {0};
    Seats after = {0};
    if (!fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/profile/save", "joint"), error) ||
        !store_plain_crossover(studio, error)) {
        return false;
    }
    fputs("Listening at each seat to a plain crossover\n", stderr);
    if (!listen_everywhere(studio, "plain", seats, &before, error)) {
        return false;
    }
    fputs("Listening at each seat to the joint design\n", stderr);
    if (!listen_everywhere(studio, "joint", seats, &after, error)) {
        return false;
    }
    print_table(&before, &after, measured, seats);
    return true;
}
