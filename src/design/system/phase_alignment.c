#include "design/system/phase_alignment.h"

#include "base/fft.h"
#include "base/statistics.h"
#include "engine/profile/response.h"
#include "measure/checks/snr.h"

static const double band_octaves = 1.0 / 6;
static const double deepest_hole_db = -20;
/** Ways that are not meant to be in phase, such as odd Butterworth ones, lose up to this much. */
static const double least_intended_share = 0.5;

/** A sound begins where its envelope first reaches this share of its peak. */
static const double onset_share = 0.35;
static const double steps_per_cycle = 48;

/* Costs, in dB of RMS error: of being a cycle from the expected delay, and of inverting. */
static const double cycle_cost_db = 0.3;
static const double known_cycle_cost_db = 2;
static const double inversion_cost_db = 0.02;
static const double unexpected_inversion_cost_db = 0.5;

/** One signal at one seat. */
typedef struct Sound {
    double weight;
    double complex *cross; /**< By bin in the overlap: fixed times the conjugate of moving. */
    double *apart;         /**< By band: the sum of the two sides' powers. */
    double *intended;      /**< By band: the power that their sum should have. */
} Sound;

typedef struct Overlap {
    size_t size;
    FwSpan bins;
    const double *fixed_gain; /**< By bin: the crossover's. */
    const double *moving_gain;
    size_t band_count;
    size_t *band_ends; /**< Counting from the first bin. */
    double *intended_share;
    Sound *sounds;
    size_t sound_count;
    double *onset_gaps; /**< By sound: the frames by which the fixed side begins later. */
} Overlap;

/** By bin, from 0 to 1. */
static double *crossover_gain(FwScratch *scratch, const FwCorrected *corrected, size_t output)
{
    FW_SCRATCH(own);
    const FwSeats *seats = corrected->seats;
    const double complex *response = fw_profile_spectrum(
        &own, corrected->channels[output].crossover, 0, FW_ALL_STAGES, seats->size);
    const double trim = fw_db_to_gain(corrected->system->outputs[output].trim_db);
    double *gain = FW_TAKE(scratch, double, seats->bins);
    for (size_t k = 0; k < seats->bins; k++) {
        gain[k] = sqrt(fw_power(response[k])) / trim;
    }
    return gain;
}

static void divide_into_bands(FwScratch *scratch, const FwCorrected *corrected,
                              const FwJunction *junction, Overlap *overlap)
{
    const FwSystemOutput *outputs = corrected->system->outputs;
    const bool divided = !junction->peers && outputs[junction->lower].low_pass_hz > 0 &&
                         outputs[junction->upper].high_pass_hz > 0;
    const FwSpan bins = overlap->bins;
    overlap->band_ends = FW_TAKE(scratch, size_t, bins.end - bins.first);
    overlap->intended_share = FW_TAKE(scratch, double, bins.end - bins.first);
    for (size_t first = bins.first; first < bins.end;) {
        const size_t end = fw_min_size((size_t)ceil((double)first * exp2(band_octaves)), bins.end);
        const size_t middle = (first + end - 1) / 2;
        const double in_phase = overlap->fixed_gain[middle] + overlap->moving_gain[middle];
        overlap->intended_share[overlap->band_count] =
            divided ? fw_clamp(1 / fw_square(in_phase), least_intended_share, 1) : 1;
        overlap->band_ends[overlap->band_count++] = end - bins.first;
        first = end;
    }
}

/**
 * When the sound in the overlap begins, on a circle of the transform's size. Through the other
 * side's crossover too, both sides have one spectrum, and so rise equally fast.
 */
static double onset_frames(const Overlap *overlap, const double complex *spectrum,
                           const double *other_gain)
{
    FW_SCRATCH(scratch);
    const FwSpan bins = overlap->bins;
    const size_t size = fw_next_power_of_two(4 * (bins.end - bins.first + 1));
    double complex *shifted = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    for (size_t k = bins.first; k < bins.end; k++) {
        const double place =
            log((double)k / (double)bins.first) / log((double)bins.end / (double)bins.first);
        shifted[1 + k - bins.first] = spectrum[k] * other_gain[k] * fw_square(sin(M_PI * place));
    }
    const double *envelope = fw_envelope(shifted, size);
    const size_t peak = fw_span_peak(envelope, (FwSpan){0, size});
    const double height = onset_share * envelope[peak];
    size_t n = peak + size - size / 8;
    while (envelope[(n + 1) % size] < height) {
        n++;
    }
    const double rise = envelope[(n + 1) % size] - envelope[n % size];
    const double part = rise > 0 ? fw_clamp((height - envelope[n % size]) / rise, 0, 1) : 0;
    return ((double)n + part) * (double)overlap->size / (double)size;
}

static void add_sound(FwScratch *scratch, Overlap *overlap, double weight,
                      const double complex *fixed, const double complex *moving)
{
    const size_t first = overlap->bins.first;
    const Sound sound = {weight, FW_TAKE(scratch, double complex, overlap->bins.end - first),
                         FW_TAKE(scratch, double, overlap->band_count),
                         FW_TAKE(scratch, double, overlap->band_count)};
    for (size_t band = 0, k = 0; band < overlap->band_count; band++) {
        double in_phase = 0;
        for (; k < overlap->band_ends[band]; k++) {
            sound.cross[k] = fixed[first + k] * conj(moving[first + k]);
            sound.apart[band] += fw_power(fixed[first + k]) + fw_power(moving[first + k]);
            in_phase += 2 * cabs(sound.cross[k]);
        }
        sound.intended[band] = overlap->intended_share[band] * (sound.apart[band] + in_phase);
    }
    overlap->onset_gaps[overlap->sound_count] = onset_frames(overlap, fixed, overlap->moving_gain) -
                                                onset_frames(overlap, moving, overlap->fixed_gain);
    overlap->sounds[overlap->sound_count++] = sound;
}

static Overlap take_overlap(FwScratch *scratch, const FwCorrected *corrected,
                            const FwJunction *junction)
{
    const FwSeats *seats = corrected->seats;
    const FwSet both = junction->fixed | junction->moving;
    const size_t seat_count = fw_seats_count(seats, both);
    const size_t sound_count = junction->signal_count * seat_count;
    Overlap overlap = {
        .size = seats->size,
        .bins = fw_seats_span(seats, junction->overlap_hz),
        .fixed_gain =
            crossover_gain(scratch, corrected, fw_junction_side(junction, junction->fixed)),
        .moving_gain =
            crossover_gain(scratch, corrected, fw_junction_side(junction, junction->moving)),
        .sounds = FW_TAKE(scratch, Sound, sound_count),
        .onset_gaps = FW_TAKE(scratch, double, sound_count),
    };
    divide_into_bands(scratch, corrected, junction, &overlap);
    for (size_t s = 0; overlap.band_count > 0 && s < junction->signal_count; s++) {
        FW_SCRATCH(own);
        const FwSignal signal = junction->signals[s];
        const FwDrive fixed = fw_corrected_drive(&own, corrected, junction->fixed, signal);
        const FwDrive moving = fw_corrected_drive(&own, corrected, junction->moving, signal);
        for (size_t p = 0; fixed.outputs && moving.outputs && p < seat_count; p++) {
            FW_SCRATCH(each);
            const double weight = fw_seats_weight(seats, both, p);
            if (weight > 0) {
                add_sound(scratch, &overlap, weight, fw_seats_sum(&each, seats, &fixed, p),
                          fw_seats_sum(&each, seats, &moving, p));
            }
        }
    }
    return overlap;
}

/** The RMS distance in dB of the sum from what is intended: upright, and then inverted. */
static void rate_delay(const Overlap *overlap, double frames, double error_db[2])
{
    FW_SCRATCH(scratch);
    const size_t count = overlap->bins.end - overlap->bins.first;
    const double radians = FW_TWO_PI * frames / (double)overlap->size;
    double complex *turns = FW_TAKE(&scratch, double complex, count);
    for (size_t k = 0; k < count; k++) {
        turns[k] = cexp(I * radians * (double)(overlap->bins.first + k));
    }
    double squares[2] = {0};
    double total = 0;
    for (const Sound *sound = overlap->sounds; sound < overlap->sounds + overlap->sound_count;
         sound++) {
        for (size_t band = 0, k = 0; band < overlap->band_count; band++) {
            double cross = 0;
            for (; k < overlap->band_ends[band]; k++) {
                cross += 2 * creal(sound->cross[k] * turns[k]);
            }
            for (size_t inverted = 0; inverted < 2; inverted++) {
                const double power = sound->apart[band] + (inverted ? -cross : cross);
                squares[inverted] +=
                    sound->weight *
                    fw_square(fmax(fw_power_to_db(power / sound->intended[band]), deepest_hole_db));
            }
            total += sound->weight;
        }
    }
    error_db[false] = sqrt(squares[false] / total);
    error_db[true] = sqrt(squares[true] / total);
}

typedef struct Search {
    const Overlap *overlap;
    double expected_frames;
    double cycle_frames;
    double cycle_cost_db;
    double inversion_cost_db;
    FwOffset best;
    double least_cost_db;
} Search;

static void search_about(Search *search, long centre, long reach, long step)
{
    for (long frames = centre - reach; frames <= centre + reach; frames += step) {
        double cost_db[2];
        rate_delay(search->overlap, (double)frames, cost_db);
        cost_db[true] += search->inversion_cost_db;
        const bool inverted = cost_db[true] < cost_db[false];
        const double cycles = ((double)frames - search->expected_frames) / search->cycle_frames;
        const double total_db = cost_db[inverted] + search->cycle_cost_db * fw_square(cycles);
        if (total_db < search->least_cost_db) {
            search->least_cost_db = total_db;
            search->best = (FwOffset){.lag_frames = (double)frames, .inverted = inverted};
        }
    }
}

/** The takes' arrivals tell only on which turn of the circle the onsets lie. */
static double gap_between_onsets(const FwCorrected *corrected, const FwJunction *junction,
                                 Overlap *overlap)
{
    const double rough_frames =
        fw_corrected_arrival_frames(corrected, fw_junction_side(junction, junction->fixed)) -
        fw_corrected_arrival_frames(corrected, fw_junction_side(junction, junction->moving));
    for (size_t i = 0; i < overlap->sound_count; i++) {
        overlap->onset_gaps[i] =
            remainder(overlap->onset_gaps[i] - rough_frames, (double)overlap->size);
    }
    return rough_frames + fw_median(overlap->onset_gaps, overlap->sound_count);
}

FwOffset fw_align_phase(const FwCorrected *corrected, const FwJunction *junction,
                        FwExpectation expected)
{
    FW_SCRATCH(scratch);
    Overlap overlap = take_overlap(&scratch, corrected, junction);
    if (overlap.sound_count == 0) {
        return (FwOffset){0};
    }
    const bool known = !isnan(expected.lag_frames);
    Search search = {
        .overlap = &overlap,
        .expected_frames =
            known ? expected.lag_frames : gap_between_onsets(corrected, junction, &overlap),
        .cycle_frames = corrected->seats->grid.rate_hz / fw_junction_centre_hz(junction),
        .cycle_cost_db = known ? known_cycle_cost_db : cycle_cost_db,
        .inversion_cost_db =
            expected.polarity_is_right ? unexpected_inversion_cost_db : inversion_cost_db,
        .least_cost_db = INFINITY,
    };
    long step = lround(ceil(search.cycle_frames / steps_per_cycle));
    search_about(&search, lround(search.expected_frames), lround(search.cycle_frames), step);
    while (step > 1) {
        step = (step + 1) / 2;
        search_about(&search, lround(search.best.lag_frames), step, step);
    }
    return search.best;
}
