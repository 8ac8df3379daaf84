/* What a CamillaDSP configuration says before its pipeline starts. */
#pragma once

#include "format/import/camilladsp/pipeline.h"

/**
 * Sets the pipeline's version and rate, its number of inputs, and the import's devices. Where the
 * configuration has no devices, the steps show how many inputs there are.
 */
void fw_camilla_read_devices(FwPipeline *pipeline, FwYamlNode *root, FwYamlNode *steps);

/** Checks that the pipeline ends with as many channels as the playback device takes. */
void fw_camilla_check_playback(FwPipeline *pipeline, FwYamlNode *root);
