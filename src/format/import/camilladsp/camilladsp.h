/* CamillaDSP's configurations, of versions 0.6 to 4, and the parts of one that REW exports. */
#pragma once

#include "format/import/importer.h"

FwImporter fw_camilladsp_import;
