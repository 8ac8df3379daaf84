#include "engine/profile/high_pass.h"

#include "engine/profile/response.h"
#include "engine/profile/route.h"
#include "engine/profile/transfer.h"

enum {
    POINTS_PER_OCTAVE = 24,
    MAX_POINTS = 12 * POINTS_PER_OCTAVE,
};

static const double lowest_hz = 10;
static const double least_depth_db = -18; /**< An octave above that. */
static const double skirt_db = -24;

/** Below this the fit takes no notice, so that a FIR filter's stop band does not sway it. */
static const double floor_db = -40;

/* Against the loudest: where the search for a knee starts, and where the passband may then lie. */
static const double foot_db = -30;
static const double lowest_passband_db = -18;
static const double highest_passband_db = -2;

/** From the lowest frequency to the loudest: the most that passes up to each, against that. */
typedef struct Flank {
    double rate_hz;
    size_t count;
    double hz[MAX_POINTS];
    double db[MAX_POINTS];
} Flank;

static void find_gains(const FwProfile *profile, size_t output, FwEntry entry, const Flank *flank,
                       double *gain)
{
    bool fed = false;
    for (size_t input = 0; entry == FW_ENTRY_INPUTS && input < profile->input_count; input++) {
        if (fw_profile_feeds(profile, input, output)) {
            double route[MAX_POINTS];
            fw_profile_crossover_gain(profile, input, output, flank->hz, flank->count, route);
            for (size_t k = 0; k < flank->count; k++) {
                gain[k] = fmax(gain[k], route[k]);
            }
            fed = true;
        }
    }
    if (!fed) {
        double complex own[MAX_POINTS];
        fw_profile_response(profile, output, FW_CROSSOVER_STAGES, flank->hz, flank->count, own);
        for (size_t k = 0; k < flank->count; k++) {
            gain[k] = cabs(own[k]);
        }
    }
}

static double rise_to_db(const double *db, size_t end, size_t points)
{
    return db[end] - db[end - fw_min_size(end, points)];
}

size_t fw_high_pass_knee(const double *db, size_t count, size_t first, size_t points_per_octave)
{
    double steepest_db =
        rise_to_db(db, first - fw_min_size(first, points_per_octave), points_per_octave);
    size_t knee = first;
    for (; knee + 1 < count; knee++) {
        steepest_db = fmax(steepest_db, rise_to_db(db, knee, points_per_octave));
        double rise_db = 0;
        for (size_t k = knee; k < count && k <= knee + points_per_octave; k++) {
            rise_db = fmax(rise_db, db[k] - db[knee]);
        }
        if (rise_db <= steepest_db / 4) {
            break;
        }
    }
    return knee;
}

static bool holds_taps(const FwStageSeries *series)
{
    bool any = false;
    for (size_t i = 0; i < series->stage_count; i++) {
        any |=
            series->stages[i].role == FW_ROLE_CROSSOVER && series->stages[i].kind == FW_STAGE_FIR;
    }
    return any;
}

static bool is_made_of_taps(const FwProfile *profile, size_t output)
{
    bool any = holds_taps(&profile->outputs[output].series);
    for (size_t input = 0; input < profile->input_count; input++) {
        for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route);) {
            any |= holds_taps(&profile->inputs[input]) || holds_taps(route.series);
        }
    }
    return any;
}

static void end_at(Flank *flank, size_t top)
{
    flank->count = top + 1;
    for (size_t k = 0; k < flank->count; k++) {
        flank->db[k] -= flank->db[top];
    }
}

/** Taps may hold correction too, and its rise far above the corner is no part of the high-pass. */
static void leave_out_correction(Flank *flank)
{
    size_t foot = 0;
    while (flank->db[foot] < foot_db) {
        foot++;
    }
    const size_t top =
        fw_high_pass_knee(flank->db, flank->count, foot, POINTS_PER_OCTAVE) + POINTS_PER_OCTAVE;
    if (top < flank->count && flank->db[top] >= lowest_passband_db &&
        flank->db[top] <= highest_passband_db) {
        end_at(flank, top);
    }
}

static Flank find_flank(const FwProfile *profile, size_t output, FwEntry entry)
{
    Flank flank = {.rate_hz = profile->rate_hz};
    for (; flank.count < MAX_POINTS; flank.count++) {
        flank.hz[flank.count] = lowest_hz * exp2((double)flank.count / POINTS_PER_OCTAVE);
        if (flank.hz[flank.count] >= flank.rate_hz / 2) {
            break;
        }
    }
    double gain[MAX_POINTS] = {0};
    find_gains(profile, output, entry, &flank, gain);

    size_t loudest = 0;
    for (size_t k = 0; k < flank.count; k++) {
        loudest = gain[k] > gain[loudest] ? k : loudest;
        flank.db[k] = fw_gain_to_db(fmax(gain[loudest], 1e-30));
    }
    end_at(&flank, loudest);
    if (is_made_of_taps(profile, output)) {
        leave_out_correction(&flank);
    }
    return flank;
}

/** To three figures, as a person would write it. */
static double crossing_hz(const Flank *flank, double db)
{
    size_t k = 1;
    while (flank->db[k] < db) {
        k++;
    }
    const double share = (db - flank->db[k - 1]) / (flank->db[k] - flank->db[k - 1]);
    const double hz = flank->hz[k - 1] * exp2(share / POINTS_PER_OCTAVE);
    const double unit_hz = pow(10, floor(log10(hz)) - 2);
    return unit_hz * round(hz / unit_hz);
}

/** A Linkwitz-Riley filter is a Butterworth filter of half the order, twice. */
static double passes_of(FwSlope slope)
{
    return slope.family == FW_SLOPE_BUTTERWORTH ? 1 : 2;
}

static double misfit(const Flank *flank, FwSlope slope)
{
    const double passes = passes_of(slope);
    const double corner = tan(M_PI * slope.hz / flank->rate_hz);
    double sum = 0;
    for (size_t k = 0; k < flank->count; k++) {
        const double ratio = corner / tan(M_PI * flank->hz[k] / flank->rate_hz);
        const double db = -10 * passes * log10(1 + pow(ratio, 2 * (double)slope.order / passes));
        sum += fw_square(fmax(db, floor_db) - fmax(flank->db[k], floor_db));
    }
    return sum;
}

FwSlope fw_high_pass_of(const FwProfile *profile, size_t output, FwEntry entry)
{
    const Flank flank = find_flank(profile, output, entry);
    FwSlope best = {FW_SLOPE_NONE, 0, 0};
    if (flank.count <= POINTS_PER_OCTAVE || !(flank.db[POINTS_PER_OCTAVE] <= least_depth_db)) {
        return best;
    }
    const FwSlope families[] = {
        {FW_SLOPE_LINKWITZ_RILEY, crossing_hz(&flank, fw_gain_to_db(0.5)), 2},
        {FW_SLOPE_BUTTERWORTH, crossing_hz(&flank, fw_gain_to_db(M_SQRT1_2)), 1},
    };
    double least = INFINITY;
    for (size_t i = 0; i < FW_COUNT(families); i++) {
        for (FwSlope slope = families[i]; slope.order <= FW_MAX_CROSSOVER_ORDER;
             slope.order += families[i].order) {
            const double error = misfit(&flank, slope);
            best = error < least ? slope : best;
            least = fmin(least, error);
        }
    }
    return best;
}

double fw_high_pass_skirt_hz(FwSlope slope)
{
    if (slope.family == FW_SLOPE_NONE) {
        return 0;
    }
    const double passes = passes_of(slope);
    return slope.hz /
           pow(pow(10, -skirt_db / (10 * passes)) - 1, passes / (2 * (double)slope.order));
}
