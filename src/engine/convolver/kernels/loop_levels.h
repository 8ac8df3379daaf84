/* The meters and the bells of level bins. Part of loops.h. */
#pragma once

/** Steps a vector of state-variable filters, and gives their band-pass outputs. */
INLINED Floats step_filters(Floats input, Floats warped, Floats feedback, Floats drive,
                            float *band_state, float *low_state)
{
    const Floats old_band = load(band_state);
    const Floats old_low = load(low_state);
    const Floats rise = drive * (input - add_product(old_low, feedback, old_band));
    const Floats band = old_band + rise;
    store(band_state, band + rise);
    store(low_state, add_product(old_low, warped + warped, band));
    return band;
}

static void run_bins(FwBinFilters *bins, size_t count, const float *input, size_t frames)
{
    for (size_t n = 0; n < frames; n++) {
        const Floats sample = repeat(input + n, 1);
        for (size_t i = 0; i < count; i += LANES) {
            const Floats warped = load(bins->warped + i);
            const Floats feedback = load(bins->feedback + i);
            const Floats drive = load(bins->drive + i);
            Floats band = sample;
            UNROLLED
            for (size_t pass = 0; pass < 2; pass++) {
                band = step_filters(band, warped, feedback, drive, bins->band_state[pass] + i,
                                    bins->low_state[pass] + i);
            }
            const Floats sum = add_product(load(bins->sum + i), band, band);
            store(bins->sum + i, sum);
            store(bins->sum_of_sums + i, load(bins->sum_of_sums + i) + sum);
        }
    }
}

INLINED Floats along(const float *start, const float *step, size_t first, Floats steps)
{
    return add_product(load(start + first), load(step + first), steps);
}

/*
 * With a first tap of 1, a section adds to its input something that depends on its state alone. The
 * inputs of sections in series are then a running sum, and a whole vector of them steps at once.
 */
static void run_bells(FwBellFilters *bells, size_t count, const float *input, float *output,
                      size_t frames)
{
    const FwBellCoefficients *start = &bells->start;
    const FwBellCoefficients *step = &bells->step;
    float taken = bells->steps_taken;
    for (size_t n = 0; n < frames; n++) {
        taken++;
        const Floats steps = repeat(&taken, 1);
        Floats sample = repeat(input + n, 1);
        for (size_t i = 0; i < count; i += LANES) {
            const Floats added = add_product(
                along(start->from_band, step->from_band, i, steps) * load(bells->band_state + i),
                along(start->from_low, step->from_low, i, steps), load(bells->low_state + i));
            const Floats so_far = running_sum(added);
            step_filters(sample + (so_far - added), along(start->warped, step->warped, i, steps),
                         along(start->feedback, step->feedback, i, steps),
                         along(start->drive, step->drive, i, steps), bells->band_state + i,
                         bells->low_state + i);
            sample += repeat_last(so_far);
        }
        float lanes[LANES];
        store(lanes, sample);
        output[n] = (bells->gain + taken * bells->gain_step) * lanes[0];
    }
    bells->steps_taken = taken;
}
