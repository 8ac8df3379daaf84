#include "design/system/sum_target.h"

#include "design/analysis/band.h"
#include "design/target.h"

static const double miss_octaves = 1.0 / 6;
static const double share_octaves = 1.0 / 3;
/** The power of all outputs but the loudest, against the loudest: where an overlap begins. */
static const FwRange overlap_db = {-28, -16};
static const FwRange bend_db = {-9, 4};
static const double least_miss_db = 0.25;

/** From 0, where one output plays alone, to 1. */
static double *overlap_of(FwScratch *scratch, const FwCorrected *corrected, const FwDrive *drive)
{
    FW_SCRATCH(own);
    const FwGrid *grid = &corrected->seats->grid;
    double *loudest = fw_grid_values(&own, grid);
    double *total = fw_grid_values(scratch, grid);
    FW_EACH (n, drive->outputs) {
        FwDrive alone = *drive;
        alone.outputs = fw_set_of(n);
        const double *power = fw_grid_smooth(
            &own, grid, fw_seats_mean_power(&own, corrected->seats, &alone, drive->outputs),
            share_octaves);
        for (size_t i = 0; i < grid->count; i++) {
            loudest[i] = fmax(loudest[i], power[i]);
            total[i] += power[i];
        }
    }
    for (size_t i = 0; i < grid->count; i++) {
        const double rest_db = fw_power_to_db(total[i] / loudest[i] - 1);
        total[i] =
            fw_raised_cosine((rest_db - overlap_db.low) / (overlap_db.high - overlap_db.low));
    }
    return total;
}

/** The outputs' bands together, short of a crossover edge that none of them takes over from. */
static FwRange band_of(const FwCorrected *corrected, FwSet outputs, size_t *lowest)
{
    FwRange band_hz = {INFINITY, 0};
    FW_EACH (n, outputs) {
        const FwRange own_hz = corrected->channels[n].outcome.band_hz;
        *lowest = own_hz.low < band_hz.low ? n : *lowest;
        band_hz = (FwRange){fmin(band_hz.low, own_hz.low), fmax(band_hz.high, own_hz.high)};
    }
    return fw_range_overlap(band_hz, fw_system_open_band(corrected->system, outputs));
}

/** What the input's sum lacks where its outputs overlap. NULL if there is no such sum. */
static double *lack_of(FwScratch *scratch, const FwCorrected *corrected, size_t input)
{
    FW_SCRATCH(own);
    const FwSeats *seats = corrected->seats;
    const FwSet outputs = fw_system_outputs_of(corrected->system, fw_set_of(input));
    const FwSet whole = fw_system_outputs_of_kind(corrected->system, FW_OUTPUT_MAIN);
    /* Two whole loudspeakers on one input may well stand in two rooms. */
    if (fw_set_count(outputs) < 2 || fw_set_count(outputs & whole) > 1 ||
        (outputs & ~(corrected->designed & seats->timed))) {
        return NULL;
    }
    size_t lowest = 0;
    const FwRange band_hz = band_of(corrected, outputs, &lowest);
    if (!fw_band_is_workable(band_hz)) {
        return NULL;
    }
    const FwSpan band = fw_grid_span(&seats->grid, band_hz);
    const FwDrive drive = fw_corrected_drive(&own, corrected, outputs, (FwSignal){{input}, 1});
    const double *miss_db = fw_corrected_miss_db(
        &own, corrected, fw_seats_mean_power(&own, seats, &drive, outputs), lowest, miss_octaves);
    const double level_db = fw_span_median(miss_db, band);
    double *lack_db = overlap_of(scratch, corrected, &drive);
    for (size_t i = 0; i < seats->grid.count; i++) {
        const size_t edge = fw_span_nearest(band, i);
        lack_db[i] *= fw_clamp(level_db - miss_db[edge], bend_db.low, bend_db.high);
    }
    return lack_db;
}

bool fw_bend_targets(FwScratch *scratch, const FwCorrected *corrected,
                     FwCurve targets[FW_MAX_CHANNELS])
{
    FW_SCRATCH(own);
    const FwGrid *grid = &corrected->seats->grid;
    const double *lack_db[FW_MAX_CHANNELS] = {0};
    FwSet summed = 0;
    for (size_t input = 0; input < corrected->system->input_count; input++) {
        lack_db[input] = lack_of(&own, corrected, input);
        summed |= lack_db[input] ? fw_set_of(input) : 0;
    }
    double most_db = 0;
    FW_EACH (n, summed ? corrected->designed : 0) {
        targets[n] = fw_grid_curve(grid, fw_grid_values(scratch, grid));
        fw_target_sample(corrected->channels[n].options, 0, &targets[n], NULL);
        const FwSet inputs = fw_system_inputs_of(corrected->system, fw_set_of(n)) & summed;
        const FwSpan band = fw_grid_span(grid, corrected->channels[n].outcome.band_hz);
        FW_EACH (input, inputs) {
            for (size_t i = 0; i < grid->count; i++) {
                const double lack = lack_db[input][fw_span_nearest(band, i)];
                targets[n].value[i] += lack / (double)fw_set_count(inputs);
                most_db = fmax(most_db, fabs(lack));
            }
        }
    }
    return most_db > least_miss_db;
}
