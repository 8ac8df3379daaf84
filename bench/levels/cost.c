/* What the level-dependent stages cost to run, and the kernel estimators on Thomas's case. */
#include "engine/chain.h"
#include "engine/output/loudness.h"
#include "engine/profile/level_bins.h"
#include "engine/profile/volterra.h"
#include "support/known_volterra.h"
#include "support/tones.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define RATE_HZ 48000.0
#define SECONDS 20.0

enum {
    PERIOD = 64
};

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void insist(bool succeeded, const FwError *error)
{
    if (!succeeded) {
        fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static void print_cost(const char *name, double started, const char *target)
{
    const double share = (cpu_seconds() - started) / SECONDS;
    printf("| %s | %.0f | %.2f%% | %s |\n", name, 1e9 * share / RATE_HZ, 100 * share, target);
}

static void time_stage(const char *name, FwStage stage, Sound input, const char *target)
{
    FwError error;
    FwProfile *profile = fw_profile_new(RATE_HZ, 1, 1, &error);
    insist(profile && fw_profile_add(profile, 0, stage, &error), &error);
    FwChain *chain = fw_chain_new(profile, NULL, &error);
    insist(chain != NULL, &error);
    float output[PERIOD];
    const double started = cpu_seconds();
    for (size_t done = 0; done + PERIOD <= input.frames; done += PERIOD) {
        fw_chain_run(chain, (const float *[]){input.samples + done}, (float *[]){output}, PERIOD);
    }
    print_cost(name, started, target);
    fw_chain_free(chain);
    fw_profile_free(profile);
}

static void time_level_bins(const char *name, size_t bins, Sound input)
{
    FwLevelBins table = {.bins = bins,
                         .rows = FW_MAX_LEVEL_ROWS,
                         .noise_bandwidth_hz = RATE_HZ / 2,
                         .width_octaves = 2,
                         .most_excess_db = 60,
                         .attack_ms = 50,
                         .release_ms = 200};
    for (size_t row = 0; row < table.rows; row++) {
        table.level_db[row] = (double)row - FW_MAX_LEVEL_ROWS;
        for (size_t bin = 0; bin < bins; bin++) {
            table.hz[bin] = 20 * pow(1000, (double)bin / (double)(bins - 1));
            table.gain_db[row][bin] = (float)(0.05 * table.level_db[row] * sin((double)bin / 4));
        }
    }
    time_stage(name, fw_stage_level_bins(&table), input, "1%");
}

static void time_loudness(Sound sound)
{
    FwError error;
    FwLoudnessSettings settings = fw_loudness_defaults;
    settings.enabled = true;
    FwLoudness *loudness = fw_loudness_new(RATE_HZ, 1, &error);
    insist(loudness != NULL, &error);
    const double started = cpu_seconds();
    for (size_t done = 0; done + PERIOD <= sound.frames; done += PERIOD) {
        fw_loudness_run(loudness, &settings, -30, (float *[]){sound.samples + done}, PERIOD);
    }
    print_cost("loudness", started, "");
    fw_loudness_free(loudness);
}

static void time_estimator(FwKernelMethod method)
{
    FW_SCRATCH(scratch);
    FwError error;
    const FwBursts bursts = known_system_bursts(&scratch, true);
    FwVolterraKernels kernels = fw_volterra_kernels_new(RATE_HZ, KNOWN_LENGTH, KNOWN_TAPS);
    const double started = cpu_seconds();
    insist(fw_volterra_estimate(method, &bursts, KNOWN_TAPS, &kernels, &error), &error);
    const double seconds = cpu_seconds() - started;
    const KernelErrors errors = known_system_errors(&kernels);
    printf("| %s | %.3f%% | %.3f%% | %.2f |\n", fw_kernel_method_names[method], 100 * errors.linear,
           100 * errors.quadratic, seconds);
    fw_volterra_kernels_free(&kernels);
}

int main(void)
{
    FW_SCRATCH(scratch);
    const Sound noise = with_white_noise(silence(&scratch, SECONDS, RATE_HZ), 0.1, 1);
    const FwVolterra volterra = {
        .corner_hz = 350, .pole_hz = 150, .delay_ms = 4, .terms = 20, .weights = {{0.1F}}};
    puts("| stage, one channel at 48 kHz | ns a frame | of a core | target |\n|---|---|---|---|");
    time_level_bins("level bins, 41 (4 an octave)", 41, noise);
    time_level_bins("level bins, 64 (the most)", FW_MAX_LEVEL_BINS, noise);
    time_stage("Volterra", fw_stage_volterra(&volterra), noise, "2%");
    time_loudness(noise);

    puts("\n| estimator | error of H1 | error of H2 | CPU seconds |\n|---|---|---|---|");
    time_estimator(FW_KERNELS_POWERS);
    time_estimator(FW_KERNELS_TICK);
    return EXIT_SUCCESS;
}
