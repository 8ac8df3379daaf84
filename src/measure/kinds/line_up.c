#include "measure/kinds/line_up.h"

#include "base/fft.h"
#include "base/numbers.h"

/** IEC 61672's A curve as a power gain, 1 at 1 kHz. */
static double a_weighting(double hz)
{
    const double f2 = fw_square(hz);
    const double gain = fw_square(12194) * f2 * f2 /
                        ((f2 + fw_square(20.6)) * (f2 + fw_square(12194)) *
                         sqrt((f2 + fw_square(107.7)) * (f2 + fw_square(737.9))));
    return fw_square(gain) * fw_db_to_power(2);
}

/** What A-weighting does to the level of a signal, which is taken in blocks. */
static double a_weighting_db(const float *samples, size_t frames, double rate_hz)
{
    const size_t size = 1 << 17;
    double weighted = 0;
    double whole = 0;
    for (size_t first = 0; first < frames; first += size) {
        FW_SCRATCH(scratch);
        const FwSpectrum block =
            fw_spectrum_of(&scratch, samples + first, frames - first, size, rate_hz);
        for (size_t k = 0; k < fw_fft_bins(size); k++) {
            weighted += block.power[k] * a_weighting((double)k * rate_hz / (double)size);
            whole += block.power[k];
        }
    }
    return fw_power_to_db(weighted) - fw_power_to_db(whole);
}

static double mean_density(const FwSpectrum *density)
{
    double sum = 0;
    for (size_t k = 0; k < fw_fft_bins(density->size); k++) {
        sum += density->power[k];
    }
    return sum / (double)fw_fft_bins(density->size);
}

FwLineUp fw_line_up(const FwTake *take, double peak, double sensitivity_dbfs)
{
    const double calibrator_db = 94;
    const FwPart *top = fw_top_row(take->stimulus);
    const float *heard = take->heard + top->first + take->lead_frames;
    const double noise = mean_density(&take->noise);
    FwLineUp line_up = {
        .level_dbfs = fw_power_to_db(fw_mean_square(heard, top->frames)),
        .noise_dbfs = noise > 0 ? fw_power_to_db(noise) : NAN,
        .headroom_db = -fw_gain_to_db(peak),
        .spl_db = NAN,
        .spl_dba = NAN,
    };
    if (sensitivity_dbfs != 0) {
        line_up.spl_db = calibrator_db + line_up.level_dbfs - sensitivity_dbfs;
        line_up.spl_dba = line_up.spl_db + a_weighting_db(heard, top->frames, take->rate_hz);
    }
    return line_up;
}
