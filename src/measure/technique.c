#include "measure/technique.h"

#include "base/numbers.h"

size_t fw_plan_response_frames(const FwStimulusSpec *spec, double rate_hz)
{
    /* The bass of a sweep has all the rest of it to decay in, however short the pause. */
    const double shortest_seconds = 0.75;
    return fw_seconds_to_frames(FW_LEAD_SECONDS + fmax(spec->decay_seconds, shortest_seconds),
                                rate_hz);
}

bool fw_plan_band(FwStimulusSpec *spec, double rate_hz, FwError *error)
{
    const FwRange widest_hz = {10, 48000};
    const double narrowest_ratio = 1.25;
    FwRange *band = &spec->band_hz;
    if (band->high == 0) {
        *band = widest_hz;
    }
    band->high = fmin(band->high, rate_hz / 2);
    if (!(band->low > 0 && band->low * narrowest_ratio <= band->high)) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "the band must span a third of an octave or more below %g Hz", rate_hz / 2);
    }
    return true;
}

bool fw_plan_piece(FwStimulusSpec *spec, double rate_hz, double seconds, FwError *error)
{
    const double least_cycles = 8;
    if (!fw_plan_band(spec, rate_hz, error)) {
        return false;
    }
    const FwRange allowed = {fmax(0.5, least_cycles / (spec->band_hz.high - spec->band_hz.low)),
                             FW_STIMULUS_MAX_PIECE_FRAMES / rate_hz};
    if (seconds < allowed.low || seconds > allowed.high) {
        return FW_FAIL(error, FW_ERR_OPTION, "with this band and rate, %s must last %.2g to %.0f s",
                       fw_stimulus_name(spec->kind), allowed.low, floor(allowed.high));
    }
    return true;
}

bool fw_plan_whole_band(FwStimulusSpec *spec, double rate_hz, FwError *error)
{
    const FwRange whole_hz = {10, rate_hz / 2};
    const FwRange *band = &spec->band_hz;
    if (band->high != 0 && (band->low > whole_hz.low || band->high < whole_hz.high)) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "%s cannot be kept to a band; set the band to auto, or use sweep or noise",
                       fw_stimulus_name(spec->kind));
    }
    spec->band_hz = whole_hz;
    return true;
}
