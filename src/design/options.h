/* What a user can ask of a design. */
#pragma once

#include "base/curve.h"
#include "base/setting.h"
#include "design/methods/table.h"

#define FW_METHOD_ID(id, ...) FW_METHOD_##id,

typedef enum FwMethodId {
    FW_METHODS(FW_METHOD_ID) FW_METHOD_COUNT,
} FwMethodId;

/** By FwMethodId, and then NULL. */
extern const char *const fw_method_names[];

typedef enum FwPhaseChoice {
    FW_PHASE_WHOLE,
    FW_PHASE_MINIMUM,
} FwPhaseChoice;

typedef enum FwAutoSwitch {
    FW_AUTOMATIC,
    FW_ON,
    FW_OFF,
} FwAutoSwitch;

/** For the level-average, level-dependent and volterra methods. */
typedef struct FwLevelOptions {
    FwRange range_db; /**< The rows of a ladder to use. All zero takes every good one. */
    double max_extra_gain_db;
    int bins_per_octave;
    double bin_width_octaves;
    double bin_excess_db;
    double attack_ms;
    double release_ms;
    bool link;
    FwRange volterra_band_hz;
} FwLevelOptions;

/** What the user says of the system. The rest is inferred: see system/inference.h. */
typedef struct FwSystemOptions {
    char subwoofers[FW_TEXT_SIZE]; /**< Outputs, counting from 1: "3,4". */
    char pairs[FW_TEXT_SIZE];      /**< "1+2,4+5", "none" or "auto". */
    int lfe;                       /**< An input, counting from 1. */
    FwAutoSwitch support;
    FwAutoSwitch through_crossover;
} FwSystemOptions;

/** For the joint bass design. */
typedef struct FwBassOptions {
    double crossover_hz;
    double effort_db;
    double lfe_gain_db;
} FwBassOptions;

/** A zero where the table says "automatic" leaves the value to the method. */
typedef struct FwDesignOptions {
    FwMethodId method;
    FwRange band_hz;
    char target[FW_TEXT_SIZE]; /**< A built-in name, or else what `target_curve` is called. */
    double high_pass_hz;
    double max_boost_db;
    double peak_gain_db;
    bool match;

    int rate_hz;
    int taps;
    double latency_ms;
    FwPhaseChoice phase;
    int poles_per_octave;
    int model_order;
    double regularisation_db;

    double smoothing_per_octave;
    double gate_ms;
    FwAutoSwitch time_window; /**< Automatic is as the method's row has it. */
    double damping;
    double damping_slope;

    FwLevelOptions level;
    FwSystemOptions system;
    FwBassOptions bass;

    /** Not in the table: a joint bass design holds the method to this. 0 sets no limit. */
    double most_lead_ms;

    /* The caller loads these and frees them. The table does not cover them. */
    FwCurve target_curve; /**< Needed, and used, only if `target` is not built in. */
    FwCurve microphone;   /**< The microphone's own response. May be empty. */
} FwDesignOptions;

/** Describes FwDesignOptions. */
extern const FwSetting fw_design_settings[];

FwDesignOptions fw_design_defaults(void);

/** The built-in targets, and then NULL. */
extern const char *const fw_target_names[];

bool fw_target_is_built_in(const char *name);
