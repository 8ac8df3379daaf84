#include "format/audio/taps_file.h"

#include "base/log.h"
#include "base/numbers.h"

#include <endian.h>
#include <float.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The peak of any real filter or response lies between these. Misread bits land outside. */
#define LEAST_PEAK 1e-9
#define GREATEST_PEAK 1e6
/** How much of the bytes' pattern a width may leave unexplained. */
#define GREATEST_MISFIT 0.05

enum {
    /** With fewer bytes, noise cannot be told from a signal. */
    LEAST_BYTES_TO_GUESS = 96,
    /** A multiple of every integer width. */
    PATTERN_BYTES = 12,
};

const char *const fw_raw_format_names[] = {"auto", "f32",       "f64", "s16",
                                           "s24",  "s24-in-32", "s32", NULL};

static const struct {
    size_t bytes;
    int integer_bits; /**< 0 for floating point. */
    const char *form;
} layouts[] = {
    [FW_RAW_F32] = {4, 0, "raw 32-bit floats"},
    [FW_RAW_F64] = {8, 0, "raw 64-bit floats"},
    [FW_RAW_S16] = {2, 16, "raw 16-bit integers"},
    [FW_RAW_S24] = {3, 24, "raw 24-bit integers"},
    [FW_RAW_S24_IN_32] = {4, 24, "raw 24-bit integers in 32 bits"},
    [FW_RAW_S32] = {4, 32, "raw 32-bit integers"},
};

static const struct {
    const char *ending;
    FwRawFormat format;
} endings[] = {
    {".raw", FW_RAW_AUTO}, {".pcm", FW_RAW_AUTO}, {".bin", FW_RAW_AUTO},
    {".f32", FW_RAW_F32},  {".f64", FW_RAW_F64},  {".dbl", FW_RAW_F64},
    {".s16", FW_RAW_S16},  {".s24", FW_RAW_S24},  {".s32", FW_RAW_S32},
};

/** The greatest magnitudes at even and at odd places. Infinite if the bytes cannot be such floats.
 */
typedef struct Peaks {
    double even;
    double odd;
} Peaks;

size_t fw_raw_format_bytes(FwRawFormat format)
{
    return layouts[format].bytes;
}

void fw_samples_free(FwSamples *samples)
{
    fw_audio_free(&samples->audio);
    free(samples->metadata);
    *samples = (FwSamples){0};
}

static bool find_ending(const char *name, FwRawFormat *format)
{
    const char *ending = strrchr(name, '.');
    for (size_t i = 0; ending && i < FW_COUNT(endings); i++) {
        if (strcasecmp(ending, endings[i].ending) == 0) {
            *format = endings[i].format;
            return true;
        }
    }
    return false;
}

bool fw_raw_samples_named(const char *name)
{
    FwRawFormat format;
    return find_ending(name, &format);
}

static double sample_at(const FwBytes *bytes, FwRawFormat format, size_t index)
{
    uint64_t wide_bits = 0;
    memcpy(&wide_bits, bytes->data + index * layouts[format].bytes, layouts[format].bytes);
    wide_bits = le64toh(wide_bits);
    if (layouts[format].integer_bits > 0) {
        return (double)(int64_t)(wide_bits << (64 - layouts[format].integer_bits)) * 0x1p-63;
    }

    const uint32_t narrow_bits = (uint32_t)wide_bits;
    double wide;
    float narrow;
    memcpy(&wide, &wide_bits, sizeof wide);
    memcpy(&narrow, &narrow_bits, sizeof narrow);
    return format == FW_RAW_F64 ? wide : narrow;
}

static Peaks peaks_as(const FwBytes *bytes, FwRawFormat format)
{
    const Peaks impossible = {INFINITY, INFINITY};
    if (bytes->size % layouts[format].bytes != 0) {
        return impossible;
    }
    Peaks peaks = {0};
    for (size_t i = 0; i < bytes->size / layouts[format].bytes; i++) {
        const double magnitude = fabs(sample_at(bytes, format, i));
        if (isnan(magnitude)) {
            return impossible;
        }
        double *peak = i % 2 ? &peaks.odd : &peaks.even;
        *peak = fmax(*peak, magnitude);
    }
    return peaks;
}

static bool is_sensible(Peaks peaks)
{
    const double peak = fmax(peaks.even, peaks.odd);
    return peak >= LEAST_PEAK && peak <= GREATEST_PEAK;
}

/** The sum of squares that is left when `pattern` is taken to repeat every `period` bytes. */
static double misfit(const double pattern[PATTERN_BYTES], size_t period)
{
    double sum = 0;
    for (size_t i = 0; i < PATTERN_BYTES; i++) {
        double mean = 0;
        for (size_t k = i % period; k < PATTERN_BYTES; k += period) {
            mean += pattern[k] * (double)period / PATTERN_BYTES;
        }
        sum += fw_square(pattern[i] - mean);
    }
    return sum;
}

/**
 * The high bytes of a filter's samples are small and the low bytes are not, so the size of a byte
 * repeats with the samples' width.
 */
static FwRawFormat guess_integers(const FwBytes *bytes)
{
    static const FwRawFormat narrowest_first[] = {FW_RAW_S16, FW_RAW_S24, FW_RAW_S32};

    double pattern[PATTERN_BYTES] = {0};
    for (size_t i = 0; i < bytes->size - bytes->size % PATTERN_BYTES; i++) {
        const int byte = (unsigned char)bytes->data[i];
        pattern[i % PATTERN_BYTES] += log2(1 + fmin(byte, UCHAR_MAX - byte));
    }
    for (size_t i = 0; i < FW_COUNT(narrowest_first); i++) {
        const size_t width = layouts[narrowest_first[i]].bytes;
        if (bytes->size % width == 0 &&
            misfit(pattern, width) < GREATEST_MISFIT * misfit(pattern, 1)) {
            return narrowest_first[i];
        }
    }
    return FW_RAW_AUTO;
}

static bool guess_format(const FwBytes *bytes, const char *name, FwRawFormat *format,
                         FwError *error)
{
    const Peaks narrow = peaks_as(bytes, FW_RAW_F32);
    const Peaks wide = peaks_as(bytes, FW_RAW_F64);
    /* Round doubles have empty low halves, and high halves that pass for floats. */
    if (is_sensible(narrow) && is_sensible(wide) && narrow.even < LEAST_PEAK) {
        return FW_FAIL(
            error, FW_ERR_FORMAT,
            "%s: it reads as 32-bit or as 64-bit floats; give --sample-format f32 or f64", name);
    }
    if (is_sensible(narrow) || is_sensible(wide)) {
        *format = is_sensible(narrow) ? FW_RAW_F32 : FW_RAW_F64;
    } else if (fw_raw_samples_named(name) && bytes->size >= LEAST_BYTES_TO_GUESS) {
        *format = guess_integers(bytes);
    }
    if (*format == FW_RAW_AUTO) {
        return FW_FAIL(
            error, FW_ERR_FORMAT,
            "%s: not text, an audio file or finite floats; if it holds raw samples, give "
            "--sample-format",
            name);
    }
    if (*format != FW_RAW_F32) {
        fw_log_warning("%s: read as %s; if that is wrong, give --sample-format", name,
                       layouts[*format].form);
    }
    return true;
}

bool fw_raw_samples_parse(const FwBytes *bytes, const char *name, FwRawFormat format,
                          FwSamples *samples, FwError *error)
{

    if (format == FW_RAW_AUTO) {
        find_ending(name, &format);
    }
    const bool may_fit = bytes->size <= FW_SAMPLES_MAX_FRAMES * sizeof(double);
    if (may_fit && format == FW_RAW_AUTO && !guess_format(bytes, name, &format, error)) {
        return false;
    }
    if (!may_fit || bytes->size > FW_SAMPLES_MAX_FRAMES * layouts[format].bytes) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: over the limit of %d raw samples", name,
                       FW_SAMPLES_MAX_FRAMES);
    }
    if (bytes->size % layouts[format].bytes != 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: %zu bytes is not a whole number of %s", name,
                       bytes->size, layouts[format].form);
    }
    samples->audio = fw_audio_new(0, 1, bytes->size / layouts[format].bytes);
    samples->form = layouts[format].form;
    for (size_t i = 0; i < samples->audio.frames; i++) {
        const double sample = sample_at(bytes, format, i);
        if (!(fabs(sample) <= FLT_MAX)) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "%s: read as %s, sample %zu is not a finite number", name, samples->form,
                           i + 1);
        }
        samples->audio.samples[i] = (float)sample;
    }
    return true;
}
