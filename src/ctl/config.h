/* The configuration's keys, and the caps that they set. */
#pragma once

#include "ctl/api/values.h"
#include "engine/engine.h"
#include "engine/profile/layout.h"
#include "host/host.h"
#include "osc/address.h"

typedef enum FwConfigOrigin {
    FW_CONFIG_READ,
    FW_CONFIG_KEPT_FOR_EMPTY, /**< The file sets nothing, so earlier safeguards stand in. */
    FW_CONFIG_KEPT_FOR_MISSING,
} FwConfigOrigin;

typedef struct FwConfig {
    int channels;
    int inputs; /**< 0 is as many as `channels`. */
    char state[FW_TEXT_SIZE];
    char profile[FW_TEXT_SIZE];
    char calibration[FW_TEXT_SIZE];
    double max_volume_db;
    double max_level_dbfs;

    char listen[FW_TEXT_SIZE];
    char allow[FW_TEXT_SIZE];
    int port;
    int http_port;
    char socket[FW_TEXT_SIZE];
    int reply_port;
    double expiry_s;
    double meter_rate_hz;
    bool discovery;
    char pairing_code[FW_TEXT_SIZE];
    char host_names[FW_TEXT_SIZE];

    FwHostSettings host;
    FwEngineSettings engine;
    FwValues values; /**< What holds until a client sets something else. */

    /* Made from the above, and from the [output N] sections. */
    FwAllowList allowed;
    FwSocketAddress address;
    bool volume_capped; /**< `max_volume_db` was given, and so holds for trims too. */
    FwLayout *layout;
    FwOutputLimits limits[FW_MAX_CHANNELS];
    char *text; /**< The file as it was read, or NULL. */
    size_t key_count;
    /** The file's lines that keep loudspeakers safe, as a file of their own; or NULL. */
    char *safeguards;
    FwConfigOrigin origin;
} FwConfig;

/** A table of keys, and the part of an FwConfig that it describes. */
typedef struct FwConfigSection {
    const char *name;
    const FwSetting *settings;
    size_t offset;
} FwConfigSection;

enum {
    /** This many sections come first whose keys are also options of `flatwave serve`. */
    FW_CONFIG_OPTION_SECTIONS = 4
};

/** False past the last. A name may recur. */
bool fw_config_section(size_t index, FwConfigSection *section);

FwConfig fw_config_defaults(void);
void fw_config_free(FwConfig *config);

/** Sets one key of any section. Each `allow` adds to those before it. */
bool fw_config_set(FwConfig *config, const FwSetting *setting, const char *value, FwError *error);

/** The most gain from an input to an output. Infinite unless `max-volume` is given. */
double fw_config_cap_db(const FwConfig *config);

/** Whether a key says how many loudspeakers there are, how they are wired, or what they bear. */
bool fw_config_is_safeguard(const char *section, const char *key);

/** Whether the values are within this configuration's caps and channels. */
bool fw_config_admits(const FwConfig *config, const FwValues *values, FwError *error);

/** Lowers whatever is not. */
void fw_config_confine(const FwConfig *config, FwValues *values);
