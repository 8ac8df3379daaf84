/* From measurements and options to a profile. */
#pragma once

#include "design/request.h"

/** The profile's notes record how it was made: see design/notes.h. */
FwProfile *fw_design(const FwDesignRequest *request, FwError *error);
