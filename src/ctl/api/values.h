/*
 * Everything that a client can set or read, as plain data. Copies of it serve as the defaults, as
 * what subscribers last heard, and as the request for a job.
 */
#pragma once

#include "base/numbers.h"
#include "design/options.h"
#include "engine/output/loudness.h"
#include "measure/analyse.h"

enum {
    FW_LEAST_VOLUME_DB = -150,
    FW_GREATEST_VOLUME_DB = 12,
    FW_MAX_POSITIONS = 99,
};

/** The value of /design/target that stands for /design/points. */
#define FW_CUSTOM_TARGET "custom"

typedef struct FwTrim {
    double gain_db;
    double delay_ms;
    bool inverted;
    bool mute;
} FwTrim;

/** What decides how loud it is. */
typedef struct FwControls {
    double volume_db;
    bool mute;
    bool bypass;
    FwTrim trims[FW_MAX_CHANNELS];
} FwControls;

typedef enum FwAdaptSource {
    FW_ADAPT_MUSIC,
    FW_ADAPT_NOISE,
} FwAdaptSource;

typedef struct FwAudioStatus {
    int running;
    char reason[FW_TEXT_SIZE];
    double rate_hz;
    double source_rate_hz;
    int source_clock; /**< An FwSourceClock. */
    double period_frames;
    double latency_frames;
    double latency_ms;
    double device_latency_frames;
    double load_percent;
    double xruns;
    double late_jobs;
    double scrubbed_samples;
} FwAudioStatus;

typedef struct FwDaemonStatus {
    FwAudioStatus audio;
    double channels;
    double max_volume_db;
    double max_level_dbfs;
    char version[FW_TEXT_SIZE];

    char profile[FW_TEXT_SIZE];
    double peak_gain_db;
    char protection[FW_TEXT_SIZE];
    char warning[FW_TEXT_SIZE];
    bool can_undo;
    bool can_redo;
    char calibration[FW_TEXT_SIZE];
    double positions;

    char job[FW_TEXT_SIZE];
    double job_progress;
    char job_step[FW_TEXT_SIZE];
    double session_position;
    double session_count;
    bool session_waiting;
    char prompt[FW_TEXT_SIZE];
} FwDaemonStatus;

typedef struct FwValues {
    FwControls controls;
    double fader; /**< The volume again, from 0 to 1. */
    bool compare;
    FwLoudnessSettings loudness;

    int measure_channel; /**< From 1. 0 is each in turn. */
    double max_latency_s;
    bool auto_reference;
    FwStimulusSpec stimulus;
    FwAnalysisOptions analysis;
    FwDesignOptions design; /**< Its curves are always empty. */
    char target_points[FW_TEXT_SIZE];
    double session_wait_s;
    int session_tries;
    FwAdaptSource adapt_source;

    FwDaemonStatus status;
} FwValues;

FwValues fw_values_defaults(void);

/** Whether music or a stimulus could be louder on any channel under `b` than under `a`. */
bool fw_values_raise_level(const FwValues *a, const FwValues *b);

/** A table of settings, and the part of the values that it describes. */
typedef struct FwValueGroup {
    const char *name; /**< Also its section in the configuration, and its OSC container. */
    const FwSetting *settings;
    size_t offset;
} FwValueGroup;

/** The groups that the configuration may give defaults for. Ends in a zeroed row. */
extern const FwValueGroup fw_value_groups[];

/* These describe an FwControls, an FwTrim, an FwValues and an FwDaemonStatus. */
extern const FwSetting fw_control_settings[];
extern const FwSetting fw_trim_settings[];
extern const FwSetting fw_fader_settings[];
extern const FwSetting fw_compare_settings[];
extern const FwSetting fw_status_settings[];

/** Reads "HZ DB HZ DB ...". */
bool fw_target_points_parse(const char *text, FwCurve *curve, FwError *error);
