/* The parameter table as OSCQuery describes it (github.com/Vidvox/OSCQueryProposal). */
#pragma once

#include "ctl/api/parameter.h"

#include <jansson.h>

/** Whether a client may ask for this, as in /volume?RANGE. `name` may be NULL. */
bool fw_query_is_attribute(const char *name);

json_t *fw_query_host_info(const char *name, int osc_port);

/** The node at `path` with all that is below it. NULL if there is none. */
json_t *fw_query_node(const FwParameters *parameters, const FwValues *values, const char *path);

/** Whether the node's ACCESS lets a client ask for its VALUE. */
bool fw_query_is_readable(const json_t *node);
