/* The configurations of jconvolver and fconvolver. */
#pragma once

#include "format/import/importer.h"

FwImporter fw_jconvolver_import;
