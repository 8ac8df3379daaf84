#include "format/import/taps.h"

#include "format/import/apo/graphic.h"
#include "format/text/curve_text.h"

FwProfile *fw_import_taps(const FwAudio *taps, FwError *error)
{
    if (taps->frames > FW_MAX_TAPS) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "it has %zu taps, and the limit is %d",
                     taps->frames, FW_MAX_TAPS);
        return NULL;
    }
    FwProfile *profile = fw_profile_new(taps->rate_hz, taps->channels, taps->channels, error);
    for (size_t channel = 0; profile && channel < taps->channels; channel++) {
        const FwStage fir = fw_stage_fir(fw_audio_channel(taps, channel), taps->frames);
        if (!fw_profile_add(profile, channel, fir, error)) {
            fw_profile_free(profile);
            return NULL;
        }
    }
    return profile;
}

FwProfile *fw_taps_import(const FwAudio *taps, const char *name, FwError *error)
{
    FwProfile *profile = fw_import_taps(taps, error);
    const bool sounds = profile && (fw_peak(taps->samples, taps->channels * taps->frames) > 0 ||
                                    FW_FAIL(error, FW_ERR_FORMAT, "all its taps are 0"));
    return fw_profile_keep_if(sounds || FW_FAIL_IN(error, "%s", name), profile);
}

FwProfile *fw_samples_import(FwImport *import, FwError *error)
{
    const FwSource *source = import->source;
    FwSamples samples;
    FwAudio *taps = &samples.audio;
    const bool read =
        fw_source_samples(source, &samples, error) &&
        (taps->rate_hz > 0 ||
         fw_source_choose_rate(source->name, import->options->rate_hz, &taps->rate_hz, error));
    FwProfile *profile = read ? fw_taps_import(taps, source->name, error) : NULL;
    fw_samples_free(&samples);
    return profile;
}

FwProfile *fw_curve_import(FwImport *import, FwError *error)
{
    const FwSource *source = import->source;
    FwCurve gain;
    if (!fw_curve_text_read_equalisation(&source->text, &gain, error)) {
        return NULL;
    }
    if (gain.count == 0) {
        fw_source_refuse(source,
                         "a filter; give it to flatwave design as a measurement, as "
                         "--target or as --mic-cal",
                         error);
        return NULL;
    }
    const double given_hz = import->options->rate_hz;
    FwAudio taps = {0};
    const bool made =
        fw_graphic_taps(&gain, given_hz > 0 ? given_hz : FW_USUAL_RATE_HZ, &taps, error) ||
        FW_FAIL_IN(error, "%s", source->name);
    FwProfile *profile = made ? fw_taps_import(&taps, source->name, error) : NULL;
    fw_audio_free(&taps);
    fw_curve_free(&gain);
    return profile;
}
