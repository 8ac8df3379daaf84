/* The low rate at which the bass is designed, its frequencies, and fixed filters as spectra. */
#pragma once

#include "base/fft.h"
#include "engine/profile/biquad.h"

enum {
    FW_BASS_RATE_HZ = 640,
    /** 1.6 s, which holds a room's decay and a filter's together. */
    FW_BASS_SIZE = 1024,
    FW_BASS_BINS = FW_BASS_SIZE / 2 + 1,
    /** Up to 300 Hz, above which no bass filter passes anything. */
    FW_BASS_HEARD_BINS = 300 * FW_BASS_SIZE / FW_BASS_RATE_HZ,
};

/** Above this, a loudspeaker that only helps would be heard as a source of its own. */
#define FW_BASS_TOP_HZ 150.0
/** How much the low-pass that ends every bass filter delays the bass. */
#define FW_BASS_LOW_PASS_SECONDS 0.007

typedef struct FwBassSpectrum {
    double complex at[FW_BASS_BINS];
} FwBassSpectrum;

static inline double fw_bass_hz(size_t bin)
{
    return (double)bin * FW_BASS_RATE_HZ / FW_BASS_SIZE;
}

/** The size of the transform whose bins, at another rate, begin with these. */
size_t fw_bass_transform_size(double rate_hz);

double complex fw_delay_at(double hz, double seconds);

/*
 * Fourth-order slopes. A corner of 0 Hz stands for no filter. The high-pass is Butterworth's, which
 * takes next to nothing from the band above the bass, where it could not be made up for. The
 * low-pass is Linkwitz and Riley's.
 */
double complex fw_high_pass_at(double hz, double corner_hz);
double complex fw_low_pass_at(double hz, double corner_hz);

enum {
    FW_BASS_SECTIONS = 2
};

/** Of each of the high-pass's sections. */
static inline double fw_bass_section_q(size_t section)
{
    return fw_butterworth_q((size_t)2 * FW_BASS_SECTIONS, section);
}

/** The low-passes that take a filter from the low rate to the full one. */
typedef enum FwBassReach {
    FW_REACH_BASS,     /**< 3 dB down at 168 Hz, and 27 dB at 200 Hz. */
    FW_REACH_HANDOVER, /**< 3 dB down at 192 Hz. */
} FwBassReach;

/** Both have minimum phase, and so need no latency. They pass nothing above 300 Hz. */
FwBassSpectrum fw_bass_low_pass(FwBassReach reach);
