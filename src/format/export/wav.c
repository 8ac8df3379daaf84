/* Impulse responses, which any convolver can load. */
#include "base/log.h"
#include "format/export/parts.h"

/** An output with one input has that input's factor put into its response. */
static bool fold_mixes(FwProfile *profile, FwError *error)
{
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        double factor = 0;
        for (size_t input = 0; input < profile->input_count; input++) {
            factor += output->mix[input];
        }
        const bool mixed = fw_output_input_count(output) > 1;
        if (mixed || (factor != 0 && output->mix[n] == 0)) {
            fw_log_warning("output %zu: a WAV file cannot hold routing; set up its inputs in the "
                           "convolver",
                           n + 1);
        }
        if (!mixed && !fw_profile_add(profile, n, fw_stage_gain(factor), error)) {
            return false;
        }
    }
    return true;
}

/** In the order of a "true stereo" response: left to left, left to right, right to left and so on.
 */
static bool write_matrix(const FwProfile *profile, const char *path, FwError *error)
{
    if (profile->input_count * profile->output_count <= FW_MAX_CHANNELS) {
        if (!fw_profile_is_single(profile)) {
            fw_log_info("the file has a channel from each input to each output: from input 1 to "
                        "outputs 1 to %zu, then from any next input",
                        profile->output_count);
        }
        return fw_export_transfers(profile, 0, profile->input_count, path, error);
    }
    fw_log_warning("one file cannot hold the %zu by %zu responses; it has those from input 1, and "
                   "each other input has a file beside it",
                   profile->input_count, profile->output_count);
    const FwExport export = {.profile = profile, .path = path};
    bool written = true;
    for (size_t input = 1; written && input < profile->input_count; input++) {
        FwSideFile file;
        written = fw_side_file_of_input(&export, input, &file, error);
    }
    return written && fw_export_transfers(profile, 0, 1, path, error);
}

static bool write_wav(const FwProfile *profile, const char *path, FwError *error)
{
    fw_export_warn_of_nonlinear(profile);
    if (fw_profile_is_matrix(profile)) {
        return write_matrix(profile, path, error);
    }
    FwProfile *folded = fw_profile_copy(profile, error);
    const bool written =
        folded && fold_mixes(folded, error) && fw_export_responses(folded, path, error);
    fw_profile_free(folded);
    return written;
}

const FwExporter fw_exporter_wav = {.name = "wav", .write = write_wav};
