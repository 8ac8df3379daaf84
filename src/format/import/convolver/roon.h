/* Roon's ZIP archives: a .cfg or an impulse response for each sample rate and channel layout. */
#pragma once

#include "format/import/importer.h"

FwImporter fw_roon_import;
