#include "design/notes.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    KEY_SIZE = 128,
    /** A longer curve is sampled at this many frequencies. */
    MOST_CURVE_POINTS = 400,
    POINT_SIZE = 64,
};

/** The keys of what a joint bass design says of itself start so. */
static const char joint_prefix[] = "bass ";

static const FwRange curve_hz = {5, 0.5 * FW_MAX_RATE_HZ};

/** A point is written HZ:DB. As a setting, that is independent of the locale. */
static const FwSetting point_setting = {.name = "point", .type = FW_SETTING_RANGE};

static bool write_curve(FwProfile *profile, const char *key, const FwCurve *curve, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t count = fw_min_size(curve->count, MOST_CURVE_POINTS);
    const double low_hz = fmax(curve->hz[0], curve_hz.low);
    const double high_hz = fmin(curve->hz[curve->count - 1], curve_hz.high);
    const size_t size = count * POINT_SIZE;
    char *text = FW_TAKE(&scratch, char, size);
    for (size_t i = 0, used = 0; i < count; i++) {
        const double hz = count == curve->count
                              ? curve->hz[i]
                              : low_hz * pow(high_hz / low_hz, (double)i / (double)(count - 1));
        const FwRange point = {round(1000 * hz) / 1000,
                               round(1000 * fw_curve_at(curve, hz)) / 1000};
        char word[FW_TEXT_SIZE];
        fw_setting_format(&point_setting, &point, word);
        used += (size_t)snprintf(text + used, size - used, "%s%.60s", i ? " " : "", word);
    }
    return fw_profile_set_note(profile, key, text, error);
}

/** Takes the points up to the first that is damaged, and skips any that do not rise. */
static FwCurve read_curve(FwScratch *scratch, const char *text)
{
    const size_t size = text ? strlen(text) + 1 : 1;
    char *rest = FW_TAKE(scratch, char, size);
    memcpy(rest, text ? text : "", size);
    FwCurve curve = {0, FW_TAKE(scratch, double, size), FW_TAKE(scratch, double, size)};
    while (rest) {
        char *level = strsep(&rest, " ");
        const char *hz = strsep(&level, ":");
        const size_t i = curve.count;
        if (!level || !fw_number_parse(hz, &curve.hz[i]) ||
            !fw_number_parse(level, &curve.value[i]) || fabs(curve.value[i]) > -FW_SILENCE_DB) {
            break;
        }
        curve.count += i == 0 || curve.hz[i] > curve.hz[i - 1];
    }
    return curve;
}

bool fw_notes_write_option(FwProfile *profile, const char *name, const FwDesignOptions *options,
                           FwError *error)
{
    char text[FW_TEXT_SIZE];
    fw_setting_format(fw_setting_find(fw_design_settings, name), options, text);
    return fw_profile_set_note(profile, name, text, error);
}

static bool is_default(const FwSetting *setting, const FwDesignOptions *options)
{
    const FwDesignOptions defaults = fw_design_defaults();
    char text[FW_TEXT_SIZE];
    char usual[FW_TEXT_SIZE];
    fw_setting_format(setting, options, text);
    fw_setting_format(setting, &defaults, usual);
    return strcmp(text, usual) == 0;
}

bool fw_notes_write_options(FwProfile *profile, const FwDesignOptions *options, FwError *error)
{
    bool ok = fw_notes_write_option(profile, "method", options, error) &&
              fw_notes_write_option(profile, "target", options, error) &&
              fw_notes_write_option(profile, "max-boost", options, error);
    for (const FwSetting *setting = fw_design_settings; ok && setting->name; setting++) {
        ok = is_default(setting, options) ||
             fw_notes_write_option(profile, setting->name, options, error);
    }
    return ok &&
           (fw_target_is_built_in(options->target) || options->target_curve.count == 0 ||
            write_curve(profile, "target-curve", &options->target_curve, error)) &&
           (options->microphone.count == 0 ||
            write_curve(profile, "microphone-curve", &options->microphone, error));
}

bool fw_notes_keep_aim(FwProfile *profile, const FwProfile *base, FwError *error)
{
    static const char *const keys[] = {"target", "target-curve", "microphone-curve", "max-boost"};
    bool ok = true;
    for (size_t i = 0; ok && i < FW_COUNT(keys); i++) {
        const char *value = fw_profile_note(base, keys[i]);
        ok = !value || fw_profile_set_note(profile, keys[i], value, error);
    }
    for (size_t i = 0; ok && i < base->note_count; i++) {
        const FwNote *note = &base->notes[i];
        ok = strncmp(note->key, joint_prefix, strlen(joint_prefix)) != 0 ||
             fw_profile_set_note(profile, note->key, note->value, error);
    }
    return ok;
}

bool fw_notes_write_band(FwProfile *filter, FwRange band_hz, double high_pass_hz, FwError *error)
{
    const FwDesignOptions rounded = {
        .band_hz = {round(10 * band_hz.low) / 10, round(band_hz.high)},
        .high_pass_hz = round(10 * high_pass_hz) / 10,
    };
    return fw_notes_write_option(filter, "band", &rounded, error) &&
           (high_pass_hz == 0 || fw_notes_write_option(filter, "high-pass", &rounded, error));
}

static void make_key(char key[KEY_SIZE], size_t output, const char *name)
{
    snprintf(key, KEY_SIZE, "channel %zu %s", output + 1, name);
}

const char *fw_note_channel_key(const FwNote *note, size_t output)
{
    char prefix[KEY_SIZE];
    make_key(prefix, output, "");
    return strncmp(note->key, prefix, strlen(prefix)) == 0 ? note->key + strlen(prefix) : NULL;
}

bool fw_notes_put_channel(FwProfile *profile, size_t output, const FwProfile *filter,
                          FwError *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < filter->note_count; i++) {
        char key[KEY_SIZE];
        make_key(key, output, filter->notes[i].key);
        ok = !*filter->notes[i].value ||
             fw_profile_set_note(profile, key, filter->notes[i].value, error);
    }
    return ok;
}

bool fw_notes_get_channel(const FwProfile *profile, size_t output, FwProfile *filter,
                          FwError *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < profile->note_count; i++) {
        const char *key = fw_note_channel_key(&profile->notes[i], output);
        ok = !key || fw_profile_set_note(filter, key, profile->notes[i].value, error);
    }
    return ok;
}

/** A profile made for one channel may since have been repeated on others. */
static size_t designed_output(const FwProfile *profile, size_t output)
{
    for (size_t i = 0; i < profile->note_count; i++) {
        if (fw_note_channel_key(&profile->notes[i], output)) {
            return output;
        }
    }
    return 0;
}

/** From the output's note, or with SIZE_MAX from the profile's own. */
static void read_option(const FwProfile *profile, size_t output, const char *name,
                        FwDesignOptions *options)
{
    char key[KEY_SIZE];
    make_key(key, output, name);
    const char *text = fw_profile_note(profile, output == SIZE_MAX ? name : key);
    if (text) {
        fw_setting_parse(fw_setting_find(fw_design_settings, name), options, text, NULL);
    }
}

FwSystemOptions fw_notes_read_system(const FwProfile *profile)
{
    static const char *const names[] = {"subwoofers", "pairs", "lfe", "support",
                                        "through-crossover"};
    FwDesignOptions options = fw_design_defaults();
    for (size_t i = 0; i < FW_COUNT(names); i++) {
        read_option(profile, SIZE_MAX, names[i], &options);
    }
    return options.system;
}

FwNotedBand fw_notes_read_band(const FwProfile *profile, size_t output)
{
    FwDesignOptions options = {0};
    read_option(profile, output, "band", &options);
    read_option(profile, output, "high-pass", &options);
    return (FwNotedBand){options.band_hz, options.high_pass_hz};
}

double fw_notes_read_lowest_bass_hz(const FwProfile *profile, size_t output)
{
    static const FwSetting range = {.type = FW_SETTING_RANGE, .low = 1, .high = FW_MAX_RATE_HZ};
    char key[KEY_SIZE];
    make_key(key, output, "bass");
    const char *text = fw_profile_note(profile, key);
    FwRange hz;
    return text && fw_setting_parse(&range, &hz, text, NULL) ? hz.low : INFINITY;
}

FwDesignOptions fw_notes_read_options(FwScratch *scratch, const FwProfile *profile, size_t output)
{
    FwDesignOptions options = fw_design_defaults();
    options.target_curve = read_curve(scratch, fw_profile_note(profile, "target-curve"));
    options.microphone = read_curve(scratch, fw_profile_note(profile, "microphone-curve"));
    const char *target = fw_profile_note(profile, "target");
    const bool known = target && (fw_target_is_built_in(target) || options.target_curve.count > 0);
    snprintf(options.target, sizeof options.target, "%s", known ? target : "flat");

    const FwNotedBand band = fw_notes_read_band(profile, designed_output(profile, output));
    options.band_hz = band.hz;
    options.high_pass_hz = band.high_pass_hz;
    return options;
}
