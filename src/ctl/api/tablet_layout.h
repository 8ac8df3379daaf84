/* A session for Open Stage Control, made from the parameter table. */
#pragma once

#include "ctl/api/parameter.h"

#include <stdio.h>

/** Writes JSON with a tab for each family of addresses. */
bool fw_tablet_layout_write(FILE *stream, const FwParameters *parameters, FwError *error);
