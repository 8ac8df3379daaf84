#include "engine/profile/crossover.h"

#include "base/fft.h"
#include "engine/stages/kinds.h"

/** A linear-phase filter ends where its ringing has fallen by this many nepers: 104 dB. */
static const double ringing_nepers = 12;

/** A filter that is this far below its peak at an end of the band has an edge there. */
static const double edge_depth_db = -20;

FwEdges fw_band_edges(FwBandShape shape)
{
    return (FwEdges){.high_pass = shape == FW_BAND_HIGH_PASS || shape == FW_BAND_HIGH_PASS_1,
                     .low_pass = shape == FW_BAND_LOW_PASS || shape == FW_BAND_LOW_PASS_1};
}

FwEdges fw_stage_edges(const FwStage *stage, double rate_hz)
{
    /* Half octaves, from half the rate down to a hertz or less. */
    double hz[36];
    double complex response[FW_COUNT(hz)];
    for (size_t k = 0; k < FW_COUNT(hz); k++) {
        hz[k] = rate_hz / 2 * exp2(-(double)k / 2);
        response[k] = 1;
    }
    fw_stage_type(stage)->respond(stage, rate_hz, hz, FW_COUNT(hz), response);
    double stopped = 0;
    for (size_t k = 0; k < FW_COUNT(hz); k++) {
        stopped = fmax(stopped, cabs(response[k]) * fw_db_to_gain(edge_depth_db));
    }
    return (FwEdges){.high_pass = cabs(response[FW_COUNT(hz) - 1]) < stopped,
                     .low_pass = cabs(response[0]) < stopped};
}

/** A slope that the rate has no room for is left to the bands, which drop it with a warning. */
static bool runs_as_fir(FwSlope slope, double rate_hz)
{
    return slope.family == FW_SLOPE_LINEAR_PHASE && slope.hz < rate_hz / 2;
}

static size_t add_butterworth(FwBand *bands, double hz, size_t order, bool high_pass)
{
    size_t count = 0;
    for (; count < order / 2; count++) {
        bands[count] = (FwBand){.shape = high_pass ? FW_BAND_HIGH_PASS : FW_BAND_LOW_PASS,
                                .hz = hz,
                                .q = fw_butterworth_q(order, count)};
    }
    if (order % 2 == 1) {
        bands[count++] =
            (FwBand){.shape = high_pass ? FW_BAND_HIGH_PASS_1 : FW_BAND_LOW_PASS_1, .hz = hz};
    }
    return count;
}

/** A Linkwitz-Riley filter is a Butterworth filter of half the order, twice. */
static size_t add_slope(FwBand *bands, FwSlope slope, bool high_pass, double rate_hz)
{
    if (slope.family == FW_SLOPE_NONE || runs_as_fir(slope, rate_hz)) {
        return 0;
    }
    if (slope.family == FW_SLOPE_BUTTERWORTH) {
        return add_butterworth(bands, slope.hz, slope.order, high_pass);
    }
    const size_t count = add_butterworth(bands, slope.hz, slope.order / 2, high_pass);
    return count + add_butterworth(bands + count, slope.hz, slope.order / 2, high_pass);
}

/** How far the impulse response reaches each way, from the decay of the slowest pole. */
static size_t reach_frames(FwSlope slope, double rate_hz)
{
    if (!runs_as_fir(slope, rate_hz)) {
        return 0;
    }
    const double decay = sin(FW_TWO_PI * slope.hz / rate_hz) * sin(M_PI / (double)slope.order);
    return (size_t)ceil(ringing_nepers / decay);
}

/** Adds `sign` times the zero-phase low-pass 1 / (1 + (w / wc)^order) around `centre`. */
static void add_low_pass(double *centre, FwSlope slope, double sign, double rate_hz)
{
    FW_SCRATCH(scratch);
    const size_t reach = reach_frames(slope, rate_hz);
    const size_t size = fw_next_power_of_two(4 * reach);
    const double corner = tan(M_PI * slope.hz / rate_hz);
    double complex *gain = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < size / 2; k++) {
        gain[k] = 1 / (1 + pow(tan(M_PI * (double)k / (double)size) / corner, (double)slope.order));
    }
    const double *impulse = fw_fft_inverse(&scratch, gain, size);

    /* With a gain of exactly 1 at 0 Hz, the high-pass that is made from it has exactly none. */
    double sum = impulse[0];
    for (size_t n = 1; n <= reach; n++) {
        sum += 2 * impulse[n];
    }
    centre[0] += sign * impulse[0] / sum;
    for (size_t n = 1; n <= reach; n++) {
        centre[n] += sign * impulse[n] / sum;
        *(centre - n) += sign * impulse[n] / sum;
    }
}

/** Each way is one low-pass less the one below it, so any number of ways sum to a pure delay. */
static bool add_linear_phase(FwProfile *profile, size_t output, FwSlope high_pass, FwSlope low_pass,
                             FwError *error)
{
    const double rate_hz = profile->rate_hz;
    const size_t reach =
        fw_max_size(reach_frames(high_pass, rate_hz), reach_frames(low_pass, rate_hz));
    if (reach == 0) {
        return true;
    }
    const size_t count = 2 * reach + 1;
    if (count > FW_MAX_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "the linear-phase crossover needs over %d taps; lower its order",
                       FW_MAX_TAPS);
    }
    FW_SCRATCH(scratch);
    double *exact = FW_TAKE(&scratch, double, count);
    if (runs_as_fir(low_pass, rate_hz)) {
        add_low_pass(exact + reach, low_pass, 1, rate_hz);
    } else {
        exact[reach] = 1;
    }
    if (runs_as_fir(high_pass, rate_hz)) {
        add_low_pass(exact + reach, high_pass, -1, rate_hz);
    }
    float *taps = FW_TAKE(&scratch, float, count);
    for (size_t n = 0; n < count; n++) {
        taps[n] = (float)exact[n];
    }
    /* Latency is read from the greatest tap, and a very low corner rounds to a flat top. */
    taps[reach] = nextafterf(taps[reach], INFINITY);
    return fw_profile_add(profile, output,
                          fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_fir(taps, count)), error);
}

bool fw_crossover_add(FwProfile *profile, size_t output, FwSlope high_pass, FwSlope low_pass,
                      FwError *error)
{
    FwBand bands[2 * FW_MAX_CROSSOVER_ORDER];
    size_t count = add_slope(bands, high_pass, true, profile->rate_hz);
    count += add_slope(bands + count, low_pass, false, profile->rate_hz);
    const FwStage recursive = fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_bands(bands, count));
    return add_linear_phase(profile, output, high_pass, low_pass, error) &&
           (count == 0 || fw_profile_add(profile, output, recursive, error));
}
