/* BruteFIR's configurations. */
#pragma once

#include "format/import/importer.h"

FwImporter fw_brutefir_import;
