/*
 * Both rates' transforms span the same time, so their bins lie at the same frequencies and the
 * response, level included, can be copied across. But a filter that starts abruptly then rings
 * before time zero. These are tried in turn until one can lose that ringing and still match:
 *
 *   1. the response as it is;
 *   2. its minimum-phase part made anew from the magnitude, times its all-pass part as it is;
 *   3. both again, with the peak moved by up to half a frame so that it falls on one;
 *   4. the response with more and more delay.
 *
 * 2 and 3 shift the phase a little, which a linear-phase crossover could not bear. They are kept
 * for filters that have no latency to begin with.
 */
#include "engine/profile/rate/taps.h"

#include "base/audio.h"
#include "base/fft.h"
#include "engine/profile/fir.h"
#include "engine/profile/rate/match.h"

enum {
    /** In frames at the lower rate: how long the handover at the top of the band rings. */
    RING_FRAMES = 192,
    /** A filter that peaks sooner than this was made to have no latency. */
    PROMPT_FRAMES = 32,
    LEAST_DELAY_FRAMES = 4,
    LEAST_SIZE = 8192,
    /** At the peak, for each point of the larger transform. */
    WORKING_BYTES = 128,
};

/** Of the peak gain: too little to matter at FW_MATCH_FLOOR. */
static const double negligible = 3e-7;

typedef struct Task {
    const FwConversion *conversion;
    size_t old_size;
    size_t new_size;
    size_t edge_bin;
    size_t top_bin;
    double stretch;       /**< New frames for each old one. */
    double ring_scale;    /**< New frames for each frame at the lower rate. */
    double length_frames; /**< Of the filter at the new rate, without ringing. */
    const double complex *response;
    double peak_gain;
} Task;

/** The response as a product. */
typedef struct Factors {
    const double complex *fresh;   /**< On the new rate's bins. NULL stands for 1. */
    const double complex *carried; /**< On the old rate's bins. */
    double peak_frame;             /**< Of the carried part, at the new rate. */
} Factors;

static size_t common_divisor(size_t a, size_t b)
{
    while (b != 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static double bin_hz(const Task *task, size_t bin)
{
    return (double)bin * task->conversion->to_hz / (double)task->new_size;
}

static Task plan(FwFir fir, const FwConversion *conversion)
{
    const size_t from = (size_t)conversion->from_hz;
    const size_t to = (size_t)conversion->to_hz;
    const size_t unit = common_divisor(from, to);
    const size_t least = 2 * fir.count + LEAST_SIZE * fw_max_size(from / to, 1);
    const size_t multiple = fw_next_power_of_two(least / (from / unit) + 2);

    Task task = {.conversion = conversion,
                 .old_size = multiple * (from / unit),
                 .new_size = multiple * (to / unit),
                 .stretch = conversion->to_hz / conversion->from_hz};
    task.top_bin = fw_min_size(task.old_size, task.new_size) / 2;
    task.edge_bin = (size_t)(fw_match_edge_hz(conversion) / bin_hz(&task, 1));
    task.ring_scale = fmax(task.stretch, 1);
    task.length_frames = (double)fir.count * task.stretch;
    return task;
}

static void take_response(FwScratch *scratch, Task *task, FwFir fir)
{
    task->response = fw_fft_float(scratch, fir.taps, fir.count, task->old_size);
    double peak_power = 0;
    for (size_t k = 0; k < fw_fft_bins(task->old_size); k++) {
        peak_power = fmax(peak_power, fw_power(task->response[k]));
    }
    task->peak_gain = sqrt(peak_power);
}

/** The constant that a response gives way to: its RMS gain in the handover. */
static double held_gain(const Task *task, const double complex *response)
{
    double power = 0;
    for (size_t k = task->edge_bin; k < task->top_bin; k++) {
        power += fw_power(response[k]);
    }
    return sqrt(power / (double)(task->top_bin - task->edge_bin));
}

static Factors split_phase(FwScratch *scratch, const Task *task)
{
    const size_t old_bins = fw_fft_bins(task->old_size);
    const size_t new_bins = fw_fft_bins(task->new_size);
    double *gain = FW_TAKE(scratch, double, fw_max_size(old_bins, new_bins));
    for (size_t k = 0; k < old_bins; k++) {
        gain[k] = fmax(cabs(task->response[k]), negligible * task->peak_gain);
    }
    double complex *all_pass = fw_minimum_phase(scratch, gain, task->old_size);
    for (size_t k = 0; k < old_bins; k++) {
        all_pass[k] = task->response[k] / all_pass[k];
    }

    const double held = fmax(held_gain(task, task->response), negligible * task->peak_gain);
    for (size_t k = task->edge_bin; k < new_bins; k++) {
        gain[k] += fw_match_handover(task->conversion, bin_hz(task, k)) * (held - gain[k]);
    }

    const double *impulse = fw_fft_inverse(scratch, all_pass, task->old_size);
    size_t peak = 0;
    for (size_t n = 1; n < task->old_size / 2; n++) {
        peak = fabs(impulse[n]) > fabs(impulse[peak]) ? n : peak;
    }
    return (Factors){fw_minimum_phase(scratch, gain, task->new_size), all_pass,
                     (double)peak * task->stretch};
}

/** A delay's response from one bin to the next: a product each, where a sine would cost ten. */
typedef struct Phasor {
    double complex value;
    double complex step;
} Phasor;

static Phasor delay_from(const Task *task, size_t first_bin, double frames)
{
    const double size = (double)task->new_size;
    return (Phasor){fw_unit_delay((double)first_bin * frames, size), fw_unit_delay(frames, size)};
}

static double complex next_bin(Phasor *phasor)
{
    const double complex value = phasor->value;
    phasor->value *= phasor->step;
    return value;
}

/** Above the handover, the carried part is a single tap on the frame nearest to its peak. */
static double complex *new_response(FwScratch *scratch, const Task *task, const Factors *factors,
                                    double delay_frames)
{
    const double tap_frame = round(factors->peak_frame + delay_frames);
    Phasor offset = delay_from(task, task->edge_bin, delay_frames - tap_frame);
    double agreement = 0;
    for (size_t k = task->edge_bin; k < task->top_bin; k++) {
        agreement += creal(factors->carried[k] * next_bin(&offset));
    }
    const double tap = copysign(held_gain(task, factors->carried), agreement);

    Phasor delay = delay_from(task, 0, delay_frames);
    Phasor tap_delay = delay_from(task, task->edge_bin + 1, tap_frame);
    double complex *response = FW_TAKE(scratch, double complex, fw_fft_bins(task->new_size));
    for (size_t k = 0; k < fw_fft_bins(task->new_size); k++) {
        if (k < task->top_bin) {
            response[k] = factors->carried[k] * next_bin(&delay);
        }
        if (k > task->edge_bin) {
            response[k] += fw_match_handover(task->conversion, bin_hz(task, k)) *
                           (tap * next_bin(&tap_delay) - response[k]);
        }
        response[k] *= factors->fresh ? factors->fresh[k] : 1;
    }
    return response;
}

/** Writes the filter to `taps` and its length to `count`, and tells whether it matches. */
static bool attempt(const Task *task, const Factors *factors, double delay_frames, float *taps,
                    size_t *count)
{
    FW_SCRATCH(scratch);
    const double *impulse = fw_fft_inverse(
        &scratch, new_response(&scratch, task, factors, delay_frames), task->new_size);
    const size_t length =
        (size_t)(task->length_frames + delay_frames + RING_FRAMES * task->ring_scale);
    for (size_t n = 0; n < length; n++) {
        taps[n] = (float)impulse[n];
    }
    *count = fw_fir_trimmed((FwFir){taps, length}, negligible * task->peak_gain).count;

    const double complex *result = fw_fft_float(&scratch, taps, *count, task->new_size);
    for (size_t k = 0; k <= task->edge_bin; k++) {
        if (!fw_gains_match(sqrt(fw_power(result[k])), sqrt(fw_power(task->response[k])),
                            task->peak_gain)) {
            return false;
        }
    }
    return true;
}

static double nudge_to_frame(const Factors *factors)
{
    return round(factors->peak_frame) - factors->peak_frame;
}

static bool attempt_without_delay(const Task *task, const Factors *whole, float *taps,
                                  size_t *count)
{
    FW_SCRATCH(scratch);
    const Factors split = split_phase(&scratch, task);
    return attempt(task, &split, 0, taps, count) ||
           attempt(task, whole, nudge_to_frame(whole), taps, count) ||
           attempt(task, &split, nudge_to_frame(&split), taps, count);
}

/** Returns the whole frames of delay that it had to add. */
static size_t find_taps(const Task *task, FwFir fir, bool keep_phase, float *taps, size_t *count)
{
    const size_t peak = fw_peak_frame(fir.taps, fir.count);
    const Factors whole = {.carried = task->response, .peak_frame = (double)peak * task->stretch};
    if (attempt(task, &whole, 0, taps, count) ||
        (peak < PROMPT_FRAMES && !keep_phase && attempt_without_delay(task, &whole, taps, count))) {
        return 0;
    }
    const double most_delay = ceil(RING_FRAMES * task->ring_scale);
    double delay = LEAST_DELAY_FRAMES;
    while (!attempt(task, &whole, delay, taps, count) && delay < most_delay) {
        delay = fmin(2 * delay, most_delay);
    }
    return (size_t)delay;
}

bool fw_fir_convert(const FwStage *stage, FwConversion *conversion, FwError *error)
{
    const FwFir fir = fw_fir_trimmed(stage->fir, 0);
    if (fir.count == 1) {
        return fw_conversion_add(conversion, *stage);
    }
    if ((double)fir.count * conversion->to_hz / conversion->from_hz > FW_MAX_CONVERTED_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "%zu taps at %.0f Hz would be more than %d at %.0f Hz; shorten the filter",
                       fir.count, conversion->from_hz, FW_MAX_CONVERTED_TAPS, conversion->to_hz);
    }
    Task task = plan(fir, conversion);
    if (!fw_memory_limit_check(WORKING_BYTES * (double)fw_max_size(task.old_size, task.new_size),
                               "converting the filter to another rate", error)) {
        return false;
    }
    FW_SCRATCH(scratch);
    take_response(&scratch, &task, fir);
    float *taps = FW_TAKE(conversion->scratch, float, task.new_size);
    size_t count;
    conversion->added_frames += find_taps(&task, fir, conversion->keep_phase, taps, &count);
    return fw_conversion_add(conversion, fw_stage_as(stage->role, fw_stage_fir(taps, count)));
}
