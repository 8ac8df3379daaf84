/* What each kind of stage can do. Each kind's file fills in one FwStageType. */
#pragma once

#include "base/numbers.h"
#include "engine/profile/stage.h"

#include <stdatomic.h>
#include <stdio.h>

/** FW_FAIL_MEMORY() for a function that returns a pointer. */
#define FW_NO_MEMORY(error) (fw_error_set(error, FW_ERR_MEMORY, "out of memory"), NULL)

/** The most frames that a stage is given in one call. */
enum {
    FW_BLOCK_FRAMES = 4096
};

/** What passes between an output's level-dependent stages and the engine while they run. */
typedef struct FwOutputLink {
    _Atomic float gain;          /**< From the engine: volume, trim and polarity, but not mute. */
    _Atomic float level_gain_db; /**< To the meters: the gain that the stage is adding now. */
} FwOutputLink;

/** A stage, about to be run. */
typedef struct FwStageMember {
    const FwStage *stage; /**< Valid only during `start`. */
    size_t source;        /**< The first member of the group that has the same input signal. */
    size_t target;      /**< The first with the same output. Only FIR filters share one, and sum. */
    double later_gain;  /**< The product of the output's later gain stages, crossovers aside. */
    FwOutputLink *link; /**< Never NULL, and outlives the runner. */
} FwStageMember;

/** Stages of one kind, in different series, that run in one call. */
typedef struct FwStageGroup {
    const FwStageMember *members;
    size_t count;
    double rate_hz;
    const FwConvolverOptions *convolver;
} FwStageGroup;

typedef struct FwConversion FwConversion;

/** What a program or a processor that lacks our stages needs to run one. */
typedef enum FwStageForm {
    FW_FORM_TAPS,    /**< A convolver, with the stage's impulse response. Any kind can take this. */
    FW_FORM_BIQUADS, /**< Those of fw_stage_biquad(). */
    FW_FORM_DELAY,
    FW_FORM_GAIN,
} FwStageForm;

/** A stage in words. */
typedef struct FwStageText {
    char size[64];   /**< To follow the type's name: "512 taps". */
    char phrase[64]; /**< To stand alone: "FIR filter of 512 taps". */
} FwStageText;

#define FW_DESCRIBE(field, ...) snprintf(field, sizeof(field), __VA_ARGS__)

/** A function marked "optional" may be NULL. */
typedef struct FwStageType {
    const char *name; /**< As in profile files. */
    bool linear;      /**< Linear stages may change places with each other. */
    bool joint;       /**< One runner takes several stages. Otherwise a group has one member. */
    bool meters_gain; /**< Its runner keeps the link's `level_gain_db` up to date. */
    FwStageForm form;

    /** If it is not linear: ends "this form cannot ...", for an export of its quiet response. */
    const char *lost_in_export;

    void (*describe)(const FwStage *stage, FwStageText *text);

    /** Finite, stable and within the limits. Fails with FW_ERR_FORMAT or FW_ERR_UNSUPPORTED. */
    bool (*check)(const FwStage *stage, double rate_hz, FwError *error);

    /** Optional. Points the stage at copies of its arrays; if memory runs out, leaks nothing. */
    bool (*own)(FwStage *stage);
    void (*release)(const FwStage *stage);

    /** Optional: without it the stage is the same at every rate. May use offline memory. */
    bool (*convert)(const FwStage *stage, FwConversion *conversion, FwError *error);

    /** Multiplies each of `response` by the stage's small-signal response at that `hz`. */
    void (*respond)(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response);

    /** Optional. The most by which a loud signal's gain can exceed that response. */
    double (*extra_gain_db)(const FwStage *stage);

    /** Optional. How late the main part of the sound comes out. */
    size_t (*latency_frames)(const FwStage *stage, double rate_hz);

    /** Optional. How far back the input matters, and so how much history a new runner is given. */
    size_t (*memory_frames)(const FwStage *stage, double rate_hz);

    /** Optional, for kinds that can be large: the memory that running it takes. */
    double (*running_bytes)(const FwStage *stage, double rate_hz);

    /** Makes a runner, checking each allocation. `stop` frees it. */
    void *(*start)(const FwStageGroup *group, FwError *error);
    void (*stop)(void *runner);

    /**
     * Realtime. One input and one output for each member; a member's two may be the same buffer.
     * The output must not depend on how the input is split.
     */
    void (*run)(void *runner, const float *const *inputs, float *const *outputs, size_t frames);

    /** Realtime and optional. Forgets the input so far. */
    void (*reset)(void *runner);

    /** Realtime and optional. The runner has had its history, and is now on the audio thread. */
    void (*go_live)(void *runner);
} FwStageType;

/** For `check`: a gain, tap or coefficient is finite and within FW_MAX_STAGE_GAIN_DB. */
bool fw_factor_check(double factor, FwError *error);

/** For `check`: the section's coefficients pass that, and its poles are stable. */
bool fw_biquad_check(const FwBiquad *biquad, FwError *error);

/** For `own`: a copy to release with fw_array_release(), or NULL if memory runs out. */
void *fw_array_copy(const void *items, size_t count, size_t size) __attribute__((malloc));
void fw_array_release(const void *items);

/** For `memory_frames`: how long the poles of 1 + a1 z^-1 + a2 z^-2 take to die away. */
size_t fw_ring_down_frames(double a1, double a2);
