#include "design/bass/timing.h"

/** A loudspeaker that began sooner than this before the arrival would be heard before the beat. */
static const double useful_lead_seconds = 0.045;
/** The convolver changes rate in this time, and so runs a filter that begins later more cheaply. */
static const double quiet_start_seconds = 0.003;
/** With subwoofers alone, a filter may peak this much later than their sum is heard. */
static const double peak_seconds = 0.015;

/** Of the way that plays highest, as its onset is the sharpest. Without the lead. */
static double main_seconds(const FwBassPlan *plan, size_t input, size_t position)
{
    const FwBassRequest *request = plan->request;
    double highest_hz = 0;
    double seconds = 0;
    for (size_t c = 0; c < request->output_count; c++) {
        const FwBassOutput *output = &request->outputs[c];
        const FwBassSource *source = &plan->sources->outputs[c];
        if (fw_bass_is_main(output) && output->input == input && source->responses &&
            source->range_hz.high > highest_hz) {
            highest_hz = source->range_hz.high;
            seconds = source->onset_seconds[position] + source->correction_seconds;
        }
    }
    return seconds;
}

/** When an input that has no loudspeaker of its own would arrive, without the lead. */
static double common_seconds(const FwBassPlan *plan, size_t position)
{
    const FwBassRequest *request = plan->request;
    double seconds = plan->main_count > 0 ? 0 : INFINITY;
    for (size_t input = 0; plan->main_count > 0 && input < request->input_count; input++) {
        seconds += main_seconds(plan, input, position) / (double)plan->main_count;
    }
    for (size_t c = 0; plan->main_count == 0 && c < request->output_count; c++) {
        if (request->outputs[c].subwoofer) {
            seconds = fmin(seconds, plan->sources->outputs[c].onset_seconds[position]);
        }
    }
    return seconds;
}

FwBassTiming fw_bass_timing(const FwBassPlan *plan, double latency_ms)
{
    const FwBassRequest *request = plan->request;
    const FwBassPositions *positions = &plan->sources->positions;
    FwBassTiming timing = {.plan = plan};
    double slowest_seconds = 0;
    for (size_t c = 0; c < request->output_count; c++) {
        const FwBassSource *source = &plan->sources->outputs[c];
        slowest_seconds = fmax(slowest_seconds, source->correction_seconds);
        double trailing_seconds = 0;
        for (size_t p = 0; request->outputs[c].subwoofer && p < positions->count; p++) {
            trailing_seconds +=
                positions->weights[p] * (source->onset_seconds[p] - common_seconds(plan, p));
        }
        if (trailing_seconds > timing.trailing_seconds) {
            timing.slowest_subwoofer = c;
            timing.trailing_seconds = trailing_seconds;
        }
    }
    const double taken_seconds = slowest_seconds + request->spent_seconds;
    const double lead_seconds =
        fmin(latency_ms / 1000 - taken_seconds, useful_lead_seconds + timing.trailing_seconds);
    /* A frame is kept back, by which a high-pass can move a filter's peak. */
    timing.lead_seconds = fmax(floor(lead_seconds * request->rate_hz) - 1, 0) / request->rate_hz;
    if (plan->main_count == 0) {
        timing.lead_seconds = fmax(timing.lead_seconds - peak_seconds, FW_BASS_LOW_PASS_SECONDS);
    }
    timing.latency_seconds = taken_seconds + timing.lead_seconds;
    return timing;
}

double fw_bass_arrival_seconds(const FwBassTiming *timing, size_t input, size_t position)
{
    const FwBassPlan *plan = timing->plan;
    return timing->lead_seconds + (plan->sources->midrange[input] > 0
                                       ? main_seconds(plan, input, position)
                                       : common_seconds(plan, position));
}

double fw_bass_start_seconds(const FwBassTiming *timing, size_t input, size_t output)
{
    const FwBassSources *sources = timing->plan->sources;
    double ahead_seconds = 0;
    for (size_t p = 0; p < sources->positions.count; p++) {
        ahead_seconds +=
            sources->positions.weights[p] *
            (fw_bass_arrival_seconds(timing, input, p) - sources->outputs[output].onset_seconds[p]);
    }
    /* With few inputs the saving is not worth the lead that it takes. */
    const bool spared =
        timing->plan->request->input_count > 2 && ahead_seconds > 5 * quiet_start_seconds;
    return fmax(ahead_seconds - useful_lead_seconds, spared ? quiet_start_seconds : 0);
}
