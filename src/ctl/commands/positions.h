/* Looking after the stored takes: the chores behind /measure/ that play no sound. */
#pragma once

#include "ctl/api/parameter.h"

/** Reads a position's number from a request's first argument. */
bool fw_position_from(const FwCall *request, int *position, FwError *error);

/** Counts the takes again, and has the curves redrawn. */
void fw_positions_refresh_status(FwDaemon *daemon);
