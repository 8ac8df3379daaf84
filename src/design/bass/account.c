#include "design/bass/account.h"

#include "base/log.h"
#include "design/bass/routes.h"

#include <stdio.h>

/** A subwoofer that needs this much more gain than the mains holds the whole system back. */
static const double weak_db = 9;
/** Bass that comes this long after the rest of the sound begins to be heard apart from it. */
static const double audible_lag_seconds = 0.02;

/** In hundredths, so that the decimal point is not the locale's. */
static bool note_number(FwProfile *profile, const char *key, double value, FwError *error)
{
    char text[FW_TEXT_SIZE];
    const double rounded = round(100 * value) / 100;
    fw_setting_format(&(FwSetting){.type = FW_SETTING_NUMBER}, &rounded, text);
    return fw_profile_set_note(profile, key, text, error);
}

static void warn_of_weak_subwoofers(const FwBassPlan *plan)
{
    const FwBassLevels levels = fw_bass_levels(plan);
    if (plan->main_count > 0 && plan->subwoofer_count > 0) {
        const double short_db = fw_gain_to_db(levels.mains / levels.correction / levels.subwoofers);
        if (short_db > weak_db) {
            fw_log_warning("the subwoofers are %.0f dB weaker than the mains, so everything plays "
                           "that much quieter; turn them up and measure them again",
                           short_db);
        }
    }
}

static void warn_of_lateness(const FwBassTiming *timing)
{
    const FwBassRequest *request = timing->plan->request;
    const double lag_seconds =
        timing->trailing_seconds + FW_BASS_LOW_PASS_SECONDS - timing->lead_seconds;
    if (lag_seconds > audible_lag_seconds) {
        fw_log_warning("channel %zu is heard %.0f ms after the rest; a latency of %.0f ms would "
                       "let it play in time",
                       timing->slowest_subwoofer + 1, 1000 * lag_seconds,
                       10 * ceil(100 * (timing->latency_seconds + lag_seconds) + 1));
    }
    const double allowed_ms = fw_bass_latency_ms(request->options);
    if (1000 * timing->latency_seconds > allowed_ms + 0.05) {
        fw_log_warning(
            "the latency is %.1f ms and not %.3g ms, as the filters, and making the loudspeakers "
            "arrive together, take that much",
            1000 * timing->latency_seconds, allowed_ms < 0.01 ? 0 : allowed_ms);
    }
}

static bool account_output(FwProfile *profile, const FwBassPlan *plan, size_t c, FwError *error)
{
    const FwBassOutput *output = &plan->request->outputs[c];
    const double low_hz = plan->lowest_hz[c];
    if (!fw_bass_is_measured(output) || low_hz >= plan->sources->outputs[c].range_hz.high) {
        return true;
    }
    double high_hz = plan->sources->outputs[c].range_hz.high;
    if (output->subwoofer) {
        const double told_hz = plan->request->options->bass.crossover_hz;
        const double top_hz = fmax(profile->crossover_hz, FW_BASS_TOP_HZ);
        high_hz = fmin(high_hz, told_hz > 0 ? profile->crossover_hz : top_hz);
        fw_log_info("channel %zu is a subwoofer, and plays from %.0f to %.0f Hz", c + 1, low_hz,
                    high_hz);
    } else if (low_hz < 2 * FW_BASS_TOP_HZ) {
        fw_log_info(plan->subwoofer_count > 0 ? "channel %zu crosses over at %.0f Hz"
                                              : "channel %zu plays down to %.0f Hz",
                    c + 1, low_hz);
    }
    char key[FW_TEXT_SIZE];
    char range[FW_TEXT_SIZE];
    snprintf(key, sizeof key, "channel %zu bass", c + 1);
    snprintf(range, sizeof range, "%.0f:%.0f", low_hz,
             output->subwoofer ? high_hz : FW_BASS_TOP_HZ);
    return (!output->subwoofer && low_hz >= FW_BASS_TOP_HZ) ||
           fw_profile_set_note(profile, key, range, error);
}

bool fw_bass_account(FwProfile *profile, const FwBassTiming *timing, const FwBassSolution *solution,
                     FwError *error)
{
    const FwBassPlan *plan = timing->plan;
    bool ok = true;
    for (size_t c = 0; ok && c < plan->request->output_count; c++) {
        ok = account_output(profile, plan, c, error);
    }
    warn_of_weak_subwoofers(plan);
    warn_of_lateness(timing);
    const FwBassFigures *figures = &solution->figures;
    fw_log_info("the bass is %.1f dB from the target at the measured positions, and differs "
                "between them by %.1f dB (%.1f dB uncorrected); the latency is %.1f ms",
                figures->error_db, figures->spread_db, solution->plain.spread_db,
                1000 * timing->latency_seconds);
    return ok &&
           (plan->subwoofer_count == 0 || plan->main_count == 0 ||
            note_number(profile, "bass crossover", profile->crossover_hz, error)) &&
           note_number(profile, "bass latency", 1000 * timing->latency_seconds, error) &&
           note_number(profile, "bass error", figures->error_db, error) &&
           note_number(profile, "bass spread", figures->spread_db, error);
}

bool fw_bass_account_latency(FwProfile *profile, const FwBassTiming *timing,
                             const FwBassFigures *hurried, const FwBassFigures *unhurried,
                             FwError *error)
{
    const double cost_db = fmax(hurried->error_db - unhurried->error_db, 0);
    fw_log_warning("a latency of %.1f ms costs %.2f dB of flatness in the bass: it is %.2f dB from "
                   "the target, and would be %.2f dB with %.0f ms",
                   1000 * timing->latency_seconds, cost_db, hurried->error_db, unhurried->error_db,
                   FW_BASS_USUAL_LATENCY_MS);
    return note_number(profile, "bass latency-cost", cost_db, error);
}
