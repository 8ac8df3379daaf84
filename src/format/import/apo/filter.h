/* A parametric filter as REW, Equalizer APO and AutoEq describe it, and the bands that it means. */
#pragma once

#include "base/error.h"
#include "engine/profile/biquad.h"

typedef enum FwFilterQuirk {
    FW_FILTER_PLAIN,
    /** "LS" and "HS": with a slope, the frequency is the corner and not the middle. */
    FW_FILTER_CORNER_SHELF,
    FW_FILTER_LINKWITZ,
    FW_FILTER_NONE, /**< An empty slot. */
} FwFilterQuirk;

typedef struct FwFilterType {
    const char *words;
    FwBandShape shape;
    FwFilterQuirk quirk;
} FwFilterType;

/** Moves `*cursor` past the name of a type. NULL if none comes next. */
const FwFilterType *fw_take_filter_type(const char **cursor);

/** Each number is NAN unless the file gives it. */
typedef struct FwFilter {
    const FwFilterType *type;
    double hz;
    double gain_db;
    double q;
    double width_octaves;
    double width_sixtieths; /**< Behringer's DSP1124P. */
    double slope_db;        /**< Of a shelf, per octave. */
    double target_hz;       /**< Where a Linkwitz transform moves the resonance to. */
    double target_q;
} FwFilter;

FwFilter fw_filter_of_type(const FwFilterType *type);

typedef struct FwFilterBands {
    FwBand bands[2];
    size_t count;
    /** Where Equalizer APO would put the middle of this shelf, if that is elsewhere. Otherwise 0.
     */
    double disputed_hz;
    bool lacks_width;  /**< There are no bands, since its Q is 0. */
    bool ignores_gain; /**< It is given one, which its type does not have. */
} FwFilterBands;

/**
 * `is_for_device` says that REW wrote the filter for a hardware equaliser. Then octaves are those
 * of the analogue filter, where Equalizer APO allows for the warping at `rate_hz`.
 */
bool fw_filter_bands(const FwFilter *written, bool is_for_device, double rate_hz,
                     FwFilterBands *result, FwError *error);
