/*
 * The boundary between kept and dropped is a frequency that falls with time. On a time axis that
 * counts the boundary's half cycles it is constant, so that one low-pass filter does the work.
 */
#include "design/analysis/time_window.h"

#include "base/memory.h"
#include "base/numbers.h"

static const double reliable_ratio = 1000; /**< r */
static const double reference_hz = 1000;
static const double lowest_boundary_hz = 20;
/** Sound leaves the far parts of a cabinet this much later than the near parts. */
static const double cabinet_seconds = 0.001;
static const double gate_fade_share = 0.25;

enum {
    LOBES = 6,        /**< Of the low-pass filter, on each side. */
    OVERSAMPLING = 2, /**< Stretched samples per half cycle of the boundary. */
    REACH = LOBES * OVERSAMPLING,
    KERNEL_PHASES = 512,
    KERNEL_SIZE = REACH * KERNEL_PHASES + 2,
};

static double boundary_hz(const FwTimeWindow *window, double seconds)
{
    const double at_reference = log(reliable_ratio) / (FW_TWO_PI * window->damping * reference_hz);
    const double hz = reference_hz * pow(at_reference / seconds, 1 / (1 - window->slope));
    return fmax(hz, lowest_boundary_hz);
}

/** One side of a Blackman-windowed sinc, whose values a stretched sample apart sum to 1. */
static double *make_kernel(FwScratch *scratch)
{
    double *kernel = FW_TAKE(scratch, double, KERNEL_SIZE);
    for (size_t i = 0; i < REACH * KERNEL_PHASES; i++) {
        const double angle = M_PI * (double)i / (KERNEL_PHASES * OVERSAMPLING);
        const double window = 0.42 + 0.5 * cos(angle / LOBES) + 0.08 * cos(2 * angle / LOBES);
        kernel[i] = window * (i ? sin(angle) / angle : 1) / OVERSAMPLING;
    }
    return kernel;
}

static double kernel_at(const double *kernel, double distance)
{
    const double place = fabs(distance) * KERNEL_PHASES;
    const size_t below = (size_t)place;
    return kernel[below] + (place - (double)below) * (kernel[below + 1] - kernel[below]);
}

/** For each frame: where it lies on the stretched axis, and how much of that axis it covers. */
typedef struct Stretch {
    double *place;
    double *width;
    size_t length;
} Stretch;

static Stretch stretch_time(FwScratch *scratch, const FwTimeWindow *window, size_t frames,
                            double arrival_frames, double rate_hz)
{
    Stretch stretch = {FW_TAKE(scratch, double, frames), FW_TAKE(scratch, double, frames), 0};
    double place = REACH;
    for (size_t n = 0; n < frames; n++) {
        const double seconds = ((double)n - arrival_frames) / rate_hz - cabinet_seconds;
        const double share = seconds > 0 ? 2 * boundary_hz(window, seconds) / rate_hz : 1;
        stretch.width[n] = OVERSAMPLING * fmin(share, 1);
        stretch.place[n] = place + stretch.width[n] / 2;
        place += stretch.width[n];
    }
    stretch.length = (size_t)place + REACH + 2;
    return stretch;
}

static void low_pass_stretched(const Stretch *stretch, float *impulse, size_t frames)
{
    FW_SCRATCH(scratch);
    const double *kernel = make_kernel(&scratch);
    double *stretched = FW_TAKE(&scratch, double, stretch->length);
    for (size_t n = 0; n < frames; n++) {
        const size_t centre = (size_t)stretch->place[n];
        for (size_t m = centre + 1 - REACH; m <= centre + REACH; m++) {
            stretched[m] +=
                impulse[n] * stretch->width[n] * kernel_at(kernel, (double)m - stretch->place[n]);
        }
    }
    for (size_t n = 0; n < frames; n++) {
        const size_t centre = (size_t)stretch->place[n];
        double filtered = 0;
        for (size_t m = centre + 1 - REACH; m <= centre + REACH; m++) {
            filtered += stretched[m] * kernel_at(kernel, (double)m - stretch->place[n]);
        }
        /* While the boundary is at half the rate nothing is to be lost, not even to the filter's
         * own droop, so the filter fades in as the boundary comes down its first octave. */
        const double share = fw_raised_cosine(2 * (1 - stretch->width[n] / OVERSAMPLING));
        impulse[n] += (float)(share * (filtered - impulse[n]));
    }
}

void fw_time_window_apply(const FwTimeWindow *window, float *impulse, size_t frames,
                          double arrival_frames, double rate_hz)
{
    if (window->damping > 0) {
        FW_SCRATCH(scratch);
        const Stretch stretch = stretch_time(&scratch, window, frames, arrival_frames, rate_hz);
        low_pass_stretched(&stretch, impulse, frames);
    }
    if (window->gate_ms > 0) {
        const double gate_frames = window->gate_ms * rate_hz / 1000;
        for (size_t n = 0; n < frames; n++) {
            const double left = 1 - ((double)n - arrival_frames) / gate_frames;
            if (left < gate_fade_share) {
                impulse[n] *= left > 0 ? (float)fw_raised_cosine(left / gate_fade_share) : 0;
            }
        }
    }
}
