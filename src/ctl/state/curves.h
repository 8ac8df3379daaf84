/* The user's curves in the state folder: targets by name, and the calibration that was sent. */
#pragma once

#include "ctl/state/folder.h"

/** The file of a target: targets/NAME, with or without its ending. Empty if it needs none. */
bool fw_target_locate(const char *state, const char *name, FwFilePath *path, FwError *error);

/** The calibration that a client sent, or else `configured`. Empty if there is neither. */
FwFilePath fw_calibration_locate(const char *state, const char *configured);

/** Replaces the calibration that was sent before. With no name, only forgets that one. */
bool fw_calibration_store(const char *state, const char *name, const FwBytes *content,
                          FwError *error);
