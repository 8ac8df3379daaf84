#include "design/system/junction.h"

#include "base/fft.h"
#include "design/analysis/band.h"

static const double usual_crossover_hz = 80;
static const FwRange subwoofer_hz = {25, 120};
/** Two ways overlap from their corners out to this factor. */
static const double overlap_factor = 2;

static const double level_octaves = 1.0 / 3;
/** How far the sum may move a level from what the outputs' own levels suggest. */
static const double most_change_db = 6;
enum {
    LEVEL_BISECTIONS = 12
};

static FwRange overlap_of(const FwJunction *junction, const FwSystem *system)
{
    const FwSystemOutput *lower = &system->outputs[junction->lower];
    const FwSystemOutput *upper = &system->outputs[junction->upper];
    if (junction->peers) {
        const double low_hz = fmax(lower->high_pass_hz, subwoofer_hz.low);
        const double high_hz = lower->low_pass_hz > 0 ? lower->low_pass_hz : subwoofer_hz.high;
        return (FwRange){low_hz, fmax(high_hz, fw_square(overlap_factor) * low_hz)};
    }
    const double said_hz = fmax(lower->low_pass_hz, upper->high_pass_hz);
    const double end_hz = lower->low_pass_hz > 0         ? lower->low_pass_hz
                          : said_hz > usual_crossover_hz ? said_hz
                                                         : usual_crossover_hz;
    const double start_hz = upper->high_pass_hz > 0 ? upper->high_pass_hz : end_hz;
    return (FwRange){fmin(start_hz, end_hz) / overlap_factor,
                     fmax(start_hz, end_hz) * overlap_factor};
}

void fw_junction_complete(FwJunction *junction, const FwSystem *system)
{
    junction->overlap_hz = overlap_of(junction, system);
    const FwSet shared = fw_system_inputs_of(system, junction->fixed) &
                         fw_system_inputs_of(system, junction->moving);
    FwSignal signals[FW_MAX_SIGNALS];
    const size_t count = fw_system_signals(system, signals);
    junction->signal_count = 0;
    for (size_t s = 0; s < count; s++) {
        if (!(fw_signal_inputs(signals[s]) & ~shared)) {
            junction->signals[junction->signal_count++] = signals[s];
        }
    }
    if (junction->signal_count == 0) {
        junction->signals[junction->signal_count++] = (FwSignal){0};
    }
}

/** With a gain g on the moving set, the sum's power is fixed + g cross + g^2 moving. */
typedef struct Powers {
    double *fixed;
    double *cross;
    double *moving;
} Powers;

static void add_signal(const FwCorrected *corrected, const FwJunction *junction, FwSignal signal,
                       const Powers *powers)
{
    FW_SCRATCH(scratch);
    const FwSeats *seats = corrected->seats;
    const FwDrive fixed = fw_corrected_drive(&scratch, corrected, junction->fixed, signal);
    const FwDrive moving = fw_corrected_drive(&scratch, corrected, junction->moving, signal);
    const FwSet both = fixed.outputs | moving.outputs;
    const bool timed = !(both & ~seats->timed);
    for (size_t p = 0; p < fw_seats_count(seats, both); p++) {
        FW_SCRATCH(own);
        const double weight = fw_seats_weight(seats, both, p);
        const double complex *a = fw_seats_sum(&own, seats, &fixed, p);
        const double complex *b = fw_seats_sum(&own, seats, &moving, p);
        for (size_t k = 0; k < seats->bins; k++) {
            const double complex cross = a[k] * conj(b[k]);
            powers->fixed[k] += weight * fw_power(a[k]);
            powers->moving[k] += weight * fw_power(b[k]);
            powers->cross[k] += 2 * weight * (timed ? creal(cross) : sqrt(fw_power(cross)));
        }
    }
}

/** On the grid. Left and right together are left out, as they do not sum alike at all pitches. */
static Powers mean_powers(FwScratch *scratch, const FwCorrected *corrected,
                          const FwJunction *junction)
{
    FW_SCRATCH(own);
    const FwSeats *seats = corrected->seats;
    const Powers bins = {FW_TAKE(&own, double, seats->bins), FW_TAKE(&own, double, seats->bins),
                         FW_TAKE(&own, double, seats->bins)};
    for (size_t s = 0; s < junction->signal_count; s++) {
        if (junction->signals[s].count == 1) {
            add_signal(corrected, junction, junction->signals[s], &bins);
        }
    }
    return (Powers){fw_seats_gather(scratch, seats, bins.fixed),
                    fw_seats_gather(scratch, seats, bins.cross),
                    fw_seats_gather(scratch, seats, bins.moving)};
}

/** The designed band, short of any edge whose other side is not in the sum. */
static FwRange whole_band(const FwCorrected *corrected, size_t output)
{
    return fw_range_overlap(corrected->channels[output].outcome.band_hz,
                            fw_system_open_band(corrected->system, fw_set_of(output)));
}

double fw_junction_level_db(const FwCorrected *corrected, const FwJunction *junction)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &corrected->seats->grid;
    const double centre_hz = fw_junction_centre_hz(junction);
    const FwRange below_hz = {whole_band(corrected, junction->lower).low, centre_hz};
    const FwRange above_hz = {centre_hz, whole_band(corrected, junction->upper).high};
    if (junction->signals->count == 0 || !fw_band_is_workable(below_hz) ||
        !fw_band_is_workable(above_hz)) {
        return 0;
    }
    const Powers powers = mean_powers(&scratch, corrected, junction);
    const bool lower_moves = fw_set_has(junction->moving, junction->lower);
    /* Beside mains that play the bass too, the level would fall until the subwoofer was silent. */
    const bool doubled = corrected->system->outputs[junction->upper].high_pass_hz == 0;
    FwRange gain_db = {doubled ? 0 : -most_change_db, most_change_db};
    double *power = fw_grid_values(&scratch, grid);
    for (size_t step = 0; step < LEVEL_BISECTIONS; step++) {
        const double middle_db = (gain_db.low + gain_db.high) / 2;
        const double gain = fw_db_to_gain(middle_db);
        for (size_t i = 0; i < grid->count; i++) {
            power[i] =
                fmax(powers.fixed[i] + gain * (powers.cross[i] + gain * powers.moving[i]), 0);
        }
        const double *miss_db =
            fw_corrected_miss_db(&scratch, corrected, power, junction->lower, level_octaves);
        const bool louder_below = fw_span_median(miss_db, fw_grid_span(grid, below_hz)) >
                                  fw_span_median(miss_db, fw_grid_span(grid, above_hz));
        *(louder_below == lower_moves ? &gain_db.high : &gain_db.low) = middle_db;
    }
    return (gain_db.low + gain_db.high) / 2;
}
