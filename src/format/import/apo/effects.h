/* The commands of Equalizer APO that change the sound. */
#pragma once

#include "format/import/apo/channels.h"
#include "format/import/apo/filter_text.h"
#include "format/import/importer.h"
#include "format/text/command.h"

/** One file of commands. */
typedef struct FwScript {
    const FwText *text;
    bool is_on_disk;
    bool is_for_device; /**< REW wrote it for a hardware equaliser. */
    FwFilterHabits habits;
} FwScript;

typedef struct FwEffects {
    FwImport *import;
    FwApoChannels channels;
    size_t passed_over; /**< Lines that Equalizer APO cannot use, and runs without. */
    double rate_hz;
    bool rate_is_known; /**< Not just the default. */
    bool rate_is_fixed; /**< Some filter has been made for it, so it must stay. */
    const FwScript *script;
    const FwLine *line; /**< The one being run. Warnings name it, and failures leave that undone. */
} FwEffects;

bool fw_effects_run(FwEffects *effects, FwEqCommand command, const char *parameters,
                    FwError *error);
bool fw_effects_add_filter(FwEffects *effects, const FwFilter *filter, FwError *error);

/** Insists that the rate is known, for something that depends on it. */
bool fw_effects_need_rate(FwEffects *effects, FwError *error);

/** The file that an Include or a Convolution line names. */
bool fw_effects_read_file(const FwEffects *effects, FwNamedFile *file, FwError *error);
