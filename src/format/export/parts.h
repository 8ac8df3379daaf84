/* What the exporters share: the main file, and the filters that are written beside it. */
#pragma once

#include "base/file.h"
#include "base/memory.h"
#include "engine/stages/kinds.h"
#include "format/export/exporter.h"

typedef struct FwExport {
    const FwProfile *profile;
    const char *path;
    FILE *text;
} FwExport;

typedef bool FwExportPrinter(const FwExport *export, FwError *error);

/** Warns of the stages that only flatwave can run. Every form holds their quiet response. */
void fw_export_warn_of_nonlinear(const FwProfile *profile);

/** Has `print` write the text, and puts it in place only if all went well. */
bool fw_export_text(const FwProfile *profile, const char *path, FwExportPrinter *print,
                    FwError *error);

/** Whether each output takes the input of its own number and nothing else, and by no path. */
bool fw_export_is_straight(const FwProfile *profile);

typedef struct FwSideFile {
    char path[PATH_MAX]; /**< From the root. */
    const char *name; /**< Its last part, which has no character that any form treats specially. */
} FwSideFile;

/** Names a file beside the main one: its name, a dot and `ending`. */
bool fw_side_file_name(const FwExport *export, const char *ending, FwSideFile *file,
                       FwError *error);

/** For forms that need the whole path: fails if it could not stand between double quotes. */
bool fw_side_file_check_quotable(const FwSideFile *file, FwError *error);

/** Writes one stage's impulse response to a WAV file beside the main one. */
bool fw_side_file_of_stage(const FwExport *export, FwPlace place, size_t index, FwSideFile *file,
                           FwError *error);

/** Writes a WAV file with the impulse response of each output's own stages as one channel. */
bool fw_export_responses(const FwProfile *profile, const char *path, FwError *error);

/** The same from each of `count` inputs in turn to each output, through the whole profile. */
bool fw_export_transfers(const FwProfile *profile, size_t first_input, size_t count,
                         const char *path, FwError *error);

/** Writes the responses from one input to a WAV file beside the main one. */
bool fw_side_file_of_input(const FwExport *export, size_t input, FwSideFile *file, FwError *error);
