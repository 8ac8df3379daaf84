/*
 * Test signals. Every kind has the same frame around it:
 *
 *     lead-in | quiet mark | gap | level 1 | gap | ... | level N | gap | loud mark | tail
 *
 * A wake-up sound may come before that, and the chirps of a timing reference around it all.
 *
 * The lead-in gives the noise. The marks are two copies of one short sweep: the time between them
 * gives the clock drift whatever the loudspeaker's phase, and their gains expose a compressor.
 */
#pragma once

#include "base/audio.h"
#include "base/setting.h"
#include "measure/measurement.h"

typedef enum FwStimulusKind {
    FW_STIMULUS_SWEEP,
    FW_STIMULUS_MLS,
    FW_STIMULUS_STEPS,
    FW_STIMULUS_NOISE,
    FW_STIMULUS_IMPULSE,
    FW_STIMULUS_LINE_UP,
    FW_STIMULUS_VOLTERRA,
    FW_STIMULUS_FOREIGN = -1, /**< Made by another tool. Has no marks, and cannot be asked for. */
} FwStimulusKind;

typedef enum FwNoiseColour {
    FW_NOISE_PINK,
    FW_NOISE_WHITE,
} FwNoiseColour;

enum {
    FW_MLS_LOWEST_ORDER = 2,
    FW_MLS_HIGHEST_ORDER = 24,
    FW_STIMULUS_MAX_FRAMES = 1 << 27,
    FW_STIMULUS_MAX_SECONDS = 3600,
    /** Of what is transformed whole: a sweep, noise, or the silence around a recorded stimulus. */
    FW_STIMULUS_MAX_PIECE_FRAMES = 1 << 24,
};

/** Zero leaves a number to the kind, except for `level_dbfs`. */
typedef struct FwStimulusSpec {
    FwStimulusKind kind;
    double level_dbfs;    /**< The peak of the signal, for every kind. */
    FwLadder levels_dbfs; /**< Replaces `level_dbfs` unless it is all zero. */
    FwRange band_hz;
    double seconds;       /**< Of a sweep, a step or a burst of noise. */
    double decay_seconds; /**< How long the room is given to fall silent. */
    int order;            /**< MLS */
    int repeats;
    int steps_per_octave;
    FwNoiseColour colour;
    bool brief;          /**< Makes the automatic lengths short: a sweep's take lasts 3 s. */
    double wake_seconds; /**< Of soft noise before it all, for amplifiers in standby. */
    int reference;       /**< The output, from 1, that plays the timing reference. 0: none. */
    bool bass_reference; /**< Its chirps are for a subwoofer. */
} FwStimulusSpec;

/** The first row is "stimulus", the kind. The others are options of `flatwave stimulus`. */
extern const FwSetting fw_stimulus_settings[];

/** A sweep at -20 dBFS. */
extern const FwStimulusSpec fw_stimulus_defaults;

/** A sweep becomes slower and keeps to the bass, unless its length or its band was chosen. */
FwStimulusSpec fw_stimulus_for_subwoofer(FwStimulusSpec spec);

/** How much earlier or later than the loudspeaker a timing reference may be heard. */
#define FW_REFERENCE_REACH_SECONDS 0.4

/** A stretch of a stimulus. */
typedef struct FwPart {
    size_t first;
    size_t frames;
    double level_dbfs;
} FwPart;

/** A zeroed FwStimulus may be released. */
struct FwStimulus {
    FwStimulusSpec spec; /**< With every automatic value filled in. */
    FwAudio audio;       /**< One channel, from the lead-in to the tail. */
    FwPart marks[2];
    FwPart rows[FW_MAX_LEVELS];
    size_t row_count;
    FwPart trailer;   /**< What a kind plays after its rows. Usually empty. */
    FwPart wakes[2];  /**< For the reference and for the loudspeaker. Usually empty. */
    FwPart chirps[2]; /**< Of the timing reference. Usually empty. */
    FwPart own; /**< What the loudspeaker plays. All before and after it is for the reference. */
    size_t lead_in_first;

    /* Of a foreign stimulus. 0 if there is none. */
    size_t period_frames;     /**< After which all of its row repeats. */
    size_t recurrence_frames; /**< After which its opening is last heard again. */
};

static inline const FwPart *fw_top_row(const FwStimulus *stimulus)
{
    return &stimulus->rows[stimulus->row_count - 1];
}

static inline bool fw_has_marks(const FwStimulus *stimulus)
{
    return stimulus->marks[0].frames > 0;
}

void fw_stimulus_release(FwStimulus *stimulus);

/** From the first mark to the last or, without marks, the row. */
FwPart fw_stimulus_sounding(const FwStimulus *stimulus);

/** How many levels the spec asks for, which may be more than there is room for. */
double fw_stimulus_count_levels(const FwStimulusSpec *spec);
double fw_stimulus_level_dbfs(const FwStimulusSpec *spec, double row);

/** No sample exceeds this: the level, or the top of the ladder. */
double fw_stimulus_peak_dbfs(const FwStimulusSpec *spec);
const char *fw_stimulus_name(FwStimulusKind kind);
