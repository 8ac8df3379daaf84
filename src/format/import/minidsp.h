/* miniDSP's text: "biquad1, b0=..., a2=...," for biquads, and "b0=..., b1=..., ..." for taps. */
#pragma once

#include "format/import/importer.h"

FwImporter fw_minidsp_import;
