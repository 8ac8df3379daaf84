/*
 * The room is the image-source model of Allen and Berkley, run for the whole decay. Its reflections
 * therefore add up to the room's true modes, which differ from place to place as real ones do.
 */
#include "sim/built_in_room.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "engine/profile/biquad.h"

#include <stdlib.h>

enum {
    RATE_HZ = 48000,
    AXES = 3,
    MOST_BANDS = 6,
};

typedef struct Point {
    double metres[AXES];
} Point;

/** A chain of filters that ends at the first band with no frequency. */
typedef struct Way {
    double gain;
    FwBand bands[MOST_BANDS];
} Way;

static const double SOUND_METRES_PER_SECOND = 343;
static const double GAIN_AT_ONE_METRE = 0.6;
static const double ANECHOIC_SECONDS = 0.15;
static const double SECONDS_PER_REVERB = 1.4;
/* Above the bass a loudspeaker beams, so less of its sound reaches the walls, and they take more.
 */
static const double TREBLE_REFLECTED = 0.4;
static const double TREBLE_REVERB_SHARE = 0.7;

static const Point room_size = {{5.3, 4.1, 2.6}};
static const Point seat = {{3.3, 1.95, 1.15}};

static const Point seat_offsets[FW_BUILT_IN_POSITIONS] = {
    {{0, 0, 0}},           {{0.05, -0.3, 0.04}},   {{-0.04, 0.3, -0.05}},
    {{-0.25, 0.06, 0.08}}, {{0.25, -0.05, -0.07}}, {{-0.15, -0.17, -0.03}},
    {{-0.14, 0.18, 0.05}}, {{0.16, -0.16, 0.06}},  {{0.15, 0.17, -0.04}},
};

/* Left, right, centre and on around the seat, no two at the same distance from it. */
static const Point speaker_places[] = {
    {{1.1, 0.9, 1.05}}, {{0.9, 3.2, 1.05}}, {{0.9, 2.0, 0.85}}, {{0.5, 0.5, 0.3}},
    {{4.7, 0.6, 1.4}},  {{4.6, 3.6, 1.4}},  {{3.1, 0.3, 1.3}},  {{3.2, 3.8, 1.3}},
};
static const double STACKING_METRES = 0.7; /* Further loudspeakers stand on top of these. */

#define LOW_PASS(hz)                              \
    {                                             \
        FW_BAND_LOW_PASS, hz, 0, FW_BUTTERWORTH_Q \
    }
#define HIGH_PASS(hz)                              \
    {                                              \
        FW_BAND_HIGH_PASS, hz, 0, FW_BUTTERWORTH_Q \
    }

/* Linkwitz-Riley crossovers at 300 Hz and 2.6 kHz, with cone resonances and ill-matched levels. */
static const Way woofer = {
    1.0, {LOW_PASS(300), LOW_PASS(300), {FW_BAND_HIGH_PASS, 42, 0, 0.9}, HIGH_PASS(25)}};
static const Way midrange = {0.85,
                             {HIGH_PASS(300),
                              HIGH_PASS(300),
                              LOW_PASS(2600),
                              LOW_PASS(2600),
                              {FW_BAND_PEAK, 850, 6, 2},
                              {FW_BAND_PEAK, 1800, -4, 1.8}}};
static const Way tweeter = {1.2,
                            {HIGH_PASS(2600),
                             HIGH_PASS(2600),
                             {FW_BAND_PEAK, 4800, 4, 2},
                             {FW_BAND_PEAK, 9500, -5, 1.5},
                             LOW_PASS(20000)}};

/** Eyring's formula, solved for the amplitude that one reflection leaves. */
static double wall_gain(double reverb_s)
{
    const double *side = room_size.metres;
    const double volume = side[0] * side[1] * side[2];
    const double surface = 2 * (side[0] * side[1] + side[1] * side[2] + side[0] * side[2]);
    const double reflections_per_second = SOUND_METRES_PER_SECOND * surface / (4 * volume);
    return fw_db_to_gain(-60 / (reverb_s * reflections_per_second));
}

/** Along one axis, from the listener to the source's image after |order| reflections. */
static double image_offset(const Point *source, const Point *listener, size_t axis, int order)
{
    const double side = room_size.metres[axis];
    const double inside = order % 2 ? side - source->metres[axis] : source->metres[axis];
    return order * side + inside - listener->metres[axis];
}

/** Every arrival as one sample. `reflected` scales all but the direct sound. */
static void add_images(double *arrivals, size_t frames, const Point *source, const Point *listener,
                       double reverb_s, double reflected)
{
    const double reach = SOUND_METRES_PER_SECOND * (double)frames / RATE_HZ;
    const double wall = reverb_s > 0 ? wall_gain(reverb_s) : 0;
    int most[AXES];
    for (size_t axis = 0; axis < AXES; axis++) {
        most[axis] = reverb_s > 0 ? (int)(reach / room_size.metres[axis]) + 1 : 0;
    }
    for (int x = -most[0]; x <= most[0]; x++) {
        for (int y = -most[1]; y <= most[1]; y++) {
            const double floor_square = fw_square(image_offset(source, listener, 0, x)) +
                                        fw_square(image_offset(source, listener, 1, y));
            for (int z = -most[2]; z <= most[2]; z++) {
                const double distance =
                    sqrt(floor_square + fw_square(image_offset(source, listener, 2, z)));
                const size_t frame =
                    fw_seconds_to_frames(distance / SOUND_METRES_PER_SECOND, RATE_HZ);
                const int order = abs(x) + abs(y) + abs(z);
                if (frame < frames) {
                    arrivals[frame] += (order ? reflected * pow(wall, order) : 1) / distance;
                }
            }
        }
    }
}

static void add_way(FwAudio *response, const Way *way, const double *arrivals)
{
    FW_SCRATCH(scratch);
    double *sound = FW_TAKE(&scratch, double, response->frames);
    for (size_t i = 0; i < response->frames; i++) {
        sound[i] = GAIN_AT_ONE_METRE * way->gain * arrivals[i];
    }
    for (size_t band = 0; band < MOST_BANDS && way->bands[band].hz > 0; band++) {
        const FwBiquad biquad = fw_band_biquad(&way->bands[band], RATE_HZ);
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

FwAudio fw_built_in_response(size_t speaker, size_t position, double reverb_s)
{
    const size_t level = speaker / FW_COUNT(speaker_places);
    Point source = speaker_places[speaker % FW_COUNT(speaker_places)];
    source.metres[2] += STACKING_METRES * (double)level;
    Point listener;
    for (size_t axis = 0; axis < AXES; axis++) {
        listener.metres[axis] = seat.metres[axis] + seat_offsets[position].metres[axis];
    }

    const double seconds = fmax(SECONDS_PER_REVERB * reverb_s, ANECHOIC_SECONDS);
    FwAudio response = fw_audio_new(RATE_HZ, 1, fw_seconds_to_frames(seconds, RATE_HZ));
    FW_SCRATCH(scratch);
    double *bass = FW_TAKE(&scratch, double, response.frames);
    double *treble = FW_TAKE(&scratch, double, response.frames);
    add_images(bass, response.frames, &source, &listener, reverb_s, 1);
    add_images(treble, response.frames, &source, &listener, TREBLE_REVERB_SHARE * reverb_s,
               TREBLE_REFLECTED);
    add_way(&response, &woofer, bass);
    add_way(&response, &midrange, treble);
    add_way(&response, &tweeter, treble);
    return response;
}
