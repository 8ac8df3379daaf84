#include "cli/inspect/show.h"

#include "cli/inspect/acoustics.h"
#include "cli/measurement_summary.h"
#include "engine/profile/response.h"
#include "format/import/taps.h"

static void show_shape(const FwAudio *audio)
{
    fw_show("rate", "%.0f Hz", audio->rate_hz);
    fw_show("length", "%zu samples, %.4g s", audio->frames, (double)audio->frames / audio->rate_hz);
}

void fw_show_samples(const FwSamples *samples)
{
    const FwAudio *audio = &samples->audio;
    show_shape(audio);
    fw_show("channels", "%zu", audio->channels);
    if (samples->start_seconds != 0) {
        fw_show("start", "%.3f ms", 1000 * samples->start_seconds);
    }
    if (samples->metadata) {
        fw_show("metadata", "%s", samples->metadata);
    }
    FwProfile *filter = samples->metadata ? NULL : fw_import_taps(audio, NULL);
    for (size_t channel = 0; channel < audio->channels; channel++) {
        const float *values = fw_audio_channel(audio, channel);
        const size_t peak = fw_peak_frame(values, audio->frames);
        fw_show("channel", "%zu", channel + 1);
        fw_show("  greatest sample", "%.6g at sample %zu, %.3f ms", values[peak], peak,
                1000 * (samples->start_seconds + (double)peak / audio->rate_hz));
        fw_show("  RMS level", "%.2f dBFS", fw_power_to_db(fw_mean_square(values, audio->frames)));
        if (filter) {
            fw_show("  peak gain", "%+.2f dB, as a filter",
                    fw_show_rounded(fw_profile_peak_gain_db(filter, channel, FW_ALL_STAGES), 0.01));
        }
    }
    fw_profile_free(filter);
    if (!samples->metadata) {
        fw_show_acoustics_of_audio(audio);
    }
}

void fw_show_measurement(const FwMeasurement *measurement)
{
    fw_show("kind", "measurement");
    show_shape(&measurement->response);
    fw_show("levels", "%zu", measurement->response.channels);
    fw_show("weight", "%g", measurement->weight);
    fw_show("phase", measurement->magnitude_only ? "no" : "yes");
    if (measurement->kernels.length > 0) {
        fw_show("Volterra kernels", "%zu taps at %g Hz", measurement->kernels.length,
                measurement->kernels.rate_hz);
    }
    putchar('\n');
    fw_print_measurement(measurement);
    fw_show_acoustics(measurement);
}
