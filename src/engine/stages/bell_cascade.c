#include "engine/stages/bell_cascade.h"

#include "base/numbers.h"

#define CONTROL_RATE_HZ 375.0

/* Bells twice as wide as their spacing add up to a plateau with 0.4% of ripple. */
#define WIDTH_IN_SPACINGS 2.0

/* The fit takes each band's shape, in dB, to be its shape at this gain, scaled. */
#define PROTOTYPE_DB 2.0

/* Keeps neighbouring bells from large opposite gains for the sake of a small zigzag. */
#define RIDGE 2e-3

/* Places fitted beyond each end of the curve, where it is held, a third of an octave apart. */
enum {
    HELD_PLACES = 6
};

_Static_assert((int)FW_MAX_BELLS <= FW_FILTER_LANES, "every section has a lane");

size_t fw_control_frames(double rate_hz)
{
    return (size_t)lround(rate_hz / CONTROL_RATE_HZ);
}

double fw_band_q_for_octaves(double hz, double octaves, double rate_hz)
{
    const double angle = M_PI * hz / rate_hz;
    const double lower_edge = tan(angle * exp2(-octaves / 2)) / tan(angle);
    return 1 / (1 / lower_edge - lower_edge);
}

static double complex section_response(const FwBellCascade *cascade, size_t section, double hz)
{
    const FwBiquad biquad = fw_band_biquad(&cascade->bands[section], cascade->rate_hz);
    return fw_biquad_response(&biquad, hz, cascade->rate_hz);
}

/* The normal equations: a row for each section, with the sections' columns and then the points'. */
typedef double Equations[FW_MAX_BELLS][FW_MAX_BELLS + FW_MAX_LEVEL_BINS];

/* Asks for a gain at `hz` that is `share` of the way from that of `point` to that of the next. */
static void add_place(const FwBellCascade *cascade, double hz, size_t point, double share,
                      Equations equations)
{
    const size_t sections = cascade->sections;
    double shape[FW_MAX_BELLS];
    for (size_t i = 0; i < sections; i++) {
        shape[i] = fw_gain_to_db(cabs(section_response(cascade, i, hz))) / PROTOTYPE_DB;
    }
    for (size_t i = 0; i < sections; i++) {
        for (size_t j = 0; j < sections; j++) {
            equations[i][j] += shape[i] * shape[j];
        }
        equations[i][sections + point] += shape[i] * (1 - share);
        equations[i][sections + point + 1] += shape[i] * share;
    }
}

/* Gauss-Jordan elimination. The matrix is positive definite, and so needs no pivoting. */
static void solve(Equations equations, size_t rows, size_t columns)
{
    for (size_t pivot = 0; pivot < rows; pivot++) {
        const double scale = 1 / equations[pivot][pivot];
        for (size_t column = pivot; column < columns; column++) {
            equations[pivot][column] *= scale;
        }
        for (size_t row = 0; row < rows; row++) {
            const double factor = row == pivot ? 0 : equations[row][pivot];
            for (size_t column = pivot; column < columns; column++) {
                equations[row][column] -= factor * equations[pivot][column];
            }
        }
    }
}

static void fit_sections(FwBellCascade *cascade, const double *hz)
{
    const size_t last = cascade->points - 1;
    Equations equations = {0};
    for (size_t point = 0; point < last; point++) {
        add_place(cascade, hz[point], point, 0, equations);
        add_place(cascade, sqrt(hz[point] * hz[point + 1]), point, 0.5, equations);
    }
    for (size_t place = 0; place < HELD_PLACES; place++) {
        const double ratio = exp2((double)place / 3);
        add_place(cascade, hz[0] / ratio / cbrt(2), 0, 0, equations);
        add_place(cascade, fmin(hz[last] * ratio, cascade->rate_hz / 2), last - 1, 1, equations);
    }
    for (size_t i = 0; i < cascade->sections; i++) {
        equations[i][i] += RIDGE;
    }
    solve(equations, cascade->sections, cascade->sections + cascade->points);
    for (size_t point = 0; point <= last; point++) {
        for (size_t i = 0; i < cascade->sections; i++) {
            cascade->fit[point][i / FW_LANES][i % FW_LANES] =
                (float)equations[i][cascade->sections + point];
        }
    }
}

static void add_section(FwBellCascade *cascade, FwBandShape shape, double hz, double q)
{
    cascade->warped[cascade->sections] = tan(M_PI * hz / cascade->rate_hz);
    cascade->bands[cascade->sections++] = (FwBand){shape, hz, PROTOTYPE_DB, q};
}

void fw_bell_cascade_init(FwBellCascade *cascade, const double *hz, size_t count, double rate_hz)
{
    while (count > 1 && hz[count - 1] > FW_HIGHEST_BELL_SHARE * rate_hz) {
        count--;
    }
    *cascade = (FwBellCascade){.rate_hz = rate_hz, .points = count};
    if (count > 1) {
        add_section(cascade, FW_BAND_LOW_SHELF, hz[0], FW_BUTTERWORTH_Q);
        for (size_t point = 0; point < count; point++) {
            const size_t below = point > 0 ? point - 1 : 0;
            const size_t above = fw_min_size(point + 1, count - 1);
            const double spacing_octaves = log2(hz[above] / hz[below]) / (double)(above - below);
            add_section(
                cascade, FW_BAND_PEAK, hz[point],
                fw_band_q_for_octaves(hz[point], WIDTH_IN_SPACINGS * spacing_octaves, rate_hz));
        }
        fit_sections(cascade, hz);
    }
    fw_bell_cascade_reset(cascade, (const double[FW_MAX_LEVEL_BINS]){0});
}

/*
 * Aims a section at its band's gain. The band is x + band_mix * band-pass + low_mix * low-pass,
 * and is run divided by its first tap, which is returned.
 */
static double aim_section(FwBellCascade *cascade, size_t section)
{
    const FwBand *band = &cascade->bands[section];
    const bool shelf = band->shape == FW_BAND_LOW_SHELF;
    const double root_gain = exp(band->gain_db * (M_LN10 / 40));
    const double g = shelf ? cascade->warped[section] / sqrt(root_gain) : cascade->warped[section];
    const double damping = 1 / (shelf ? band->q : band->q * root_gain);
    const double band_mix = damping * ((shelf ? root_gain : fw_square(root_gain)) - 1);
    const double low_mix = shelf ? fw_square(root_gain) - 1 : 0;

    const double feedback = g + damping;
    const double drive = g / (1 + g * feedback);
    const double mix = band_mix + low_mix * g;
    const double first_tap = 1 + mix * drive;

    FwBellCoefficients *target = &cascade->target;
    target->warped[section] = (float)g;
    target->feedback[section] = (float)feedback;
    target->drive[section] = (float)drive;
    target->from_band[section] = (float)(mix * (1 - drive * feedback) / first_tap);
    target->from_low[section] = (float)((low_mix - mix * drive) / first_tap);
    return first_tap;
}

/* The plain gain is that of the highest point, since every section is at 0 dB at half the rate. */
static void aim(FwBellCascade *cascade, const double *gain_db)
{
    cascade->plain_db = gain_db[cascade->points - 1];
    FwLanes section_db[FW_BELL_GROUPS] = {0};
    for (size_t point = 0; point < cascade->points; point++) {
        const float relative_db = (float)(gain_db[point] - cascade->plain_db);
        for (size_t group = 0; group < FW_LANE_GROUPS(cascade->sections); group++) {
            section_db[group] += relative_db * cascade->fit[point][group];
        }
    }
    double gain = fw_db_to_gain(cascade->plain_db);
    for (size_t i = 0; i < cascade->sections; i++) {
        cascade->bands[i].gain_db = section_db[i / FW_LANES][i % FW_LANES];
        gain *= aim_section(cascade, i);
    }
    cascade->gain_target = (float)gain;
}

void fw_bell_cascade_reset(FwBellCascade *cascade, const double *gain_db)
{
    aim(cascade, gain_db);
    cascade->filters = (FwBellFilters){.start = cascade->target, .gain = cascade->gain_target};
}

void fw_bell_cascade_glide(FwBellCascade *cascade, const double *gain_db, size_t frames)
{
    const FwBellCoefficients *to = &cascade->target;
    FwBellCoefficients *from = &cascade->filters.start;
    FwBellCoefficients *step = &cascade->filters.step;
    *from = *to;
    cascade->filters.gain = cascade->gain_target;
    aim(cascade, gain_db);
    const float share = 1 / (float)frames;
    for (size_t i = 0; i < FW_FILTER_LANES; i++) {
        step->warped[i] = share * (to->warped[i] - from->warped[i]);
        step->feedback[i] = share * (to->feedback[i] - from->feedback[i]);
        step->drive[i] = share * (to->drive[i] - from->drive[i]);
        step->from_band[i] = share * (to->from_band[i] - from->from_band[i]);
        step->from_low[i] = share * (to->from_low[i] - from->from_low[i]);
    }
    cascade->filters.gain_step = share * (cascade->gain_target - cascade->filters.gain);
    cascade->filters.steps_taken = 0;
}

void fw_bell_cascade_run(FwBellCascade *cascade, const FwKernels *kernels, const float *input,
                         float *output, size_t frames)
{
    kernels->bells(&cascade->filters, cascade->sections, input, output, frames);
}

void fw_bell_cascade_respond(const FwBellCascade *cascade, const double *hz, size_t count,
                             double complex *response)
{
    const double plain_gain = fw_db_to_gain(cascade->plain_db);
    for (size_t i = 0; i < count; i++) {
        response[i] *= plain_gain;
    }
    for (size_t section = 0; section < cascade->sections; section++) {
        const FwBiquad biquad = fw_band_biquad(&cascade->bands[section], cascade->rate_hz);
        for (size_t i = 0; cascade->bands[section].gain_db != 0 && i < count; i++) {
            response[i] *= fw_biquad_response(&biquad, hz[i], cascade->rate_hz);
        }
    }
}
