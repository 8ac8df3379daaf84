#include "format/measurement/stimulus_file.h"

#include "base/log.h"
#include "base/numbers.h"
#include "base/resample.h"
#include "format/audio/audio_file.h"
#include "format/measurement/stimulus_label.h"
#include "measure/generator.h"
#include "measure/kinds/foreign.h"
#include "measure/sync/timing.h"

#include <stdlib.h>
#include <string.h>

enum {
    VERSION = 1
};

static const char format_name[] = "flatwave-stimulus";
static const double label_below_peak_db = 42;
static const double after_label_seconds = 0.1;

bool fw_stimulus_recognise(const char *metadata)
{
    return metadata && strncmp(metadata, format_name, strlen(format_name)) == 0;
}

/** "VERSION RATE NAME=VALUE...", with every setting but the later ones that are not in use. */
static void describe(const FwStimulus *stimulus, char text[FW_LABEL_SIZE])
{
    snprintf(text, FW_LABEL_SIZE, "%d %.0f", VERSION, stimulus->audio.rate_hz);
    for (const FwSetting *setting = fw_stimulus_settings; setting->name; setting++) {
        if ((setting->offset == offsetof(FwStimulusSpec, wake_seconds) &&
             stimulus->spec.wake_seconds == 0) ||
            (setting->offset == offsetof(FwStimulusSpec, reference) && !stimulus->spec.reference)) {
            continue;
        }
        char value[FW_TEXT_SIZE];
        fw_setting_format(setting, &stimulus->spec, value);
        const size_t used = strlen(text);
        snprintf(text + used, FW_LABEL_SIZE - used, " %s=%.60s", setting->name, value);
    }
}

bool fw_stimulus_save(const FwStimulus *stimulus, int channel, const char *path, FwError *error)
{
    char text[FW_LABEL_SIZE];
    char metadata[sizeof format_name + FW_LABEL_SIZE];
    describe(stimulus, text);
    snprintf(metadata, sizeof metadata, "%s %s", format_name, text);

    const double rate_hz = stimulus->audio.rate_hz;
    const size_t frames = stimulus->audio.frames;
    const size_t reference =
        (size_t)(stimulus->spec.reference ? stimulus->spec.reference : channel);
    FwAudio audio = fw_audio_new(rate_hz, fw_max_size((size_t)channel, reference),
                                 frames + fw_label_frames(text) +
                                     fw_seconds_to_frames(after_label_seconds, rate_hz));
    for (size_t n = 0; n < frames; n++) {
        const bool is_own =
            n >= stimulus->own.first && n - stimulus->own.first < stimulus->own.frames;
        fw_audio_channel(&audio, (is_own ? (size_t)channel : reference) - 1)[n] =
            stimulus->audio.samples[n];
    }
    const double label_dbfs = fw_stimulus_peak_dbfs(&stimulus->spec) - label_below_peak_db;
    fw_label_write(text, (float)fw_db_to_gain(label_dbfs),
                   fw_audio_channel(&audio, (size_t)channel - 1) + frames);
    const bool saved = fw_audio_file_write(path, &audio, metadata, error);
    fw_audio_free(&audio);
    return saved;
}

/** Reads what describe() wrote, and spoils it. */
static bool parse(char *text, FwStimulusSpec *spec, double *rate_hz, FwError *error)
{
    double version = 0;
    if (!fw_number_parse(strsep(&text, " "), &version) || !text ||
        !fw_number_parse(strsep(&text, " "), rate_hz)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "its label is damaged");
    }
    if (version > VERSION) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "version %g is newer than the %d that this flatwave reads; update flatwave",
                       version, VERSION);
    }
    *spec = fw_stimulus_defaults;
    while (text) {
        char *value = strsep(&text, " ");
        const FwSetting *setting = fw_setting_find(fw_stimulus_settings, strsep(&value, "="));
        if (!setting || !value || !fw_setting_parse(setting, spec, value, NULL)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "its label is damaged");
        }
    }
    return true;
}

typedef struct Labelled {
    FwAudio audio; /**< One channel, at the rate at which the label was found. */
    char text[FW_LABEL_SIZE];
    size_t label_first;
} Labelled;

/** Tries the file's own rate, and then the usual ones that it may have been converted from. */
static bool find_label(const FwAudio *mono, Labelled *found)
{
    const double rates_hz[] = {mono->rate_hz, 48000, 44100, 96000};
    const size_t longest_converted = 1 << 24;
    for (size_t i = 0; i < (mono->frames > longest_converted ? 1 : FW_COUNT(rates_hz)); i++) {
        if (i > 0 && (rates_hz[i] == mono->rate_hz || rates_hz[i] > 2.5 * mono->rate_hz)) {
            continue;
        }
        found->audio = fw_resample(mono, rates_hz[i]);
        if (fw_label_read(found->audio.samples, found->audio.frames, found->text,
                          &found->label_first)) {
            return true;
        }
        fw_audio_free(&found->audio);
    }
    return false;
}

/** A smoothed sample, blind to the top of the band, which a converter takes away. */
static double smoothed(const float *samples)
{
    return samples[0] + 4.0 * samples[1] + 6.0 * samples[2] + 4.0 * samples[3] + samples[4];
}

/** The gain from `made` to `found`, or 0 if more than that has changed. */
static double fit_gain(const float *made, const float *found, size_t frames)
{
    const double most_misfit = fw_db_to_power(-35);
    double made_energy = 0;
    double found_energy = 0;
    double product = 0;
    for (size_t n = 0; n + 5 <= frames; n++) {
        made_energy += fw_square(smoothed(made + n));
        found_energy += fw_square(smoothed(found + n));
        product += smoothed(made + n) * smoothed(found + n);
    }
    const bool fits = fw_square(product) > (1 - most_misfit) * made_energy * found_energy;
    return fits ? product / made_energy : 0;
}

static void change_level(FwStimulus *stimulus, double gain)
{
    /* What rounding to 16 bits does is no change of level. */
    const double change_db = round(1000 * fw_gain_to_db(gain)) / 1000;
    const float factor = (float)fw_db_to_gain(change_db);
    for (size_t n = 0; n < stimulus->audio.frames; n++) {
        stimulus->audio.samples[n] *= factor;
    }
    for (size_t i = 0; i < stimulus->row_count; i++) {
        stimulus->rows[i].level_dbfs += change_db;
    }
    stimulus->marks[0].level_dbfs += change_db;
    stimulus->marks[1].level_dbfs += change_db;
    stimulus->trailer.level_dbfs += change_db;
}

/** Makes the stimulus that the label describes, if the file still holds it. */
static bool remake(Labelled *file, FwStimulus *stimulus, double *delay_seconds, FwError *error)
{
    FwStimulusSpec spec;
    double rate_hz = 0;
    if (!parse(file->text, &spec, &rate_hz, error)) {
        return false;
    }
    if (rate_hz != file->audio.rate_hz || !fw_stimulus_plan(stimulus, &spec, rate_hz, NULL) ||
        stimulus->audio.frames > 2 * file->label_first ||
        !fw_stimulus_make(stimulus, &spec, rate_hz, NULL)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "its label does not fit it");
    }
    FW_SCRATCH(scratch);
    const size_t frames = stimulus->audio.frames;
    const ptrdiff_t first = (ptrdiff_t)file->label_first - (ptrdiff_t)frames;
    const FwPart *own = &stimulus->own;
    const double gain =
        fit_gain(stimulus->audio.samples + own->first,
                 fw_excerpt(&scratch, &file->audio, first + (ptrdiff_t)own->first, own->frames),
                 own->frames);
    if (gain <= 0) {
        fw_stimulus_release(stimulus);
        return FW_FAIL(error, FW_ERR_FORMAT, "it has been altered since flatwave made it");
    }
    change_level(stimulus, gain);
    *delay_seconds = (double)first / rate_hz;
    return true;
}

static bool recognise(const FwAudio *audio, const char *path, FwStimulus *stimulus,
                      double *delay_seconds, FwError *error)
{
    const FwAudio mono = {audio->rate_hz, 1, audio->frames, fw_loudest_channel(audio)};
    Labelled file = {0};
    *delay_seconds = 0;
    if (!find_label(&mono, &file)) {
        return fw_stimulus_adopt(stimulus, &mono, error);
    }
    FwError problem;
    const bool is_intact = remake(&file, stimulus, delay_seconds, &problem);
    fw_audio_free(&file.audio);
    if (is_intact) {
        return true;
    }
    if (problem.status == FW_ERR_UNSUPPORTED) {
        return FW_FAIL(error, problem.status, "%s", problem.message);
    }
    fw_log_warning("%s: %s, so it is taken as another tool's stimulus", path, problem.message);
    return fw_stimulus_adopt(stimulus, &mono, error);
}

bool fw_stimulus_load(const char *path, FwStimulus *stimulus, double *delay_seconds, FwError *error)
{
    FwAudio audio = {0};
    if (!fw_audio_file_read(path, &audio, NULL, error)) {
        return false;
    }
    const bool loaded = recognise(&audio, path, stimulus, delay_seconds, error);
    fw_audio_free(&audio);
    return loaded || FW_FAIL_IN(error, "%s", path);
}
