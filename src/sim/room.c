#include "sim/room.h"

#include "base/fft.h"
#include "base/numbers.h"
#include "base/resample.h"
#include "engine/profile/biquad.h"
#include "sim/built_in_room.h"

#include <stdlib.h>
#include <string.h>

static const double NORMAL_GAIN_DB = -6;
static const FwRange NORMAL_BAND_HZ = {30, 16000};
/* Files are often cut just before their peak, and a change of rate rings ahead of it. */
static const double MEASURED_LEAD_SECONDS = 0.005;
static const double BUMP_Q = 2;
static const double BUMP_RINGING_CYCLES = 30;

bool fw_room_by_name(const char *name, FwRoom *room)
{
    static const char *const names[] = {"built-in", "anechoic", "none", "lounge"};
    for (size_t kind = 0; kind < FW_COUNT(names); kind++) {
        if (strcmp(name, names[kind]) == 0) {
            *room = (FwRoom){.kind = (FwRoomKind)kind, .positions = FW_BUILT_IN_POSITIONS};
            return true;
        }
    }
    return false;
}

void fw_room_free(FwRoom *room)
{
    for (size_t i = 0; i < room->file_count; i++) {
        fw_audio_free(&room->measured[i]);
    }
    free(room->measured);
    *room = (FwRoom){0};
}

bool fw_room_has_position(const FwRoom *room, int position, FwError *error)
{
    return (size_t)position <= room->positions ||
           FW_FAIL(error, FW_ERR_OPTION, "there is no position %d; this room has 1 to %zu",
                   position, room->positions);
}

bool fw_room_check(const FwRoom *room, const FwAcoustics *acoustics, size_t speakers,
                   FwError *error)
{
    return fw_room_has_position(room, acoustics->position, error) &&
           fw_cabinets_parse(acoustics, &(FwCabinets){0}, error) &&
           (room->speakers == 0 || speakers <= room->speakers ||
            FW_FAIL(error, FW_ERR_OPTION,
                    "there is no loudspeaker %zu; this room has folders for 1 to %zu", speakers,
                    room->speakers));
}

/** The power gain for pink noise, which weighs all octaves alike. */
static double pink_power(const float *taps, size_t frames, double rate_hz)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(fw_max_size(frames, (size_t)rate_hz / 10));
    const double complex *spectrum = fw_fft_float(&scratch, taps, frames, size);
    double power = 0;
    double weight = 0;
    for (size_t bin = 1; bin < fw_fft_bins(size); bin++) {
        const double hz = (double)bin * rate_hz / (double)size;
        if (hz >= NORMAL_BAND_HZ.low && hz <= NORMAL_BAND_HZ.high) {
            power += fw_power(spectrum[bin]) / hz;
            weight += 1 / hz;
        }
    }
    return power / weight;
}

double fw_room_find_normal_gain(const FwRoom *room)
{
    double power = 0;
    for (const FwAudio *file = room->measured; file < room->measured + room->file_count; file++) {
        for (size_t channel = 0; channel < file->channels; channel++) {
            power += pink_power(fw_audio_channel(file, channel), file->frames, file->rate_hz) /
                     (double)(file->channels * room->file_count);
        }
    }
    return power > 0 ? fw_db_to_gain(NORMAL_GAIN_DB) / sqrt(power) : 1;
}

static FwAudio padded(const float *taps, size_t frames, double rate_hz, double before_s,
                      double after_s)
{
    const size_t before = fw_seconds_to_frames(before_s, rate_hz);
    FwAudio result =
        fw_audio_new(rate_hz, 1, before + frames + fw_seconds_to_frames(after_s, rate_hz));
    memcpy(result.samples + before, taps, frames * sizeof *taps);
    return result;
}

static FwAudio measured_response(const FwRoom *room, size_t position, size_t speaker)
{
    const size_t folder = room->speakers > 0 ? speaker : 0;
    const FwAudio *file = &room->measured[folder * room->positions + position];
    return padded(fw_audio_channel(file, speaker % file->channels), file->frames, file->rate_hz,
                  MEASURED_LEAD_SECONDS, MEASURED_LEAD_SECONDS);
}

static FwAudio at_own_rate(const FwRoom *room, const FwAcoustics *acoustics,
                           const FwCabinets *cabinets, size_t speaker, double rate_hz)
{
    const size_t position = (size_t)acoustics->position - 1;
    const FwSimSpeaker *built_in = &cabinets->speakers[speaker];
    switch (room->kind) {
    case FW_ROOM_BUILT_IN:
        return fw_built_in_response(&fw_listening_room, built_in, position, acoustics->reverb_s);
    case FW_ROOM_ANECHOIC:
        return fw_built_in_response(&fw_listening_room, built_in, position, 0);
    case FW_ROOM_LOUNGE:
        return fw_built_in_response(&fw_lounge, built_in, position, acoustics->reverb_s);
    case FW_ROOM_NONE:
        return padded(&(float){1}, 1, rate_hz, 0, 0);
    case FW_ROOM_MEASURED:
        break;
    }
    return measured_response(room, position, speaker);
}

static void add_bump(FwAudio *response, const FwAcoustics *acoustics)
{
    const FwBand band = {FW_BAND_PEAK, acoustics->bump_hz, acoustics->bump_db, BUMP_Q};
    const FwBiquad biquad = fw_band_biquad(&band, response->rate_hz);
    FwBiquadState state = {0};
    for (size_t i = 0; i < response->frames; i++) {
        response->samples[i] = (float)fw_biquad_step(&biquad, &state, response->samples[i]);
    }
}

bool fw_room_response(const FwRoom *room, const FwAcoustics *acoustics, size_t speaker,
                      double rate_hz, FwAudio *response, FwError *error)
{
    FwCabinets cabinets;
    if (!fw_room_check(room, acoustics, speaker + 1, error) ||
        !fw_cabinets_parse(acoustics, &cabinets, error)) {
        return false;
    }
    FwAudio original = at_own_rate(room, acoustics, &cabinets, speaker, rate_hz);
    const bool normalised = room->kind == FW_ROOM_MEASURED && acoustics->normalise;
    const double gain = cabinets.speakers[speaker].gain * (normalised ? room->normal_gain : 1);
    for (size_t i = 0; i < original.frames; i++) {
        original.samples[i] *= (float)gain;
    }
    FwAudio converted = fw_resample_response(&original, rate_hz);
    const bool has_bump = acoustics->bump_db != 0;
    const double delay_ms = cabinets.speakers[speaker].delay_ms;
    *response = padded(converted.samples, converted.frames, rate_hz, delay_ms / 1000,
                       has_bump ? BUMP_RINGING_CYCLES / acoustics->bump_hz : 0);
    if (has_bump) {
        add_bump(response, acoustics);
    }
    fw_audio_free(&original);
    fw_audio_free(&converted);
    return true;
}
