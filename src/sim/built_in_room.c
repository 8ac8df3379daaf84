/*
 * The room is the image-source model of Allen and Berkley, run for the whole decay. Its reflections
 * therefore add up to the room's true modes, which differ from place to place as real ones do.
 */
#include "sim/built_in_room.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "sim/drivers.h"

#include <stdlib.h>

enum {
    RATE_HZ = 48000,
    AXES = 3,
    HEIGHT = 2,
    PLACES = 8,
    SUBWOOFER_PLACES = 4,
};

typedef struct Point {
    double metres[AXES];
} Point;

struct FwBuiltInRoom {
    Point size;
    double bass_reverb_share; /**< Of the setting. */
    Point seat;
    Point seat_offsets[FW_BUILT_IN_POSITIONS];
    /** Left, right, centre and on around the seat, no two at the same distance from it. */
    Point places[PLACES];
    Point subwoofer_places[SUBWOOFER_PLACES];
};

/** One source as one listener hears it. */
typedef struct Path {
    const FwBuiltInRoom *room;
    Point source;
    Point listener;
    double reverb_s;
    double reflected; /**< Scales all but the direct sound. */
} Path;

static const double SOUND_METRES_PER_SECOND = 343;
static const double GAIN_AT_ONE_METRE = 0.6;
static const double ANECHOIC_SECONDS = 0.15;
static const double ANECHOIC_SUBWOOFER_SECONDS = 0.4;
static const double SECONDS_PER_REVERB = 1.4;
static const double BEAMING_REFLECTED = 0.4;
static const double BEAMING_REVERB_SHARE = 0.7;
static const double STACKING_METRES = 0.7; /* Further loudspeakers stand on top of the first. */

// clang-format off
const FwBuiltInRoom fw_listening_room = {
    .size = {{5.3, 4.1, 2.6}},
    .bass_reverb_share = 1,
    .seat = {{3.3, 1.95, 1.15}},
    .seat_offsets = {{{0, 0, 0}},           {{0.05, -0.3, 0.04}},   {{-0.04, 0.3, -0.05}},
                     {{-0.25, 0.06, 0.08}}, {{0.25, -0.05, -0.07}}, {{-0.15, -0.17, -0.03}},
                     {{-0.14, 0.18, 0.05}}, {{0.16, -0.16, 0.06}},  {{0.15, 0.17, -0.04}}},
    .places = {{{1.1, 0.9, 1.05}}, {{0.9, 3.2, 1.05}}, {{0.9, 2.0, 0.85}}, {{0.5, 0.5, 0.3}},
               {{4.7, 0.6, 1.4}},  {{4.6, 3.6, 1.4}},  {{3.1, 0.3, 1.3}},  {{3.2, 3.8, 1.3}}},
    .subwoofer_places = {{{0.35, 0.5, 0.3}}, {{4.95, 3.3, 0.3}}, {{0.3, 3.7, 0.3}}, {{5.0, 0.9, 0.3}}},
};

const FwBuiltInRoom fw_lounge = {
    .size = {{6.1, 4.4, 2.6}},
    .bass_reverb_share = 1.7,
    .seat = {{3.9, 2.15, 1.05}},
    .seat_offsets = {{{0, 0, 0}},           {{0.1, -0.8, 0.05}},   {{-0.1, 0.8, -0.05}},
                     {{-0.3, -0.35, -0.1}}, {{0.3, 0.4, 0.1}},     {{-0.05, -0.55, 0.08}},
                     {{0.15, 0.6, -0.03}},  {{0.2, -0.25, -0.06}}, {{-0.2, 0.3, 0.06}}},
    .places = {{{0.9, 1.0, 1.0}}, {{0.85, 3.35, 1.0}}, {{0.8, 2.2, 0.8}}, {{0.5, 0.5, 0.3}},
               {{5.4, 0.5, 1.4}}, {{5.3, 3.9, 1.4}},   {{3.7, 0.3, 1.3}}, {{3.8, 4.1, 1.3}}},
    .subwoofer_places = {{{0.3, 0.55, 0.3}}, {{5.8, 3.5, 0.3}}, {{0.3, 3.9, 0.3}}, {{5.8, 1.0, 0.3}}},
};
// clang-format on

/** Eyring's formula, solved for the amplitude that one reflection leaves. */
static double wall_gain(const Path *path)
{
    const double *side = path->room->size.metres;
    const double volume = side[0] * side[1] * side[2];
    const double surface = 2 * (side[0] * side[1] + side[1] * side[2] + side[0] * side[2]);
    const double reflections_per_second = SOUND_METRES_PER_SECOND * surface / (4 * volume);
    return fw_db_to_gain(-60 / (path->reverb_s * reflections_per_second));
}

/** Along one axis, from the listener to the source's image after |order| reflections. */
static double image_offset(const Path *path, size_t axis, int order)
{
    const double side = path->room->size.metres[axis];
    const double source = path->source.metres[axis];
    return order * side + (order % 2 ? side - source : source) - path->listener.metres[axis];
}

/** Every arrival as one sample. */
static double *find_arrivals(FwScratch *scratch, const Path *path, size_t frames)
{
    const double reach = SOUND_METRES_PER_SECOND * (double)frames / RATE_HZ;
    int most[AXES];
    for (size_t axis = 0; axis < AXES; axis++) {
        most[axis] = path->reverb_s > 0 ? (int)(reach / path->room->size.metres[axis]) + 1 : 0;
    }
    const int highest_order = most[0] + most[1] + most[2];
    double *gains = FW_TAKE(scratch, double, (size_t)highest_order + 1);
    for (int order = 0; order <= highest_order; order++) {
        gains[order] = order ? path->reflected * pow(wall_gain(path), order) : 1;
    }

    double *arrivals = FW_TAKE(scratch, double, frames);
    for (int x = -most[0]; x <= most[0]; x++) {
        for (int y = -most[1]; y <= most[1]; y++) {
            const double floor_square =
                fw_square(image_offset(path, 0, x)) + fw_square(image_offset(path, 1, y));
            for (int z = -most[2]; z <= most[2] && floor_square < fw_square(reach); z++) {
                const double distance = sqrt(floor_square + fw_square(image_offset(path, 2, z)));
                const size_t frame =
                    fw_seconds_to_frames(distance / SOUND_METRES_PER_SECOND, RATE_HZ);
                if (frame < frames) {
                    arrivals[frame] += gains[abs(x) + abs(y) + abs(z)] / distance;
                }
            }
        }
    }
    return arrivals;
}

static void add_driver(FwAudio *response, const FwSimDriver *driver, const double *arrivals)
{
    FW_SCRATCH(scratch);
    double *sound = FW_TAKE(&scratch, double, response->frames);
    const size_t delay = fw_seconds_to_frames(driver->delay_ms / 1000, RATE_HZ);
    for (size_t i = delay; i < response->frames; i++) {
        sound[i] = GAIN_AT_ONE_METRE * driver->gain * arrivals[i - delay];
    }
    for (size_t band = 0; band < FW_SIM_MOST_BANDS && driver->bands[band].hz > 0; band++) {
        const FwBiquad biquad = fw_band_biquad(&driver->bands[band], RATE_HZ);
        FwBiquadState state = {0};
        for (size_t i = 0; i < response->frames; i++) {
            sound[i] = fw_biquad_step(&biquad, &state, sound[i]);
        }
    }
    const double fade_frames = (double)response->frames / 4;
    for (size_t i = 0; i < response->frames; i++) {
        const double fade = fw_raised_cosine((double)(response->frames - i) / fade_frames);
        response->samples[i] += (float)(fade * sound[i]);
    }
}

static Point place_of(const FwBuiltInRoom *room, const FwSimSpeaker *speaker)
{
    const bool is_subwoofer = speaker->kind == FW_SIM_SUBWOOFER;
    const size_t count = is_subwoofer ? SUBWOOFER_PLACES : PLACES;
    const size_t level = speaker->place / count;
    Point place = (is_subwoofer ? room->subwoofer_places : room->places)[speaker->place % count];
    place.metres[HEIGHT] += STACKING_METRES * (double)level;
    return place;
}

FwAudio fw_built_in_response(const FwBuiltInRoom *room, const FwSimSpeaker *speaker,
                             size_t position, double reverb_s)
{
    Point listener;
    for (size_t axis = 0; axis < AXES; axis++) {
        listener.metres[axis] = room->seat.metres[axis] + room->seat_offsets[position].metres[axis];
    }
    const double bass_reverb_s = room->bass_reverb_share * reverb_s;
    const double seconds =
        fmax(SECONDS_PER_REVERB * bass_reverb_s,
             speaker->kind == FW_SIM_SUBWOOFER ? ANECHOIC_SUBWOOFER_SECONDS : ANECHOIC_SECONDS);
    FwAudio response = fw_audio_new(RATE_HZ, 1, fw_seconds_to_frames(seconds, RATE_HZ));

    FW_SCRATCH(scratch);
    FwSimDriver drivers[FW_SIM_MOST_DRIVERS];
    const size_t count = fw_sim_drivers(speaker, drivers);
    const double *arrivals = NULL;
    for (const FwSimDriver *driver = drivers; driver < drivers + count; driver++) {
        Path path = {room, place_of(room, speaker), listener,
                     driver->beams ? BEAMING_REVERB_SHARE * reverb_s : bass_reverb_s,
                     driver->beams ? BEAMING_REFLECTED : 1};
        path.source.metres[HEIGHT] += driver->above_metres;
        if (!arrivals || driver->beams != driver[-1].beams ||
            driver->above_metres != driver[-1].above_metres) {
            arrivals = find_arrivals(&scratch, &path, response.frames);
        }
        add_driver(&response, driver, arrivals);
    }
    return response;
}
