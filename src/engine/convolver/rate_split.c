#include "engine/convolver/rate_split.h"

#include <stdlib.h>

enum {
    /** A filter of fewer low-rate taps is hardly longer than the decimator and interpolator. */
    LEAST_LOW_TAPS = 64
};

/** In parts of a filter's energy: -140 dB, which is below the rounding of the transforms. */
static const double negligible = 1e-14;

/* Costs in products of one bin, for each frame. Rough ones are enough to choose by. */
static const double resampling_cost = 3;
static const double low_head_cost = 2;
static const double least_saving = 4;

/** The blocks grow with the taps, so each doubling adds a few partitions. */
static double convolution_cost(size_t taps)
{
    return 3.5 * log2(1 + (double)taps / 128);
}

typedef struct Candidate {
    FwPrunedFir whole;
    double cost; /**< Of that, at the full rate. */
    FwTapSpan bass;
} Candidate;

static double saving(const Candidate *candidate, size_t low_taps, size_t remaining_taps,
                     size_t factor)
{
    return candidate->cost - convolution_cost(remaining_taps) - low_head_cost -
           convolution_cost(low_taps) / (double)factor;
}

static bool is_promising(const Candidate *candidate, size_t factor)
{
    const FwFir fir = candidate->whole.fir;
    const FwTapSpan bass = candidate->bass;
    if (bass.end - bass.first < LEAST_LOW_TAPS * factor) {
        return false;
    }
    const size_t outside = fw_taps_in_use((FwFir){fir.taps, bass.first}) + fir.count - bass.end;
    return saving(candidate, bass.end / factor, outside, factor) > least_saving;
}

typedef struct Choice {
    size_t factor;
    FwLowRateModel *model; /**< Made when first needed. */
    FwLowRateFit *fits;
    double saving;
    bool complete; /**< All that could go to the low rate has gone, with no remainder. */
} Choice;

static void release_fits(FwLowRateFit *fits, size_t count)
{
    for (size_t i = 0; fits && i < count; i++) {
        fw_low_rate_fit_release(&fits[i]);
    }
    free(fits);
}

/** Each input and output that has a low-rate path pays for a change of rate. */
static double resampling_of(const FwFirPath *paths, const FwLowRateFit *fits, size_t path)
{
    bool new_input = true;
    bool new_output = true;
    for (size_t i = 0; i < path; i++) {
        new_input &= !fits[i].low.fir.count || paths[i].input != paths[path].input;
        new_output &= !fits[i].low.fir.count || paths[i].output != paths[path].output;
    }
    return resampling_cost * (new_input + new_output);
}

static bool fit_if_promising(const Candidate *candidate, Choice *choice, FwLowRateFit *fit)
{
    if (!is_promising(candidate, choice->factor)) {
        return true;
    }
    choice->model = choice->model ? choice->model : fw_low_rate_model_new(choice->factor);
    return choice->model &&
           fw_low_rate_fit(candidate->whole.fir, candidate->bass, choice->model, fit);
}

static bool try_factor(const FwFirPath *paths, const Candidate *candidates, size_t count,
                       size_t least_factor, Choice *choice)
{
    choice->fits = calloc(count + 1, sizeof *choice->fits);
    choice->complete = true;
    for (size_t i = 0; choice->fits && i < count; i++) {
        const Candidate *candidate = &candidates[i];
        FwLowRateFit *fit = &choice->fits[i];
        if (!fit_if_promising(candidate, choice, fit)) {
            return false;
        }
        const size_t remaining = fw_taps_in_use(fit->remainder.fir);
        const double saved = saving(candidate, fit->low.fir.count, remaining, choice->factor);
        if (fit->low.fir.count > 0 && saved > least_saving) {
            choice->saving += saved - resampling_of(paths, choice->fits, i);
            choice->complete &= remaining == 0;
        } else {
            fw_low_rate_fit_release(fit);
            choice->complete &= !is_promising(candidate, least_factor);
        }
    }
    return choice->fits != NULL;
}

/** One rate serves all, since each would need its own decimators and interpolators. */
static bool choose_factor(const FwFirPath *paths, const Candidate *candidates, size_t least_factor,
                          FwRateSplit *split)
{
    const size_t count = split->storage_count;
    double best_saving = 0;
    for (size_t factor = FW_MOST_DECIMATION; least_factor && factor >= least_factor; factor /= 2) {
        Choice choice = {.factor = factor};
        const bool whole = try_factor(paths, candidates, count, least_factor, &choice);
        free(choice.model);
        if (whole && choice.saving > best_saving) {
            best_saving = choice.saving;
            split->factor = factor;
            release_fits(split->storage, count);
            split->storage = choice.fits;
        } else {
            release_fits(choice.fits, count);
        }
        if (!whole || choice.complete) {
            return whole;
        }
    }
    return true;
}

static bool examine(Candidate *candidate, FwFir fir, bool may_split)
{
    candidate->whole.fir = fir;
    if (!fw_prune_quiet_taps(&candidate->whole, negligible * fw_taps_energy(fir))) {
        return false;
    }
    candidate->cost = convolution_cost(fw_taps_in_use(candidate->whole.fir));
    candidate->bass = may_split ? fw_find_bass_span(candidate->whole.fir) : (FwTapSpan){0};
    return true;
}

static void list_paths(const FwFirPath *paths, Candidate *candidates, FwRateSplit *split)
{
    for (size_t i = 0; i < split->storage_count; i++) {
        FwLowRateFit *fit = &split->storage[i];
        if (fit->low.fir.count > 0) {
            split->low[split->low_count++] =
                (FwFirPath){paths[i].input, paths[i].output, fit->low.fir};
        } else {
            fit->remainder = candidates[i].whole;
            candidates[i].whole.storage = NULL;
        }
        if (fit->remainder.fir.count > 0) {
            split->full[split->full_count++] =
                (FwFirPath){paths[i].input, paths[i].output, fit->remainder.fir};
        }
    }
}

bool fw_rate_split_make(const FwFirPath *paths, size_t path_count, size_t least_factor,
                        FwRateSplit *split)
{
    *split = (FwRateSplit){
        .full = calloc(path_count + 1, sizeof *paths),
        .low = calloc(path_count + 1, sizeof *paths),
        .storage = calloc(path_count + 1, sizeof *split->storage),
        .storage_count = path_count,
    };
    Candidate *candidates = calloc(path_count + 1, sizeof *candidates);
    bool whole = split->full && split->low && split->storage && candidates;
    for (size_t i = 0; whole && i < path_count; i++) {
        whole = examine(&candidates[i], paths[i].fir, least_factor > 0);
    }
    whole = whole && choose_factor(paths, candidates, least_factor, split);
    if (whole) {
        list_paths(paths, candidates, split);
    }
    for (size_t i = 0; candidates && i < path_count; i++) {
        free(candidates[i].whole.storage);
    }
    free(candidates);
    return whole;
}

void fw_rate_split_release(FwRateSplit *split)
{
    release_fits(split->storage, split->storage_count);
    free(split->full);
    free(split->low);
    *split = (FwRateSplit){0};
}
