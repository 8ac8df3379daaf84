/* Profiles in the forms that other programs run. */
#pragma once

#include "engine/profile/profile.h"

typedef struct FwExporter {
    const char *name;

    /** If set, a profile with one channel is repeated on as many as the user has. */
    bool lists_channels;

    /** The same, but only if it has paths. */
    bool lists_paths;

    /** Writes `path`, and any files that it refers to beside it. Warns of what the form lacks. */
    bool (*write)(const FwProfile *profile, const char *path, FwError *error);
} FwExporter;

extern const FwExporter fw_exporter_wav;
extern const FwExporter fw_exporter_camilladsp;
extern const FwExporter fw_exporter_brutefir;
extern const FwExporter fw_exporter_pipewire;
extern const FwExporter fw_exporter_apo;
