/* What a kind of stimulus provides: how to make one row, and how to read its recording. */
#pragma once

#include "measure/spectrum/smoothing.h"
#include "measure/stimulus.h"

typedef struct FwRowShape {
    double frames; /**< Not yet known to fit in memory. */
    size_t response_frames;
    size_t periods;      /**< How often the signal recurs in a row, if it does. */
    double mark_gain_db; /**< Keeps the marks no louder than a signal of high crest factor. */
    bool predicts_marks; /**< The response holds the room's decay and phase, unfolded. */
    bool is_swept;       /**< Each frequency is played at a time of its own. */
} FwRowShape;

/** A recording that has been freed of drift and lined up with its stimulus. */
typedef struct FwTake {
    const FwStimulus *stimulus;
    FwRowShape shape;
    double rate_hz;
    /** What is played at frame n starts to sound at about heard[n + lead_frames]. */
    const float *heard;
    size_t lead_frames;
    size_t pause_frames; /**< How long `heard` is free of other sounds after each row. */
    FwSpectrum noise;    /**< A density. Zero if the recording has no quiet part. */
} FwTake;

/** Why two recordings of one sound differ. */
typedef enum FwMismatch {
    FW_MISMATCH_NONE,
    FW_MISMATCH_SLIP,        /**< The timing changed in a way that drift does not explain. */
    FW_MISMATCH_MOVEMENT,    /**< The same, by so little that only the treble shows it. */
    FW_MISMATCH_OTHER_SOUND, /**< One of them holds more, in some bands. */
} FwMismatch;

/** One level of a take, and what is made of it. */
typedef struct FwTakeRow {
    const float *played;
    const float *heard;
    size_t frames;
    double amplitude;

    float *response; /**< `shape.response_frames` taps, the arrival near `lead_frames`. */
    FwMeasuredLevel *level;
    const float *click; /**< Where in `heard` the first disturbance is, or NULL. */
    FwMismatch mismatch;
    FwCurve steady_snr; /**< The noise ratio if there were only the noise that is always there. */
} FwTakeRow;

typedef struct FwTechnique {
    double usual_level_dbfs;
    bool magnitude_only;

    /** Checks the spec and fills in what is automatic. The decay time is there already. */
    bool (*plan)(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error);

    /** One row, at full scale. */
    void (*render)(const FwStimulusSpec *spec, double rate_hz, float *samples, size_t frames);

    /** Fills in the response, the level's curves, and any flaw. */
    void (*read)(const FwTake *take, FwTakeRow *row);
} FwTechnique;

extern const FwTechnique fw_technique_sweep;
extern const FwTechnique fw_technique_mls;
extern const FwTechnique fw_technique_steps;
extern const FwTechnique fw_technique_noise;
extern const FwTechnique fw_technique_impulse;
extern const FwTechnique fw_technique_line_up;
extern const FwTechnique fw_technique_foreign;

/** How much of a response is kept before the sound arrives, unless it is very short. */
#define FW_LEAD_SECONDS 0.05

/** The length of a response that holds the lead and the room's decay. */
size_t fw_plan_response_frames(const FwStimulusSpec *spec, double rate_hz);

/** Fills in an automatic band, and cuts any band to what the rate can carry. */
bool fw_plan_band(FwStimulusSpec *spec, double rate_hz, FwError *error);

/** The same for a signal of `seconds` that is transformed whole, whose length is checked too. */
bool fw_plan_piece(FwStimulusSpec *spec, double rate_hz, double seconds, FwError *error);

/** For signals that cover the whole band: refuses a narrower one. */
bool fw_plan_whole_band(FwStimulusSpec *spec, double rate_hz, FwError *error);

/** What the user gave, or else the value for a brief or a full take. */
static inline double fw_plan_value(const FwStimulusSpec *spec, double given, double brief,
                                   double full)
{
    if (given != 0) {
        return given;
    }
    return spec->brief ? brief : full;
}
