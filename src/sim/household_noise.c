#include "sim/household_noise.h"

/** From the fundamental up. A transformer gives the odd ones, and a rectifier the even. */
static const double HUM_HARMONICS[] = {1, 0.3, 0.4, 0.05, 0.15, 0, 0.08};

static const double PHRASE_SECONDS = 1.5;
static const double SYLLABLES_PER_SECOND = 4;
static const double PITCH_HZ = 130;
static const double PITCH_SWING = 0.2;
static const double PITCH_SWING_HZ = 1.1;

static FwColouring colouring(FwBand first, FwBand second, double rate_hz)
{
    return (FwColouring){{fw_band_biquad(&first, rate_hz), fw_band_biquad(&second, rate_hz)},
                         .gain = 1};
}

static double colour(FwColouring *colouring, double sample)
{
    for (size_t i = 0; i < FW_COUNT(colouring->filters); i++) {
        sample = fw_biquad_step(&colouring->filters[i], &colouring->states[i], sample);
    }
    return colouring->gain * sample;
}

/** A sawtooth whose pitch glides, through one formant, in syllables. */
static double speak(FwHouseholdNoise *noise, double phrase_s)
{
    const double pitch_hz =
        PITCH_HZ * (1 + PITCH_SWING * sin(FW_TWO_PI * PITCH_SWING_HZ * phrase_s));
    noise->glottis_turns = fmod(noise->glottis_turns + pitch_hz / noise->rate_hz, 1);
    return colour(&noise->mouth, noise->glottis_turns - 0.5) *
           fw_square(sin(M_PI * SYLLABLES_PER_SECOND * phrase_s));
}

FwHouseholdNoise fw_household_noise(double rate_hz)
{
    const FwHouseholdNoise at_rest = {
        .rate_hz = rate_hz,
        .random = {1},
        .rumble = colouring((FwBand){FW_BAND_LOW_PASS, 60, 0, FW_BUTTERWORTH_Q},
                            (FwBand){FW_BAND_HIGH_PASS, 10, 0, FW_BUTTERWORTH_Q}, rate_hz),
        .mouth = colouring((FwBand){FW_BAND_PEAK, 600, 12, 1.5},
                           (FwBand){FW_BAND_LOW_PASS, 3000, 0, FW_BUTTERWORTH_Q}, rate_hz),
    };
    FwHouseholdNoise trial = at_rest;
    const size_t frames = fw_seconds_to_frames(1 / SYLLABLES_PER_SECOND, rate_hz);
    double rumble_power = 0;
    double voice_power = 0;
    for (size_t n = 0; n < frames; n++) {
        rumble_power += fw_square(colour(&trial.rumble, n == 0));
        voice_power += fw_square(speak(&trial, (double)n / rate_hz)) / (double)frames;
    }
    FwHouseholdNoise noise = at_rest;
    noise.rumble.gain = 1 / sqrt(rumble_power);
    noise.mouth.gain = 1 / sqrt(voice_power);
    return noise;
}

static void add_hum(FwHouseholdNoise *noise, const FwMicrophoneSettings *settings, float *samples,
                    size_t frames)
{
    double power = 0;
    for (size_t k = 0; k < FW_COUNT(HUM_HARMONICS); k++) {
        power += fw_square(HUM_HARMONICS[k]) / 2;
    }
    const double gain = fw_db_to_gain(settings->hum_db) / sqrt(power);
    for (size_t i = 0; i < frames; i++) {
        noise->mains_turns = fmod(noise->mains_turns + settings->hum_hz / noise->rate_hz, 1);
        const double complex fundamental = cexp(I * FW_TWO_PI * noise->mains_turns);
        double complex sum = 0;
        for (size_t k = FW_COUNT(HUM_HARMONICS); k-- > 0;) {
            sum = (sum + HUM_HARMONICS[k]) * fundamental;
        }
        samples[i] += (float)(gain * cimag(sum));
    }
}

static void add_rumble(FwHouseholdNoise *noise, double level_db, float *samples, size_t frames)
{
    const double gain = fw_db_to_gain(level_db);
    for (size_t i = 0; i < frames; i++) {
        samples[i] += (float)(gain * colour(&noise->rumble, fw_random_gaussian(&noise->random)));
    }
}

static void add_voice(FwHouseholdNoise *noise, const FwMicrophoneSettings *settings, float *samples,
                      size_t frames)
{
    const double gain = fw_db_to_gain(settings->voice_db);
    for (size_t i = 0; i < frames; i++) {
        noise->voice_s = fmod(noise->voice_s + 1 / noise->rate_hz, settings->voice_every_s);
        const double phrase_s = noise->voice_s - (settings->voice_every_s - PHRASE_SECONDS);
        if (phrase_s >= 0) {
            samples[i] += (float)(gain * speak(noise, phrase_s));
        }
    }
}

void fw_household_noise_add(FwHouseholdNoise *noise, const FwMicrophoneSettings *settings,
                            float *samples, size_t frames)
{
    if (settings->hum_db > FW_SIM_OFF_DB) {
        add_hum(noise, settings, samples, frames);
    }
    if (settings->rumble_db > FW_SIM_OFF_DB) {
        add_rumble(noise, settings->rumble_db, samples, frames);
    }
    if (settings->voice_db > FW_SIM_OFF_DB) {
        add_voice(noise, settings, samples, frames);
    } else {
        noise->voice_s = 0;
    }
}
