#include "format/export/parts.h"

#include "base/log.h"
#include "base/utf8.h"
#include "engine/profile/transfer.h"
#include "format/audio/audio_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void fw_export_warn_of_nonlinear(const FwProfile *profile)
{
    for (size_t n = 0; n < profile->output_count; n++) {
        for (FwStageKind kind = FW_STAGE_KIND_COUNT; kind-- > 0;) {
            const FwStageType *type = fw_stage_types[kind];
            if (!type->linear && fw_output_has(&profile->outputs[n], kind)) {
                fw_log_warning("output %zu: this form cannot %s", n + 1, type->lost_in_export);
            }
        }
    }
}

bool fw_export_text(const FwProfile *profile, const char *path, FwExportPrinter *print,
                    FwError *error)
{
    fw_export_warn_of_nonlinear(profile);
    FwDraft draft;
    if (!fw_draft_open(&draft, path, error)) {
        return false;
    }
    fprintf(draft.stream, "# Exported by flatwave " FW_VERSION " for a sample rate of %.0f Hz.\n",
            profile->rate_hz);
    if (!print(&(FwExport){profile, path, draft.stream}, error)) {
        fw_draft_discard(&draft);
        return false;
    }
    return fw_draft_commit(&draft, error);
}

bool fw_export_is_straight(const FwProfile *profile)
{
    bool straight = profile->input_count == profile->output_count && profile->path_count == 0;
    for (size_t n = 0; straight && n < profile->output_count; n++) {
        straight =
            profile->outputs[n].mix[n] == 1 && fw_output_input_count(&profile->outputs[n]) == 1;
    }
    return straight;
}

static void make_plain(char *name)
{
    fw_utf8_make_printable(name);
    for (; *name; name++) {
        const unsigned char byte = (unsigned char)*name;
        if (isascii(byte) && !isalnum(byte) && !strchr("._-", byte)) {
            *name = '_';
        }
    }
}

bool fw_side_file_name(const FwExport *export, const char *ending, FwSideFile *file, FwError *error)
{
    const char *slash = strrchr(export->path, '/');
    const char *name = slash ? slash + 1 : export->path;
    char given[PATH_MAX];
    char folder[PATH_MAX];
    snprintf(given, sizeof given, "%.*s.", (int)(name - export->path), export->path);
    if (!realpath(given, folder)) {
        return FW_FAIL_SYSTEM(error, "cannot write beside %s", export->path);
    }
    if (strcmp(folder, "/dev") == 0 || strncmp(folder, "/proc/", strlen("/proc/")) == 0) {
        return FW_FAIL(error, FW_ERR_OPTION, "filters are written beside %s, so it must be a file",
                       export->path);
    }
    if (snprintf(file->path, sizeof file->path, "%s/%s.%s", folder, name, ending) >=
        (int)sizeof file->path) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "%s: the path is too long", export->path);
    }
    char *last = file->path + strlen(folder) + 1;
    make_plain(last);
    file->name = last;
    return true;
}

bool fw_side_file_check_quotable(const FwSideFile *file, FwError *error)
{
    for (const char *at = file->path; *at; at++) {
        if (*at == '"' || *at == '\\' || iscntrl((unsigned char)*at)) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                           "%s: this form cannot name a folder with a quote, a backslash or a "
                           "control character; export to another",
                           file->path);
        }
    }
    return true;
}

static bool write_firs(const char *path, const FwFir *firs, size_t count, double rate_hz,
                       FwError *error)
{
    size_t frames = 0;
    for (size_t n = 0; n < count; n++) {
        frames = fw_max_size(frames, firs[n].count);
    }
    FwAudio audio = fw_audio_new(rate_hz, count, frames);
    for (size_t n = 0; n < count; n++) {
        memcpy(fw_audio_channel(&audio, n), firs[n].taps, firs[n].count * sizeof(float));
    }
    const bool written = fw_audio_file_write(path, &audio, NULL, error);
    fw_audio_free(&audio);
    return written;
}

bool fw_side_file_of_stage(const FwExport *export, FwPlace place, size_t index, FwSideFile *file,
                           FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = export->profile;
    const FwStage *stage = &fw_profile_series(profile, place)->stages[index];
    const FwFir fir = fw_stage_as_fir(&scratch, *stage, profile->rate_hz);
    if (stage->kind == FW_STAGE_BANK) {
        fw_log_info("%s %zu: this form has no parallel filters; they become %zu taps",
                    fw_place_names[place.kind], place.index + 1, fir.count);
    }
    char ending[64];
    snprintf(ending, sizeof ending, "%s%zu-%zu.wav",
             place.kind == FW_ON_OUTPUT ? "" : fw_place_names[place.kind], place.index + 1,
             index + 1);
    return fw_side_file_name(export, ending, file, error) &&
           write_firs(file->path, &fir, 1, profile->rate_hz, error);
}

bool fw_export_responses(const FwProfile *profile, const char *path, FwError *error)
{
    FW_SCRATCH(scratch);
    FwFir firs[FW_MAX_CHANNELS];
    for (size_t n = 0; n < profile->output_count; n++) {
        firs[n] = fw_profile_as_fir(&scratch, profile, n, FW_ALL_STAGES);
    }
    return write_firs(path, firs, profile->output_count, profile->rate_hz, error);
}

bool fw_export_transfers(const FwProfile *profile, size_t first_input, size_t count,
                         const char *path, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t channels = count * profile->output_count;
    FwFir *firs = FW_TAKE(&scratch, FwFir, channels);
    for (size_t i = 0; i < channels; i++) {
        firs[i] =
            fw_profile_transfer_as_fir(&scratch, profile, first_input + i / profile->output_count,
                                       i % profile->output_count, FW_ALL_STAGES);
    }
    return write_firs(path, firs, channels, profile->rate_hz, error);
}

bool fw_side_file_of_input(const FwExport *export, size_t input, FwSideFile *file, FwError *error)
{
    char ending[32];
    snprintf(ending, sizeof ending, "from%zu.wav", input + 1);
    return fw_side_file_name(export, ending, file, error) &&
           fw_export_transfers(export->profile, input, 1, file->path, error);
}
