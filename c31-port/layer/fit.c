/*
 * First a plan is made, with blanks in place of the stages that are to be refitted. Then each blank
 * is filled with the largest filter that there is room for.
 */
#include "fit.h"

#include "base/log.h"
#include "deviation.h"
#include "engine/profile/response.h"
#include "kernels.h"
#include "level_thinning.h"
#include "refit.h"

#include <string.h>

enum {
    /* A blank has room for seven poles an octave, and for under two if it must. */
    USUAL_SECTIONS = 64,
    FEWEST_SECTIONS = 16,
    MOST_BINS = 16,
    FEWEST_BINS = 4,
    /* Linear stages may be merged on each side of the level bins, and not across them. */
    SIDES = 2,
};

/* A cut keeps the phase too, so it wins whenever it is this close. */
static const double good_cut_db = 0.1;

/* What stands in for the refitted stages of one side. */
typedef struct Blank {
    size_t delay_frames;
    FwStage filter;
} Blank;

typedef struct Plan {
    FwScratch *scratch;
    int divider_b;
    FwC31Path path;
    size_t level_index; /* The path's count, if it has no level bins. */
    const FwLevelBins *level_bins;
    bool *refitted;
    Blank blanks[SIDES];
} Plan;

typedef FwStage BlankMaker(size_t size);

static FwStage blank_fir(size_t taps)
{
    static const float silence[HIGH_RAM_WORDS];
    return fw_stage_fir(silence, taps);
}

static FwStage blank_bank(size_t sections)
{
    static const FwSection silence[HIGH_RAM_WORDS];
    return fw_stage_bank(silence, sections, blank_fir(1).fir);
}

static size_t side_of(const Plan *plan, size_t index)
{
    return index > plan->level_index;
}

static FwC31Path planned_path(FwScratch *scratch, const Plan *plan)
{
    FwC31Path path = fw_c31_path_new(scratch, plan->path.rate_hz, plan->path.count + SIDES);
    bool placed[SIDES] = {0};
    for (size_t i = 0; i < plan->path.count; i++) {
        const Blank *blank = &plan->blanks[side_of(plan, i)];
        if (i == plan->level_index) {
            path.stages[path.count++] = fw_stage_level_bins(plan->level_bins);
        } else if (!plan->refitted[i]) {
            path.stages[path.count++] = plan->path.stages[i];
        } else if (!placed[side_of(plan, i)]) {
            placed[side_of(plan, i)] = true;
            path.stages[path.count++] = blank->filter;
            if (blank->delay_frames > 0) {
                path.stages[path.count++] =
                    fw_stage_delay((double)blank->delay_frames / path.rate_hz);
            }
        }
    }
    return path;
}

static bool fits(const Plan *plan)
{
    FW_SCRATCH(scratch);
    FwC31Image image = fw_c31_image_of(&scratch, planned_path(&scratch, plan), plan->divider_b);
    return fw_c31_image_place(&image);
}

static size_t words_of(const Plan *plan, FwStage stage)
{
    FW_SCRATCH(scratch);
    const FwC31Path alone = {plan->path.rate_hz, &stage, 1};
    const FwC31Image image = fw_c31_image_of(&scratch, alone, plan->divider_b);
    return fw_c31_image_words(&image) - fw_c31_image_new(&scratch, plan->divider_b).code.words;
}

static bool may_refit(const FwStage *stage)
{
    return stage->role != FW_ROLE_CROSSOVER && stage->kind != FW_STAGE_DELAY &&
           stage->kind != FW_STAGE_LEVEL_BINS;
}

/* Gives up the largest stages first, on each side where a blank is smaller than all of them. */
static bool make_room(Plan *plan, size_t sections)
{
    const size_t count = plan->path.count;
    size_t *words = FW_TAKE(plan->scratch, size_t, count + 1);
    size_t side_words[SIDES] = {0};
    for (size_t i = 0; i < count; i++) {
        words[i] = may_refit(&plan->path.stages[i]) ? words_of(plan, plan->path.stages[i]) : 0;
        side_words[side_of(plan, i)] += words[i];
        plan->refitted[i] = false;
    }
    plan->blanks[0] = plan->blanks[1] = (Blank){.filter = blank_bank(sections)};
    const size_t blank_words = words_of(plan, blank_bank(sections));
    while (!fits(plan)) {
        size_t largest = count;
        for (size_t i = 0; i < count; i++) {
            if (!plan->refitted[i] && side_words[side_of(plan, i)] > blank_words &&
                words[i] > words[largest]) {
                largest = i;
            }
        }
        if (largest == count) {
            return false;
        }
        plan->refitted[largest] = true;
    }
    return true;
}

static bool make_plan(Plan *plan)
{
    const FwStage *level_stage = fw_c31_path_level_bins(plan->path);
    plan->level_index = level_stage ? (size_t)(level_stage - plan->path.stages) : plan->path.count;
    plan->level_bins = level_stage ? level_stage->level_bins : NULL;
    plan->refitted = FW_TAKE(plan->scratch, bool, plan->path.count + 1);
    if (fits(plan)) {
        return true;
    }
    for (size_t bins = MOST_BINS, sections = USUAL_SECTIONS;
         bins >= FEWEST_BINS && sections >= FEWEST_SECTIONS; bins -= 2, sections -= 8) {
        if (level_stage) {
            plan->level_bins = fw_c31_thin_level_bins(plan->scratch, level_stage->level_bins,
                                                      plan->path.rate_hz, bins);
        }
        if (make_room(plan, sections)) {
            return true;
        }
    }
    return false;
}

static bool drop_longest_delay(FwC31Path *path)
{
    FwStage *end = path->stages + path->count;
    FwStage *longest = NULL;
    for (FwStage *stage = path->stages; stage < end; stage++) {
        if (stage->kind == FW_STAGE_DELAY && stage->role != FW_ROLE_CROSSOVER &&
            (!longest || stage->delay_seconds > longest->delay_seconds)) {
            longest = stage;
        }
    }
    if (longest) {
        fw_log_warning("the board has no room for a delay of %.2f ms, which is left out",
                       1000 * longest->delay_seconds);
        memmove(longest, longest + 1, (size_t)(end - longest - 1) * sizeof *longest);
        path->count--;
    }
    return longest != NULL;
}

/* By bisection, from a size that is known to fit or else is the least that could serve. */
static size_t largest_size(Plan plan, size_t side, BlankMaker *make, size_t size)
{
    for (size_t step = fw_next_power_of_two(HIGH_RAM_WORDS); step > 0; step /= 2) {
        const size_t tried = fw_min_size(size + step, HIGH_RAM_WORDS);
        plan.blanks[side].filter = make(tried);
        size = fits(&plan) ? tried : size;
    }
    return size;
}

static bool fits_with(Plan plan, size_t side, Blank blank)
{
    plan.blanks[side] = blank;
    return fits(&plan);
}

static void warn_of_lost_delay(size_t frames, double rate_hz)
{
    if (frames > 0) {
        fw_log_warning("the board has no room for %.2f ms of that filter's delay, so the sound "
                       "comes that much sooner",
                       1000 * (double)frames / rate_hz);
    }
}

static double deviation_db(FwC31Path wanted, FwStage filter)
{
    return fw_c31_deviation(wanted, (FwC31Path){wanted.rate_hz, &filter, 1}).most_db;
}

static void take_cut(Plan *plan, size_t side, Blank cut, FwFir response)
{
    const size_t lost_frames = fits_with(*plan, side, cut) ? 0 : cut.delay_frames;
    cut.delay_frames -= lost_frames;
    plan->blanks[side] = cut;
    fw_log_warning("a response of %zu frames is too much for the board; it becomes %zu taps",
                   response.count, cut.filter.fir.count);
    warn_of_lost_delay(lost_frames, plan->path.rate_hz);
}

static bool fill_blank(Plan *plan, size_t side, FwC31Path wanted, FwError *error)
{
    FW_SCRATCH(own);
    const FwFir response =
        fw_profile_as_fir(&own, fw_c31_path_profile(&own, wanted), 0, FW_ALL_STAGES);
    Blank cut;
    cut.filter = fw_c31_cut(plan->scratch, response, largest_size(*plan, side, blank_fir, 2),
                            &cut.delay_frames);
    const double cut_db = fits_with(*plan, side, (Blank){.filter = cut.filter})
                              ? deviation_db(wanted, cut.filter)
                              : INFINITY;
    if (cut_db <= good_cut_db) {
        take_cut(plan, side, cut, response);
        return true;
    }

    const FwC31Excess excess = fw_c31_excess(response, wanted.rate_hz);
    Blank *bank = &plan->blanks[side];
    if (fits_with(*plan, side, (Blank){excess.delay_frames, bank->filter})) {
        bank->delay_frames = excess.delay_frames;
    }
    const size_t sections = largest_size(*plan, side, blank_bank, bank->filter.bank.count);
    if (!fw_c31_fit_bank(plan->scratch, response, wanted.rate_hz, sections, excess.polarity,
                         &bank->filter, error)) {
        return false;
    }
    if (cut_db <= deviation_db(wanted, bank->filter)) {
        take_cut(plan, side, cut, response);
        return true;
    }
    fw_log_warning("a response of %zu frames is too much for the board; it becomes %zu parallel "
                   "sections, which follow its gain with minimum phase",
                   response.count, sections);
    warn_of_lost_delay(excess.delay_frames - bank->delay_frames, wanted.rate_hz);
    return true;
}

static bool fill_blanks(Plan *plan, FwError *error)
{
    for (size_t side = 0; side < SIDES; side++) {
        FwC31Path wanted = fw_c31_path_new(plan->scratch, plan->path.rate_hz, plan->path.count);
        for (size_t i = 0; i < plan->path.count; i++) {
            if (plan->refitted[i] && side_of(plan, i) == side) {
                wanted.stages[wanted.count++] = plan->path.stages[i];
            }
        }
        if (wanted.count > 0 && !fill_blank(plan, side, wanted, error)) {
            return false;
        }
    }
    return true;
}

static void warn_of_thinning(const FwLevelBins *whole, const FwLevelBins *thin)
{
    if (thin->bins < whole->bins || thin->rows < whole->rows) {
        fw_log_warning("a level table of %zu bins and %zu rows is too much for the board; it is "
                       "thinned out",
                       whole->bins, whole->rows);
    }
}

bool fw_c31_fit(FwScratch *scratch, FwC31Path *path, int divider_b, FwError *error)
{
    Plan plan = {.scratch = scratch, .divider_b = divider_b, .path = *path};
    while (!make_plan(&plan)) {
        if (!drop_longest_delay(&plan.path)) {
            return FW_FAIL(
                error, FW_ERR_UNSUPPORTED,
                "the crossover leaves the board too little room, and what protects a driver is "
                "never refitted; make it of biquads, or shorten its taps and delays");
        }
    }
    if (!fill_blanks(&plan, error)) {
        return false;
    }
    if (plan.level_bins) {
        warn_of_thinning(plan.path.stages[plan.level_index].level_bins, plan.level_bins);
    }
    *path = planned_path(scratch, &plan);
    return true;
}
