/* Reverberation time and clarity by octave band, after ISO 3382-1. */
#pragma once

#include "measure/acoustics/impulse.h"

enum {
    FW_OCTAVE_BANDS = 9 /**< From 31.5 Hz to 8 kHz. */
};

typedef enum FwRoomFigure {
    FW_ROOM_EDT, /**< Seconds to fall by 60 dB, at the slope from 0 to -10 dB. */
    FW_ROOM_T20, /**< The same from -5 to -25 dB. */
    FW_ROOM_T30, /**< The same from -5 to -35 dB. */
    FW_ROOM_C50, /**< The energy of the first 50 ms over the rest, in dB. */
    FW_ROOM_C80,
    FW_ROOM_D50, /**< The share of the energy that is in the first 50 ms, in per cent. */
    FW_ROOM_FIGURE_COUNT,
} FwRoomFigure;

typedef struct FwRoomFigureName {
    const char *name;
    const char *unit;
    int decimals; /**< As many as a listener could notice. */
} FwRoomFigureName;

extern const FwRoomFigureName fw_room_figure_names[FW_ROOM_FIGURE_COUNT];

/** The bands' nominal centres. */
extern const double fw_octave_bands_hz[FW_OCTAVE_BANDS];

/**
 * A time is NAN unless the decay is seen for 10 dB beyond its range, and lasts longer than the
 * band's filter rings. A band without any time has no clarity either.
 */
typedef struct FwReverberation {
    double figure[FW_ROOM_FIGURE_COUNT][FW_OCTAVE_BANDS];
} FwReverberation;

/** Each figure is the mean over the responses that give it. */
FwReverberation fw_reverberation(const FwImpulse *impulses, size_t count);

/** Whether there is any figure at all, as there is not for a filter or a free field. */
bool fw_reverberation_is_known(const FwReverberation *reverberation);
