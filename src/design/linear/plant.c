#include "design/linear/plant.h"

#include "base/fft.h"
#include "base/linear_algebra.h"
#include "design/linear/excess_phase.h"

/** The window tapers the outer half of the lead, so the lead is longer than what it must hold. */
static const double lead_margin = 1.5;

FwPlant fw_plant_make(FwScratch *scratch, const FwGoal *goal, size_t taps)
{
    FwPlant plant = {.goal = goal, .size = fw_fir_transform_size(goal, taps), .taps = taps};
    const size_t lead = fw_fir_lead(goal, taps / 2, taps / 2);
    const double *phase = fw_excess_phase(scratch, goal, lead);
    plant.most_lead = phase ? lead : 0;
    const double complex *all_pass = fw_all_pass_spectrum(scratch, goal, phase, plant.size);
    plant.bins = fw_goal_minimum_phase(scratch, goal, plant.size);
    plant.weight = FW_TAKE(scratch, double, fw_fft_bins(plant.size));
    for (size_t k = 0; k < fw_fft_bins(plant.size); k++) {
        const double hz = goal->rate_hz * (double)k / (double)plant.size;
        plant.bins[k] = 1 / (plant.bins[k] * all_pass[k]);
        plant.weight[k] = 1 / hypot(hz, goal->survey->band_hz.low / 2);
    }
    return plant;
}

size_t fw_plant_lead(const FwPlant *plant)
{
    /* The weight is applied with minimum phase, so that it adds nothing early of its own. */
    FW_SCRATCH(scratch);
    const size_t size = plant->size;
    double *gain = FW_TAKE(&scratch, double, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        gain[k] = sqrt(plant->weight[k]);
    }
    double complex *bins = fw_minimum_phase(&scratch, gain, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] /= plant->bins[k];
    }
    const double *inverse = fw_fft_inverse(&scratch, bins, size);

    double spare = fw_db_to_power(FW_NEGLIGIBLE_ERROR_DB) * fw_dot(inverse, inverse, size);
    size_t lead = plant->most_lead;
    while (lead > 0 && (spare -= fw_square(inverse[size - lead])) > 0) {
        lead--;
    }
    return fw_min_size((size_t)(lead_margin * (double)lead), plant->most_lead);
}

bool fw_plant_add_inverse(const FwPlant *plant, double floor_power, FwProfile *filter,
                          FwError *error)
{
    FW_SCRATCH(scratch);
    double complex *bins = FW_TAKE(&scratch, double complex, fw_fft_bins(plant->size));
    for (size_t k = 0; k < fw_fft_bins(plant->size); k++) {
        bins[k] = conj(plant->bins[k]) / (fw_power(plant->bins[k]) + floor_power);
    }
    const FwCut cut = {plant->taps, fw_plant_lead(plant)};
    return fw_fir_add(filter, fw_fir_cut(&scratch, bins, plant->size, cut), cut.taps, error);
}
