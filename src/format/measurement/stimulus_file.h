/*
 * Stimuli as audio files.
 *
 * Editors and converters drop metadata, so a file ends in a faint label: its spec, as sound. That
 * survives a change of container, sample format, level or rate.
 */
#pragma once

#include "measure/stimulus.h"

/** Whether an audio file's metadata, which may be NULL, is that of a stimulus. */
bool fw_stimulus_recognise(const char *metadata);

/** The stimulus goes on `channel`, from 1, and a timing reference on the one that its spec names.
 */
bool fw_stimulus_save(const FwStimulus *stimulus, int channel, const char *path, FwError *error);

/**
 * A file with no label, or one that was filtered or cut since, gives a foreign stimulus.
 * `delay_seconds` is set to how much later the stimulus starts than the file does.
 */
bool fw_stimulus_load(const char *path, FwStimulus *stimulus, double *delay_seconds,
                      FwError *error);
