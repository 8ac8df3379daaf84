#include "tables.h"

#include "require.h"
#include "trial.h"

#include "base/memory.h"
#include "engine/realtime.h"
#include "engine/stages/parallel_bank.h"

#include <fftw3.h>
#include <stdio.h>
#include <string.h>

enum {
    SECTIONS = 60,
    PERIOD_FRAMES = 128,
    TIMED_FRAMES = 131072,
    REPEATS = 9,
};

static const double bank_target = 8;

/** The least time for each frame, of a function that does `frames` in a call. */
static double frame_cost_ns(void run(void *), void *context, size_t frames)
{
    FW_FLUSH_DENORMALS();
    double least_seconds = INFINITY;
    for (int i = 0; i < REPEATS; i++) {
        const double began = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        for (size_t done = 0; done < TIMED_FRAMES; done += frames) {
            run(context);
        }
        least_seconds = fmin(least_seconds, seconds_on(CLOCK_THREAD_CPUTIME_ID) - began);
    }
    return 1e9 * least_seconds / TIMED_FRAMES;
}

typedef struct Filters {
    FwSection sections[SECTIONS];
    struct Biquad {
        double b0, b1, b2, a1, a2;
        double s1, s2;
    } cascade[SECTIONS];
    FwParallelBank *bank;
    const float *input;
    float output[PERIOD_FRAMES];
} Filters;

/** Transposed direct form II. Frame by frame is the faster order of the two loops. */
static void run_cascade(void *context)
{
    Filters *filters = context;
    for (size_t n = 0; n < PERIOD_FRAMES; n++) {
        double x = filters->input[n];
        for (struct Biquad *q = filters->cascade; q < filters->cascade + SECTIONS; q++) {
            const double y = q->b0 * x + q->s1;
            q->s1 = q->b1 * x - q->a1 * y + q->s2;
            q->s2 = q->b2 * x - q->a2 * y;
            x = y;
        }
        filters->output[n] = (float)x;
    }
}

static void run_bank(void *context)
{
    Filters *filters = context;
    fw_parallel_bank_run(filters->bank, filters->input, filters->output, PERIOD_FRAMES);
}

void print_bank_table(Rows rows)
{
    (void)rows;
    Filters filters = {.input = workload_input(0)};
    for (size_t k = 0; k < SECTIONS; k++) {
        const double angle = FW_TWO_PI * 20 * exp2((double)k / 6) / 48000;
        const double radius = exp(-angle / 16);
        const double a1 = -2 * radius * cos(angle);
        const double a2 = radius * radius;
        filters.sections[k] = (FwSection){1 - radius, radius - 1, a1, a2};
        filters.cascade[k] = (struct Biquad){a2, a1, 1, a1, a2, 0, 0}; /* All-pass. */
    }
    const double cascade_ns = frame_cost_ns(run_cascade, &filters, PERIOD_FRAMES);
    printf("| 60 sections | ns | times as fast |\n|---|---|---|\n"
           "| plain cascade of biquads | %.1f | 1 |\n",
           cascade_ns);

    const FwKernels *kernels;
    for (size_t k = 0; (kernels = force_kernels(k)); k++) {
        FwError error;
        const FwFir direct_path = {(const float[]){1}, 1};
        filters.bank = fw_parallel_bank_new(filters.sections, SECTIONS, direct_path, &error);
        require(filters.bank, &error);
        const double bank_ns = frame_cost_ns(run_bank, &filters, PERIOD_FRAMES);
        fw_parallel_bank_free(filters.bank);
        printf("| bank, `%s` | %.1f | %.1f", kernels->name, bank_ns, cascade_ns / bank_ns);
        if (k == 0) {
            printf(" (target %.0f, %s)", bank_target, verdict(cascade_ns / bank_ns >= bank_target));
        }
        puts(" |");
    }
}

typedef struct Transforms {
    size_t block_frames;
    float *input, *spectrum, *output;
    const FwKernels *kernels;
    fftwf_plan forward, inverse;
} Transforms;

static void run_ours(void *context)
{
    const Transforms *t = context;
    t->kernels->forward(t->input, t->input + t->block_frames, t->spectrum, t->block_frames);
    t->kernels->inverse(t->spectrum, t->output, t->block_frames);
}

static void run_fftw(void *context)
{
    const Transforms *t = context;
    fftwf_execute(t->forward);
    fftwf_execute(t->inverse);
}

static void print_transform_row(size_t block_frames)
{
    FW_SCRATCH(scratch);
    const size_t size = 2 * block_frames;
    Transforms t = {.block_frames = block_frames,
                    .input = FW_TAKE(&scratch, float, size),
                    .spectrum = FW_TAKE(&scratch, float, size + 2),
                    .output = FW_TAKE(&scratch, float, size)};
    fftwf_complex *bins = (fftwf_complex *)t.spectrum;
    t.forward = fftwf_plan_dft_r2c_1d((int)size, t.input, bins, FFTW_MEASURE);
    t.inverse = fftwf_plan_dft_c2r_1d((int)size, bins, t.output, FFTW_MEASURE);
    memcpy(t.input, workload_input(0), size * sizeof(float));

    printf("| %zu | %.2f |", block_frames, frame_cost_ns(run_fftw, &t, block_frames));
    for (size_t k = 0; (t.kernels = fw_kernels_available(k)); k++) {
        printf(" %.2f |", frame_cost_ns(run_ours, &t, block_frames));
    }
    puts("");
    fftwf_destroy_plan(t.forward);
    fftwf_destroy_plan(t.inverse);
}

void print_transform_table(Rows rows)
{
    (void)rows;
    printf("| block: ns a frame, there and back | FFTW, measured plan |");
    size_t count = 0;
    for (; fw_kernels_available(count); count++) {
        printf(" `%s` |", fw_kernels_available(count)->name);
    }
    end_heading(2 + count);
    for (size_t block_frames = 64; block_frames <= 16384; block_frames *= 4) {
        print_transform_row(block_frames);
    }
}
