#include "sim/cabinets.h"

#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

enum {
    /** In 5.1 and 7.1 the fourth channel is the subwoofer's, and so is the fourth place. */
    LFE_PLACE = 3
};

static const char separators[] = ", \t";

static const char *const kind_names[] = {"main", "sub", "woofer", "midrange", "tweeter", NULL};

static const struct {
    const char *name;
    const char *kinds;
} usual_layouts[] = {
    {"2.0", "main,main"},
    {"2.1", "main,main,sub"},
    {"2.2", "main,main,sub,sub"},
    {"2.4", "main,main,sub,sub,sub,sub"},
    {"5.1", "main,main,main,sub,main,main"},
    {"7.1", "main,main,main,sub,main,main,main,main"},
    {"7.1.4", "main,main,main,sub,main,main,main,main,main,main,main,main"},
    {"two-way", "woofer,tweeter,woofer,tweeter"},
    {"three-way", "woofer,midrange,tweeter,woofer,midrange,tweeter"},
};

static const FwSetting a_kind = {.type = FW_SETTING_CHOICE, .choices = kind_names};
static const FwSetting a_speaker = {
    .type = FW_SETTING_INTEGER, .low = 1, .high = FW_SIM_MAX_SPEAKERS};
static const FwSetting a_gain = {.type = FW_SETTING_NUMBER, .unit = "dB", .low = -200, .high = 40};
static const FwSetting a_delay = {.type = FW_SETTING_NUMBER, .unit = "ms", .high = 1000};

typedef struct List {
    size_t count;
    union {
        int whole;
        double number;
    } items[FW_SIM_MAX_SPEAKERS];
} List;

static bool read_list(const char *name, const char *text, const FwSetting *item, List *list,
                      FwError *error)
{
    char copy[FW_TEXT_SIZE];
    snprintf(copy, sizeof copy, "%s", strcmp(text, "none") == 0 ? "" : text);
    *list = (List){0};
    char *rest;
    for (char *word = strtok_r(copy, separators, &rest); word;
         word = strtok_r(NULL, separators, &rest)) {
        if (list->count == FW_SIM_MAX_SPEAKERS) {
            return FW_FAIL(error, FW_ERR_OPTION, "%s: there are at most %d loudspeakers", name,
                           FW_SIM_MAX_SPEAKERS);
        }
        if (!fw_setting_parse(item, &list->items[list->count++], word, error)) {
            return FW_FAIL_IN(error, "%s", name);
        }
    }
    return true;
}

static const char *spell_out(const char *layout)
{
    for (size_t i = 0; i < FW_COUNT(usual_layouts); i++) {
        if (strcmp(layout, usual_layouts[i].name) == 0) {
            return usual_layouts[i].kinds;
        }
    }
    return layout;
}

static void give_places(FwSimSpeaker *speakers)
{
    size_t subwoofers = 0;
    size_t others = 0;
    for (size_t n = 0; n < FW_SIM_MAX_SPEAKERS; n++) {
        FwSimSpeaker *speaker = &speakers[n];
        if (speaker->kind == FW_SIM_SUBWOOFER) {
            speaker->place = subwoofers++;
        } else if (n > 0 && speakers[n - 1].kind >= FW_SIM_WOOFER &&
                   speakers[n - 1].kind < speaker->kind) {
            speaker->place = speakers[n - 1].place;
        } else {
            others += others == LFE_PLACE && subwoofers > 0;
            speaker->place = others++;
        }
    }
}

bool fw_cabinets_parse(const FwAcoustics *acoustics, FwCabinets *cabinets, FwError *error)
{
    List kinds;
    List reversed;
    List gains;
    List delays;
    if (!read_list("layout", spell_out(acoustics->layout), &a_kind, &kinds, error) ||
        !read_list("reversed", acoustics->reversed, &a_speaker, &reversed, error) ||
        !read_list("gains", acoustics->gains, &a_gain, &gains, error) ||
        !read_list("delays", acoustics->delays, &a_delay, &delays, error)) {
        return false;
    }
    cabinets->count = kinds.count;
    for (size_t n = 0; n < FW_SIM_MAX_SPEAKERS; n++) {
        cabinets->speakers[n] = (FwSimSpeaker){
            .kind = n < kinds.count ? (FwSimKind)kinds.items[n].whole : FW_SIM_MAIN,
            .gain = n < gains.count ? fw_db_to_gain(gains.items[n].number) : 1,
            .delay_ms =
                acoustics->spacing_ms * (double)n + (n < delays.count ? delays.items[n].number : 0),
        };
    }
    for (size_t i = 0; i < reversed.count; i++) {
        double *gain = &cabinets->speakers[reversed.items[i].whole - 1].gain;
        *gain = -fabs(*gain);
    }
    give_places(cabinets->speakers);
    return true;
}
