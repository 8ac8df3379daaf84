#include "cli/measurement_summary.h"

#include "base/numbers.h"
#include "measure/spectrum/smoothing.h"

#include <stdio.h>

static void print_figure(const char *name, double value, int decimals, const char *unit)
{
    if (isfinite(value)) {
        /* Adding zero to the rounded value keeps "-0.0" from being printed. */
        const double scale = pow(10, decimals);
        printf("%-10s %.*f %s\n", name, decimals, round(value * scale) / scale + 0.0, unit);
    }
}

static bool covers(const FwCurve *curve, double hz)
{
    const double reach = exp2(1.0 / 6);
    return curve->count && hz * reach >= curve->hz[0] && hz / reach <= curve->hz[curve->count - 1];
}

static double as_it_is(double value)
{
    return value;
}

static double percent(double level_db)
{
    return 100 * fw_db_to_gain(level_db);
}

static void print_row(const char *name, const FwCurve *octaves, const FwCurve *curve,
                      double (*convert)(double), int decimals)
{
    if (curve->count == 0) {
        return;
    }
    printf("%-10s", name);
    for (size_t i = 0; i < octaves->count; i++) {
        if (covers(curve, octaves->hz[i])) {
            printf(" %6.*f", decimals, convert(fw_curve_at(curve, octaves->hz[i])));
        } else {
            printf(" %6s", "-");
        }
    }
    putchar('\n');
}

static void print_level(const FwMeasurement *measurement, size_t index)
{
    const FwMeasuredLevel *level = &measurement->levels[index];
    const FwAudio *response = &measurement->response;
    const double lowest_octave_hz = 31.25;
    const double skipped = fmax(ceil(log2(measurement->low_hz / lowest_octave_hz)), 0);
    FwCurve gain = fw_smoothed_response(fw_audio_channel(response, index), response->frames,
                                        response->rate_hz, lowest_octave_hz * exp2(skipped),
                                        fmin(measurement->high_hz, 16000), 1, 1.0 / 3);
    printf("\nlevel      %.4g dBFS%s\n", level->level_dbfs,
           level->lost ? ", too noisy to use" : "");
    print_figure("SNR", fw_measurement_snr_db(measurement, index), 1, "dB");
    printf("%-10s", "Hz");
    for (size_t i = 0; i < gain.count; i++) {
        printf(" %6.0f", gain.hz[i]);
    }
    putchar('\n');
    print_row("gain dB", &gain, &gain, as_it_is, 1);
    print_row("SNR dB", &gain, &level->snr, as_it_is, 0);
    print_row("THD %", &gain, &level->thd, percent, 2);
    print_row("coherence", &gain, &level->coherence, as_it_is, 3);
    fw_curve_free(&gain);
}

void fw_print_measurement(const FwMeasurement *measurement)
{
    const FwLineUp *line_up = &measurement->line_up;
    printf("%-10s %s, %.0f to %.0f Hz\n", "stimulus", measurement->origin, measurement->low_hz,
           measurement->high_hz);
    print_figure("delay", 1000 * measurement->arrival_seconds, 3, "ms");
    print_figure("drift", measurement->drift_ppm, 1, "ppm");
    print_figure("received", line_up->level_dbfs, 1, "dBFS");
    print_figure("noise", line_up->noise_dbfs, 1, "dBFS");
    print_figure("hum", line_up->hum_dbfs, 1, "dBFS, left out");
    print_figure("headroom", line_up->headroom_db, 1, "dB");
    print_figure("SPL", line_up->spl_db, 1, "dB");
    print_figure("SPL", line_up->spl_dba, 1, "dB(A)");
    for (size_t i = 0; i < measurement->response.channels; i++) {
        print_level(measurement, i);
    }
}
