/* Equalizer APO's channels: their names, which of them are selected, and the Copy command. */
#pragma once

#include "base/audio.h"
#include "format/import/flow/graph.h"
#include "format/import/options.h"
#include "format/text/text.h"

enum {
    FW_APO_NAME_SIZE = 32
};

/** The device's channels count up from the first place, and those that Copy makes up down from the
 * last. */
typedef struct FwApoChannels {
    FwBus bus;
    FwSpeakerLayout layout;
    size_t device_count; /**< The layout's, or up to the highest named. 0 while all are alike. */
    size_t made_up_count;
    char made_up_names[FW_MAX_CHANNELS][FW_APO_NAME_SIZE];
    bool has_guessed_layout;
    const FwText *text; /**< With `line`, the place of the command, for warnings. */
    const FwLine *line;
} FwApoChannels;

/** At first all channels are selected. */
void fw_apo_channels_start(FwApoChannels *channels, FwFlowGraph *graph, FwSpeakerLayout layout);

/** The parameters of a Channel command: "all", or names and numbers such as "l r 4". */
bool fw_apo_select(FwApoChannels *channels, const char *names, FwError *error);

/** The parameters of a Copy command, such as "l=0.5*l+0.5*r r=-6db*c". */
bool fw_apo_copy(FwApoChannels *channels, const char *assignments, FwError *error);

/** Deals the channels of `taps` out to the selected ones in turn. */
bool fw_apo_convolve(FwApoChannels *channels, const FwAudio *taps, FwError *error);

/** With one channel, unless a command or the layout has told channels apart. */
FwProfile *fw_apo_profile(const FwApoChannels *channels, const char *name, FwError *error);
