/*
 * The notes in which a profile records its design, enough to assess it again from the file alone.
 *
 * "method", "target", "max-boost", and each option that was not left at its default, are under the
 * option's name. Facts about one output are under keys such as "channel 1 band". Keys that end in
 * "-curve" hold long lists of numbers, and are not meant to be shown.
 */
#pragma once

#include "base/memory.h"
#include "design/options.h"
#include "engine/profile/profile.h"

bool fw_notes_write_options(FwProfile *profile, const FwDesignOptions *options, FwError *error);

/** One of them, even if it is at its default. */
bool fw_notes_write_option(FwProfile *profile, const char *name, const FwDesignOptions *options,
                           FwError *error);

/** For a design that kept the linear correction: what that was made for stays as `base` has it. */
bool fw_notes_keep_aim(FwProfile *profile, const FwProfile *base, FwError *error);

/** Notes the band and the target's high-pass on one channel's filter. */
bool fw_notes_write_band(FwProfile *filter, FwRange band_hz, double high_pass_hz, FwError *error);

/** Copies a filter's notes to the profile, under the output's keys. */
bool fw_notes_put_channel(FwProfile *profile, size_t output, const FwProfile *filter,
                          FwError *error);

/** The reverse. */
bool fw_notes_get_channel(const FwProfile *profile, size_t output, FwProfile *filter,
                          FwError *error);

/** What follows "channel N " in the note's key, or NULL if the note is not about this output. */
const char *fw_note_channel_key(const FwNote *note, size_t output);

/**
 * Options with the band, target and microphone that the output was designed for. A note that is
 * missing or damaged leaves the usable band, a flat target or no microphone correction.
 */
FwDesignOptions fw_notes_read_options(FwScratch *scratch, const FwProfile *profile, size_t output);

/** What the user said of the system. A note that is missing or damaged says nothing. */
FwSystemOptions fw_notes_read_system(const FwProfile *profile);

/** What the notes do not say is 0. */
typedef struct FwNotedBand {
    FwRange hz;
    double high_pass_hz;
} FwNotedBand;

/** What an output was designed for, or with SIZE_MAX what the options asked for. */
FwNotedBand fw_notes_read_band(const FwProfile *profile, size_t output);

/** From where a joint design has the output play the bass. INFINITY if it does not. */
double fw_notes_read_lowest_bass_hz(const FwProfile *profile, size_t output);
