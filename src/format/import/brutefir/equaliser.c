#include "format/import/brutefir/equaliser.h"

#include "base/fft.h"

enum {
    MOST_BANDS = 128
};

/** The module's own reading of an angle, which is not in degrees. */
#define RADIANS_PER_UNIT (1 / (180 * M_PI))

/** With one more point at 0 Hz, and one at half the rate. */
typedef struct Bands {
    double hz[MOST_BANDS + 2];
    double gain_db[MOST_BANDS + 2];
    double angle[MOST_BANDS + 2];
    size_t count;
} Bands;

static void add_standard_bands(Bands *bands, const char *name, double top_hz)
{
    static const double octaves[] = {31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000, 0};
    static const double thirds[] = {20,   25,   31,   40,    50,    63,    80,    100,
                                    125,  160,  200,  250,   315,   400,   500,   630,
                                    800,  1000, 1250, 1600,  2000,  2500,  3150,  4000,
                                    5000, 6300, 8000, 10000, 12500, 16000, 20000, 0};
    const double *hz = strcmp(name, "ISO octave") == 0       ? octaves
                       : strcmp(name, "ISO 1/3 octave") == 0 ? thirds
                                                             : NULL;
    for (; hz && *hz > 0 && *hz < top_hz; hz++) {
        bands->hz[bands->count++] = *hz;
    }
}

static void read_bands(FwTokens block, double top_hz, Bands *bands)
{
    FwTokens field = fw_tokens_field(block, "bands");
    const FwToken *standard = fw_tokens_take(&field, FW_TOKEN_STRING, NULL);
    bands->count = 1;
    if (standard) {
        add_standard_bands(bands, standard->text, top_hz);
    }
    for (bool more = !standard; more && bands->count <= MOST_BANDS;) {
        bands->hz[bands->count++] = fw_tokens_number(&field);
        more = fw_tokens_take_mark(&field, ",");
    }
    fw_tokens_end(&field);
    bands->hz[bands->count++] = top_hz;
    for (size_t i = 1; i < bands->count; i++) {
        if (bands->hz[i] <= bands->hz[i - 1] || bands->count == 2) {
            fw_fault(block.faults, field.line,
                     "the bands must be ISO's, or rise from above 0 Hz to below half the rate");
        }
    }
}

/** "100/-3.5, 200/1" */
static void read_values(FwTokens block, const char *name, const Bands *bands, double *values)
{
    FwTokens field = fw_tokens_field(block, name);
    for (bool more = field.next; more; more = fw_tokens_take_mark(&field, ",")) {
        const double hz = fw_tokens_number(&field);
        size_t band = 0;
        while (band + 1 < bands->count && bands->hz[band] != hz) {
            band++;
        }
        if (bands->hz[band] != hz || !fw_tokens_take_mark(&field, "/")) {
            fw_fault(block.faults, field.line, "expected a band's frequency, a slash and a value");
        }
        values[band] = fw_clamp(fw_tokens_number(&field), -1e4, 1e4);
    }
    fw_tokens_end(&field);
}

/** Gains, not levels, are joined by half cosines over linear frequency. */
static FwAudio render(const Bands *bands, double rate_hz, size_t frames)
{
    FW_SCRATCH(scratch);
    double complex *spectrum = FW_TAKE(&scratch, double complex, fw_fft_bins(frames));
    for (size_t k = 0, low = 0; k < fw_fft_bins(frames); k++) {
        const double hz = (double)k * rate_hz / (double)frames;
        while (low + 2 < bands->count && hz > bands->hz[low + 1]) {
            low++;
        }
        const double share =
            fw_raised_cosine((hz - bands->hz[low]) / (bands->hz[low + 1] - bands->hz[low]));
        const double gain = (1 - share) * fw_db_to_gain(fmin(bands->gain_db[low], 300)) +
                            share * fw_db_to_gain(fmin(bands->gain_db[low + 1], 300));
        const double angle = (1 - share) * bands->angle[low] + share * bands->angle[low + 1];
        spectrum[k] = (k % 2 ? -gain : gain) * cexp(I * RADIANS_PER_UNIT * angle);
    }
    const double *exact = fw_fft_inverse(&scratch, spectrum, frames);
    FwAudio taps = fw_audio_new(rate_hz, 1, frames);
    for (size_t n = 0; n < frames; n++) {
        taps.samples[n] = (float)exact[n];
    }
    return taps;
}

static void read_equaliser(FwTokens block, double rate_hz, size_t frames, FwAudio *taps)
{
    Bands bands = {0};
    fw_tokens_check_fields(block, "coeff bands magnitude phase ");
    read_bands(block, rate_hz / 2, &bands);
    read_values(block, "magnitude", &bands, bands.gain_db);
    read_values(block, "phase", &bands, bands.angle);
    bands.gain_db[0] = bands.gain_db[1];
    bands.gain_db[bands.count - 1] = bands.gain_db[bands.count - 2];
    if (frames < 4 || frames > FW_MAX_TAPS || frames != fw_next_power_of_two(frames)) {
        fw_fault(block.faults, block.line, "its length must be a power of two, up to %d",
                 FW_MAX_TAPS);
    }
    if (!block.faults->any) {
        *taps = render(&bands, rate_hz, frames);
    }
}

bool fw_brutefir_render(const FwBrutefirSettings *settings, const FwToken *const *names,
                        size_t count, size_t index, size_t frames, FwAudio *taps)
{
    for (FwTokens rest = settings->equalisers; fw_tokens_remain(&rest);) {
        FwTokens statement = fw_tokens_statement(&rest);
        if (fw_tokens_take(&statement, FW_TOKEN_FIELD, "debug_dump_filter")) {
            continue;
        }
        const FwTokens block = fw_tokens_block(&statement);
        FwTokens sets = fw_tokens_field(block, "coeff");
        do {
            if (fw_tokens_look_up(rest.faults, fw_tokens_name(&sets), names, count, "coeff") ==
                index) {
                fw_brutefir_need_length(settings, block);
                read_equaliser(block, settings->rate_hz, frames, taps);
                return true;
            }
        } while (fw_tokens_take_mark(&sets, ","));
    }
    return false;
}
