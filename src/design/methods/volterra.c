/*
 * The second-order inverse. A loudspeaker with kernels H1 and H2 that is fed x - Q(x, x) makes no
 * second-order distortion if Q(f1, f2) = H2(f1, f2) / H1(f1 + f2). The room and the microphone act
 * on both at f1 + f2 and cancel, which leaves Q smooth enough for a few hundred weights.
 */
#include "engine/profile/volterra.h"
#include "base/fft.h"
#include "base/linear_algebra.h"
#include "base/log.h"
#include "design/methods/level_methods.h"
#include "design/nonlinear/nonlinear_stages.h"
#include "design/nonlinear/tone_pairs.h"

/* The low-pass lies this far above the band, and the signal waits this many of its periods. */
#define CORNER_OVER_BAND 1.4
#define DELAY_PERIODS 1.4

/* Of the band's top. The all-passes resolve the frequencies around their pole best. */
#define POLE_OVER_BAND 0.6

/* Errors count relative to the kernel's size, but no size counts as under this share of the RMS. */
#define LEAST_SIZE 0.1

/* Keeps the weights small where nothing was measured. */
#define RIDGE 1e-3

/* Of the measured kernel's power. A fit to mere noise explains about a tenth. */
#define LEAST_EXPLAINED 0.5

/* The correction of a tone at the ceiling may be at most this share of the tone. */
#define GREATEST_CORRECTION 0.35

enum {
    TERMS = 20,
    UNKNOWNS = TERMS * (TERMS + 1) / 2,
};

/* The pair's two equations, for the real and the imaginary part, in a matrix of `rows`. */
static void write_equations(const FwVolterra *volterra, const FwTonePair *pair, double *equations,
                            size_t rows)
{
    double complex first[TERMS];
    double complex second[TERMS];
    fw_volterra_basis(volterra, pair->first_hz, first);
    fw_volterra_basis(volterra, pair->second_hz, second);
    const double complex scale =
        pair->weight * fw_volterra_dc_filter(pair->first_hz + pair->second_hz) / 2;
    for (size_t i = 0; i < TERMS; i++) {
        for (size_t j = 0; j <= i; j++, equations += rows) {
            const double complex value = scale * (first[i] * second[j] + first[j] * second[i]);
            equations[0] = creal(value);
            equations[1] = cimag(value);
        }
    }
}

static bool fit(const FwTonePairs *pairs, FwVolterra *volterra, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t rows = 2 * pairs->count + UNKNOWNS;
    double *matrix = FW_TAKE(&scratch, double, rows *UNKNOWNS);
    double *wanted = FW_TAKE(&scratch, double, rows);
    double weight_power = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        const FwTonePair *pair = &pairs->items[i];
        write_equations(volterra, pair, matrix + 2 * i, rows);
        wanted[2 * i] = pair->weight * creal(pair->wanted);
        wanted[2 * i + 1] = pair->weight * cimag(pair->wanted);
        weight_power += fw_square(pair->weight);
    }
    for (size_t unknown = 0; unknown < UNKNOWNS; unknown++) {
        matrix[unknown * rows + 2 * pairs->count + unknown] = RIDGE * sqrt(weight_power);
    }
    double solution[UNKNOWNS];
    if (!fw_least_squares(matrix, wanted, rows, UNKNOWNS, solution, error)) {
        return false;
    }
    for (size_t i = 0, unknown = 0; i < TERMS; i++) {
        for (size_t j = 0; j <= i; j++) {
            volterra->weights[i][j] = (float)solution[unknown++];
        }
    }
    for (FwTonePair *pair = pairs->items; pair < pairs->items + pairs->count; pair++) {
        pair->fitted = fw_volterra_kernel(volterra, pair->first_hz, pair->second_hz);
    }
    return true;
}

/* The share of the measured kernel's power that the fit accounts for. */
static double explained(const FwTonePairs *pairs)
{
    double whole = 0;
    double left = 0;
    for (const FwTonePair *pair = pairs->items; pair < pairs->items + pairs->count; pair++) {
        whole += fw_power(pair->weight * pair->wanted);
        left += fw_power(pair->weight * (pair->wanted - pair->fitted));
    }
    return 1 - left / whole;
}

/* Distortion should fall by as many dB where it is slight as where it is strong. */
static void weight_by_size(const FwTonePairs *pairs)
{
    double power = 0;
    double total = 0;
    for (const FwTonePair *pair = pairs->items; pair < pairs->items + pairs->count; pair++) {
        power += fw_power(pair->weight * pair->fitted);
        total += fw_square(pair->weight);
    }
    for (FwTonePair *pair = pairs->items; pair < pairs->items + pairs->count; pair++) {
        pair->weight /= sqrt(fw_power(pair->fitted) + fw_square(LEAST_SIZE) * power / total);
    }
}

/* A tone of amplitude A gets a second harmonic of A^2 |Q| / 2. */
static double ceiling_db(const FwVolterra *volterra, const FwVolterraKernels *kernels,
                         double extra_drive_db)
{
    FwCurve grid = fw_curve_new_octaves(kernels->low_hz, kernels->high_hz, 12);
    double ceiling = fmin(fw_db_to_gain(kernels->peak_db - extra_drive_db), 1);
    for (size_t i = 0; i < grid.count; i++) {
        const double size = cabs(fw_volterra_kernel(volterra, grid.hz[i], grid.hz[i]));
        ceiling = fmin(ceiling, 2 * GREATEST_CORRECTION / size);
    }
    fw_curve_free(&grid);
    return fw_gain_to_db(ceiling);
}

static FwVolterra outline(FwRange band_hz)
{
    const double corner_hz = CORNER_OVER_BAND * band_hz.high;
    return (FwVolterra){
        .corner_hz = corner_hz,
        .pole_hz = band_hz.high * POLE_OVER_BAND,
        .delay_ms = ceil(1000 * DELAY_PERIODS / corner_hz),
        .terms = 1,
    };
}

static const FwMeasurement *latest_volterra_take(FwLoudspeaker loudspeaker)
{
    for (size_t i = loudspeaker.position_count; i-- > 0;) {
        if (loudspeaker.positions[i]->kernels.taps) {
            return loudspeaker.positions[i];
        }
    }
    return NULL;
}

bool fw_design_volterra(FwChannel *channel, FwError *error)
{
    const FwMeasurement *take = latest_volterra_take(channel->loudspeaker);
    if (!take) {
        return true;
    }
    FW_SCRATCH(scratch);
    const FwRange band_hz = channel->options->level.volterra_band_hz;
    const FwCrossoverChange change =
        fw_crossover_change(take, channel->options->system.through_crossover, channel->crossover);
    const FwTonePairs pairs = fw_tone_pairs(&scratch, &take->kernels, &change, band_hz);
    FwVolterra volterra = outline(band_hz);
    volterra.terms = TERMS;
    if (!fit(&pairs, &volterra, error)) {
        return false;
    }
    if (!(explained(&pairs) > LEAST_EXPLAINED)) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "no second-order distortion stands out from the noise; there may be none to "
                       "correct, or else measure louder or nearer to the loudspeaker");
    }
    weight_by_size(&pairs);
    if (!fit(&pairs, &volterra, error)) {
        return false;
    }
    volterra.ceiling_db = ceiling_db(&volterra, &take->kernels, change.gain_db);
    fw_log_info("the pre-distorter fits %.0f%% of the measured kernel, and follows peaks up to "
                "%.0f dBFS",
                100 * explained(&pairs), volterra.ceiling_db);
    return fw_nonlinear_replace(channel, fw_stage_volterra(&volterra), error);
}

bool fw_finish_volterra(FwChannel *channels, size_t count, FwError *error)
{
    const FwVolterra plain_delay = outline(channels->options->level.volterra_band_hz);
    bool any = false;
    for (FwChannel *channel = channels; channel < channels + count; channel++) {
        any = any || latest_volterra_take(channel->loudspeaker);
    }
    if (!any) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "this method needs Volterra kernels; measure with the stimulus volterra");
    }
    for (FwChannel *channel = channels; channel < channels + count; channel++) {
        const FwStage *stage = fw_nonlinear_find(channel, FW_STAGE_VOLTERRA);
        if (channel->loudspeaker.position_count > 0 &&
            !latest_volterra_take(channel->loudspeaker)) {
            fw_log_warning("channel %td has no volterra take, and gets no new pre-distorter",
                           channel - channels + 1);
        }
        if (stage && stage->volterra->delay_ms == plain_delay.delay_ms) {
            continue;
        }
        if (stage && !fw_volterra_is_plain_delay(stage->volterra)) {
            fw_log_warning("channel %td loses its pre-distorter, which was made for another "
                           "volterra-band; measure it again",
                           channel - channels + 1);
        }
        if (!fw_nonlinear_replace(channel, fw_stage_volterra(&plain_delay), error)) {
            return false;
        }
    }
    return true;
}
