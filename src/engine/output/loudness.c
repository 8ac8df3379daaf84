#include "engine/output/loudness.h"

#include "base/numbers.h"
#include "engine/output/equal_loudness.h"
#include "engine/realtime.h"
#include "engine/stages/bell_cascade.h"

#include <stdlib.h>

/* The boost comes slowly and goes fast, so that it stays under a volume that is being turned up. */
#define RISING_SECONDS 0.05
#define FALLING_SECONDS 0.004

/* A boost this close to where it is going is put there. */
#define ARRIVED_DB 1e-4

#define FIELD(kind, field) .type = FW_SETTING_##kind, .offset = offsetof(FwLoudnessSettings, field)

const FwSetting fw_loudness_settings[] = {
    {"enabled", FIELD(SWITCH, enabled), .help = "keep the tonal balance as the volume falls"},
    {"reference", FIELD(NUMBER, reference_db), .unit = "dB", .low = -100, .high = 24,
     .help = "the volume at and above which the sound is left alone"},
    {"phon", FIELD(NUMBER, reference_phon), .unit = "phon", .low = 40, .high = 90,
     .help = "how loud music is at the reference volume"},
    {"max-boost", FIELD(NUMBER, max_boost_db), .unit = "dB", .low = 0, .high = 24,
     .help = "the most that bass and treble are raised"},
    {0},
};

const FwLoudnessSettings fw_loudness_defaults = {.reference_phon = 80, .max_boost_db = 15};

typedef struct Channel {
    _Alignas(64) FwBellCascade bells;
} Channel;

struct FwLoudness {
    const FwKernels *kernels;
    size_t count;
    size_t interval_frames;
    size_t frames_left; /* Until the next curve. */
    double rising_share;
    double falling_share;
    double contour_phon[2]; /* The reference and the level heard that `contour_db` is for. */
    double contour_db[FW_CONTOUR_POINTS];
    double boost_db[FW_CONTOUR_POINTS];
    FwLoudnessSettings settings; /* What the latest curve was made for. */
    double volume_db;
    bool steady;  /* It was the same as the one before. */
    bool flat;    /* The latest curve is. */
    bool resting; /* So was the one before, and the filters are not being run. */
    Channel channels[];
};

FwLoudness *fw_loudness_new(double rate_hz, size_t channels, FwError *error)
{
    const FwKernels *kernels = fw_kernels_choose(error);
    if (!kernels) {
        return NULL;
    }
    FwLoudness *loudness = fw_realtime_allocate(1, sizeof *loudness + channels * sizeof(Channel));
    if (!loudness) {
        (void)FW_FAIL_MEMORY(error);
        return NULL;
    }
    loudness->kernels = kernels;
    loudness->count = channels;
    loudness->interval_frames = fw_control_frames(rate_hz);
    const double interval_seconds = (double)loudness->interval_frames / rate_hz;
    loudness->rising_share = -expm1(-interval_seconds / RISING_SECONDS);
    loudness->falling_share = -expm1(-interval_seconds / FALLING_SECONDS);
    loudness->flat = loudness->resting = true;
    for (size_t channel = 0; channel < channels; channel++) {
        fw_bell_cascade_init(&loudness->channels[channel].bells, fw_contour_hz, FW_CONTOUR_POINTS,
                             rate_hz);
    }
    return loudness;
}

void fw_loudness_free(FwLoudness *loudness)
{
    free(loudness);
}

void fw_loudness_reset(FwLoudness *loudness)
{
    for (size_t channel = 0; channel < loudness->count; channel++) {
        fw_bell_cascade_reset(&loudness->channels[channel].bells, loudness->boost_db);
    }
}

/* What keeps each frequency as loud as 1 kHz, at `heard_phon` as at `reference_phon`. */
static void update_contour(FwLoudness *loudness, double reference_phon, double heard_phon)
{
    if (loudness->contour_phon[0] == reference_phon && loudness->contour_phon[1] == heard_phon) {
        return;
    }
    loudness->contour_phon[0] = reference_phon;
    loudness->contour_phon[1] = heard_phon;
    for (size_t point = 0; point < FW_CONTOUR_POINTS; point++) {
        loudness->contour_db[point] = (fw_contour_db(point, heard_phon) - heard_phon) -
                                      (fw_contour_db(point, reference_phon) - reference_phon);
    }
}

static void next_curve(FwLoudness *loudness, const FwLoudnessSettings *settings, double volume_db)
{
    const double below_db = settings->enabled ? fmax(settings->reference_db - volume_db, 0) : 0;
    const double limit_db = fmax(fmin(settings->max_boost_db, -volume_db), 0);
    update_contour(loudness, settings->reference_phon,
                   fmax(settings->reference_phon - below_db, FW_LEAST_CONTOUR_PHON));
    bool flat = true;
    loudness->settings = *settings;
    loudness->volume_db = volume_db;
    loudness->steady = true;
    for (size_t point = 0; point < FW_CONTOUR_POINTS; point++) {
        const double wanted_db = fw_clamp(loudness->contour_db[point], -limit_db, limit_db);
        const double gap_db = wanted_db - loudness->boost_db[point];
        const bool growing = fabs(wanted_db) > fabs(loudness->boost_db[point]);
        const double share = growing ? loudness->rising_share : loudness->falling_share;
        loudness->boost_db[point] =
            wanted_db - (fabs(gap_db) < ARRIVED_DB ? 0 : 1 - share) * gap_db;
        loudness->steady &= gap_db == 0;
        flat = flat && loudness->boost_db[point] == 0;
    }
    const bool resting = flat && loudness->flat;
    if (resting && !loudness->resting) {
        fw_loudness_reset(loudness);
    }
    loudness->flat = flat;
    loudness->resting = resting;
    loudness->frames_left = resting ? 0 : loudness->interval_frames;
    for (size_t channel = 0; !resting && channel < loudness->count; channel++) {
        fw_bell_cascade_glide(&loudness->channels[channel].bells, loudness->boost_db,
                              loudness->interval_frames);
    }
}

static bool stays_flat(const FwLoudness *loudness, const FwLoudnessSettings *settings,
                       double volume_db)
{
    return loudness->resting && (!settings->enabled || volume_db >= settings->reference_db);
}

bool fw_loudness_is_steady(const FwLoudness *loudness, const FwLoudnessSettings *settings,
                           double volume_db)
{
    const FwLoudnessSettings *last = &loudness->settings;
    return stays_flat(loudness, settings, volume_db) ||
           (loudness->steady && volume_db == loudness->volume_db &&
            settings->enabled == last->enabled && settings->reference_db == last->reference_db &&
            settings->reference_phon == last->reference_phon &&
            settings->max_boost_db == last->max_boost_db);
}

void fw_loudness_run(FwLoudness *loudness, const FwLoudnessSettings *settings, double volume_db,
                     float *const *channels, size_t frames)
{
    if (stays_flat(loudness, settings, volume_db)) {
        return;
    }
    for (size_t done = 0; done < frames;) {
        if (loudness->frames_left == 0) {
            next_curve(loudness, settings, volume_db);
        }
        if (loudness->resting) {
            return;
        }
        const size_t count = fw_min_size(frames - done, loudness->frames_left);
        for (size_t channel = 0; channel < loudness->count; channel++) {
            float *samples = channels[channel] + done;
            fw_bell_cascade_run(&loudness->channels[channel].bells, loudness->kernels, samples,
                                samples, count);
        }
        loudness->frames_left -= count;
        done += count;
    }
}
