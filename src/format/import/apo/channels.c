#include "format/import/apo/channels.h"

#include "format/import/flow/collapse.h"
#include "format/text/number.h"

#include <stdlib.h>

#define NO_CHANNEL ((size_t)-1)

enum {
    STEREO = 2,
    MOST_SPEAKERS = 8,
};

/** In the order of Windows' channel masks. */
static const char *const speakers[][MOST_SPEAKERS] = {
    [FW_SPEAKERS_AUTO] = {"l", "r", "c", "lfe", "rl", "rr", "sl", "sr"},
    [FW_SPEAKERS_STEREO] = {"l", "r"},
    [FW_SPEAKERS_2_1] = {"l", "r", "lfe"},
    [FW_SPEAKERS_QUAD] = {"l", "r", "rl", "rr"},
    [FW_SPEAKERS_4_0] = {"l", "r", "c", "rc"},
    [FW_SPEAKERS_5_1] = {"l", "r", "c", "lfe", "sl", "sr"},
    [FW_SPEAKERS_6_1] = {"l", "r", "c", "lfe", "rc", "sl", "sr"},
    [FW_SPEAKERS_7_1] = {"l", "r", "c", "lfe", "rl", "rr", "sl", "sr"},
};

/** Every position, and the one that Equalizer APO takes for it where a device lacks it. */
static const struct Position {
    const char *name;
    const char *stand_in;
} positions[] = {{"l", "l"},   {"r", "r"},   {"c", "c"},   {"lfe", "lfe"}, {"sub", "lfe"},
                 {"rl", "sl"}, {"rr", "sr"}, {"sl", "rl"}, {"sr", "rr"},   {"rc", "rc"}};

void fw_apo_channels_start(FwApoChannels *channels, FwFlowGraph *graph, FwSpeakerLayout layout)
{
    channels->bus = fw_bus_of_inputs(graph, FW_MAX_CHANNELS);
    channels->layout = layout;
    channels->device_count = fw_speaker_count(layout);
}

static const struct Position *find_position(const char *name)
{
    for (const struct Position *each = positions; each < positions + FW_COUNT(positions); each++) {
        if (strcmp(name, each->name) == 0) {
            return each;
        }
    }
    return NULL;
}

static size_t find_speaker(FwSpeakerLayout layout, const char *name)
{
    for (size_t i = 0; i < MOST_SPEAKERS && speakers[layout][i]; i++) {
        if (strcmp(name, speakers[layout][i]) == 0) {
            return i;
        }
    }
    return NO_CHANNEL;
}

/** The first four of 7.1 are in the same places in all usual layouts. */
static size_t place_position(FwApoChannels *channels, const struct Position *position)
{
    size_t channel = find_speaker(channels->layout, position->name);
    channel = channel != NO_CHANNEL ? channel : find_speaker(channels->layout, position->stand_in);
    if (!channels->layout && channel >= 4 && channel != NO_CHANNEL &&
        !channels->has_guessed_layout) {
        channels->has_guessed_layout = true;
        fw_text_warn(channels->text, channels->line,
                     "the layout is taken to be 7.1, where RL, RR, SL and SR are channels 5 to 8; "
                     "for 5.1, quad or another, give --layout");
    }
    return channel;
}

static size_t first_made_up(const FwApoChannels *channels)
{
    return FW_MAX_CHANNELS - channels->made_up_count;
}

static size_t find_channel(FwApoChannels *channels, const char *name)
{
    for (size_t i = first_made_up(channels); i < FW_MAX_CHANNELS; i++) {
        if (strcmp(name, channels->made_up_names[i]) == 0) {
            return i;
        }
    }
    const struct Position *position = find_position(name);
    size_t channel = position ? place_position(channels, position) : NO_CHANNEL;
    if (*fw_skip(name, "0123456789") == '\0') {
        channel = strtoul(name, NULL, 10) - 1;
    }
    if (channel >= (channels->layout ? channels->device_count : first_made_up(channels))) {
        return NO_CHANNEL;
    }
    channels->device_count = fw_max_size(channels->device_count, channel + 1);
    return channel;
}

static size_t make_up_channel(FwApoChannels *channels, const char *name)
{
    const bool is_unplaced = !channels->layout && find_position(name);
    if (!fw_is_letter(*name) || is_unplaced ||
        fw_max_size(channels->device_count, STEREO) >= first_made_up(channels)) {
        return NO_CHANNEL;
    }
    channels->made_up_count++;
    const size_t channel = first_made_up(channels);
    snprintf(channels->made_up_names[channel], FW_APO_NAME_SIZE, "%s", name);
    channels->bus.signals[channel] = (FwFlowSignal){0};
    channels->bus.selected &= ~fw_channel_bit(channel);
    return channel;
}

static bool take_name(const char **cursor, char name[FW_APO_NAME_SIZE], FwError *error)
{
    const size_t length = strspn(*cursor, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (length == 0 || length >= FW_APO_NAME_SIZE) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a channel's name is missing or too long");
    }
    snprintf(name, FW_APO_NAME_SIZE, "%.*s", (int)length, *cursor);
    *cursor += length;
    return true;
}

static bool refuse_name(const FwApoChannels *channels, const char *name, FwError *error)
{
    return FW_FAIL(error, FW_ERR_UNSUPPORTED, "there is no channel \"%s\"%s", name,
                   channels->layout
                       ? " in this layout"
                       : "; use L, R, C, LFE, RL, RR, SL, SR or a number, or give --layout");
}

bool fw_apo_select(FwApoChannels *channels, const char *names, FwError *error)
{
    if (fw_is_at_end(&names)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "no channel is named");
    }
    uint64_t selected = 0;
    for (char name[FW_APO_NAME_SIZE]; !fw_is_at_end(&names);) {
        if (!take_name(&names, name, error)) {
            return false;
        }
        const size_t channel = find_channel(channels, name);
        if (strcmp(name, "all") == 0 || channel != NO_CHANNEL) {
            selected |= channel == NO_CHANNEL ? UINT64_MAX : fw_channel_bit(channel);
        } else if (channels->layout && (find_position(name) || fw_is_digit(*name))) {
            fw_text_warn(channels->text, channels->line,
                         "this layout has no channel \"%s\", which is passed over", name);
        } else {
            return refuse_name(channels, name, error);
        }
    }
    channels->bus.selected = selected;
    return true;
}

/** Takes "0.5*" or "-6db*", if it is there. Sets `is_constant` if no channel follows the number. */
static double take_factor(const char **cursor, bool *is_constant)
{
    const char *rest = *cursor;
    FwNumber number;
    *is_constant = false;
    if (!fw_take_number(&rest, (FwNumberSyntax){.commas = true}, &number)) {
        return 1;
    }
    const bool in_decibels = fw_take_words(&rest, "db");
    *is_constant = !fw_take_words(&rest, "*");
    if (*is_constant && !in_decibels && !number.decimal_mark && number.value != 0) {
        *is_constant = false; /* A whole number is a channel's. */
        return 1;
    }
    *cursor = fw_skip_blanks(rest);
    return in_decibels ? fw_db_to_gain(number.value) : number.value;
}

static bool take_term(FwApoChannels *channels, const char **cursor, FwFlowSignal *sum,
                      FwError *error)
{
    bool is_constant;
    const double factor = take_factor(cursor, &is_constant);
    if (is_constant) {
        return factor == 0 ||
               FW_FAIL(error, FW_ERR_REFUSED,
                       "a constant of %g would send direct current to a loudspeaker", factor);
    }
    char name[FW_APO_NAME_SIZE];
    if (!take_name(cursor, name, error)) {
        return false;
    }
    const size_t source = find_channel(channels, name);
    if (source == NO_CHANNEL) {
        return refuse_name(channels, name, error);
    }
    fw_flow_mix(channels->bus.graph, sum, channels->bus.signals[source], factor);
    return true;
}

static bool take_assignment(FwApoChannels *channels, const char **cursor, size_t *target,
                            FwFlowSignal *sum, FwError *error)
{
    char name[FW_APO_NAME_SIZE];
    if (!take_name(cursor, name, error)) {
        return false;
    }
    *target = find_channel(channels, name);
    *target = *target != NO_CHANNEL ? *target : make_up_channel(channels, name);
    if (*target == NO_CHANNEL) {
        return refuse_name(channels, name, error);
    }
    if (!fw_take_words(cursor, "=")) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a copy is written as L=0.5*L+0.5*R");
    }
    do {
        *cursor = fw_skip_blanks(*cursor);
        if (!take_term(channels, cursor, sum, error)) {
            return false;
        }
    } while (fw_take_words(cursor, "+"));
    return true;
}

/** All the assignments of a line read the channels as they were before it. */
bool fw_apo_copy(FwApoChannels *channels, const char *assignments, FwError *error)
{
    FwFlowSignal sums[FW_MAX_CHANNELS];
    uint64_t assigned = 0;
    while (!fw_is_at_end(&assignments)) {
        size_t target;
        FwFlowSignal sum = {0};
        if (!take_assignment(channels, &assignments, &target, &sum, error)) {
            return false;
        }
        sums[target] = sum;
        assigned |= fw_channel_bit(target);
    }
    for (size_t channel = 0; channel < FW_MAX_CHANNELS; channel++) {
        if (assigned & fw_channel_bit(channel)) {
            channels->bus.signals[channel] = sums[channel];
        }
    }
    return true;
}

bool fw_apo_convolve(FwApoChannels *channels, const FwAudio *taps, FwError *error)
{
    FwBus *bus = &channels->bus;
    const size_t places = first_made_up(channels);
    const uint64_t device = fw_first_channels(places);
    if (!channels->layout && taps->channels > 1 && (bus->selected & device) == device) {
        channels->device_count =
            fw_min_size(fw_max_size(channels->device_count, taps->channels), places);
    }
    /* The device's channels come first, and then the made-up ones from the oldest. */
    size_t turn = 0;
    for (size_t i = 0; i < FW_MAX_CHANNELS; i++) {
        const size_t channel = i < places ? i : FW_MAX_CHANNELS - 1 - (i - places);
        const bool exists = i >= places || !channels->layout || i < channels->device_count;
        if (exists && bus->selected & fw_channel_bit(channel)) {
            const float *own = fw_audio_channel(taps, turn++ % taps->channels);
            if (!fw_flow_filter(bus->graph, &bus->signals[channel], fw_stage_fir(own, taps->frames),
                                error)) {
                return false;
            }
        }
    }
    return true;
}

FwProfile *fw_apo_profile(const FwApoChannels *channels, const char *name, FwError *error)
{
    const size_t outputs =
        channels->device_count == 0 ? 1 : fw_max_size(channels->device_count, STEREO);
    /* A subwoofer made from left and right is a third output, but needs no third input. */
    size_t inputs = fw_min_size(outputs, STEREO);
    for (size_t output = 0; output < outputs; output++) {
        inputs = fw_max_size(inputs, fw_flow_input_count(channels->bus.signals[output]));
    }
    return fw_flow_collapse(channels->bus.graph, name, inputs, channels->bus.signals, outputs,
                            error);
}
