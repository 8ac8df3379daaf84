/* The inside of an FwLayout, shared by layout.c and layout_text.c. */
#pragma once

#include "engine/profile/crossover.h"
#include "engine/profile/layout.h"

enum {
    FW_MAX_LAYOUT_BANDS = 64
};

typedef enum FwLayoutKey {
    FW_LAYOUT_FROM,
    FW_LAYOUT_HIGH_PASS,
    FW_LAYOUT_LOW_PASS,
    FW_LAYOUT_GAIN,
    FW_LAYOUT_POLARITY,
    FW_LAYOUT_DELAY,
    FW_LAYOUT_BAND,
    FW_LAYOUT_NAME,
    FW_LAYOUT_KIND,
    FW_LAYOUT_PAIR,
    FW_LAYOUT_KEY_COUNT
} FwLayoutKey;

typedef struct FwLayoutOutput {
    bool given[FW_LAYOUT_KEY_COUNT];
    double mix[FW_MAX_CHANNELS];
    FwSlope high_pass;
    FwSlope low_pass;
    double gain_db;
    bool inverted;
    double delay_ms;
    FwBand bands[FW_MAX_LAYOUT_BANDS];
    size_t band_count;
    FwOutputLabel label;
} FwLayoutOutput;

struct FwLayout {
    size_t output_count;
    FwLayoutOutput outputs[FW_MAX_CHANNELS];
};
