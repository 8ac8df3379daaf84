#include "design/withheld.h"

#include "base/log.h"
#include "design/notes.h"

#include <stdio.h>
#include <string.h>

static const FwWithheldWords words[FW_WITHHELD_CAUSE_COUNT] = {
    [FW_WITHHELD_NOISE] = {"noise", "the response there is too close to the noise",
                           "measure louder, with a longer sweep, or when it is quieter", true},
    [FW_WITHHELD_RUMBLE] = {"rumble", "rumble, a low noise, hides the response there",
                            "stop fans and appliances, keep the microphone off a shaking floor, "
                            "or measure louder or for longer",
                            true},
    [FW_WITHHELD_HUM] = {"hum", "mains hum hides the response there",
                         "look for a ground loop or a transformer near the microphone's cable, "
                         "and measure again",
                         true},
    [FW_WITHHELD_UNMEASURED] = {"unmeasured", "the measurement does not reach there",
                                "measure a wider band, or lengthen the gate if there is one", true},
    [FW_WITHHELD_ROLL_OFF] = {"roll-off", "the loudspeaker gives out, and boost would strain it",
                              "leave the band's low end at auto, or add a subwoofer", false},
    [FW_WITHHELD_NULL] = {"null", "the dip looks like a cancellation at this one position",
                          "measure more positions, or move the seat or the loudspeaker", false},
    [FW_WITHHELD_BOOST] = {"boost", "the dip is deeper than the boost allowed",
                           "move the loudspeaker or the seats, or raise max-boost", false},
};

const FwWithheldWords *fw_withheld_words(FwWithheldCause cause)
{
    return &words[cause];
}

bool fw_withheld_write(FwProfile *filter, const FwWithheld *withheld, FwError *error)
{
    char text[FW_TEXT_SIZE] = "";
    for (size_t i = 0; i < withheld->count; i++) {
        const FwWithheldBand *band = &withheld->bands[i];
        const size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s%.0f:%.0f:%s", i ? " " : "",
                 round(band->hz.low), fmax(round(band->hz.high), round(band->hz.low) + 1),
                 words[band->cause].name);
    }
    return withheld->count == 0 || fw_profile_set_note(filter, FW_WITHHELD_NOTE, text, error);
}

static bool read_band(char *word, FwWithheldBand *band)
{
    const char *low = strsep(&word, ":");
    const char *high = strsep(&word, ":");
    if (!word || !fw_number_parse(low, &band->hz.low) || !fw_number_parse(high, &band->hz.high) ||
        band->hz.low < 0 || band->hz.low >= band->hz.high || band->hz.high > FW_MAX_RATE_HZ) {
        return false;
    }
    for (band->cause = 0; band->cause < FW_WITHHELD_CAUSE_COUNT; band->cause++) {
        if (strcmp(word, words[band->cause].name) == 0) {
            return true;
        }
    }
    return false;
}

static FwWithheld read_bands(const char *note)
{
    char text[FW_TEXT_SIZE];
    snprintf(text, sizeof text, "%s", note ? note : "");
    FwWithheld withheld = {0};
    for (char *rest = text; rest && withheld.count < FW_MOST_WITHHELD_BANDS;) {
        withheld.count += read_band(strsep(&rest, " "), &withheld.bands[withheld.count]);
    }
    return withheld;
}

FwWithheld fw_withheld_read(const FwProfile *profile, size_t output)
{
    const char *text = NULL;
    for (const FwNote *note = profile->notes; note < profile->notes + profile->note_count; note++) {
        const char *key = fw_note_channel_key(note, output);
        if (key && strcmp(key, FW_WITHHELD_NOTE) == 0) {
            text = note->value;
        }
    }
    return read_bands(text);
}

bool fw_withheld_drop_below(FwProfile *filter, double hz, FwError *error)
{
    const FwWithheld all = read_bands(fw_profile_note(filter, FW_WITHHELD_NOTE));
    FwWithheld kept = {0};
    for (const FwWithheldBand *band = all.bands; band < all.bands + all.count; band++) {
        if (band->hz.high > hz || words[band->cause].warns) {
            kept.bands[kept.count++] = *band;
        }
    }
    return fw_profile_set_note(filter, FW_WITHHELD_NOTE, "", error) &&
           fw_withheld_write(filter, &kept, error);
}

bool fw_withheld_list(const FwWithheld *withheld, FwWithheldCause cause, char text[FW_TEXT_SIZE])
{
    size_t left = 0;
    for (size_t i = 0; i < withheld->count; i++) {
        left += withheld->bands[i].cause == cause;
    }
    text[0] = '\0';
    for (const FwWithheldBand *band = withheld->bands; left > 0; band++) {
        if (band->cause == cause) {
            const size_t used = strlen(text);
            left--;
            snprintf(text + used, FW_TEXT_SIZE - used, "%.0f to %.0f%s", band->hz.low,
                     band->hz.high, left > 1 ? ", " : (left ? " and " : " Hz"));
        }
    }
    return text[0] != '\0';
}

void fw_withheld_warn(const FwProfile *profile, size_t output)
{
    const FwWithheld withheld = fw_withheld_read(profile, output);
    for (FwWithheldCause cause = 0; cause < FW_WITHHELD_CAUSE_COUNT; cause++) {
        char bands[FW_TEXT_SIZE];
        if (words[cause].warns && fw_withheld_list(&withheld, cause, bands)) {
            fw_log_warning("channel %zu: correction is withheld from %s: %s; %s", output + 1, bands,
                           words[cause].reason, words[cause].remedy);
        }
    }
}
