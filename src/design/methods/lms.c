/*
 * The adaptive filter of Petef and Landerman (6), run offline. Noise passes through the plant and
 * then the filter, which learns to give the noise back after a delay. Linear systems commute, so a
 * copy of it then serves in front of the loudspeaker. design/adaptive/adaptive_eq.h is the live
 * form.
 */
#include "base/fft.h"
#include "base/random.h"
#include "design/linear/block_lms.h"
#include "design/linear/plant.h"
#include "design/methods/methods.h"

enum {
    LEAST_BLOCKS = 80,
    /** A short filter needs many blocks to average out what it cannot fit. */
    LEAST_FRAMES = 1 << 19,
};

/** The step shrinks as the filter settles, which removes the jitter that learning leaves. */
static const double first_step = 1;
static const double last_step = 0.1;

/** One period of pink noise, before and after the plant. */
typedef struct Training {
    const double *played;
    const double *heard;
} Training;

static Training make_noise(FwScratch *scratch, const FwPlant *plant, FwRandom *random)
{
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(plant->size));
    for (size_t k = 0; k < fw_fft_bins(plant->size); k++) {
        bins[k] = sqrt(plant->weight[k]) * cexp(I * FW_TWO_PI * fw_random_uniform(random));
    }
    const double *played = fw_fft_inverse(scratch, bins, plant->size);
    for (size_t k = 0; k < fw_fft_bins(plant->size); k++) {
        bins[k] *= plant->bins[k];
    }
    return (Training){played, fw_fft_inverse(scratch, bins, plant->size)};
}

bool fw_realise_lms(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t taps = fw_fir_length(goal);
    const FwPlant plant = fw_plant_make(&scratch, goal, taps);
    const size_t delay = fw_plant_lead(&plant);
    FwBlockLms lms = fw_block_lms_new(&scratch, taps);

    FwRandom random = {0};
    const size_t blocks = fw_max_size(LEAST_BLOCKS, LEAST_FRAMES / taps);
    for (size_t block = 0; block < blocks;) {
        FW_SCRATCH(each);
        const Training noise = make_noise(&each, &plant, &random);
        for (size_t start = 0; start + 2 * taps <= plant.size; start += taps, block++) {
            const double late = fw_clamp(2 * (double)block / (double)blocks - 1, 0, 1);
            fw_block_lms_learn(&lms, noise.heard + start, noise.played + start + taps - delay,
                               first_step * pow(last_step / first_step, late));
        }
    }
    return fw_fir_add(filter, lms.taps, taps, error);
}
