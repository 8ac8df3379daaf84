/* The bands in which a design held correction back, why, and what would help. */
#pragma once

#include "base/setting.h"
#include "engine/profile/profile.h"

/** The note on a channel's filter. It holds words such as "70:180:rumble". */
#define FW_WITHHELD_NOTE "withheld"

typedef enum FwWithheldCause {
    FW_WITHHELD_NOISE,
    FW_WITHHELD_RUMBLE,
    FW_WITHHELD_HUM,
    FW_WITHHELD_UNMEASURED,
    FW_WITHHELD_ROLL_OFF,
    FW_WITHHELD_NULL,
    FW_WITHHELD_BOOST,
    FW_WITHHELD_CAUSE_COUNT,
} FwWithheldCause;

typedef struct FwWithheldWords {
    const char *name; /**< One word, which scripts may rely on. */
    const char *reason;
    const char *remedy;
    bool warns; /**< The measurement is at fault, and not the room or the loudspeaker. */
} FwWithheldWords;

const FwWithheldWords *fw_withheld_words(FwWithheldCause cause);

enum {
    FW_MOST_WITHHELD_BANDS = 20
};

typedef struct FwWithheldBand {
    FwRange hz;
    FwWithheldCause cause;
} FwWithheldBand;

typedef struct FwWithheld {
    size_t count;
    FwWithheldBand bands[FW_MOST_WITHHELD_BANDS];
} FwWithheld;

/** Notes the bands, if there are any, on one channel's filter. */
bool fw_withheld_write(FwProfile *filter, const FwWithheld *withheld, FwError *error);

/** What the profile's notes say of an output. Words that are damaged or unknown are skipped. */
FwWithheld fw_withheld_read(const FwProfile *profile, size_t output);

/**
 * For a filter whose bass is designed again with other loudspeakers: drops from its note what the
 * room or the loudspeaker withheld below `hz`. Faults of the measurement stay.
 */
bool fw_withheld_drop_below(FwProfile *filter, double hz, FwError *error);

/** "70 to 180 Hz and 300 to 320 Hz", for the bands with this cause. False if there are none. */
bool fw_withheld_list(const FwWithheld *withheld, FwWithheldCause cause, char text[FW_TEXT_SIZE]);

/** Logs a warning for each cause that a better measurement would remove. */
void fw_withheld_warn(const FwProfile *profile, size_t output);
