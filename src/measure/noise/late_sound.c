#include "measure/noise/late_sound.h"

#include "base/numbers.h"

enum {
    HELD_BLOCKS = 4, /**< Longer than the beats between a room's modes. */
    RISE_BLOCKS = 2,
};

static const double hop_seconds = 0.02;
static const double lowest_hz = 70;

/** Strong reflections, and a subwoofer on a slower link, are over by then. */
static const double early_seconds = 0.2;

/** A decay does not rise by this ratio, nor noise above its mean. */
static const double swell_ratio = 8;

/** The energy in each band, a row of blocks each. Blocks are Hann windows that overlap by half. */
static double *band_energies(FwScratch *scratch, const FwTake *take, const float *taps,
                             const FwCurve *bands, size_t hop, size_t blocks)
{
    const double edge = exp2(1.0 / 4);
    double *energy = FW_TAKE(scratch, double, bands->count *blocks);
    for (size_t b = 0; b < blocks; b++) {
        FW_SCRATCH(own);
        const FwSpectrum density = fw_density_of(&own, taps + b * hop, 2 * hop, take->rate_hz);
        const double bin_hz = take->rate_hz / (double)density.size;
        for (size_t i = 0; i < bands->count; i++) {
            const size_t last =
                fw_min_size((size_t)(bands->hz[i] * edge / bin_hz), density.size / 2);
            for (size_t k = (size_t)ceil(bands->hz[i] / edge / bin_hz); k <= last; k++) {
                energy[i * blocks + b] += density.power[k];
            }
        }
    }
    return energy;
}

static double swell_share(const double *energy, size_t blocks, size_t first, double snr_db)
{
    double total = 0;
    for (size_t b = 0; b < blocks; b++) {
        total += energy[b];
    }
    const double noise = total / (1 + fw_db_to_power(snr_db)) / (double)blocks;
    double bound = INFINITY;
    double swell = 0;
    for (size_t b = first / 2 + HELD_BLOCKS + RISE_BLOCKS; b < blocks; b++) {
        double held = 0;
        for (size_t back = RISE_BLOCKS + 1; back <= RISE_BLOCKS + HELD_BLOCKS; back++) {
            held = fmax(held, energy[b - back]);
        }
        bound = fmin(bound, held);
        swell += b >= first && energy[b] > swell_ratio * fmax(bound, noise) ? energy[b] : 0;
    }
    return swell > 0 ? swell / fmax(total - swell, 0.01 * total) : 0;
}

void fw_add_late_sound(const FwTake *take, const FwTakeRow *row, FwCurve *share)
{
    const size_t hop = fw_seconds_to_frames(hop_seconds, take->rate_hz);
    const size_t first =
        (take->lead_frames + fw_seconds_to_frames(early_seconds, take->rate_hz)) / hop;
    if (take->shape.response_frames / hop <= first) {
        return;
    }
    FW_SCRATCH(scratch);
    const size_t blocks = take->shape.response_frames / hop - 1;
    const double *energy = band_energies(&scratch, take, row->response, share, hop, blocks);
    for (size_t i = 0; i < share->count; i++) {
        if (share->hz[i] > lowest_hz) {
            share->value[i] = fmax(share->value[i], swell_share(energy + i * blocks, blocks, first,
                                                                row->level->snr.value[i]));
        }
    }
}
