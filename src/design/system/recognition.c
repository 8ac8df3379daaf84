#include "design/system/recognition.h"

#include "base/fft.h"

static const FwRange bass_hz = {40, 120};
static const FwRange presence_hz = {1000, 3000};
static const double bass_only_db = -24;

/* Loudspeakers of one model, placed alike, have much the same level in each of these octaves. */
static const double lowest_octave_hz = 45;
enum {
    MOST_OCTAVES = 8,
    LEFT = 0,
    SECOND = 1,
    THIRD = 2,
};
/** The third is the left one's counterpart if it differs this much less than the second does. */
static const double clearly_closer = 0.6;
static const double least_difference_db = 1;

/** Of pink noise, over all seats. */
static double level_db(const FwSeats *seats, size_t output, FwRange range_hz)
{
    const FwSpan span = fw_seats_span(seats, range_hz);
    double power = 0;
    for (size_t p = 0; p < fw_seats_count(seats, fw_set_of(output)); p++) {
        for (size_t k = span.first; k < span.end; k++) {
            power += fw_power(seats->spectra[output][p][k]) / (double)k;
        }
    }
    return fw_power_to_db(power / log(range_hz.high / range_hz.low));
}

static bool covers(const FwSeats *seats, size_t output, FwRange range_hz)
{
    const FwMeasurement *take = seats->loudspeakers[output].positions[0];
    return take->low_hz <= range_hz.low && take->high_hz >= range_hz.high;
}

/** A sweep that ends early marks a subwoofer only where other loudspeakers had a whole one. */
static bool plays_only_bass(const FwSeats *seats, size_t output)
{
    if (!covers(seats, output, bass_hz)) {
        return false;
    }
    if (covers(seats, output, presence_hz)) {
        return level_db(seats, output, presence_hz) - level_db(seats, output, bass_hz) <
               bass_only_db;
    }
    bool others_whole = false;
    FW_EACH (n, seats->measured) {
        others_whole = others_whole || covers(seats, n, presence_hz);
    }
    return others_whole && seats->loudspeakers[output].positions[0]->high_hz < presence_hz.low;
}

static void find_subwoofers(FwSystem *system, const FwSeats *seats)
{
    FW_EACH (n, fw_system_outputs_of_kind(system, FW_OUTPUT_MAIN) & seats->measured) {
        if (plays_only_bass(seats, n)) {
            system->outputs[n].kind = FW_OUTPUT_SUBWOOFER;
        }
    }
    FW_EACH (n, seats->measured) {
        const size_t pair = system->outputs[n].pair;
        if (fw_set_has(seats->measured, pair) &&
            (system->outputs[n].kind == FW_OUTPUT_SUBWOOFER) !=
                (system->outputs[pair].kind == FW_OUTPUT_SUBWOOFER)) {
            system->outputs[n].pair = system->outputs[pair].pair = FW_NONE;
        }
    }
}

static double shape_difference_db(const FwSeats *seats, size_t a, size_t b)
{
    double difference_db[MOST_OCTAVES];
    size_t count = 0;
    for (; count < MOST_OCTAVES; count++) {
        const FwRange octave_hz = {ldexp(lowest_octave_hz, (int)count),
                                   ldexp(lowest_octave_hz, (int)count + 1)};
        if (2 * octave_hz.high > seats->grid.rate_hz) {
            break;
        }
        difference_db[count] = level_db(seats, a, octave_hz) - level_db(seats, b, octave_hz);
    }
    return fw_span_deviation(difference_db, (FwSpan){0, count});
}

static void find_centre(FwSystem *system, const FwSeats *seats)
{
    FwSystemOutput *outputs = system->outputs;
    const FwSet front = fw_set_of(LEFT) | fw_set_of(SECOND) | fw_set_of(THIRD);
    const FwSet mains = fw_system_outputs_of_kind(system, FW_OUTPUT_MAIN) & seats->measured;
    if ((front & mains & system->guessed_pairs) != front || outputs[LEFT].pair != SECOND ||
        outputs[THIRD].pair != FW_NONE) {
        return;
    }
    const double to_second_db = shape_difference_db(seats, LEFT, SECOND);
    if (to_second_db > least_difference_db &&
        shape_difference_db(seats, LEFT, THIRD) < clearly_closer * to_second_db) {
        outputs[LEFT].pair = THIRD;
        outputs[THIRD].pair = LEFT;
        outputs[SECOND].pair = FW_NONE;
    }
}

void fw_system_recognise(FwSystem *system, const FwSeats *seats)
{
    /* In a joint design the subwoofers are those that were named, and the rest have inputs. */
    if (!system->joint) {
        find_subwoofers(system, seats);
    }
    find_centre(system, seats);
}
