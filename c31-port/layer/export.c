#include "export.h"

#include "base/log.h"
#include "deviation.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "engine/profile/route.h"
#include "fit.h"
#include "kernels.h"
#include "level_model.h"
#include "listing.h"

static const double notable_deviation_db = 1;
static const double notable_level_deviation_db = 0.5;
static const double notable_gain_db = 0.05;

static bool choose_divider(const FwProfile *profile, int rate_hz, int *divider_b, FwError *error)
{
    const double usual_hz = fw_c31_rate_hz(USUAL_DIVIDER_B);
    const double rated_hz = fw_c31_rate_hz(RATED_DIVIDER_B);
    const double wanted_hz = rate_hz > 0 ? rate_hz : profile->rate_hz;
    *divider_b = wanted_hz == rated_hz ? RATED_DIVIDER_B : USUAL_DIVIDER_B;
    return rate_hz == 0 || rate_hz == usual_hz || rate_hz == rated_hz ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "the board cannot run at %d Hz; give --rate %.0f, or --rate %.0f to stay within "
                   "the converter's rating",
                   rate_hz, usual_hz, rated_hz);
}

static bool check_output(const FwOutput *output, FwError *error)
{
    size_t tables = 0;
    for (const FwStage *stage = output->stages; stage < output->stages + output->stage_count;
         stage++) {
        tables += stage->kind == FW_STAGE_LEVEL_BINS;
        if (stage->kind == FW_STAGE_LEVEL_BINS && stage->level_bins->linked) {
            fw_log_warning("the board has no other channel to link its level bins to; they follow "
                           "its own level");
        }
    }
    if (fw_output_has(output, FW_STAGE_VOLTERRA)) {
        fw_log_warning("the board has no kernel for the Volterra stage; only its delay is kept, so "
                       "distortion is not corrected");
    }
    const size_t inputs = fw_output_input_count(output);
    if (inputs == 0) {
        fw_log_warning("this output takes no input, so the board will be silent");
    } else if (inputs > 1) {
        fw_log_warning(
            "this output mixes %zu inputs; the board's one input stands for each of them", inputs);
    }
    return tables <= 1 ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "the board runs one stage of level bins, and this output has %zu", tables);
}

/* The board runs one series, so of a matrix it can take only an output that has a single route. */
static bool join_route(FwScratch *scratch, const FwProfile *profile, size_t index, FwOutput *joined,
                       FwError *error)
{
    FwRoute only = {0};
    size_t count = 0;
    for (size_t input = 0; input < profile->input_count; input++) {
        for (FwRoute route = fw_routes(input, index); fw_route_next(profile, &route); count++) {
            only = route;
        }
    }
    if (count != 1) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "output %zu sums %zu signals that are filtered apart, and the board has one "
                       "input and one row of stages; it cannot hold this filter matrix",
                       index + 1, count);
    }
    *joined = (FwOutput){.series = fw_route_stages(scratch, profile, &only)};
    joined->mix[only.input] = only.factor;
    return true;
}

/* A view of the profile that has only the chosen output. */
static bool choose_output(FwScratch *scratch, const FwProfile *profile, int channel,
                          FwProfile *view, FwError *error)
{
    if ((size_t)channel > profile->output_count && !fw_profile_is_single(profile)) {
        return FW_FAIL(error, FW_ERR_OPTION, "--channel %d: the profile's last output is %zu",
                       channel, profile->output_count);
    }
    if (channel == 0 && profile->output_count > 1) {
        fw_log_warning(
            "the board has one channel, and gets output 1 of %zu; --channel picks another",
            profile->output_count);
    }
    const size_t index = channel > 0 && profile->output_count > 1 ? (size_t)channel - 1 : 0;
    FwOutput *output = FW_TAKE(scratch, FwOutput, 1);
    *output = profile->outputs[index];
    *view = (FwProfile){.rate_hz = profile->rate_hz,
                        .input_count = profile->input_count,
                        .output_count = 1,
                        .outputs = output};
    return (fw_profile_only_mixes(profile, index) ||
            join_route(scratch, profile, index, output, error)) &&
           check_output(output, error);
}

static void report_stages(FILE *report, FwC31Path path, const FwC31Image *image)
{
    for (const FwStage *stage = path.stages; stage < path.stages + path.count; stage++) {
        fputs("stage      ", report);
        switch (stage->kind) {
        case FW_STAGE_GAIN:
            fprintf(report, "gain, factor %.6g\n", stage->gain);
            break;
        case FW_STAGE_DELAY:
            fprintf(report, "delay, %.2f ms\n", 1000 * stage->delay_seconds);
            break;
        case FW_STAGE_FIR:
            fprintf(report, "fir, %zu taps\n", stage->fir.count);
            break;
        case FW_STAGE_BIQUADS:
            fprintf(report, "biquads, %zu in series\n", stage->biquads.count);
            break;
        case FW_STAGE_BANK:
            fprintf(report, "parallel, %zu beside a FIR part of %zu\n", stage->bank.count,
                    stage->bank.fir.count);
            break;
        case FW_STAGE_LEVEL_BINS:
            fprintf(report, "level-bins, %zu by %zu rows\n", image->level_bins, image->level_rows);
            break;
        case FW_STAGE_BANDS: /* A path holds these as biquads and as a delay. */
        case FW_STAGE_VOLTERRA:
        case FW_STAGE_KIND_COUNT:
            break;
        }
    }
}

static void report_costs(FILE *report, const FwC31Image *image)
{
    fprintf(report, "words      %zu of %d\n", fw_c31_image_words(image), FW_C31_WORDS);
    fprintf(report, "cycles     %zu of %zu, where %zu may be used\n", image->code.cycles,
            fw_c31_cycles_per_sample(image->divider_b), fw_c31_cycle_budget(image->divider_b));
}

static void report_deviation(FILE *report, FwC31Path host, FwC31Path board)
{
    FW_SCRATCH(scratch);
    const FwRange band_hz = fw_c31_compared_hz(host.rate_hz, board.rate_hz);
    const FwC31Deviation deviation = fw_c31_deviation(host, board);
    fprintf(report, "deviation  %.2f dB at most, from %.0f to %.0f Hz at 1/6 octave\n",
            deviation.most_db, band_hz.low, band_hz.high);
    if (deviation.most_db > notable_deviation_db) {
        fw_log_warning("the board's response is %.1f dB from the host's at %.0f Hz",
                       deviation.most_db, deviation.hz);
    }
    if (fw_c31_path_level_bins(host)) {
        const double level_db = fw_c31_level_deviation_db(
            fw_c31_level_model(&scratch, fw_c31_path_level_bins(host)->level_bins, host.rate_hz),
            fw_c31_level_model(&scratch, fw_c31_path_level_bins(board)->level_bins, board.rate_hz));
        fprintf(report, "levels     %.2f dB at most, on steady tones and noise\n", level_db);
        if (level_db > notable_level_deviation_db) {
            fw_log_warning("the board's level bins are up to %.1f dB from the host's", level_db);
        }
    }
    const double peak_db = fw_profile_greatest_gain_db(fw_c31_path_profile(&scratch, board));
    if (peak_db >= notable_gain_db) {
        fw_log_warning("the gain reaches %+.1f dB and the board has no limiter, so loud music can "
                       "clip",
                       peak_db);
    }
}

static bool port(const FwProfile *original, const FwProfile *converted, int divider_b,
                 const char *path, FILE *report, FwError *error)
{
    FW_SCRATCH(scratch);
    FwC31Path board = fw_c31_path_of(&scratch, converted);
    if (!fw_c31_fit(&scratch, &board, divider_b, error) || !fw_c31_check_poles(board, error)) {
        return false;
    }
    FwC31Image image = fw_c31_image_of(&scratch, board, divider_b);
    if (!fw_c31_image_place(&image)) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "the profile could not be fitted to the board");
    }
    if (!fw_c31_write_listing(&image, path, error)) {
        return false;
    }
    fprintf(report, "rate       %.0f Hz\n", board.rate_hz);
    report_stages(report, board, &image);
    report_costs(report, &image);
    report_deviation(report, fw_c31_path_of(&scratch, original), board);
    return true;
}

bool fw_c31_export(const FwProfile *profile, FwC31Options options, const char *path, FILE *report,
                   FwError *error)
{
    FW_SCRATCH(scratch);
    int divider_b;
    FwProfile chosen;
    if (!choose_divider(profile, options.rate_hz, &divider_b, error) ||
        !choose_output(&scratch, profile, options.channel, &chosen, error)) {
        return false;
    }
    FwProfile *converted = fw_profile_at_rate(&chosen, fw_c31_rate_hz(divider_b), error);
    const bool ported = converted && port(&chosen, converted, divider_b, path, report, error);
    fw_profile_free(converted);
    return ported;
}
