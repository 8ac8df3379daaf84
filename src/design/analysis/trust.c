#include "design/analysis/trust.h"

/** A band is ignored up to the first signal-to-noise ratio, and fully trusted from the second. */
static const FwRange trusted_snr_db = {2, 11};

/** A position gives way across this much more noise than the quietest has, or than is harmless. */
static const FwRange outlying_db = {6, 12};
static const double harmless_share = 0.01;

/** A reading of the noise spans about this long, and a third of an octave or this many hertz. */
static const double reading_seconds = 0.07;
static const double least_reading_hz = 25;

/** The most that the noise is likely to be, over what was read. The bass has few cycles to read. */
static double noise_margin(double hz, size_t positions)
{
    const double width_hz = fmax(hz * M_LN2 / 3, least_reading_hz);
    return 1 + 2 / sqrt(width_hz * reading_seconds * (double)positions);
}

static double trust_for(double noise_share)
{
    const double snr_db = fw_power_to_db(fmax(1 - noise_share, 0)) - fw_power_to_db(noise_share);
    return fw_raised_cosine((snr_db - trusted_snr_db.low) /
                            (trusted_snr_db.high - trusted_snr_db.low));
}

/** Noise lifts a position's level, so they are matched where none has much. Their mean stays. */
static void match_levels(const FwGrid *grid, FwSpan span, FwPosition *positions, size_t count,
                         double *const *smooth)
{
    FW_SCRATCH(scratch);
    double *level_db = FW_TAKE(&scratch, double, count);
    double total = 0;
    for (size_t i = span.first; i < span.end; i++) {
        double clear = 1;
        for (size_t p = 0; p < count; p++) {
            clear = fmin(clear, trust_for(positions[p].noise_share[i]));
        }
        for (size_t p = 0; p < count; p++) {
            level_db[p] += clear * fw_power_to_db(smooth[p][i]);
        }
        total += clear;
    }
    double mean_db = 0;
    for (size_t p = 0; p < count; p++) {
        mean_db += positions[p].weight * level_db[p];
    }
    for (size_t p = 0; total >= FW_GRID_POINTS_PER_OCTAVE && p < count; p++) {
        const double factor = fw_db_to_power((mean_db - level_db[p]) / total);
        for (size_t i = 0; i < grid->count; i++) {
            positions[p].power[i] *= factor;
            smooth[p][i] *= factor;
        }
    }
}

/** Gives the share of noise. `smooth` holds the smoothed powers; `say` has room for a number each.
 */
static double weigh_point(FwPosition *positions, size_t count, double *const *smooth, size_t i,
                          double *say)
{
    double least = INFINITY;
    for (size_t p = 0; p < count; p++) {
        least = fmin(least, (positions[p].noise_share[i] + harmless_share) * smooth[p][i]);
    }
    double weight = 0;
    double power = 0;
    double level = 0;
    double noise = 0;
    for (size_t p = 0; p < count; p++) {
        const double own_noise = positions[p].noise_share[i] * smooth[p][i];
        say[p] = fw_raised_cosine((outlying_db.high - fw_power_to_db(own_noise / least)) /
                                  (outlying_db.high - outlying_db.low));
        const double share = say[p] * positions[p].weight;
        weight += share;
        power += share * positions[p].power[i];
        level += share * smooth[p][i];
        noise += share * own_noise;
    }
    for (size_t p = 0; p < count; p++) {
        positions[p].power[i] = say[p] * positions[p].power[i] + (1 - say[p]) * power / weight;
    }
    return noise / level;
}

double *fw_weigh_noise(FwScratch *scratch, const FwGrid *grid, FwSpan span, FwPosition *positions,
                       size_t count)
{
    FW_SCRATCH(own);
    double **smooth = FW_TAKE(&own, double *, count);
    for (size_t p = 0; p < count; p++) {
        smooth[p] = fw_grid_smooth(&own, grid, positions[p].power, FW_NOISE_OCTAVES);
    }
    match_levels(grid, span, positions, count, smooth);
    double *say = FW_TAKE(&own, double, count);
    double *trust = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        trust[i] = count > 0 ? trust_for(noise_margin(grid->hz[i], count) *
                                         weigh_point(positions, count, smooth, i, say))
                             : 1;
    }
    return trust;
}
