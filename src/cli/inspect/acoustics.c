#include "cli/inspect/acoustics.h"

#include "cli/inspect/show.h"
#include "measure/acoustics/direct_sound.h"
#include "measure/acoustics/modes.h"
#include "measure/acoustics/reverberation.h"
#include "measure/acoustics/spectrogram.h"
#include "measure/spectrum/smoothing.h"

static const FwTimeSteps waterfall_steps = {-0.025, 0.05, 9};
static const FwTimeSteps step_steps = {-0.002, 0.00001, 2201};
static const double step_shown_ms[] = {0, 0.25, 0.5, 1, 2, 3, 5, 10, 20};

/** An impulse response has most of its energy this close to its peak. Music and sweeps do not. */
static const double impulse_seconds = 0.1;
static const double least_impulse_share = 0.25;
static const double longest_lead_seconds = 1;

enum {
    NAME_SIZE = 32
};

static void print_row(const char *name, const double values[FW_OCTAVE_BANDS], int decimals)
{
    printf("%-10s", name);
    for (size_t i = 0; i < FW_OCTAVE_BANDS; i++) {
        if (isfinite(values[i])) {
            printf(" %6.*f", decimals, fw_show_rounded(values[i], pow(10, -decimals)));
        } else {
            printf(" %6s", "-");
        }
    }
    putchar('\n');
}

static void print_heading(const char *title)
{
    printf("\n%s\n", title);
    print_row("Hz", fw_octave_bands_hz, 0);
}

static bool carries(const FwMeasurement *measurement, double hz)
{
    return hz >= measurement->low_hz &&
           hz <= fmin(measurement->high_hz, 0.45 * measurement->response.rate_hz);
}

static void show_reverberation(const FwReverberation *reverberation)
{
    print_heading("reverberation and clarity, by octave");
    for (size_t f = 0; f < FW_ROOM_FIGURE_COUNT; f++) {
        const FwRoomFigureName *figure = &fw_room_figure_names[f];
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%s %s", figure->name, figure->unit);
        print_row(name, reverberation->figure[f], figure->decimals);
    }
}

/** Only in the octaves whose decay stands above the noise. */
static void show_waterfall(const FwImpulse *impulse, const FwReverberation *reverberation)
{
    FW_SCRATCH(scratch);
    const FwSpectrogram slices =
        fw_spectrogram(&scratch, impulse, (FwRange){1000.0 / 32, 8001}, 1, waterfall_steps);
    print_heading("waterfall, in dB against the direct sound");
    for (size_t step = 1; step < waterfall_steps.count; step *= 2) {
        const double seconds = (double)step * waterfall_steps.step_seconds;
        double fall_db[FW_OCTAVE_BANDS];
        for (size_t i = 0; i < FW_OCTAVE_BANDS; i++) {
            fall_db[i] = NAN;
            if (i < slices.band_count && isfinite(reverberation->figure[FW_ROOM_C50][i]) &&
                seconds < fw_impulse_seconds(impulse)) {
                const double *level_db = slices.level_db + i * waterfall_steps.count;
                fall_db[i] = level_db[step] - level_db[0];
            }
        }
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%.0f ms", 1000 * seconds);
        print_row(name, fall_db, 0);
    }
}

static void show_modes(const FwImpulse *impulse)
{
    const FwRoomModes found = fw_room_modes(impulse, 1);
    for (size_t i = 0; i < found.count; i++) {
        const FwRoomMode *mode = &found.modes[i];
        printf("%s", i ? "" : "\n");
        fw_show("mode", "%.1f Hz, falls 60 dB in %.2f s, level %.0f dB", mode->hz,
                mode->decay_seconds, fw_show_rounded(mode->level_db, 1));
    }
}

static void show_direct_sound(const FwMeasurement *measurement, const FwImpulse *impulse)
{
    double degrees[FW_OCTAVE_BANDS];
    for (size_t i = 0; i < FW_OCTAVE_BANDS; i++) {
        const double hz = fw_octave_bands_hz[i];
        degrees[i] = carries(measurement, hz) ? fw_phase_degrees(impulse, hz) : NAN;
    }
    print_heading("phase of the early sound");
    print_row("degrees", degrees, 0);

    FW_SCRATCH(scratch);
    _Static_assert(FW_COUNT(step_shown_ms) == FW_OCTAVE_BANDS, "the tables have one width");
    const double *step = fw_step_response(&scratch, impulse, step_steps);
    double per_cent[FW_OCTAVE_BANDS];
    for (size_t i = 0; i < FW_OCTAVE_BANDS; i++) {
        const double seconds = step_shown_ms[i] / 1000 - step_steps.first_seconds;
        per_cent[i] = 100 * step[lround(seconds / step_steps.step_seconds)];
    }
    puts("\nstep response");
    print_row("ms", step_shown_ms, 2);
    print_row("%", per_cent, 0);
}

static void show(const FwMeasurement *measurement, const FwImpulse *impulse,
                 const FwReverberation *reverberation)
{
    if (fw_reverberation_is_known(reverberation)) {
        show_reverberation(reverberation);
        show_waterfall(impulse, reverberation);
        show_modes(impulse);
    }
    show_direct_sound(measurement, impulse);
}

void fw_show_acoustics(const FwMeasurement *measurement)
{
    const FwImpulse impulse = fw_impulse_of(measurement);
    if (impulse.frames > 0) {
        const FwReverberation reverberation = fw_reverberation(&impulse, 1);
        show(measurement, &impulse, &reverberation);
    }
}

static bool is_impulse_response(const float *samples, size_t frames, double rate_hz)
{
    const size_t peak = fw_peak_frame(samples, frames);
    const size_t reach = fw_seconds_to_frames(impulse_seconds, rate_hz);
    const size_t first = peak - fw_min_size(peak, reach);
    const size_t near = fw_min_size(peak + reach, frames) - first;
    const size_t start =
        peak - fw_min_size(peak, fw_seconds_to_frames(longest_lead_seconds, rate_hz));
    const double near_power = fw_mean_square(samples + first, near);
    const double power = fw_mean_square(samples + start, frames - start);
    return near_power > 1.5 * power &&
           near_power * (double)near >= least_impulse_share * power * (double)(frames - start);
}

/** Gives the channel's level by octave, or an empty curve if it is no room's impulse response. */
static FwCurve show_channel(const FwAudio *audio, size_t channel)
{
    const float *samples = fw_audio_channel(audio, channel);
    FwMeasurement *measurement =
        is_impulse_response(samples, audio->frames, audio->rate_hz)
            ? fw_measurement_from_samples(samples, audio->frames, audio->rate_hz, NULL)
            : NULL;
    if (!measurement) {
        return (FwCurve){0};
    }
    const FwImpulse impulse = fw_impulse_of(measurement);
    const FwReverberation reverberation = fw_reverberation(&impulse, 1);
    putchar('\n');
    fw_show("as an impulse response", "channel %zu", channel + 1);
    show(measurement, &impulse, &reverberation);
    FwCurve level = fw_smoothed_response(impulse.samples, impulse.frames, impulse.rate_hz,
                                         1000.0 / 32, 8001, 1, 1);
    fw_measurement_free(measurement);
    return level;
}

void fw_show_acoustics_of_audio(const FwAudio *audio)
{
    FW_SCRATCH(scratch);
    FwCurve *levels = FW_TAKE(&scratch, FwCurve, audio->channels);
    for (size_t channel = 0; channel < audio->channels; channel++) {
        levels[channel] = show_channel(audio, channel);
    }
    if (audio->channels == 2 && levels[0].count > 0 && levels[1].count > 0) {
        double difference_db[FW_OCTAVE_BANDS];
        for (size_t i = 0; i < FW_OCTAVE_BANDS; i++) {
            difference_db[i] = i < levels[0].count ? levels[0].value[i] - levels[1].value[i] : NAN;
        }
        print_heading("left over right");
        print_row("dB", difference_db, 1);
    }
    for (size_t channel = 0; channel < audio->channels; channel++) {
        fw_curve_free(&levels[channel]);
    }
}
