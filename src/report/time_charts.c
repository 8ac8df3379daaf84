#include "report/sections.h"

#include "base/fft.h"
#include "measure/acoustics/direct_sound.h"
#include "measure/spectrum/smoothing.h"

enum {
    PHASE_POINTS_PER_OCTAVE = 48,
    POINTS_PER_OCTAVE = 24,
    DECAY_POINTS = 500,
};

static const FwRange impulse_ms = {-2, 8};
static const FwRange step_ms = {-2, 20};
static const FwRange decay_ms = {-50, 200};
static const double decay_floor_db = -100;
static const double delay_smoothing_octaves = 1.0 / 3;

static double sample_at(const FwImpulse *impulse, long frame)
{
    return frame >= 0 && (size_t)frame < impulse->frames ? impulse->samples[frame] : 0;
}

static long frames_in(const FwImpulse *impulse, double ms)
{
    return lround(1e-3 * ms * impulse->rate_hz);
}

static void add_impulse(FwChart *chart, FwScratch *scratch, const FwTrace *trace)
{
    const FwImpulse *impulse = &trace->impulse;
    const long peak = (long)fw_peak_frame(impulse->samples, impulse->frames);
    const long first = frames_in(impulse, impulse_ms.low);
    const size_t count = (size_t)(frames_in(impulse, impulse_ms.high) - first + 1);
    FwSeries *series = fw_chart_add(chart, scratch, trace->name, trace->style, count);
    for (size_t i = 0; i < count; i++) {
        const long offset = first + (long)i;
        series->x[i] = 1e3 * (double)offset / impulse->rate_hz;
        series->y[i] = 100 * sample_at(impulse, peak + offset) / fabs(sample_at(impulse, peak));
    }
}

static void add_decay(FwChart *chart, FwScratch *scratch, const FwTrace *trace)
{
    const FwImpulse *impulse = &trace->impulse;
    const long peak = (long)fw_peak_frame(impulse->samples, impulse->frames);
    const double interval_ms = (decay_ms.high - decay_ms.low) / DECAY_POINTS;
    FwSeries *series = fw_chart_add(chart, scratch, trace->name, trace->style, DECAY_POINTS + 1);
    for (size_t i = 0; i < series->count; i++) {
        series->x[i] = decay_ms.low + interval_ms * (double)i;
        const long end = peak + frames_in(impulse, series->x[i] + interval_ms);
        double highest = 0;
        for (long frame = peak + frames_in(impulse, series->x[i]); frame < end; frame++) {
            highest = fmax(highest, fabs(sample_at(impulse, frame)));
        }
        series->y[i] = fmax(fw_gain_to_db(highest / sample_at(impulse, peak)), decay_floor_db);
    }
}

/*
 * With T the transform of t h(t), the group delay is Re(T H*) / |H|^2. Smoothing the numerator and
 * the denominator apart weights it by power, so that the spikes at nulls count for little.
 */
static void add_group_delay(FwChart *chart, FwScratch *scratch, const FwTrace *trace)
{
    const FwImpulse *impulse = &trace->impulse;
    const size_t size =
        fw_next_power_of_two(fw_max_size(impulse->frames, (size_t)impulse->rate_hz));
    double *timed = FW_TAKE(scratch, double, impulse->frames);
    for (size_t i = 0; i < impulse->frames; i++) {
        timed[i] = (double)i * impulse->samples[i];
    }
    const double complex *plain = fw_fft_float(scratch, impulse->samples, impulse->frames, size);
    const double complex *ramped = fw_fft(scratch, timed, impulse->frames, size);
    const FwSpectrum power = {impulse->rate_hz, size, FW_TAKE(scratch, double, fw_fft_bins(size))};
    const FwSpectrum moment = {impulse->rate_hz, size, FW_TAKE(scratch, double, fw_fft_bins(size))};
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        power.power[bin] = fw_power(plain[bin]);
        moment.power[bin] = creal(ramped[bin] * conj(plain[bin]));
    }

    const double peak = (double)fw_peak_frame(impulse->samples, impulse->frames);
    FwCurve delay_ms = fw_curve_new_octaves(chart->x.low, fmin(chart->x.high, impulse->rate_hz / 2),
                                            POINTS_PER_OCTAVE);
    for (size_t i = 0; i < delay_ms.count; i++) {
        const double frames = fw_smooth_at(&moment, delay_ms.hz[i], delay_smoothing_octaves) /
                              fw_smooth_at(&power, delay_ms.hz[i], delay_smoothing_octaves);
        delay_ms.value[i] = 1e3 * (frames - peak) / impulse->rate_hz;
    }
    fw_chart_add_curve(chart, scratch, trace->name, trace->style, &delay_ms);
    fw_curve_free(&delay_ms);
}

static void add_step(FwChart *chart, FwScratch *scratch, const FwTrace *trace)
{
    const double step_seconds = 1 / trace->impulse.rate_hz;
    const FwTimeSteps steps = {step_ms.low / 1000, step_seconds,
                               1 + (size_t)((step_ms.high - step_ms.low) / 1000 / step_seconds)};
    const double *step = fw_step_response(scratch, &trace->impulse, steps);
    FwSeries *series = fw_chart_add(chart, scratch, trace->name, trace->style, steps.count);
    for (size_t i = 0; i < steps.count; i++) {
        series->x[i] = step_ms.low + 1000 * step_seconds * (double)i;
        series->y[i] = 100 * step[i];
    }
}

/** A gap is left where the phase wraps round. */
static void add_phase(FwChart *chart, FwScratch *scratch, const FwTrace *trace)
{
    const double high_hz = fmin(chart->x.high, trace->impulse.rate_hz / 2);
    const size_t count = (size_t)(PHASE_POINTS_PER_OCTAVE * log2(high_hz / chart->x.low)) + 1;
    FwSeries *series = fw_chart_add(chart, scratch, trace->name, trace->style, count);
    double last = NAN;
    for (size_t i = 0; i < count; i++) {
        series->x[i] = chart->x.low * exp2((double)i / PHASE_POINTS_PER_OCTAVE);
        double degrees = fw_phase_degrees(&trace->impulse, series->x[i]);
        degrees += degrees < chart->y.low ? 360 : 0;
        series->y[i] = fabs(degrees - last) > 180 ? NAN : degrees;
        last = degrees;
    }
}

static void draw(FILE *stream, FwChart chart, const FwTraces *traces,
                 void (*add)(FwChart *, FwScratch *, const FwTrace *))
{
    FW_SCRATCH(scratch);
    char caption[2 * FW_FIGURE_SIZE];
    snprintf(caption, sizeof caption, "%s %s", chart.caption, traces->places);
    chart.caption = caption;
    for (size_t i = 0; i < traces->count; i++) {
        add(&chart, &scratch, &traces->items[i]);
    }
    fw_html_chart(stream, &chart);
}

void fw_report_time_charts(FILE *stream, const FwReportSubject *subject, const FwTraces *traces)
{
    const FwChart delay = {
        .title = "Group delay",
        .caption = "How long each frequency lags the peak of the impulse response, weighted by "
                   "power over 1/3 octave. A room's reflections count too.",
        .y_unit = "ms",
        .x = subject->shown_hz,
        .band = subject->assessment.judged_hz,
        .least_span = 2,
    };
    /* An inverted loudspeaker's phase lies about 180 degrees, where it must not keep wrapping. */
    const FwImpulse *first = traces->count > 0 ? &traces->items[0].impulse : NULL;
    const bool inverted = first && first->samples[fw_peak_frame(first->samples, first->frames)] < 0;
    const FwChart phase = {
        .title = "Phase",
        .caption = "Of the first 15 cycles at each frequency, without the time of flight.",
        .y_unit = "°",
        .x = subject->shown_hz,
        .band = subject->assessment.judged_hz,
        .y = inverted ? (FwRange){0, 360} : (FwRange){-180, 180},
        .y_step = 90,
    };
    const FwChart impulse = {
        .title = "Impulse response",
        .caption = "Each is scaled and timed by its own peak.",
        .x_unit = "ms",
        .y_unit = "%",
        .x = impulse_ms,
        .least_span = 100,
    };
    const FwChart step = {
        .title = "Step response",
        .caption = "Drivers that are in time and in polarity rise together, and fall smoothly.",
        .x_unit = "ms",
        .y_unit = "%",
        .x = step_ms,
        .least_span = 100,
    };
    const FwChart decay = {
        .title = "Decay",
        .caption = "The envelope of the impulse response. What comes before 0 ms is pre-echo, or "
                   "the noise of the measurement.",
        .x_unit = "ms",
        .y_unit = "dB",
        .x = decay_ms,
        .least_span = 20,
        .most_span = 75,
    };
    draw(stream, delay, traces, add_group_delay);
    draw(stream, phase, traces, add_phase);
    draw(stream, impulse, traces, add_impulse);
    draw(stream, step, traces, add_step);
    draw(stream, decay, traces, add_decay);
}
