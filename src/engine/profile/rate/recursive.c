/*
 * Each pole and zero moves from e^(sT) to e^(sT'), which keeps every resonance's frequency and
 * width. What is then left of the difference is smooth and lies near the top of the band, so a
 * short minimum-phase FIR filter takes it out. A filter for which that fails becomes FIR
 * altogether.
 */
#include "engine/profile/rate/recursive.h"

#include "base/audio.h"
#include "base/fft.h"
#include "base/log.h"
#include "engine/profile/fir.h"
#include "engine/profile/rate/match.h"
#include "engine/profile/rate/taps.h"
#include "engine/realtime.h"

enum {
    CHECK_POINTS = 600,
    /** Spaced evenly, from the edge of the band that must match up to half the new rate. */
    BEYOND_POINTS = 200,
    TOUCH_UP_SIZE = 4096,
    MOST_TOUCH_UP_TAPS = 512,
};

static const double lowest_hz = 5;

/** How far the gain beyond the edge may pass the old filter's peak. */
static const double most_excess_db = 0.5;

/** The old filter and a candidate for the new one, on frequencies spaced evenly in octaves. */
typedef struct Comparison {
    double hz[CHECK_POINTS];
    double complex wanted[CHECK_POINTS];
    double complex found[CHECK_POINTS];
    double peak_gain;
    double beyond_hz[BEYOND_POINTS];
    double complex beyond[BEYOND_POINTS];
    double ceiling;
} Comparison;

/** Bands become biquads, and the two types have the same `respond` and `check`. */
static void evaluate(const FwConversion *conversion, const FwStage *stage, double rate_hz,
                     const double *hz, size_t count, double complex *response)
{
    for (size_t k = 0; k < count; k++) {
        response[k] = 1;
    }
    conversion->type->respond(stage, rate_hz, hz, count, response);
}

static void evaluate_beyond(const FwConversion *conversion, const FwStage *stage, double rate_hz,
                            Comparison *both)
{
    const double edge_hz = fw_match_edge_hz(conversion);
    for (size_t k = 0; k < BEYOND_POINTS; k++) {
        both->beyond_hz[k] = edge_hz + (rate_hz / 2 - edge_hz) * (double)(k + 1) / BEYOND_POINTS;
    }
    evaluate(conversion, stage, rate_hz, both->beyond_hz, BEYOND_POINTS, both->beyond);
}

static Comparison *compare(FwScratch *scratch, const FwStage *old, const FwStage *new,
                           const FwConversion *conversion)
{
    Comparison *both = FW_TAKE(scratch, Comparison, 1);
    for (size_t k = 0; k < CHECK_POINTS; k++) {
        both->hz[k] = lowest_hz *
                      pow(fw_match_edge_hz(conversion) / lowest_hz, (double)k / (CHECK_POINTS - 1));
    }
    evaluate(conversion, old, conversion->from_hz, both->hz, CHECK_POINTS, both->wanted);
    evaluate(conversion, new, conversion->to_hz, both->hz, CHECK_POINTS, both->found);
    for (size_t k = 0; k < CHECK_POINTS; k++) {
        both->peak_gain = fmax(both->peak_gain, cabs(both->wanted[k]));
    }

    evaluate_beyond(conversion, old, conversion->from_hz, both);
    both->ceiling = both->peak_gain;
    for (size_t k = 0; k < BEYOND_POINTS; k++) {
        both->ceiling = fmax(both->ceiling, cabs(both->beyond[k]));
    }
    both->ceiling *= fw_db_to_gain(most_excess_db);
    evaluate_beyond(conversion, new, conversion->to_hz, both);
    return both;
}

/** Zeros whose poles the old rate had no room for would go on rising, far into the ultrasonic. */
static bool is_tame_beyond(const Comparison *both, FwFir touch_up, double rate_hz)
{
    for (size_t k = 0; k < BEYOND_POINTS; k++) {
        if (cabs(both->beyond[k] * fw_fir_response(touch_up, both->beyond_hz[k], rate_hz)) >
            both->ceiling) {
            return false;
        }
    }
    return true;
}

/** With the gain right, the phase can be wrong only by an all-pass, which turns it a long way. */
static bool matches(const Comparison *both, FwFir touch_up, const FwConversion *conversion)
{
    for (size_t k = 0; k < CHECK_POINTS; k++) {
        const double complex wanted = both->wanted[k];
        const double complex found =
            both->found[k] * fw_fir_response(touch_up, both->hz[k], conversion->to_hz);
        const double allowed_turn = 0.05 + M_PI * both->hz[k] / fw_match_top_hz(conversion);
        if (!fw_gains_match(cabs(found), cabs(wanted), both->peak_gain) ||
            (cabs(wanted) > FW_MATCH_FLOOR * both->peak_gain &&
             fabs(carg(found * conj(wanted))) > allowed_turn)) {
            return false;
        }
    }
    return is_tame_beyond(both, touch_up, conversion->to_hz);
}

static bool matches_alone(const Comparison *both, const FwConversion *conversion)
{
    return matches(both, (FwFir){&(float){1}, 1}, conversion);
}

/** MOST_TOUCH_UP_TAPS of the minimum-phase filter whose gain is the old one's over the new one's.
 */
static float *design_touch_up(FwScratch *scratch, const FwStage *old, const FwStage *new,
                              const FwConversion *conversion)
{
    const size_t bins = fw_fft_bins(TOUCH_UP_SIZE);
    const double step_hz = conversion->to_hz / TOUCH_UP_SIZE;
    const size_t shared = (size_t)(fw_match_top_hz(conversion) / step_hz);
    double *hz = FW_TAKE(scratch, double, shared);
    for (size_t k = 0; k < shared; k++) {
        hz[k] = fmax((double)k * step_hz, lowest_hz); /* A high-pass gives 0 / 0 at 0 Hz. */
    }
    double complex *wanted = FW_TAKE(scratch, double complex, shared);
    double complex *found = FW_TAKE(scratch, double complex, shared);
    evaluate(conversion, old, conversion->from_hz, hz, shared, wanted);
    evaluate(conversion, new, conversion->to_hz, hz, shared, found);

    double *gain = FW_TAKE(scratch, double, bins);
    for (size_t k = 0; k < shared; k++) {
        gain[k] = fw_clamp(cabs(wanted[k] / found[k]), FW_MATCH_FLOOR, 1 / FW_MATCH_FLOOR);
    }
    const double held = gain[(shared + (size_t)(fw_match_edge_hz(conversion) / step_hz)) / 2];
    for (size_t k = 0; k < bins; k++) {
        gain[k] += fw_match_handover(conversion, (double)k * step_hz) * (held - gain[k]);
    }

    const double *impulse =
        fw_fft_inverse(scratch, fw_minimum_phase(scratch, gain, TOUCH_UP_SIZE), TOUCH_UP_SIZE);
    float *taps = FW_TAKE(scratch, float, MOST_TOUCH_UP_TAPS);
    for (size_t n = 0; n < MOST_TOUCH_UP_TAPS; n++) {
        taps[n] = (float)impulse[n];
    }
    return taps;
}

static bool convert_as_fir(const FwStage *stage, FwConversion *conversion, FwError *error)
{
    const FwStageType *type = conversion->type;
    const FwStageMember member = {.stage = stage};
    const FwStageGroup group = {.members = &member, .count = 1, .rate_hz = conversion->from_hz};
    void *runner = type->start(&group, error);
    if (!runner) {
        return false;
    }
    const size_t frames = type->memory_frames(stage, conversion->from_hz) + 1;
    float *taps = FW_TAKE(conversion->scratch, float, frames);
    taps[0] = 1;
    FW_FLUSH_DENORMALS();
    for (size_t done = 0; done < frames; done += FW_BLOCK_FRAMES) {
        type->run(runner, &(const float *){taps + done}, &(float *){taps + done},
                  fw_min_size(frames - done, FW_BLOCK_FRAMES));
    }
    type->stop(runner);
    const FwFir fir = fw_fir_without_tail((FwFir){taps, frames});
    const FwStage rendered = fw_stage_as(stage->role, fw_stage_fir(fir.taps, fir.count));
    return fw_fir_convert(&rendered, conversion, error);
}

/** Appends `new`, with the shortest touch-up that makes it match `old`. */
static bool append_matched(const FwStage *old, FwStage new, FwConversion *conversion,
                           FwError *error)
{
    FW_SCRATCH(scratch);
    new.role = old->role;
    if (!conversion->type->check(&new, conversion->to_hz, NULL)) {
        return convert_as_fir(old, conversion, error);
    }
    const Comparison *both = compare(&scratch, old, &new, conversion);
    if (matches_alone(both, conversion)) {
        return fw_conversion_add(conversion, new);
    }
    const float *taps = design_touch_up(conversion->scratch, old, &new, conversion);
    for (size_t count = 1; count <= MOST_TOUCH_UP_TAPS; count *= 2) {
        if (matches(both, (FwFir){taps, count}, conversion)) {
            return fw_conversion_add(conversion, new) &&
                   fw_conversion_add(conversion, fw_stage_as(old->role, fw_stage_fir(taps, count)));
        }
    }
    return convert_as_fir(old, conversion, error);
}

/** A root that one of the rates has no room for goes to 0, where it does nothing. */
static double complex move_root(double complex root, const FwConversion *conversion)
{
    const double hz = fabs(carg(root)) * conversion->from_hz / FW_TWO_PI;
    const bool fits = root != 0 && hz < 0.999 * fw_match_top_hz(conversion);
    return fits ? cpow(root, conversion->from_hz / conversion->to_hz) : 0;
}

/** Moves the roots of 1 + c1 z^-1 + c2 z^-2. */
static void move_roots(double *c1, double *c2, const FwConversion *conversion)
{
    double complex roots[2];
    fw_quadratic_roots(*c1, *c2, roots);
    const double complex first = move_root(roots[0], conversion);
    const double complex second = move_root(roots[1], conversion);
    *c1 = -creal(first + second);
    *c2 = creal(first * second);
}

static FwBiquad move_biquad(const FwBiquad *old, const FwConversion *conversion)
{
    FwBiquad new = {.b0 = 1, .a1 = old->a1, .a2 = old->a2};
    if (old->b0 != 0) {
        new.b1 = old->b1 / old->b0;
        new.b2 = old->b2 / old->b0;
    }
    move_roots(&new.b1, &new.b2, conversion);
    move_roots(&new.a1, &new.a2, conversion);

    /* The gain is matched low in the band, where the rates differ least. */
    const double hz = 30 * M_SQRT2;
    const double complex ratio = fw_biquad_response(old, hz, conversion->from_hz) /
                                 fw_biquad_response(&new, hz, conversion->to_hz);
    const double gain = copysign(cabs(ratio), creal(ratio));
    return (FwBiquad){gain, gain * new.b1, new.b2 *gain, new.a1, new.a2};
}

bool fw_biquads_convert(const FwStage *stage, FwConversion *conversion, FwError *error)
{
    const size_t count = fw_stage_biquad_count(stage);
    FwBiquad *moved = FW_TAKE(conversion->scratch, FwBiquad, count);
    for (size_t i = 0; i < count; i++) {
        const FwBiquad old = fw_stage_biquad(stage, i, conversion->from_hz);
        moved[i] = move_biquad(&old, conversion);
    }
    return append_matched(stage, fw_stage_biquads(moved, count), conversion, error);
}

void fw_bands_warn_of_misfits(const FwStage *stage, double rate_hz)
{
    for (size_t i = 0; i < stage->bands.count; i++) {
        const FwBand *band = &stage->bands.items[i];
        if (!fw_band_fits(band, rate_hz)) {
            const double gain = fw_band_biquad(band, rate_hz).b0;
            fw_log_warning(
                "the %s band at %g Hz is dropped, since a rate of %.0f Hz ends at %g Hz%s",
                fw_band_shape_names[band->shape], band->hz, rate_hz, rate_hz / 2,
                gain == 0   ? "; it passes nothing below that, so its output is silent"
                : gain != 1 ? "; its gain now applies to all frequencies"
                            : "");
        }
    }
}

bool fw_bands_convert(const FwStage *stage, FwConversion *conversion, FwError *error)
{
    FW_SCRATCH(scratch);
    const double lower_rate_hz = 2 * fw_match_top_hz(conversion);
    fw_bands_warn_of_misfits(stage, lower_rate_hz);

    FwBand *bands = FW_TAKE(conversion->scratch, FwBand, stage->bands.count);
    size_t count = 0;
    FwStage rest = fw_stage_as(stage->role, fw_stage_gain(1));
    for (size_t i = 0; i < stage->bands.count; i++) {
        if (fw_band_fits(&stage->bands.items[i], lower_rate_hz)) {
            bands[count++] = stage->bands.items[i];
        } else {
            rest.gain *= fw_band_biquad(&stage->bands.items[i], lower_rate_hz).b0;
        }
    }
    if (rest.gain != 1) {
        fw_conversion_add(conversion, rest);
    }

    /* A crossover's ways sum flat only as the bands they are, so those are never touched up. */
    const FwStage kept = fw_stage_as(stage->role, fw_stage_bands(bands, count));
    if (stage->role == FW_ROLE_CROSSOVER ||
        matches_alone(compare(&scratch, &kept, &kept, conversion), conversion)) {
        return fw_conversion_add(conversion, kept);
    }
    return fw_biquads_convert(&kept, conversion, error);
}

/** As two terms r / (1 - p z^-1), each of which has its impulse response sampled anew. */
static FwSection move_section(const FwSection *old, const FwConversion *conversion)
{
    const double least_gap = 1e-7; /* A double pole has no such terms, so it is parted slightly. */
    double complex poles[2];
    fw_quadratic_roots(old->a1, old->a2, poles);
    if (cabs(poles[0] - poles[1]) < least_gap) {
        poles[0] = creal(poles[0]);
        poles[1] = poles[0] - least_gap;
    }
    double complex moved[2];
    double complex residues[2];
    for (size_t i = 0; i < 2; i++) {
        moved[i] = move_root(poles[i], conversion);
        const double scale = moved[i] == 0 ? 0 : conversion->from_hz / conversion->to_hz;
        residues[i] = scale * (old->b0 * poles[i] + old->b1) / (poles[i] - poles[1 - i]);
    }
    return (FwSection){.b0 = creal(residues[0] + residues[1]),
                       .b1 = -creal(residues[0] * moved[1] + residues[1] * moved[0]),
                       .a1 = -creal(moved[0] + moved[1]),
                       .a2 = creal(moved[0] * moved[1])};
}

bool fw_bank_convert(const FwStage *stage, FwConversion *conversion, FwError *error)
{
    const FwBank *bank = &stage->bank;
    FwSection *moved = FW_TAKE(conversion->scratch, FwSection, bank->count);
    for (size_t i = 0; i < bank->count; i++) {
        moved[i] = move_section(&bank->sections[i], conversion);
    }

    /* One tap stands for the FIR part and for the poles left out, and makes 0 Hz exact. */
    FwStage new = fw_stage_bank(moved, bank->count, (FwFir){0});
    double complex wanted;
    double complex found;
    evaluate(conversion, stage, conversion->from_hz, &(double){0}, 1, &wanted);
    evaluate(conversion, &new, conversion->to_hz, &(double){0}, 1, &found);
    float *direct = FW_TAKE(conversion->scratch, float, 1);
    *direct = (float)creal(wanted - found);
    new.bank.fir = (FwFir){direct, 1};
    return append_matched(stage, new, conversion, error);
}
