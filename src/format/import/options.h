/* What the user says about a file that is to be imported. */
#pragma once

#include "base/setting.h"

/** The loudspeakers of a sound device, which decide the order of its channels. */
typedef enum FwSpeakerLayout {
    FW_SPEAKERS_AUTO,
    FW_SPEAKERS_STEREO,
    FW_SPEAKERS_2_1,
    FW_SPEAKERS_QUAD,
    FW_SPEAKERS_4_0,
    FW_SPEAKERS_5_1,
    FW_SPEAKERS_6_1,
    FW_SPEAKERS_7_1,
} FwSpeakerLayout;

/** 0 for FW_SPEAKERS_AUTO. */
static inline size_t fw_speaker_count(FwSpeakerLayout layout)
{
    static const size_t counts[] = {0, 2, 3, 4, 4, 6, 7, 8};
    return counts[layout];
}

/** All zero is the default. */
typedef struct FwImportOptions {
    double rate_hz;                /**< Of the profile, and of a file that states none. */
    int sample_format;             /**< An FwRawFormat, for raw samples. */
    char device[FW_TEXT_SIZE];     /**< Picks among the Device sections of Equalizer APO. */
    int layout;                    /**< An FwSpeakerLayout. */
    char crossovers[FW_TEXT_SIZE]; /**< As fw_crossover_choice_parse() takes it. */
    bool drops_dynamics;           /**< Compressors and limiters are left out, not refused. */
} FwImportOptions;
