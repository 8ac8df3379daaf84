/*
 * A response is its broadly smoothed level times a series of details, each the ratio of one
 * smoothing to the one twice as wide. The estimate takes a share of each detail, from 0 to 1, that
 * varies with frequency. Shares of 1 throughout give back the unsmoothed average.
 */
#include "design/analysis/resolution.h"

static const double widest_octaves = 4;

enum {
    HALVINGS = 8 /**< Down to 1/64 octave. */
};

/** One position that outweighs the rest by far is as good as alone. */
static const double least_count_to_validate = 1.2;

/** A share is estimated over this many details, as far as this much of the spectrum allows. */
static const FwRange neighbourhood_octaves = {1.5, 8};
static const double details_per_estimate = 8;

/** The positions share out a listening area of about this radius. */
static const double area_radius_metres = 1;
static const double sound_metres_per_second = 343;

/** With one position in a room, details of this width are half believed. */
static const double lone_position_octaves = 1.0 / 3;
/** A response with this much ripple finer than 1/6 octave is half taken for a room's. */
static const double room_ripple_db = 1;

double fw_fixed_smoothing_octaves(const FwSurvey *survey)
{
    const double asked = survey->options->smoothing_per_octave;
    return asked > 0 ? 1 / asked : fw_clamp(survey->reverberance_db / 6, 1.0 / 48, 1.0 / 6);
}

/** The powers of the positions and of their average, at one smoothing. */
typedef struct Smoothed {
    double octaves;
    double **position;
    double *average;
} Smoothed;

/** A wide window would bring in what lies outside the band, so that is the band's mirror image. */
static double *smooth_band(FwScratch *scratch, const FwSurvey *survey, const double *power,
                           double octaves)
{
    FW_SCRATCH(own);
    const FwSpan band = survey->band;
    double *mirrored = fw_grid_values(&own, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        const size_t twice_edge = 2 * fw_span_nearest(band, i);
        mirrored[i] = power[fw_span_nearest(band, twice_edge - fw_min_size(i, twice_edge))];
    }
    return fw_grid_smooth(scratch, &survey->grid, mirrored, octaves);
}

static Smoothed smooth_all(FwScratch *scratch, const FwSurvey *survey, double octaves)
{
    const Smoothed smoothed = {
        .octaves = octaves,
        .position = FW_TAKE(scratch, double *, survey->position_count),
        .average = smooth_band(scratch, survey, survey->average, octaves),
    };
    for (size_t p = 0; p < survey->position_count; p++) {
        smoothed.position[p] = smooth_band(scratch, survey, survey->positions[p].power, octaves);
    }
    return smoothed;
}

/** How many positions of equal weight would give as steady an average. */
static double effective_count(const FwSurvey *survey)
{
    double sum = 0;
    for (size_t p = 0; p < survey->position_count; p++) {
        sum += fw_square(survey->positions[p].weight);
    }
    return 1 / sum;
}

bool fw_has_several_positions(const FwSurvey *survey)
{
    return effective_count(survey) >= least_count_to_validate;
}

/** The slope of each position's detail on that of the others' average, near each frequency. */
static double *validated_shares(FwScratch *scratch, const FwSurvey *survey, const Smoothed *coarse,
                                const Smoothed *fine)
{
    const FwGrid *grid = &survey->grid;
    double *agreed = fw_grid_values(scratch, grid);
    double *predicted = fw_grid_values(scratch, grid);
    for (size_t p = 0; p < survey->position_count; p++) {
        const double weight = survey->positions[p].weight;
        for (size_t i = survey->band.first; i < survey->band.end; i++) {
            const double left_out = fine->position[p][i] / coarse->position[p][i] - 1;
            const double others = (fine->average[i] - weight * fine->position[p][i]) /
                                      (coarse->average[i] - weight * coarse->position[p][i]) -
                                  1;
            agreed[i] += weight * left_out * others;
            predicted[i] += weight * others * others;
        }
    }
    const double octaves = fw_clamp(details_per_estimate * fine->octaves, neighbourhood_octaves.low,
                                    neighbourhood_octaves.high);
    double *share = fw_grid_smooth(scratch, grid, agreed, octaves);
    predicted = fw_grid_smooth(scratch, grid, predicted, octaves);

    const double count = effective_count(survey);

    for (size_t i = 0; i < grid->count; i++) {
        /* All n positions average out more than the n - 1 that were tried (Spearman-Brown). */
        const double slope = fw_clamp(share[i] / predicted[i], 0, 1);
        share[i] = count * slope / (count - 1 + slope);
    }
    return share;
}

/** From 0 for a smooth response, such as a loudspeaker has alone, to 1 for a room's. */
static double roughness(const FwSurvey *survey)
{
    FW_SCRATCH(scratch);
    double *ripple_db = fw_grid_smooth_db(&scratch, &survey->grid, survey->average, 1.0 / 6);
    for (size_t i = 0; i < survey->grid.count; i++) {
        ripple_db[i] -= fw_power_to_db(survey->average[i]);
    }
    const double variance = fw_square(fw_span_deviation(ripple_db, survey->band));
    return variance / (variance + fw_square(room_ripple_db));
}

/** The share that suits a typical room. The chance in an average falls with the positions in it. */
static double usual_share(double count, double octaves, double rough)
{
    return 1 / (1 + fw_square(rough * lone_position_octaves / octaves) / count);
}

/**
 * How much of a position's own detail is heard throughout its part of the area. In a diffuse
 * field, powers a distance r apart correlate as (sin kr / kr)^2.
 */
static double nearby_correlation(double count, double hz)
{
    const double metres = area_radius_metres / sqrt(count);
    const double angle = fmin(FW_TWO_PI * hz * metres / sound_metres_per_second, M_PI);
    return fw_square(sin(angle) / angle);
}

static double *shares(FwScratch *scratch, const FwSurvey *survey, const Smoothed *coarse,
                      const Smoothed *fine, double rough)
{
    const double count = effective_count(survey);
    const double usual = usual_share(count, fine->octaves, rough);
    const double *validated =
        fw_has_several_positions(survey) ? validated_shares(scratch, survey, coarse, fine) : NULL;
    double *share = fw_grid_values(scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        /* People spread their positions out, which makes each a poor guide to the others and all
         * together a good one. So the test is too harsh, and gets half the say. */
        const double common = validated ? (validated[i] + usual) / 2 : usual;
        share[i] = common + (1 - common) * nearby_correlation(count, survey->grid.hz[i]);
    }
    return share;
}

double *fw_cross_validated_db(FwScratch *scratch, const FwSurvey *survey)
{
    FW_SCRATCH(own);
    const FwGrid *grid = &survey->grid;
    const double rough = roughness(survey);
    Smoothed coarse = smooth_all(&own, survey, widest_octaves);
    double *level_db = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        level_db[i] = fw_power_to_db(coarse.average[i]);
    }
    for (size_t halving = 0; halving < HALVINGS; halving++) {
        const Smoothed fine = smooth_all(&own, survey, coarse.octaves / 2);
        const double *share = shares(&own, survey, &coarse, &fine, rough);
        for (size_t i = 0; i < grid->count; i++) {
            level_db[i] += fw_power_to_db(1 + share[i] * (fine.average[i] / coarse.average[i] - 1));
        }
        coarse = fine;
    }
    return level_db;
}
