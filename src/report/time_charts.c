#include "report/sections.h"

#include "base/fft.h"
#include "engine/profile/response.h"
#include "measure/spectrum/smoothing.h"

enum {
    MAX_TRACES = 3,
    POINTS_PER_OCTAVE = 24,
    DECAY_POINTS = 500,
};

static const FwRange impulse_ms = {-2, 8};
static const FwRange decay_ms = {-50, 200};
static const double decay_floor_db = -100;
static const double delay_smoothing_octaves = 1.0 / 3;

/** An impulse response, shown with its peak at 0 ms. */
typedef struct Trace {
    const char *name;
    FwLineStyle style;
    const float *samples;
    size_t frames;
    double rate_hz;
} Trace;

typedef struct Traces {
    Trace items[MAX_TRACES];
    size_t count;
} Traces;

static Trace trace_of(const char *name, FwLineStyle style, const FwMeasurement *measurement)
{
    return (Trace){name, style, fw_measurement_impulse(measurement), measurement->response.frames,
                   measurement->response.rate_hz};
}

/** The crossover is in the measurement already. */
static Trace predict(FwScratch *scratch, const FwAssessmentRequest *request)
{
    const FwProfile *profile = request->profile;
    const FwRoles roles = FW_CORRECTION_STAGES | FW_TONE_STAGES;
    FwMeasurement *before = fw_measurement_at_rate(request->before.positions[0], profile->rate_hz);
    const size_t frames =
        before->response.frames + fw_profile_memory_frames(profile, request->output, roles);
    const size_t size = fw_next_power_of_two(frames);

    double complex *spectrum =
        fw_fft_float(scratch, fw_measurement_impulse(before), before->response.frames, size);
    fw_measurement_free(before);
    const double complex *filter =
        fw_profile_spectrum(scratch, profile, request->output, roles, size);
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        spectrum[bin] *= filter[bin];
    }
    const double *result = fw_fft_inverse(scratch, spectrum, size);
    float *samples = FW_TAKE(scratch, float, frames);
    for (size_t i = 0; i < frames; i++) {
        samples[i] = (float)result[i];
    }
    return (Trace){"Predicted", FW_LINE_PREDICTED, samples, frames, profile->rate_hz};
}

static void add_trace(Traces *traces, Trace trace)
{
    if (fw_peak(trace.samples, trace.frames) > 0) {
        traces->items[traces->count++] = trace;
    }
}

static bool has_phase(const FwLoudspeaker *loudspeaker)
{
    return loudspeaker->position_count > 0 && !loudspeaker->positions[0]->magnitude_only;
}

/** The first position as measured, predicted and verified, or else the correction alone. */
static Traces gather_traces(FwScratch *scratch, const FwAssessmentRequest *request)
{
    Traces traces = {0};
    if (has_phase(&request->before)) {
        add_trace(&traces, trace_of("Before", FW_LINE_BEFORE, request->before.positions[0]));
        add_trace(&traces, predict(scratch, request));
    }
    if (has_phase(&request->verified)) {
        add_trace(&traces, trace_of("Verified", FW_LINE_VERIFIED, request->verified.positions[0]));
    }
    if (traces.count == 0) {
        const FwProfile *profile = request->profile;
        const size_t frames =
            fw_profile_memory_frames(profile, request->output, FW_CORRECTION_STAGES) + 1;
        const float *samples =
            fw_profile_impulse(scratch, profile, request->output, FW_CORRECTION_STAGES, frames);
        add_trace(&traces,
                  (Trace){"Correction", FW_LINE_EQUALISER, samples, frames, profile->rate_hz});
    }
    return traces;
}

static double sample_at(const Trace *trace, long frame)
{
    return frame >= 0 && (size_t)frame < trace->frames ? trace->samples[frame] : 0;
}

static long frames_in(const Trace *trace, double ms)
{
    return lround(1e-3 * ms * trace->rate_hz);
}

static void add_impulse(FwChart *chart, FwScratch *scratch, const Trace *trace)
{
    const long peak = (long)fw_peak_frame(trace->samples, trace->frames);
    const long first = frames_in(trace, impulse_ms.low);
    const size_t count = (size_t)(frames_in(trace, impulse_ms.high) - first + 1);
    FwSeries *series = fw_chart_add(chart, scratch, trace->name, trace->style, count);
    for (size_t i = 0; i < count; i++) {
        const long offset = first + (long)i;
        series->x[i] = 1e3 * (double)offset / trace->rate_hz;
        series->y[i] = 100 * sample_at(trace, peak + offset) / fabs(sample_at(trace, peak));
    }
}

static void add_decay(FwChart *chart, FwScratch *scratch, const Trace *trace)
{
    const long peak = (long)fw_peak_frame(trace->samples, trace->frames);
    const double step_ms = (decay_ms.high - decay_ms.low) / DECAY_POINTS;
    FwSeries *series = fw_chart_add(chart, scratch, trace->name, trace->style, DECAY_POINTS + 1);
    for (size_t i = 0; i < series->count; i++) {
        series->x[i] = decay_ms.low + step_ms * (double)i;
        const long end = peak + frames_in(trace, series->x[i] + step_ms);
        double highest = 0;
        for (long frame = peak + frames_in(trace, series->x[i]); frame < end; frame++) {
            highest = fmax(highest, fabs(sample_at(trace, frame)));
        }
        series->y[i] = fmax(fw_gain_to_db(highest / sample_at(trace, peak)), decay_floor_db);
    }
}

/*
 * With T the transform of t h(t), the group delay is Re(T H*) / |H|^2. Smoothing the numerator and
 * the denominator apart weights it by power, so that the spikes at nulls count for little.
 */
static void add_group_delay(FwChart *chart, FwScratch *scratch, const Trace *trace)
{
    const size_t size = fw_next_power_of_two(fw_max_size(trace->frames, (size_t)trace->rate_hz));
    double *timed = FW_TAKE(scratch, double, trace->frames);
    for (size_t i = 0; i < trace->frames; i++) {
        timed[i] = (double)i * trace->samples[i];
    }
    const double complex *plain = fw_fft_float(scratch, trace->samples, trace->frames, size);
    const double complex *ramped = fw_fft(scratch, timed, trace->frames, size);
    const FwSpectrum power = {trace->rate_hz, size, FW_TAKE(scratch, double, fw_fft_bins(size))};
    const FwSpectrum moment = {trace->rate_hz, size, FW_TAKE(scratch, double, fw_fft_bins(size))};
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        power.power[bin] = fw_power(plain[bin]);
        moment.power[bin] = creal(ramped[bin] * conj(plain[bin]));
    }

    const double peak = (double)fw_peak_frame(trace->samples, trace->frames);
    FwCurve delay_ms = fw_curve_new_octaves(chart->x.low, fmin(chart->x.high, trace->rate_hz / 2),
                                            POINTS_PER_OCTAVE);
    for (size_t i = 0; i < delay_ms.count; i++) {
        const double frames = fw_smooth_at(&moment, delay_ms.hz[i], delay_smoothing_octaves) /
                              fw_smooth_at(&power, delay_ms.hz[i], delay_smoothing_octaves);
        delay_ms.value[i] = 1e3 * (frames - peak) / trace->rate_hz;
    }
    fw_chart_add_curve(chart, scratch, trace->name, trace->style, &delay_ms);
    fw_curve_free(&delay_ms);
}

void fw_report_time_charts(FILE *stream, const FwReportSubject *subject)
{
    FwChart delay = {
        .title = "Group delay",
        .caption = "How long each frequency lags the peak of the impulse response, weighted by "
                   "power over 1/3 octave. A room's reflections count too.",
        .y_unit = "ms",
        .x = subject->shown_hz,
        .band = subject->assessment.band_hz,
        .least_span = 2,
    };
    FwChart impulse = {
        .title = "Impulse response",
        .caption =
            "Each is scaled and timed by its own peak. Before and predicted are of the first "
            "position, and verified is of wherever the microphone then stood.",
        .x_unit = "ms",
        .y_unit = "%",
        .x = impulse_ms,
        .least_span = 100,
    };
    FwChart decay = {
        .title = "Decay",
        .caption = "The envelope of the impulse response. What comes before 0 ms is pre-echo, or "
                   "the noise of the measurement.",
        .x_unit = "ms",
        .y_unit = "dB",
        .x = decay_ms,
        .least_span = 20,
        .most_span = 75,
    };
    FW_SCRATCH(scratch);
    const Traces traces = gather_traces(&scratch, &subject->request);
    for (size_t i = 0; i < traces.count; i++) {
        add_group_delay(&delay, &scratch, &traces.items[i]);
        add_impulse(&impulse, &scratch, &traces.items[i]);
        add_decay(&decay, &scratch, &traces.items[i]);
    }
    fw_html_chart(stream, &delay);
    fw_html_chart(stream, &impulse);
    fw_html_chart(stream, &decay);
}
