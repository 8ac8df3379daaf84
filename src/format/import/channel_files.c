#include "format/import/channel_files.h"

#include "base/audio.h"
#include "base/log.h"

enum {
    STEREO = 2
};

/** Bands, gains and delays suit any rate. */
static bool is_tied_to_rate(const FwProfile *profile)
{
    bool is_tied = false;
    for (size_t n = 0; n < profile->output_count; n++) {
        is_tied |= fw_output_has(&profile->outputs[n], FW_STAGE_FIR) ||
                   fw_output_has(&profile->outputs[n], FW_STAGE_BIQUADS);
    }
    return is_tied;
}

/** Converting only some could delay them against the others. */
static bool choose_rate(const FwChannelFile *files, FwProfile *const *profiles, size_t count,
                        double *rate_hz, FwError *error)
{
    const char *decider = NULL;
    *rate_hz = profiles[0]->rate_hz;
    for (size_t i = 0; i < count; i++) {
        if (!is_tied_to_rate(profiles[i])) {
            continue;
        }
        if (decider && profiles[i]->rate_hz != *rate_hz) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                           "%s is made for %.0f Hz and %s for %.0f Hz; save them at one rate, or "
                           "give the --rate of the one that states it",
                           decider, *rate_hz, files[i].path, profiles[i]->rate_hz);
        }
        decider = files[i].path;
        *rate_hz = profiles[i]->rate_hz;
    }
    return true;
}

static bool has_filter(const FwProfile *profile, size_t output)
{
    const FwOutput *own = &profile->outputs[output];
    const bool is_plain = own->stage_count == 0 && own->mix[output] == 1;
    const bool is_zeros = own->stage_count == 1 && own->stages->kind == FW_STAGE_FIR &&
                          fw_peak(own->stages->fir.taps, own->stages->fir.count) == 0;
    return own->mix[output] != 0 && !is_plain && !is_zeros;
}

/** Of a file with several channels: the only one with a filter, or else the one of that number. */
static bool choose_output(const FwChannelFile *file, const FwProfile *profile, size_t *chosen,
                          FwError *error)
{
    size_t filtered = 0;
    bool mixes = fw_profile_is_matrix(profile);
    *chosen = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        mixes |= fw_output_input_count(output) > (output->mix[n] != 0);
        if (has_filter(profile, n) && (filtered++ == 0 || n == file->channel)) {
            *chosen = n;
        }
    }
    if (mixes || (filtered > 1 && *chosen != file->channel)) {
        return FW_FAIL(
            error, FW_ERR_UNSUPPORTED, "%s: it %s; import it without --channel", file->path,
            mixes ? "mixes its channels" : "has several filters, and none on that channel");
    }
    if (profile->output_count > 1) {
        fw_log_info("%s: its channel %zu is taken for channel %zu", file->path, *chosen + 1,
                    file->channel + 1);
    }
    return true;
}

static bool add_file(FwProfile *joined, const FwChannelFile *file, const FwProfile *profile,
                     FwError *error)
{
    size_t chosen;
    if (!choose_output(file, profile, &chosen, error)) {
        return false;
    }
    const FwOutput *output = &profile->outputs[chosen];
    joined->outputs[file->channel].mix[file->channel] *= output->mix[chosen];
    for (size_t i = 0; i < output->stage_count; i++) {
        if (!fw_profile_add(joined, file->channel, output->stages[i], error)) {
            return FW_FAIL_IN(error, "%s", file->path);
        }
    }
    return true;
}

FwProfile *fw_channel_files_join(const FwChannelFile *files, FwProfile *const *profiles,
                                 size_t count, FwError *error)
{
    /* A profile of one channel would apply to every channel. */
    size_t channels = STEREO;
    bool is_named[FW_MAX_CHANNELS] = {false};
    for (size_t i = 0; i < count; i++) {
        channels = fw_max_size(channels, files[i].channel + 1);
        is_named[files[i].channel] = true;
    }
    double rate_hz;
    FwProfile *joined = choose_rate(files, profiles, count, &rate_hz, error)
                            ? fw_profile_new(rate_hz, channels, channels, error)
                            : NULL;
    bool whole = joined != NULL;
    for (size_t i = 0; whole && i < count; i++) {
        whole = add_file(joined, &files[i], profiles[i], error);
    }
    for (size_t channel = 0; whole && channel < channels; channel++) {
        if (!is_named[channel]) {
            fw_log_warning("no file is for channel %zu, so it passes unchanged", channel + 1);
        }
    }
    return fw_profile_keep_if(whole && fw_profile_check(joined, error), joined);
}
